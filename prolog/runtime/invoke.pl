%!  invoke(+Goal) is nondet.
%!  invoke(+Closure, ?A1, ...) is nondet.
%
%   Call a goal that was not known, or not known to be harmless, when the grammar was compiled.

invoke(Goal) :-
    (   callable(Goal),
        cleared(Goal, Name, Arity),
        \+ helper(Name, Arity, _)
    ->  call(Goal)
    ;   checked(Goal, Checked),
        ( clear(Goal) -> true ; true ),
        call(Checked)
    ).
invoke(G, A) :- invoke_with(G, [A]).
invoke(G, A, B) :- invoke_with(G, [A, B]).
invoke(G, A, B, C) :- invoke_with(G, [A, B, C]).
invoke(G, A, B, C, D) :- invoke_with(G, [A, B, C, D]).
invoke(G, A, B, C, D, E) :- invoke_with(G, [A, B, C, D, E]).
invoke(G, A, B, C, D, E, F) :- invoke_with(G, [A, B, C, D, E, F]).
invoke(G, A, B, C, D, E, F, H) :- invoke_with(G, [A, B, C, D, E, F, H]).

% A predicate whose arguments need no attention is checked at its first call only.
:- dynamic cleared/3.

clear(Goal) :-
    functor(Goal, Name, Arity),
    needs_no_guard(Name, Arity),
    functor(General, Name, Arity),
    checked(General, Checked),
    Checked == call_outside(General),
    is_harmless(General, Name, Arity),
    predicate_property(General, defined),
    \+ predicate_property(General, meta_predicate(_)),
    assertz(cleared(General, Name, Arity)).

invoke_with(Closure, More) :-
    with_arguments(Closure, More, Goal),
    invoke(Goal).

with_arguments(Closure, More, Goal) :-
    error:must_be(callable, Closure),
    (   Closure = Module:Plain
    ->  Goal = Module:Inner,
        with_arguments(Plain, More, Inner)
    ;   Closure =.. Parts0,
        lists:append(Parts0, More, Parts),
        Goal =.. Parts
    ).

% checked(+Goal, -Checked): control constructs stay as they are, so that a cut keeps its meaning.
checked(Goal, _) :-
    error:must_be(callable, Goal),
    fail.
checked(Goal, Checked) :-
    (   control(Goal, Checked, Parts)
    ->  checked_parts(Parts)
    ;   Goal = Module:Plain,
        \+ is_foreign(Module)
    ->  checked(Plain, Checked)
    ;   functor(Goal, Name, Arity),
        helper(Name, Arity, Own)
    ->  Goal =.. [_|Args],
        Checked =.. [Own|Args]
    ;   Goal =.. Parts,
        lists:append(Front, [Words, Rest], Parts),
        Front = [_|_],
        Call =.. Front,
        is_nonterminal(Call)
    ->  Checked = grammar_phrase(Call, Words, Rest)
    ;   Goal = 'called at'(Place, Inner),
        atom(Place)
    ->  Refusal = error(permission_error(call, untrusted_goal, _), _),
        Checked = catch(invoke(Inner), Refusal, throw(hornbeam_at(Place, Refusal)))
    ;   ( Goal = phrase(Body, Words), Rest = [] ; Goal = phrase(Body, Words, Rest) )
    ->  Checked = list_phrase(Body, Words, Rest)
    ;   Goal = call_dcg(Body, Words, Rest)
    ->  Checked = grammar_phrase(Body, Words, Rest)
    ;   Goal = apply(Closure, More)
    ->  Checked = ( error:must_be(list, More), invoke_with(Closure, More) )
    ;   catch_parts(Goal, Inner, Catcher, Recovery)
    ->  Checked = grammar_catch(invoke(Inner), Catcher, invoke(Recovery))
    ;   synonym(Goal, Modern)
    ->  Checked = call_outside(Modern)
    ;   Checked = call_outside(Goal)
    ).

catch_parts(catch(Goal, Catcher, Recovery), Goal, Catcher, Recovery).
catch_parts(catch_with_backtrace(Goal, Catcher, Recovery), Goal, Catcher, Recovery).
catch_parts(on_exception(Catcher, Goal, Recovery), Goal, Catcher, Recovery).

