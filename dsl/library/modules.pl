% Finds the predicate of a goal that is only known when it is called. notations/resolution.py adds these clauses to a
% grammar that needs them, together with the facts of two tables:
%
%   'name in'(Name, Arity, Module, Linked)   In Module, Name/Arity is the predicate that is linked as Linked.
%   'marks of'(Linked, Arity, Marks)         The predicate's arguments depend on the caller's module.
%
% Only ISO built-ins are called here, as a grammar may redefine any other.

'call in'(M, G) :- 'call with'(M, G, []).
'call in'(M, G, A) :- 'call with'(M, G, [A]).
'call in'(M, G, A, B) :- 'call with'(M, G, [A, B]).
'call in'(M, G, A, B, C) :- 'call with'(M, G, [A, B, C]).
'call in'(M, G, A, B, C, D) :- 'call with'(M, G, [A, B, C, D]).
'call in'(M, G, A, B, C, D, E) :- 'call with'(M, G, [A, B, C, D, E]).
'call in'(M, G, A, B, C, D, E, F) :- 'call with'(M, G, [A, B, C, D, E, F]).
'call in'(M, G, A, B, C, D, E, F, H) :- 'call with'(M, G, [A, B, C, D, E, F, H]).

'call with'(Context, Closure, More) :-
    'strip in'(Context, Closure, Module, Plain),
    (   callable(Plain)
    ->  'with arguments'(Plain, More, Goal),
        'linked in'(Module, Goal, 0, Linked),
        call(Linked)
    ;   call(Plain)
    ).

'phrase in'(Context, Body) -->
    { 'strip in'(Context, Body, Module, Plain),
      ( var(Plain) -> Linked = Plain ; 'body in'(Module, Plain, Linked) )
    },
    Linked.

%!  'strip in'(+Context, ?Term, -Module, -Plain) is det.
%
%   As strip_module/3, called in the module Context.

'strip in'(Context, Term, Module, Plain) :-
    (   nonvar(Term), Term = Inner:Rest, atom(Inner)
    ->  'strip in'(Inner, Rest, Module, Plain)
    ;   Module = Context,
        Plain = Term
    ).

'with arguments'(Closure, More, Goal) :-
    (   More == []
    ->  Goal = Closure
    ;   Closure =.. Front,
        'joined lists'(Front, More, Parts),
        Goal =.. Parts
    ).

'joined lists'([], List, List).
'joined lists'([Item|Items], List, [Item|Rest]) :-
    'joined lists'(Items, List, Rest).

% 'linked in'(+Module, +Closure, +Extra, -Linked): Closure is about to be called with Extra more arguments.
'linked in'(Module, Closure, Extra, Linked) :-
    functor(Closure, Name, Given),
    Arity is Given + Extra,
    ( 'name in'(Name, Arity, Module, Found) -> Final = Found ; Final = Name ),
    (   'marks of'(Final, Arity, Marks)
    ->  Closure =.. [_|Args],
        'arguments in'(Args, Marks, Module, Resolved),
        Linked =.. [Final|Resolved]
    ;   'with name'(Closure, Name, Final, Linked)
    ).

'with name'(Term, Name, Final, Renamed) :-
    (   Name == Final
    ->  Renamed = Term
    ;   Term =.. [_|Args],
        Renamed =.. [Final|Args]
    ).

'arguments in'([], _, _, []).
'arguments in'([Arg|Args], [Mark|Marks], Module, [Resolved|Rest]) :-
    'argument in'(Mark, Module, Arg, Resolved),
    'arguments in'(Args, Marks, Module, Rest).

%!  'argument in'(+Mark, +Module, ?Argument, -Resolved) is det.

'argument in'(data, _, Term, Term).
'argument in'(goal, Module, Goal, Linked) :-
    'goal in'(Module, Goal, Linked).
'argument in'(closure, Module, Closure, 'call in'(Module, Closure)).
'argument in'(body, Module, Body, 'phrase in'(Module, Body)).
'argument in'(qualified, Context, Term, Module:Plain) :-
    'strip in'(Context, Term, Module, Plain).
