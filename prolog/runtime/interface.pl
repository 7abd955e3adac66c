% Library predicates are called by module, as the grammar may have its own member/2.
:- use_module(library(error), []).
:- use_module(library(lists), []).

% span_mapping(Length, Offset, Bounds) is given if the words are not all that spans count. The whole input has Length
% tokens and begins at Offset. Bounds is `none`, or bounds(Starts, Ends) with each token's offsets in a text.
:- dynamic span_mapping/3.

%!  parse(+Start:callable, +Words:list) is nondet.
%
%   Words is a Start. Succeeds once for each derivation, as phrase/2 does. A grammar with a token layer takes a text.
%
%   @error existence_error(nonterminal, Name//Arity) if the grammar has no such nonterminal.

parse(Start, Input) :-
    must_be_query(Start, Input, parse/2, List),
    across_border(Start, input_solution(Start, List)).

input_solution(Start, List) :-
    with_words(Start, List, Words, solution(Start, Words)).

%!  parse_tree(+Start:callable, +Words:list, -Tree) is nondet.
%
%   As parse/2, with the derivation as a term such as s(np(kim), vp(v(runs))). A rule that
%   covers no word gives a term such as gap([]).

parse_tree(Start, Input, Tree) :-
    must_be_query(Start, Input, parse_tree/3, List),
    across_border(Start, input_derivation(Start, List, Derivation)),
    shown([Derivation], Trees, []),
    (   Trees = [Whole], compound(Whole)
    ->  Tree = Whole
    ;   functor(Start, Name, _),
        tree_term(Name, Trees, Tree)
    ).

input_derivation(Start, List, Derivation) :-
    with_words(Start, List, Words, derivation(Start, Words, Derivation)).

%!  parse_count(+Start:callable, +Words:list, -Count) is det.
%
%   Count is the number of derivations, or `infinite`. Start is left as it was.

parse_count(Start, Input, Count) :-
    must_be_query(Start, Input, parse_count/3, List),
    (   ( var(Count) ; Count == infinite )
    ->  true
    ;   error:must_be(nonneg, Count)
    ),
    across_border(Start, input_count(Start, List, Found)),
    Count = Found.

input_count(Start, List, Count) :-
    (   with_words(Start, List, Words, count(Start, Words, Found, _))
    ->  Count = Found
    ;   Count = 0
    ).

must_be_query(Start, Input, Caller, List) :-
    error:must_be(callable, Start),
    input_list(Input, List),
    (   \+ start_symbol(Start, _)
    ->  functor(Start, Name, Arity),
        throw(error(existence_error(nonterminal, Name//Arity), context(Caller, _)))
    ;   true
    ).

%!  solution(+Start, +Words) is nondet.
%!  solution(+Start, +Words, ?Rest) is nondet.
%!  derivation(+Start, +Words, -Derivation) is nondet.
%!  count(+Start, +Words, -Count, -Stored) is det.
%
%   A start symbol is either run top-down, or parsed by the strategy's own rules.

solution(Start, Words) :-
    with_input(Words, solution(Start, Words, [])).

solution(Start, Words, Rest) :-
    (   start_symbol(Start, top_down)
    ->  top_down_solution(Start, Words, Rest)
    ;   by_rules(Start, _, Words, Rest)
    ).

derivation(Start, Words, Derivation) :-
    with_input(Words, derivation_of_input(Start, Words, Derivation)).

derivation_of_input(Start, Words, Derivation) :-
    (   start_symbol(Start, top_down)
    ->  search(derive(Start, Derivation, Words, []), Start, Words)
    ;   by_rules(Start, Derivation, Words, [])
    ).

count(Start, Words, Count, Stored) :-
    with_input(Words, count_of_input(Start, Words, Count, Stored)).

count_of_input(Start, Words, Count, Stored) :-
    (   start_symbol(Start, top_down)
    ->  search_count(plain(Start, Words, []), Start, Words, Count, Stored)
    ;   count_by_rules(Start, Words, Count, Stored)
    ).

solution_count(Goal, Count) :-
    Tally = tally(0),
    forall(Goal, next_number(Tally, _)),
    arg(1, Tally, Count).

next_number(Tally, Number) :-
    arg(1, Tally, Before),
    Number is Before + 1,
    nb_setarg(1, Tally, Number).

%!  read_ahead(?Words) is det.
%
%   Read all of a lazy list, such as that of phrase_from_file/2. Any other list is left as it is.

read_ahead(Words) :-
    '$skip_list'(_, Words, Tail),
    (   ( get_attr(Tail, pure_input, _) ; get_attr(Tail, lazy_lists, _) )
    ->  ( Tail = [_|_] -> read_ahead(Tail) ; Tail = [] )
    ;   true
    ).

% A derivation is word(Word) or rule(Number, Label, Daughters). Trees leave out a rule labelled [].
shown([], Trees, Trees).
shown([Derivation|Derivations], Trees, Rest) :-
    show(Derivation, Trees, Trees1),
    shown(Derivations, Trees1, Rest).

show(word(Word), [Word|Rest], Rest).
show(rule(_, Label, Daughters), Trees, Rest) :-
    (   Label == []
    ->  shown(Daughters, Trees, Rest)
    ;   shown(Daughters, Children, []),
        tree_term(Label, Children, Tree),
        Trees = [Tree|Rest]
    ).

tree_term(Label, Children, Tree) :-
    (   Children == []
    ->  Tree =.. [Label, []]
    ;   Tree =.. [Label|Children]
    ).