% synonym(+Goal, -Modern): a shorter or an older name, for a goal whose arguments need attention.
synonym(raise_exception(Ball), throw(Ball)).
synonym(sformat(String, Format), format(string(String), Format, [])).
synonym(sformat(String, Format, Args), format(string(String), Format, Args)).
synonym(format_to_chars(Format, Args, Codes), format(codes(Codes), Format, Args)).
synonym(format_to_codes(Format, Args, Codes), format(codes(Codes), Format, Args)).
synonym(format_to_chars(Format, Args, Codes, Tail), format(codes(Codes, Tail), Format, Args)).
synonym(format_to_codes(Format, Args, Codes, Tail), format(codes(Codes, Tail), Format, Args)).
synonym(read_from_chars(Codes, Term), read_from_codes(Codes, Term)).
synonym(read_term_from_chars(Codes, Term, Options), read_term_from_atom(Codes, Term, Options)).
synonym(read_term_from_codes(Codes, Term, Options), read_term_from_atom(Codes, Term, Options)).
synonym(open_chars_stream(Codes, Stream), open_string(Codes, Stream)).
synonym(open_codes_stream(Codes, Stream), open_string(Codes, Stream)).
synonym(call_cleanup(Goal, Cleanup), setup_call_catcher_cleanup(true, Goal, _, Cleanup)).
synonym(call_cleanup(Goal, Why, Cleanup), setup_call_catcher_cleanup(true, Goal, Why, Cleanup)).
synonym(setup_call_cleanup(Setup, Goal, Cleanup), setup_call_catcher_cleanup(Setup, Goal, _, Cleanup)).
synonym(setup_and_call_cleanup(Setup, Goal, Cleanup), setup_call_catcher_cleanup(Setup, Goal, _, Cleanup)).
synonym(setup_and_call_cleanup(Setup, Goal, Why, Cleanup), setup_call_catcher_cleanup(Setup, Goal, Why, Cleanup)).
synonym(recorda(Key, Term), recorda(Key, Term, _)).
synonym(recordz(Key, Term), recordz(Key, Term, _)).
synonym(recorded(Key, Term), recorded(Key, Term, _)).

control(!, !, []).
control((A, B), (X, Y), [A-X, B-Y]).
control((A ; B), (X ; Y), [A-X, B-Y]).
control('|'(A, B), (X ; Y), [A-X, B-Y]).
control((A -> B), (X -> Y), [A-X, B-Y]).
control((A *-> B), (X *-> Y), [A-X, B-Y]).
control(\+ A, \+ X, [A-X]).
control(invoke(A), invoke(A), []).

checked_parts([]).
checked_parts([Goal-Checked|Parts]) :-
    (   var(Goal)
    ->  Checked = invoke(Goal)
    ;   checked(Goal, Checked)
    ),
    checked_parts(Parts).

is_nonterminal(Call) :-
    functor(Call, Name, Arity),
    nonterminal(Name, Arity).

% wrapped(+Goal, -Wrapped): each argument that a built-in will call goes through invoke again.
wrapped(Goal, Wrapped) :-
    (   predicate_property(Goal, meta_predicate(Spec))
    ->  Goal =.. [Name|Args],
        Spec =.. [_|Marks],
        wrapped_arguments(Marks, Args, Checked),
        Wrapped =.. [Name|Checked]
    ;   Wrapped = Goal
    ).

wrapped_arguments([], [], []).
wrapped_arguments([Mark|Marks], [Arg|Args], [Checked|Rest]) :-
    (   integer(Mark)
    ->  Checked = invoke(Arg)
    ;   Mark == (^)
    ->  behind_carets(Arg, Checked)
    ;   Checked = Arg
    ),
    wrapped_arguments(Marks, Args, Rest).

behind_carets(Goal, Checked) :-
    (   nonvar(Goal),
        Goal = Free^Inner
    ->  Checked = Free^Rest,
        behind_carets(Inner, Rest)
    ;   nonvar(Goal),
        Goal = invoke(Inner)
    ->  behind_carets(Inner, Checked)
    ;   Checked = invoke(Goal)
    ).

%!  grammar_phrase(+Body, ?Words, ?Rest) is nondet.
%
%   As phrase/3. A goal may do anything with the solutions, so it gets a search of its own.

