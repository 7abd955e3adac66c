:- module(hornbeam_expand, [expand_program/0]).

/** <module> hornbeam compile --expand

The program is loaded as swipl would load it, but without its initialization goals. What library(hornbeam) makes of
each term is noted, with the term's place in its file. The result is the program's own text with those terms replaced.
*/

:- use_module(library(hornbeam), []).
:- use_module(library(hornbeam/embedding)).
:- use_module(library(apply), [convlist/3, exclude/3, maplist/3]).
:- use_module(library(listing), [portray_clause/3]).
:- use_module(library(lists), [append/3, member/2]).
:- use_module(library(occurs), [sub_term/2]).
:- use_module(library(prolog_wrap), [wrap_predicate/4]).
:- use_module(library(readutil), [read_file_to_string/3]).

:- dynamic program/1,                   % File
           edit/4,                      % File, From, To, Change; the offsets count bytes
           generated/3,                 % File, From, Line: the program's own expansion has made a clause there
           with_spans/1,                % Module
           names_phrase_or_error/0,
           has_failed/0.

%!  expand_program is det.
%
%   The arguments of the process are the program, the file to write, and the modules that are known to define span//1.
%   It exits with 1 after an error. If a module defines span//1 only after a block that uses it, the names of such
%   modules are written instead, and the status is 3.

expand_program :-
    current_prolog_flag(argv, [Given, Output|Modules]),
    absolute_file_name(Given, Program),
    assertz(program(Program)),
    watch(Modules),
    load_files(user:Program, [imports([])]),
    forall(( generated(File, From, Line), edit(File, From, _, _) ),
           fault(File, Line, "this term expands to rules of the grammar and to other clauses; write them apart")),
    findall(Module, ( with_spans(Module), hornbeam_block:program_defines(Module, span/3) ), Late),
    (   has_failed
    ->  halt(1)
    ;   Late \== [], Modules == []
    ->  atomic_list_concat(Late, '\n', Names),
        save(Output, utf8, Names),
        halt(3)
    ;   with_output_to(string(Bytes), write_file(Program)),
        save(Output, octet, Bytes),
        halt(0)
    ).

save(File, Encoding, Text) :-
    setup_call_cleanup(open(File, write, Out, [encoding(Encoding)]), write(Out, Text), close(Out)).

fault(File, Line, Text) :-
    print_message(error, error(hornbeam(Text), file(File, Line, -1, _))).

watch(Modules) :-
    wrap_predicate(hornbeam_block:expansion(Term, Source, Terms), expand, Expansion,
                   hornbeam_expand:watched(Term, Source, Expansion, Terms)),
    wrap_predicate(hornbeam_block:program_defines(Host, Indicator), expand, Defines,
                   ( Indicator == span/3, memberchk(Host, Modules) -> true ; Defines )),
    asserta((user:message_hook(_, error, _) :- assertz(hornbeam_expand:has_failed), fail)),
    asserta((system:goal_expansion(Goal, _) :- hornbeam_expand:check_goal(Goal), fail)).

watched(Term, Source, Expansion, Terms) :-
    (   \+ program(Source)
    ->  check_other_file(Term, Source),
        call(Expansion)
    ;   ( sub_term(Part, Term), callable(Part), functor(Part, phrase_or_error, _) -> assertz(names_phrase_or_error) ; true ),
        (   Term = (:- Directive), without_library(Directive, Rest)
        ->  note_import(Rest),
            fail
        ;   Term = (:- include(Spec))
        ->  prolog_load_context(directory, Folder),
            absolute_file_name(Spec, File, [file_type(prolog), access(read), relative_to(Folder), file_errors(fail)]),
            note(include(File)),
            fail
        ;   call(Expansion)
        ->  note_expansion(Term, Terms)
        ;   note_generated(Term),
            fail
        )
    ).
watched((:- Directive), _, _, []) :-
    nonvar(Directive),
    memberchk(Directive, [initialization(_), initialization(_, main), initialization(_, after_load)]),
    prolog_load_context(source, Source),
    program(Source).

check_other_file(Term, Source) :-
    (   Term = (:- Directive),
        without_library(Directive, _)
    ->  source_location(_, Line),
        print_message(warning, error(hornbeam("this file loads library(hornbeam) too, so expand it as well"),
                                     file(Source, Line, -1, _)))
    ;   true
    ).

