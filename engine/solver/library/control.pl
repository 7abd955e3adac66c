% Goals that are only known when they are called, the database, and the built-ins that have endless solutions.
% A name with a $ is the machine's own (machine/built_ins.h), or the host's (search/foreign.py).

:- module(control,
          [ repeat/0, between/3, length/2, with_output_to/2,
            assert/1, asserta/1, assertz/1, retract/1, retractall/1, abolish/1, clause/2, current_predicate/1,
            nb_getval/2, b_getval/2, nb_current/2, dcg_translate_rule/2
          ]).

%!  call_control(+Goal) is nondet.
%
%   Call a control construct. A cut in it is local, and so is one in a part that is still unbound.

call_control(Goal) :-
    clause_body(Goal, Goal, Body),
    '$choice'(Barrier),
    solve(Body, Barrier).

clause_body(Goal, _, call(Goal)) :-
    var(Goal),
    !.
clause_body(Goal, Whole, Body) :-
    control_parts(Goal, A, B, Body, X, Y),
    !,
    clause_body(A, Whole, X),
    clause_body(B, Whole, Y).
clause_body(Goal, _, Goal) :-
    callable(Goal),
    !.
clause_body(_, Whole, _) :-
    throw(error(type_error(callable, Whole), _)).

control_parts((A, B), A, B, (X, Y), X, Y).
control_parts((A ; B), A, B, (X ; Y), X, Y).
control_parts('|'(A, B), A, B, (X ; Y), X, Y).
control_parts((A -> B), A, B, (X -> Y), X, Y).
control_parts((A *-> B), A, B, (X *-> Y), X, Y).

solve(true, _) :-
    !.
solve(!, Barrier) :-
    !,
    '$cut'(Barrier).
solve((A, B), Barrier) :-
    !,
    solve(A, Barrier),
    solve(B, Barrier).
solve((If -> Then ; Else), Barrier) :-
    !,
    ( call(If) -> solve(Then, Barrier) ; solve(Else, Barrier) ).
solve((If *-> Then ; Else), Barrier) :-
    !,
    ( call(If) *-> solve(Then, Barrier) ; solve(Else, Barrier) ).
solve((A ; B), Barrier) :-
    !,
    ( solve(A, Barrier) ; solve(B, Barrier) ).
solve((If -> Then), Barrier) :-
    !,
    ( call(If) -> solve(Then, Barrier) ).
solve((If *-> Then), Barrier) :-
    !,
    call(If),
    solve(Then, Barrier).
solve(Goal, _) :-
    call(Goal).

%!  call_body(+Body, ?Words, ?Rest) is nondet.
%
%   Call the body of a grammar rule that is more than one nonterminal.

call_body(Body, Words, Rest) :-
    body_goal(Body, Words, Rest, Goal),
    call_control(Goal).

body_goal(Body, S0, S, call(Body, S0, S)) :-
    var(Body),
    !.
body_goal((A, B), S0, S, (X, Y)) :-
    !,
    body_goal(A, S0, S1, X),
    body_goal(B, S1, S, Y).
body_goal((A ; B), S0, S, (X ; Y)) :-
    !,
    body_goal(A, S0, S, X),
    body_goal(B, S0, S, Y).
body_goal('|'(A, B), S0, S, Goal) :-
    !,
    body_goal((A ; B), S0, S, Goal).
body_goal((A -> B), S0, S, (X -> Y)) :-
    !,
    body_goal((A, B), S0, S, (X, Y)).
body_goal((A *-> B), S0, S, (X *-> Y)) :-
    !,
    body_goal((A, B), S0, S, (X, Y)).
body_goal(\+ A, S0, S, (\+ X, S = S0)) :-
    !,
    body_goal(A, S0, _, X).
body_goal(!, S0, S, (!, S = S0)) :-
    !.
body_goal({}, S0, S, S = S0) :-
    !.
body_goal({Goal}, S0, S, (Goal, S = S0)) :-
    !.
body_goal(Text, S0, S, Goal) :-
    string(Text),
    !,
    string_codes(Text, Codes),
    body_goal(Codes, S0, S, Goal).
body_goal([], S0, S, S0 = S) :-
    !.