grammar_phrase(Body, Words, Rest) :-
    error:must_be(nonvar, Body),
    (   callable(Body),
        is_nonterminal(Body)
    ->  search(plain(Body, Words, Rest), Body, Words)
    ;   search(derive_body(Body, _, _, Words, Rest), _, Words)
    ).

% Unlike call_dcg/3, phrase/3 looks at the first cell of each list.
list_phrase(Body, Words, Rest) :-
    must_begin_as_list(Words),
    must_begin_as_list(Rest),
    grammar_phrase(Body, Words, Rest).

must_begin_as_list(Term) :-
    (   ( var(Term) ; Term == [] ; Term = [_|_] )
    ->  true
    ;   throw(error(type_error(list, Term), _))
    ).

%!  derive_body(+Body, -Trees, ?Tail, ?Words, ?Rest) is nondet.
%
%   As phrase/3 within a rule, with the derivations of the parts of Body.

derive_body(Body, Trees, Tail, Words, Rest) :-
    error:must_be(nonvar, Body),
    body_goal(Body, Trees, Tail, Words, Rest, Goal),
    (   may_prune(Goal)
    ->  search(ordered, Goal, _, Words)
    ;   call(Goal)
    ).

% Only the compiler tells the table of cuts. Without packing, it need not know.
may_prune(Goal) :-
    (   ( Goal = (A, B) ; Goal = (A ; B) ; Goal = (A *-> B) )
    ->  ( may_prune(A) ; may_prune(B) )
    ;   memberchk(Goal, [!, (_ -> _), \+ _])
    ).

body_goal(Body, T0, T, S0, S, derive_body(Body, T0, T, S0, S)) :-
    var(Body),
    !.
body_goal((A, B), T0, T, S0, S, (X, Y)) :-
    !,
    body_goal(A, T0, T1, S0, S1, X),
    body_goal(B, T1, T, S1, S, Y).
body_goal(Choice, T0, T, S0, S, (X ; Y)) :-
    ( Choice = (A ; B) ; Choice = '|'(A, B) ),
    !,
    body_goal(A, T0, T, S0, S, X),
    body_goal(B, T0, T, S0, S, Y).
body_goal((A -> B), T0, T, S0, S, (X -> Y)) :-
    !,
    body_goal((A, B), T0, T, S0, S, (X, Y)).
body_goal((A *-> B), T0, T, S0, S, (X *-> Y)) :-
    !,
    body_goal((A, B), T0, T, S0, S, (X, Y)).
body_goal(\+ A, T0, T, S0, S, (\+ X, T0 = T, S = S0)) :-
    !,
    body_goal(A, _, _, S0, _, X).
body_goal(!, T0, T, S0, S, (!, T0 = T, S = S0)) :-
    !.
body_goal({}, T0, T, S0, S, (T0 = T, S = S0)) :-
    !.
body_goal({Goal}, T0, T, S0, S, (Checked, T0 = T, S = S0)) :-
    !,
    checked_parts([Goal-Checked]).
body_goal(Body, T0, T, S0, S, derive_item(Body, T0, T, S0, S)).

derive_item(Item, Trees, Tail, Words, Rest) :-
    (   ( string(Item) -> string_codes(Item, List) ; ( Item == [] ; Item = [_|_] ), List = Item )
    ->  (   error:is_of_type(list_or_partial_list, List)
        ->  lists:append(List, Rest, Words)
        ;   throw(error(type_error(list_or_partial_list, List), _))
        ),
        length(List, Count),
        leaves(Count, List, Trees, Tail)
    ;   compound(Item),
        compound_name_arguments(Item, Name, [Closure|More]),
        ( Name == call ; Name == invoke )
    ->  with_arguments(Closure, More, Call),
        derive_body(Call, Trees, Tail, Words, Rest)
    ;   Item = Module:Plain,
        \+ is_foreign(Module)
    ->  derive_body(Plain, Trees, Tail, Words, Rest)
    ;   callable(Item),
        is_nonterminal(Item)
    ->  Trees = [Tree|Tail],
        with_outputs(derive(Item, Tree, Words, Rest))
    ;   invoke(Item, Words, Rest),
        consumed(Words, Rest, Trees, Tail)
    ).
