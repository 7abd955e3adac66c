:- module(hornbeam,
          [ load_grammar/2,             % +File, -Grammar
            load_grammar/3,             % +File, -Grammar, +Options
            parse/4,                    % +Grammar, +Strategy, ?Start, +Words
            parse_tree/5,               % +Grammar, +Strategy, ?Start, +Words, -Tree
            parse_count/5,              % +Grammar, +Strategy, +Start, +Words, -Count
            compare_strategies/3,       % +Grammar, +Start, +Words
            print_tree/1                % +Tree
          ]).
:- encoding(utf8).

/** <module> Every Hornbeam strategy on a grammar file

```
?- load_grammar('english.dcg', G), parse(G, bup, sentence(Tree), [i,saw,a,man]).
```

The strategies `topdown`, `bup`, `bup_memo` and `tabled` are compiled on first use, and then run in this
Prolog. The others, such as `earley`, `glr` and `auto`, run in Python, in a new process for each call.

Both ways use the `hornbeam` command: the one that the environment variable HORNBEAM names, or that of
the installation that holds this file, or the one on the path.
*/

:- use_module(library(apply)).
:- use_module(library(error)).
:- use_module(library(gensym)).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module(library(process)).
:- use_module(hornbeam/flat).

:- dynamic compiled/3.                  % Load, Strategy, Module

%!  load_grammar(+File, -Grammar) is det.
%!  load_grammar(+File, -Grammar, +Options) is det.
%
%   Check a grammar file, and give a handle on it. Load it again after you have changed it. With the
%   option trust(true), its goals may use files, processes and the network.
%
%   @error syntax_error(Message) if the grammar is faulty.

load_grammar(File, Grammar) :-
    load_grammar(File, Grammar, []).

load_grammar(File, grammar(Path, Trust, Load), Options) :-
    absolute_file_name(File, Path, [access(read)]),
    option(trust(Trust), Options, false),
    must_be(boolean, Trust),
    gensym(load, Load),
    with_hornbeam(grammar(Path, Trust, Load), [bridge], check, read_all(_), Warnings),
    format(user_error, "~s", [Warnings]).

%!  parse(+Grammar, +Strategy, ?Start, +Words) is nondet.
%
%   Words is a Start. Succeeds once for each derivation, as phrase/2 does.

parse(Grammar, Strategy, Start, Words) :-
    ask(Grammar, Strategy, parse(Start, Words), answers(_, Start, Words), Start-_).

%!  parse_tree(+Grammar, +Strategy, ?Start, +Words, -Tree) is nondet.

parse_tree(Grammar, Strategy, Start, Words, Tree) :-
    ask(Grammar, Strategy, parse_tree(Start, Words, Tree), trees(_, Start, Words), Start-Tree).

%!  parse_count(+Grammar, +Strategy, +Start, +Words, -Count) is det.
%
%   Count is the number of derivations, or `infinite`.

parse_count(Grammar, Strategy, Start, Words, Count) :-
    once(ask(Grammar, Strategy, parse_count(Start, Words, Found), count(_, Start, Words), Found)),
    Count = Found.

%!  compare_strategies(+Grammar, +Start, +Words) is det.
%
%   Print what each strategy finds, and what that costs.

compare_strategies(Grammar, Start, Words) :-
    must_be_query(Grammar, Start, Words),
    with_hornbeam(Grammar, [bridge], compare(Start, Words), read_all(Table), _),
    format("~s", [Table]).

ask(Grammar, Strategy, Goal, Request, Reply) :-
    Request =.. [_, Name, Start, Words],
    must_be_query(Grammar, Start, Words),
    strategy(Strategy, Name),
    (   sub_atom(Name, 0, _, _, 'prolog-')
    ->  with_mutex(hornbeam, module_for(Grammar, Name, Module)),
        call(Module:Goal)
    ;   with_hornbeam(Grammar, [bridge], Request, read_each(Found), _),
        Reply = Found
    ).

must_be_query(Grammar, Start, Words) :-
    must_be(nonvar, Grammar),
    (   Grammar = grammar(_, _, _)
    ->  true
    ;   type_error(grammar, Grammar)
    ),
    must_be(callable, Start),
    must_be(list(ground), Words).

% bup_memo, bup-memo and 'prolog-bup-memo' are all one strategy.
strategy(Strategy, Name) :-
    must_be(ground, Strategy),
    format(string(Text), "~w", [Strategy]),
    split_string(Text, "-_", "", Parts),
    atomic_list_concat(Parts, -, Given),
    (   memberchk(Given, [topdown, bup, 'bup-memo', tabled])
    ->  atom_concat('prolog-', Given, Name)
    ;   Name = Given
    ).

module_for(grammar(_, _, Load), Name, Module) :-
    compiled(Load, Name, Module),
    !.