body_goal([Word|Words], S0, S, Goal) :-
    !,
    '$skip_list'(Words, _, Tail),
    (   Tail == []
    ->  append([Word|Words], S, List),
        Goal = (S0 = List)
    ;   var(Tail)
    ->  Goal = lists:append([Word|Words], S, S0)
    ;   throw(error(type_error(list_or_partial_list, [Word|Words]), _))
    ).
body_goal(Module:Body, S0, S, Module:Goal) :-
    !,
    body_goal(Body, S0, S, Goal).
body_goal(Nonterminal, S0, S, Goal) :-
    must_be(callable, Nonterminal),
    ( atom(Nonterminal) -> Name = Nonterminal, Own = [] ; compound_name_arguments(Nonterminal, Name, Own) ),
    append(Own, [S0, S], Args),
    Goal =.. [Name|Args].

%!  dcg_translate_rule(+Rule, -Clause) is semidet.

dcg_translate_rule((Left --> Body), (Head :- Goal)) :-
    must_be(callable, Left),
    (   Left = (Nonterminal, Pushback)
    ->  Goal = (First, Last),
        body_goal(Body, S0, S1, First),
        body_goal(Pushback, S, S1, Last)
    ;   Nonterminal = Left,
        body_goal(Body, S0, S, Goal)
    ),
    body_goal(Nonterminal, S0, S, Head).

%!  call_other(+Term) is det.
%!  call_other(+Term, ?Words, ?Rest) is semidet.
%
%   Term was called, but is neither an atom nor a compound.

call_other(Term) :-
    (   var(Term)
    ->  throw(error(instantiation_error, _))
    ;   throw(error(type_error(callable, Term), _))
    ).

call_other(Term, Words, Rest) :-
    (   string(Term)
    ->  call_body(Term, Words, Rest)
    ;   call_other(Term)
    ).

%!  call_stored(+Head) is nondet.
%
%   Call a predicate whose clauses are in the database, or one that nothing defines.

call_stored(Head) :-
    '$is_stored'(Head),
    !,
    '$choice'(Barrier),
    stored_clause(Head, Body, _),
    ( Body == true -> true ; solve(Body, Barrier) ).
call_stored(Head) :-
    '$undefined'(Head).

stored_clause(Head, Body, Number) :-
    '$generation'(Generation),
    '$next_clause'(Head, Generation, start, First),
    clause_from(First, Head, Generation, Number),
    '$clause_at'(Number, Head, Body).

% It looks one clause ahead, so that the last leaves no choice point.
clause_from(This, Head, Generation, Number) :-
    (   '$next_clause'(Head, Generation, This, Next)
    ->  ( Number = This ; clause_from(Next, Head, Generation, Number) )
    ;   Number = This
    ).

%!  assert(+Clause) is det.
%!  asserta(+Clause) is det.
%!  assertz(+Clause) is det.

assert(Clause) :-
    assertz(Clause).

asserta(Clause) :-
    new_clause(Clause, Head, Body),
    '$add_first_clause'(Head, Body).

assertz(Clause) :-
    new_clause(Clause, Head, Body),
    '$add_last_clause'(Head, Body).

new_clause(Clause, Head, Body) :-
    clause_parts(Clause, Head, Goal),
    clause_body(Goal, Goal, Body),
    make_dynamic(Head).

clause_parts(Clause, Head, Body) :-
    plain_head(Clause, Plain),
    (   Plain = (Left :- Right)
    ->  plain_head(Left, Head),
        Body = Right
    ;   Head = Plain,
        Body = true
    ).

% All files of a grammar share one name space, so Module:Head is Head.
plain_head(Term, Head) :-
    (   \+ callable(Term)
    ->  call_other(Term)
    ;   Term = _:Inner
    ->  plain_head(Inner, Head)
    ;   Head = Term
    ).

make_dynamic(Head) :-
    ( '$is_dynamic'(Head) -> true ; '$make_dynamic'(Head) ).

%!  retract(+Clause) is nondet.
%!  retractall(+Head) is det.
%!  abolish(+Indicator) is det.

retract(Clause) :-
    clause_parts(Clause, Head, Body),
    ( '$is_dynamic'(Head) -> true ; '$must_not_be_static'(Head), fail ),
    stored_clause(Head, Body, Number),
    '$erase'(Number, Head).