'argument in'(existential, Context, Term, Linked) :-
    'strip in'(Context, Term, Module, Plain),
    (   nonvar(Plain), Plain = Free^Goal
    ->  Linked = Free^Inner,
        'argument in'(existential, Module, Goal, Inner)
    ;   'goal in'(Module, Plain, Linked)
    ).
'argument in'(head, Context, Term, Linked) :-
    'strip in'(Context, Term, Module, Head),
    (   callable(Head), functor(Head, Name, Arity), 'name in'(Name, Arity, Module, Final)
    ->  'with name'(Head, Name, Final, Linked)
    ;   Linked = Head
    ).
'argument in'(clause, Context, Term, Linked) :-
    'strip in'(Context, Term, Module, Clause),
    (   nonvar(Clause), Clause = (Head :- Body)
    ->  Linked = (LinkedHead :- LinkedBody),
        'argument in'(head, Module, Head, LinkedHead),
        'goal in'(Module, Body, LinkedBody)
    ;   'argument in'(head, Module, Clause, Linked)
    ).
'argument in'(pattern, Context, Term, Linked) :-
    'strip in'(Context, Term, Module, Clause),
    (   nonvar(Clause), Clause = (Head :- Body), var(Body)
    ->  Linked = (LinkedHead :- Body),
        'argument in'(head, Module, Head, LinkedHead)
    ;   'argument in'(clause, Module, Clause, Linked)
    ).
'argument in'(indicator, Context, Term, Linked) :-
    'strip in'(Context, Term, Outer, Plain),
    (   nonvar(Plain), Plain = Left/Arity, 'strip in'(Outer, Left, Module, Name),
        atom(Name), 'name in'(Name, Arity, Module, Final)
    ->  Linked = Final/Arity
    ;   Linked = Plain
    ).

% 'goal in'(+Module, ?Goal, -Linked): Goal is called later, when more of it may be bound.
'goal in'(Context, Goal, Linked) :-
    'strip in'(Context, Goal, Module, Plain),
    (   'must wait'(Plain)
    ->  Linked = 'call in'(Module, Plain)
    ;   callable(Plain)
    ->  'linked in'(Module, Plain, 0, Linked)
    ;   Linked = Plain
    ).

'must wait'(Goal) :-
    var(Goal),
    !.
'must wait'(_:_) :-
    !.
'must wait'(Goal) :-
    compound(Goal),
    functor(Goal, Name, Arity),
    'marks of'(Name, Arity, Marks),
    'has late mark'(Marks).

'has late mark'([Mark|Marks]) :-
    (   ( Mark == data ; Mark == goal ; Mark == closure ; Mark == body )
    ->  'has late mark'(Marks)
    ;   true
    ).

'body in'(Context, Body, Linked) :-
    'strip in'(Context, Body, Module, Plain),
    (   var(Plain)
    ->  Linked = 'phrase in'(Module, Plain)
    ;   ( \+ callable(Plain) ; Plain = [_|_] ; Plain == [] ; Plain == ! ; Plain == {} )
    ->  Linked = Plain
    ;   'body parts'(Plain, A, B, Linked, X, Y)
    ->  'body in'(Module, A, X),
        'body in'(Module, B, Y)
    ;   Plain = {Goal}
    ->  Linked = {Inner},
        'goal in'(Module, Goal, Inner)
    ;   Plain =.. [call, Closure|More]
    ->  'strip in'(Module, Closure, Owner, Bare),
        (   callable(Bare)
        ->  'with arguments'(Bare, More, Nonterminal),
            'linked in'(Owner, Nonterminal, 2, Inner),
            Linked = call(Inner)
        ;   Linked =.. [call, 'call in'(Owner, Bare)|More]
        )
    ;   Plain = _:_
    ->  Linked = call('call in'(Module, Plain))
    ;   'linked in'(Module, Plain, 2, Linked)
    ).

'body parts'((A, B), A, B, (X, Y), X, Y).
'body parts'((A ; B), A, B, (X ; Y), X, Y).
'body parts'('|'(A, B), A, B, (X ; Y), X, Y).
'body parts'((A -> B), A, B, (X -> Y), X, Y).
'body parts'((A *-> B), A, B, (X *-> Y), X, Y).
'body parts'(\+ A, A, [], \+ X, X, _).