module_for(Grammar, Name, Module) :-
    gensym(hornbeam_grammar_, Module),
    tmp_file(hornbeam, Folder),
    atomic_list_concat([Folder, /, Module, '.pl'], File),
    setup_call_cleanup(make_directory(Folder),
                       (   with_hornbeam(Grammar, [compile, '-s', Name, '-o', File], none, read_all(_), _),
                           load_files(File, [imports([])])
                       ),
                       delete_directory_and_contents(Folder)),
    arg(3, Grammar, Load),
    assertz(compiled(Load, Name, Module)).

%!  with_hornbeam(+Grammar, +Arguments, +Request, :Reader, -Complaints) is nondet.
%
%   Run the command, and call Reader on its output. Reader gives a reply for each term, or reads to the
%   end. The process is ended if the caller cuts, or is interrupted.

with_hornbeam(grammar(Path, Trust, _), [Command|Arguments], Request, Reader, Complaints) :-
    executable(Program),
    (   Trust == true
    ->  All = [Command, Path, '--trust'|Arguments]
    ;   All = [Command, Path|Arguments]
    ),
    setup_call_cleanup(
        (   tmp_file_stream(utf8, Log, Err),
            process_create(Program, All, [ stdin(pipe(In, [encoding(utf8)])), stdout(pipe(Out, [encoding(utf8)])),
                                           stderr(stream(Err)), environment(['PYTHONUTF8'='1']), process(Process)
                                         ])
        ),
        (   send(Request, In),
            call(Reader, Out, State),
            (   State == reply
            ->  true
            ;   process_wait(Process, Status),
                read_file_to_string(Log, Complaints, [encoding(utf8)]),
                must_have_succeeded(Status, Request, Complaints),
                State == finished
            )
        ),
        (   end_process(Process),
            forall(( member(Stream, [In, Out, Err]), is_stream(Stream) ), close(Stream, [force(true)])),
            delete_file(Log)
        )).

% It is an error to wait for a process that has been waited for already.
end_process(Process) :-
    (   catch(process_wait(Process, Status, [timeout(0)]), error(_, _), fail),
        Status == timeout
    ->  process_kill(Process, kill),
        process_wait(Process, _)
    ;   true
    ).

send(Request, In) :-
    copy_term_nat(Request, Plain),
    (   Plain == none
    ->  true
    ;   write_term(In, Plain, [quoted(true), ignore_ops(true), brace_terms(true)])
    ),
    close(In).

read_all(Text, Out, finished) :-
    read_string(Out, _, Text).

% A term comes as a flat postfix list, as read_term/3 cannot take very deep ones.
read_each(Term, Out, State) :-
    repeat,
    read_term(Out, Flat, [module(hornbeam), double_quotes(string)]),
    (   Flat == end_of_file
    ->  !,
        State = exhausted
    ;   unflat(Flat, Term),
        State = reply
    ).

must_have_succeeded(exit(0), _, _) :-
    !.
must_have_succeeded(Status, Request, Complaints) :-
    split_string(Complaints, "", "\n", [Message]),
    (   Request == check
    ->  throw(error(syntax_error(Message), _))
    ;   Status == exit(2)
    ->  throw(error(domain_error(hornbeam_query, Request), context(_, Message)))
    ;   throw(error(evaluation_error(no_verdict), context(_, Message)))
    ).

executable(Program) :-
    (   getenv('HORNBEAM', Program)
    ->  true
    ;   module_property(hornbeam, file(Here)),
        folder_above(Here, Folder),
        member(Relative, ['/bin/hornbeam', '/.venv/bin/hornbeam']),
        atom_concat(Folder, Relative, Program),
        exists_file(Program)
    ->  true
    ;   Program = path(hornbeam)
    ).

folder_above(Path, Folder) :-
    file_directory_name(Path, Parent),
    Parent \== Path,
    (   Folder = Parent
    ;   folder_above(Parent, Folder)
    ).

%!  print_tree(+Tree) is det.
%
%   Print a derivation tree, or any other term, as an outline.

print_tree(Tree) :-
    print_tree(Tree, '', '').

print_tree(Tree, Lead, Indent) :-
    (   compound(Tree),
        \+ is_list(Tree)
    ->  compound_name_arguments(Tree, Label, Children),
        (   maplist(atomic, Children)
        ->  format("~w~w:", [Lead, Label]),
            forall(member(Word, Children), format(" ~w", [Word])),
            nl
        ;   format("~w~w~n", [Lead, Label]),
            print_children(Children, Indent)
        )
    ;   format("~w~w~n", [Lead, Tree])
    ).

print_children([], _).
print_children([Child|Children], Indent) :-
    (   Children == []
    ->  Marks = ['└─', '  ']
    ;   Marks = ['├─', '│ ']
    ),
    maplist(atom_concat(Indent), Marks, [Lead, Deeper]),
    print_tree(Child, Lead, Deeper),
    print_children(Children, Indent).
