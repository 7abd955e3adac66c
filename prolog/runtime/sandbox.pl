%!  call_outside(+Goal) is nondet.
%
%   Call a built-in or library predicate, if it is one of those that can reach nothing outside the
%   parse. Whatever it calls in turn comes back here. library(sandbox) is not used, as it must
%   see all of a goal in advance, and lets a goal load code and change flags.
%
%   @error permission_error(call, untrusted_goal, Name/Arity) for any other that exists.

call_outside(Goal) :-
    functor(Goal, Name, Arity),
    (   is_harmless(Goal, Name, Arity)
    ->  guarded(Goal, Guarded),
        call(Guarded)
    ;   predicate_property(Goal, defined)
    ->  refuse(Name/Arity)
    ;   throw(error(existence_error(procedure, Name/Arity), _))
    ).

refuse(What) :-
    throw(error(permission_error(call, untrusted_goal, What), context(_, 'use --trust to allow it'))).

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
    (   special(Goal, Special)
    ->  Guarded = Special
    ;   wrapped(Goal, Guarded)
    ).

special(Goal, Guarded) :-
    Goal =.. [Name, Clause],
    memberchk(Name, [assert, asserta, assertz, retract, retractall]),
    own_clause(Clause, Own),
    Guarded =.. [Name, Own].
special(clause(Head, Body), clause(Own, Body)) :-
    own_clause(Head, Own).
special(Goal, Guarded) :-
    Goal =.. [Name, Key, Value],
    memberchk(Name, [b_setval, nb_setval, b_getval, nb_getval]),
    error:must_be(atom, Key),
    atom_concat('grammar ', Key, Own),
    Guarded =.. [Name, Own, Value].
special(Lambda, Guarded) :-
    Lambda =.. [>>, Parameters, Body|Args],
    Guarded =.. [>>, Parameters, invoke(Body)|Args].
special(format(Format), format(Format, [])) :-
    plain_format(Format).
special(format(Format, Args), format(Format, Args)) :-
    plain_format(Format).
special(format(Sink, Format, Args), format(Sink, Format, Args)) :-
    text_sink(Sink, format/3),
    plain_format(Format).
special(with_output_to(Sink, Goal), with_output_to(Sink, invoke(Goal))) :-
    text_sink(Sink, with_output_to/2).
special(term_to_atom(Term, Text), term_to_atom(Term, Text)) :-
    plain_text(Text).
special(term_string(Term, Text), term_string(Term, Text)) :-
    plain_text(Text).
special(atom_to_term(Text, Term, Names), atom_to_term(Text, Term, Names)) :-
    plain_text(Text).

% The directives ~@ and ~W can call a goal, whatever stands between the tilde and the letter.
plain_format(Format) :-
    text_to_string(Format, Text),
    string_codes(Text, Codes),
    (   lists:append(_, [0'~|After], Codes),
        format_letter(After, Letter),
        memberchk(Letter, `@W`)
    ->  refuse('format with ~@ or ~W')
    ;   true
    ).

format_letter([Code|Codes], Letter) :-
    (   Code == 0'`
    ->  Codes = [_|Rest],
        format_letter(Rest, Letter)
    ;   memberchk(Code, `0123456789*:`)
    ->  format_letter(Codes, Letter)
    ;   Letter = Code
    ).

text_sink(Sink, What) :-
    (   nonvar(Sink),
        (   memberchk(Sink, [user_output, user_error])
        ;   compound(Sink), functor(Sink, Kind, _), memberchk(Kind, [atom, string, codes, chars])
        )
    ->  true
    ;   refuse(What)
    ).

% Reading a quasi-quotation calls a goal.
plain_text(Text) :-
    (   nonvar(Text),
        text_to_string(Text, String),
        sub_string(String, _, _, _, "{|")
    ->  refuse('reading a quasi-quotation')
    ;   true
    ).

% A grammar may only change predicates of its own, and the bodies that it adds are checked as they run.
own_clause(Clause, Own) :-
    error:must_be(callable, Clause),
    (   Clause = _:Plain
    ->  own_clause(Plain, Own)
    ;   Clause = (Head :- Body)
    ->  own_head(Head, OwnHead),
        checked_parts([Body-Checked]),
        Own = (OwnHead :- Checked)
    ;   own_head(Clause, Own)
    ).

own_head(Head, Own) :-
    error:must_be(callable, Head),
    Head =.. [Name|Args],
    length(Args, Arity),
    (   memberchk(Name/Arity, [(:)/2, (:-)/2, (=>)/2, '?=>'/2])
    ->  refuse('changing the clauses of another module')
    ;   helper(Name, Arity, OwnName)
    ->  true
    ;   atom_concat('grammar ', Name, OwnName),
        assertz(helper(Name, Arity, OwnName))
    ),
    Own =.. [OwnName|Args].