check_goal(Goal) :-
    callable(Goal),
    functor(Goal, Name, Arity),
    Name/Arity \== phrase_or_error/2,
    module_property(hornbeam, exports(Exports)),
    memberchk(Name/Arity, Exports),
    prolog_load_context(source, Source),
    program(Source),
    prolog_load_context(module, Host),
    current_predicate(Name, Host:Goal),
    predicate_property(Host:Goal, imported_from(Module)),
    sub_atom(Module, 0, _, _, hornbeam),
    source_location(File, Line),
    format(string(Text), "~q needs library(hornbeam), which an expanded program does not load", [Name/Arity]),
    fault(File, Line, Text).

%!  without_library(+Directive, -Rest) is semidet.
%
%   Directive loads library(hornbeam), and Rest is all else that it does.

without_library(Directive, Rest) :-
    compound(Directive),
    (   Directive = (First, Second)
    ->  (   without_library(First, Left)
        ->  Rest = (Left, Second)
        ;   without_library(Second, Left),
            Rest = (First, Left)
        )
    ;   Directive =.. [Name, Files|More],
        memberchk(Name, [use_module, ensure_loaded, autoload, reexport, load_files]),
        (   Files == library(hornbeam)
        ->  Rest = true
        ;   is_list(Files),
            exclude(==(library(hornbeam)), Files, Others),
            Others \== Files,
            Rest =.. [Name, Others|More]
        )
    ).

note(Change) :-
    term_place(File, From),
    prolog_load_context(stream, In),
    byte_count(In, To),
    ( edit(File, From, _, _) -> true ; assertz(edit(File, From, To, Change)) ).

term_place(File, From) :-
    prolog_load_context(file, File),
    prolog_load_context(term_position, Position),
    stream_position_data(byte_count, Position, From).

note_generated(Term) :-
    (   prolog_load_context(term, Read),
        Read \=@= Term,
        term_place(File, From),
        source_location(_, Line)
    ->  assertz(generated(File, From, Line))
    ;   true
    ).

% Only the end of the file tells whether phrase_or_error/2 is needed, and by then the operators may have changed.
note_import(Rest) :-
    ( Rest == true -> Kept = [] ; Kept = [(:- Rest)] ),
    clauses_text(Kept, Plain),
    error_clauses(Clauses),
    clauses_text(Clauses, Errors),
    note(import(Plain, Errors)).

error_clauses(Clauses) :-
    prolog_load_context(module, Host),
    prolog_load_context(source, Source),
    file_base_name(Source, Base),
    format(atom(Module), "phrase_or_error of ~w in ~w", [Host, Base]),
    absolute_file_name(library(hornbeam/errors), File, [file_type(prolog), access(read)]),
    read_file_to_string(File, Text, [encoding(utf8)]),
    module_terms(Text, Read),
    maplist(translated, Read, Terms),
    embedded_module(Module, Terms, Own),
    Public = phrase_or_error/2,
    append(Own, [(:- Module:export(Public), ( current_predicate(Host:Public) -> true ; import(Module:Public) ))], Clauses).

translated(Line-Term, Line-Clause) :-
    (   Term = (_ --> _)
    ->  dcg_translate_rule(Term, Clause)
    ;   Term = (:- autoload(File, Imports))
    ->  Clause = (:- use_module(File, Imports))
    ;   Clause = Term
    ).

note_expansion(Term, Terms) :-
    (   ( Term == end_of_file ; Term == begin_of_file )
    ->  true
    ;   (   memberchk(hornbeam_block:block_with_spans(_, _), Terms)
        ->  prolog_load_context(module, Host),
            assertz(with_spans(Host))
        ;   true
        ),
        convlist(shipped, Terms, Clauses),
        clauses_text(Clauses, Text),
        note(replace(Text))
    ).

% What the library keeps for its own use is left out.
shipped('$source_location'(_, _):Located, Clause) :-
    !,
    shipped(Located, Clause).
shipped((Head :- Body), Clause) :-
    subsumes_term((_ -> hornbeam_block:_ ; _), Body),
    !,
    Body = (_ ; Own),
    Clause = (Head :- Own).