retractall(Term) :-
    plain_head(Term, Head),
    make_dynamic(Head),
    ( stored_clause(Head, _, Number), '$erase'(Number, Head), fail ; true ).

abolish(Name/Arity) :-
    functor(Head, Name, Arity),
    retractall(Head).

%!  clause(+Head, ?Body) is nondet.

clause(Term, Body) :-
    plain_head(Term, Head),
    ( '$is_stored'(Head) -> true ; '$store_static'(Head) ),
    stored_clause(Head, Body, _).

%!  current_predicate(?Indicator) is nondet.

current_predicate(Indicator) :-
    ( nonvar(Indicator), Indicator = _:Plain -> true ; Plain = Indicator ),
    Plain = Name/Arity,
    '$defined'(Name, Arity, Kind),
    ( Kind == static -> true ; functor(Head, Name, Arity), \+ \+ stored_clause(Head, _, _) ).

%!  nb_getval(+Key, -Value) is semidet.
%!  b_getval(+Key, -Value) is semidet.
%!  nb_current(+Key, -Value) is semidet.

nb_getval(Key, Value) :-
    (   \+ atom(Key)
    ->  must_be(atom, Key)
    ;   '$global'(Key, Found)
    ->  Value = Found
    ;   throw(error(existence_error(variable, Key), _))
    ).

b_getval(Key, Value) :-
    nb_getval(Key, Value).

nb_current(Key, Value) :-
    ( var(Key) -> '$needs_prolog'(nb_current/2) ; '$global'(Key, Value) ).

%!  with_output_to(+Sink, :Goal) is semidet.

with_output_to(Sink, Goal) :-
    '$begin_output',
    (   catch(Goal, Ball, ( '$end_output'(_), throw(Ball) ))
    ->  '$end_output'(Text),
        format(Sink, "~s", [Text])
    ;   '$end_output'(_),
        fail
    ).

%!  repeat is multi.

repeat.
repeat :-
    repeat.

%!  between(+Low, +High, ?Number) is nondet.

between(Low, High, Number) :-
    integer(Low),
    integer(High),
    integer(Number),
    !,
    Low =< Number,
    Number =< High.
between(Low, High, Number) :-
    must_be_integer(Low),
    ( ( High == inf ; High == infinite ) -> true ; must_be_integer(High) ),
    (   nonvar(Number)
    ->  must_be_integer(Number),
        Low =< Number
    ;   integer(High)
    ->  Low =< High,
        count_up_to(Low, High, Number)
    ;   count_up(Low, Number)
    ).

must_be_integer(Term) :-
    ( integer(Term) -> true ; must_be(integer, Term) ).

count_up_to(Low, High, Number) :-
    Low >= High,
    !,
    Number = Low.
count_up_to(Low, _, Low).
count_up_to(Low, High, Number) :-
    Next is Low + 1,
    count_up_to(Next, High, Number).

count_up(Low, Low).
count_up(Low, Number) :-
    Next is Low + 1,
    count_up(Next, Number).

%!  length(?List, ?Length) is nondet.

length(List, Length) :-
    ( var(Length) -> true ; must_be_length(Length) ),
    '$skip_list'(List, Known, Tail),
    (   Tail == []
    ->  Length = Known
    ;   nonvar(Tail)
    ->  throw(error(type_error(list, List), _))
    ;   Tail == Length
    ->  throw(error(resource_error(memory), _))
    ;   var(Length)
    ->  growing_list(Tail, Known, Length)
    ;   More is Length - Known,
        More >= 0,
        fresh_list(More, Tail)
    ).

must_be_length(Length) :-
    must_be_integer(Length),
    ( Length >= 0 -> true ; throw(error(domain_error(not_less_than_zero, Length), _)) ).

growing_list([], Length, Length).
growing_list([_|Tail], Known, Length) :-
    Next is Known + 1,
    growing_list(Tail, Next, Length).

fresh_list(Length, List) :-
    (   Length =:= 0
    ->  List = []
    ;   List = [_|Tail],
        Shorter is Length - 1,
        fresh_list(Shorter, Tail)
    ).
