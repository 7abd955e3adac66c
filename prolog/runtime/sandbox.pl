%!  call_outside(+Goal) is nondet.
%
%   Call a built-in or library predicate, if it is one of those that can reach nothing outside the
%   parse. Whatever it calls in turn comes back here. library(sandbox) is not used, as it must
%   see all of a goal in advance, and lets a goal load code and change flags.
%
%   @error permission_error(call, untrusted_goal, Name/Arity) for any other that exists.

call_outside(Goal) :-
    functor(Goal, Name, Arity),
    (   helper(Name, Arity, _)
    ->  % It has been asserted since the goal was checked.
        invoke(Goal)
    ;   is_harmless(Goal, Name, Arity)
    ->  guarded(Goal, Guarded),
        in_own_syntax(Guarded, Own),
        call(Own)
    ;   predicate_property(Goal, defined)
    ->  refuse(Name/Arity)
    ;   throw(error(existence_error(procedure, Name/Arity), _))
    ).

refuse(What) :-
    throw_refusal(error(permission_error(call, untrusted_goal, What), context(_, 'use --trust to allow it'))).

% A goal cannot name a module: Module:Goal is Goal.
is_foreign(_) :-
    fail.

is_harmless(Goal, Name, Arity) :-
    (   harmless(Name, Arity)
    ->  true
    ;   predicate_property(Goal, imported_from(Library)),
        harmless_library(Library),
        \+ ( predicate_property(Goal, meta_predicate(Spec)), arg(_, Spec, Mark), ( Mark == (:) ; Mark == (//) ) )
    ).

guarded(Goal, Guarded) :-
    (   ( special(Goal, Special) ; reading_guard(Goal, Special) ; state_guard(Goal, Special) )
    ->  Guarded = Special
    ;   wrapped(Goal, Guarded)
    ).

special(Goal, Guarded) :-
    Goal =.. [Name, Clause],
    memberchk(Name, [assert, asserta, assertz]),
    own_clause(Clause, Own),
    Guarded =.. [Name, Own].
special(retractall(Head), retractall(Own)) :-
    own_head(Head, Own).
special(retract(Clause), Guarded) :-
    clause_parts(Clause, Head, Body),
    own_head(Head, Own),
    (   Body == true
    ->  Guarded = retract(Own)
    ;   Guarded = ( clause(Own, Stored, Ref), as_written(Stored, Body), erase(Ref) )
    ).
special(clause(Head, Body), ( clause(Own, Stored), as_written(Stored, Body) )) :-
    own_head(Head, Own).
special(Goal, Guarded) :-
    own_expansion(Goal, _, Guarded).
special(Lambda, Guarded) :-
    Lambda =.. [>>, Parameters, Body|Args],
    Guarded =.. [>>, Parameters, invoke(Body)|Args].
special(format(Format), format(Text, [])) :-
    plain_format(Format, Text).
special(format(Format, Args), format(Text, Args)) :-
    plain_format(Format, Text).
special(format(Sink, Format, Args), format(Sink, Text, Args)) :-
    text_sink(Sink, format/3),
    plain_format(Format, Text).
special(with_output_to(Sink, Goal), with_output_to(Sink, invoke(Goal))) :-
    text_sink(Sink, with_output_to/2).
special(Goal, Goal) :-
    Goal =.. [Name, Sink|Rest],
    length([Sink|Rest], Arity),
    memberchk(Name/Arity, [ write/2, writeln/2, writeq/2, print/2, nl/1, tab/2, normalize_space/2, format_time/3,
                            flush_output/1, put_char/2, put_code/2, write_canonical/2, put/2, display/2,
                            displayq/2, portray_clause/2, format_time/4 ]),
    text_sink(Sink, Name/Arity).
% These two abort or halt the program that does not catch them, and so pass the border unwrapped.
special(throw(Ball), throw(Ball)) :-
    (   ( Ball == '$aborted' ; compound(Ball), compound_name_arity(Ball, unwind, 1) )
    ->  refuse('throwing an abort or a halt')
    ;   true
    ).
special(assertion(Goal), ( \+ invoke(Goal) -> throw(error(assertion_error(fail, user:Goal), _)) ; true )).
% No topic is on, as no directive is run.
special(debug(_, _, _), true).
special(print_message(Kind, Message), print_as_data(Kind, Message)).
special(write_term(Term, Options), write_term(Term, Options)) :-
    plain_options(Options).
special(write_term(Stream, Term, Options), write_term(Stream, Term, Options)) :-
    text_sink(Stream, write_term/3),
    plain_options(Options).
special(write_length(Term, Length, Options), write_length(Term, Length, Options)) :-
    plain_options(Options).
special(write_term_to_codes(Term, Codes, Options), write_term_to_codes(Term, Codes, Options)) :-
    plain_options(Options).
special(write_term_to_codes(Term, Codes, Tail, Options), write_term_to_codes(Term, Codes, Tail, Options)) :-
    plain_options(Options).
special(setup_call_catcher_cleanup(Setup, Goal, Catcher, Cleanup),
        setup_call_catcher_cleanup(invoke(Setup), invoke(Goal), Why, clean_up(Why, Catcher, Cleanup))).

% Once a refusal or a limit has ended the parse, no more of the grammar runs: nothing would stop it.
clean_up(Why, Catcher, Cleanup) :-
    (   ( Why = exception(Ball) ; Why = external_exception(Ball) ),
        ends_parse(Ball)
    ->  true
    ;   is_within_border
    ->  Catcher = Why,
        invoke(Cleanup)
    ;   % The caller has cut the parse.
        across_border(( Catcher = Why, invoke(Cleanup) ))
    ).

% Some options of reading and writing call a goal. in_own_syntax/2 sees to module/1.
plain_options(Options) :-
    error:must_be(list, Options),
    forall(lists:member(Option, Options), plain_option(Option)).

plain_option(Option) :-
    (   compound(Option),
        ( Option = (Name = _) -> true ; functor(Option, Name, 1) ),
        atom(Name),
        memberchk(Name, [ quoted, ignore_ops, numbervars, spacing, priority, max_depth, cycles, variable_names,
                          variables, double_quotes, singletons, syntax_errors, var_prefix, back_quotes, dotlists,
                          character_escapes, character_escapes_unicode, brace_terms, no_lists, fullstop, nl, partial,
                          quote_non_ascii, max_length, term_position, subterm_positions, comments, module ])
    ->  true
    ;   copy_term_nat(Option, Shown),
        numbervars(Shown, 0, _, [singletons(true)]),
        format(atom(What), 'the option ~W', [Shown, [quoted(true), numbervars(true), max_depth(4), cycles(true)]]),
        refuse(What)
    ).

plain_format(Format, Text) :-
    text_to_string(Format, Text),
    string_codes(Text, Codes),
    format_pieces(Codes, Pieces),
    forall(lists:member(directive(_, Letter), Pieces), plain_letter(Letter)).

% Any other letter is unknown, whatever this SWI-Prolog or the program around us makes of it.
plain_letter(Letter) :-
    (   format_letter(Letter, _)
    ->  true
    ;   memberchk(Letter, `@W`)
    ->  refuse('format with ~@ or ~W')
    ;   char_code(Character, Letter),
        throw(error(existence_error(format_character, Character), _))
    ).

text_sink(Sink, What) :-
    error:must_be(nonvar, Sink),
    (   (   memberchk(Sink, [user_output, user_error, current_output])
        ;   ( current_output(Stream) ; stream_property(Stream, alias(user_output)) ), Sink == Stream
        ;   compound(Sink), functor(Sink, Kind, _), memberchk(Kind, [atom, string, codes, chars])
        )
    ->  true
    ;   refuse(What)
    ).

% A grammar may only change predicates of its own, and the bodies that it adds are checked as they run.
own_clause(Clause, (Own :- Checked)) :-
    clause_parts(Clause, Head, Body),
    own_head(Head, Own),
    (   Body == true
    ->  Checked = true
    ;   checked_parts([Body-Checked])
    ).

clause_parts(Clause, Head, Body) :-
    error:must_be(callable, Clause),
    (   Clause = _:Plain
    ->  clause_parts(Plain, Head, Body)
    ;   Clause = (Head :- Body)
    ->  true
    ;   Head = Clause,
        Body = true
    ).

own_head(Head, Own) :-
    error:must_be(callable, Head),
    (   Head = _:Plain
    ->  own_head(Plain, Own)
    ;   Head =.. [Name|Args],
        length(Args, Arity),
        (   helper(Name, Arity, OwnName)
        ->  true
        ;   atom_concat('grammar ', Name, OwnName),
            assertz(helper(Name, Arity, OwnName))
        ),
        Own =.. [OwnName|Args]
    ).

% as_written(+Stored, ?Goal): a clause's body without the checks and prefixes that it was given.
as_written(Stored, Goal) :-
    (   \+ callable(Stored)
    ->  Written = Stored
    ;   ( Stored = invoke(Inner) ; Stored = call_outside(Inner) )
    ->  as_written(Inner, Written)
    ;   Stored = 'called at'(_, Inner)
    ->  as_written(Inner, Written)
    ;   Stored = list_phrase(Body, Words, Rest)
    ->  as_written(grammar_phrase(Body, Words, Rest), Written)
    ;   Stored = grammar_catch(Tried, Catcher, Recovery)
    ->  as_written(catch(Tried, Catcher, Recovery), Written)
    ;   Stored = grammar_phrase(Body, Words, Rest)
    ->  (   callable(Body),
            is_nonterminal(Body)
        ->  with_arguments(Body, [Words, Rest], Written)
        ;   Written = phrase(Body, Words, Rest)
        )
    ;   Stored =.. [Own|Args],
        helper(Name, _, Own)
    ->  Written =.. [Name|Args]
    ;   predicate_property(Stored, meta_predicate(Spec))
    ->  Stored =.. [Name|Args],
        Spec =.. [_|Marks],
        arguments_as_written(Marks, Args, Parts),
        Written =.. [Name|Parts]
    ;   Written = Stored
    ),
    Goal = Written.

arguments_as_written([], [], []).
arguments_as_written([Mark|Marks], [Arg|Args], [Part|Parts]) :-
    (   ( integer(Mark) ; Mark == (^) )
    ->  as_written(Arg, Part)
    ;   Part = Arg
    ),
    arguments_as_written(Marks, Args, Parts).

%!  print_as_data(+Kind, +Message) is det.
%
%   As print_message/2, but no hook sees the message, and nothing in it is called. A format that is
%   faulty, or that would call a goal, is written as a term like any other message.

print_as_data(Kind, Message) :-
    (   ( Kind == silent ; subsumes_term(debug(_), Kind) )
    ->  true
    ;   error:must_be(atom, Kind),
        ( message_prefix(Kind, Prefix) -> true ; Prefix = '' ),
        copy_term_nat(Message, Plain),
        message_text(Plain, Text),
        format(user_error, '~w~w~n', [Prefix, Text])
    ).

message_prefix(error, 'ERROR: ').
message_prefix(warning, 'Warning: ').
message_prefix(informational, '% ').
message_prefix(information, '% ').

message_text(Message, Text) :-
    subsumes_term(format(_, _), Message),
    Message = format(Format, Args),
    grammar_catch(printing_format(Format, Args, Text), error(_, _), fail),
    !.
message_text(Message, Text) :-
    in_own_syntax(format(string(Text), '~q', [Message]), Goal),
    call(Goal).

printing_format(Format, Args, Text) :-
    text_to_string(Format, String),
    string_codes(String, Codes),
    format_pieces(Codes, Pieces),
    forall(lists:member(directive(_, Letter), Pieces), format_letter(Letter, _)),
    in_own_syntax(format(string(Text), String, Args), Goal),
    call(Goal).