shipped(Clause, Clause) :-
    \+ ( sub_term(Part, Clause), ( subsumes_term(hornbeam_block:_, Part) ; subsumes_term(hornbeam_properties:_, Part) ) ).

%!  clauses_text(+Clauses, -Bytes) is det.
%
%   Bytes is a text that reads as Clauses, under the operators and flags that the loader has now.

clauses_text(Clauses, Bytes) :-
    prolog_load_context(module, Host),
    current_prolog_flag(double_quotes, Quotes),
    (   Quotes \== string, Clauses \== []
    ->  append([(:- set_prolog_flag(double_quotes, string))|Clauses], [(:- set_prolog_flag(double_quotes, Quotes))], All)
    ;   All = Clauses
    ),
    with_output_to(string(Text), forall(member(Clause, All), write_clause(Host, Clause))),
    string_bytes(Text, Codes, utf8),
    string_codes(Encoded, Codes),
    (   Encoded == Text
    ->  Bytes = Text
    ;   prolog_load_context(stream, In),
        stream_property(In, encoding(Encoding)),
        format(string(Bytes), ":- encoding(utf8).~n~s:- encoding(~q).~n", [Encoded, Encoding])
    ).

% portray_clause/3 lays a clause out well, but takes some terms, such as '$VAR'(1), for others.
write_clause(Host, Clause) :-
    laid_out(Host, Clause, Text),
    (   setup_call_cleanup('$push_input_context'(hornbeam),
                           catch(term_string(Read, Text, [module(Host), double_quotes(string)]), error(_, _), fail),
                           '$pop_input_context'),
        Read =@= Clause
    ->  write(Text)
    ;   format("~k.~n", [Clause])
    ).

laid_out(Host, Clause, Text) :-
    (   Clause = Module:(Head :- Body)
    ->  laid_out(Host, (Head :- Body), Inner),
        sub_string(Inner, 0, _, 2, Bare),
        format(string(Text), "~q:(~n~s).~n", [Module, Bare])
    ;   with_output_to(string(Text), portray_clause(current_output, Clause, [module(Host), portray(false)]))
    ).

%!  write_file(+File) is det.
%
%   Write each byte of the expanded File as a character.

write_file(File) :-
    read_file_to_string(File, Bytes, [encoding(octet), bom(false)]),
    findall(edit(From, To, Change), edit(File, From, To, Change), Edits),
    ( \+ program(File), sub_string(Bytes, 0, _, _, "\xEF\\xBB\\xBF\") -> Start = 3 ; Start = 0 ),
    write_edits(Edits, Bytes, Start).

write_edits([], Bytes, At) :-
    sub_string(Bytes, At, _, 0, Rest),
    write(Rest).
write_edits([edit(Near, To, Change)|Edits], Bytes, At) :-
    character_start(Bytes, Near, From),
    write_part(Bytes, At, From),
    with_output_to(string(Old), write_part(Bytes, From, To)),
    write_change(Change, Old),
    % A change ends its own line.
    ( sub_string(Bytes, To, 1, _, "\n") -> Next is To + 1 ; Next = To ),
    write_edits(Edits, Bytes, Next).

% The reader gives the offset of the last byte of a term's first character.
character_start(Bytes, Near, From) :-
    (   Near > 0,
        Index is Near + 1,
        string_code(Index, Bytes, Byte),
        Byte /\ 0xC0 =:= 0x80
    ->  Earlier is Near - 1,
        character_start(Bytes, Earlier, From)
    ;   From = Near
    ).

write_part(Bytes, From, To) :-
    Length is To - From,
    sub_string(Bytes, From, Length, _, Part),
    write(Part).

write_change(include(File), Old) :-
    ( is_changed(File) -> write_comment(Old), write_file(File) ; write(Old) ),
    nl.
write_change(import(Plain, Errors), Old) :-
    write_comment(Old),
    write(Plain),
    ( names_phrase_or_error -> write(Errors) ; true ).
write_change(replace(Text), Old) :-
    write_comment(Old),
    write(Text).

is_changed(File) :-
    edit(File, _, _, Change),
    ( Change = include(Other) -> is_changed(Other) ; true ),
    !.

write_comment(Text) :-
    split_string(Text, "\n", "\r", Lines),
    forall(member(Line, Lines), format("% ~s~n", [Line])).
