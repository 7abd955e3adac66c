% The predicates of SWI-Prolog's library(assoc): AVL trees.
%
% A tree is t, or t(Key, Value, Balance, Left, Right). Balance is < if Left is the taller, > if Right is,
% and - if neither is. Trees show in answers, so each operation gives the very shape that SWI-Prolog's does.

:- module(assoc,
          [ empty_assoc/1, is_assoc/1, get_assoc/3, get_assoc/5, gen_assoc/3, put_assoc/4, del_assoc/4,
            del_min_assoc/4, del_max_assoc/4, min_assoc/3, max_assoc/3, list_to_assoc/2, ord_list_to_assoc/2,
            assoc_to_list/2, assoc_to_keys/2, assoc_to_values/2, map_assoc/2, map_assoc/3
          ]).

%!  empty_assoc(?Assoc) is semidet.

empty_assoc(t).

%!  is_assoc(@Term) is semidet.

is_assoc(Term) :-
    balanced_height(Term, _),
    assoc_to_keys(Term, Keys),
    is_ordset(Keys).

balanced_height(Tree, Height) :-
    nonvar(Tree),
    (   Tree = t(_, _, Balance, Left, Right)
    ->  balanced_height(Left, LeftHeight),
        balanced_height(Right, RightHeight),
        balance_of_heights(LeftHeight, RightHeight, Balance),
        Height is max(LeftHeight, RightHeight) + 1
    ;   Tree = t,
        Height = 0
    ).

balance_of_heights(Left, Right, Balance) :-
    (   Left =:= Right
    ->  Balance = (-)
    ;   Left =:= Right + 1
    ->  Balance = (<)
    ;   Right =:= Left + 1,
        Balance = (>)
    ).

%!  get_assoc(+Key, +Assoc, ?Value) is semidet.

get_assoc(Key, Assoc, Value) :-
    (   var(Assoc)
    ->  instantiation_error(Assoc)
    ;   Assoc = t(K, V, _, Left, Right)
    ->  (   Key == K
        ->  Value = V
        ;   Key @< K
        ->  get_assoc(Key, Left, Value)
        ;   get_assoc(Key, Right, Value)
        )
    ;   Assoc \== t,
        type_error(btree, Assoc)
    ).

%!  get_assoc(+Key, +Assoc0, ?Value0, -Assoc, ?Value) is semidet.

get_assoc(Key, Assoc0, Value0, Assoc, Value) :-
    get_assoc(Key, Assoc0, Value0),
    put_assoc(Key, Assoc0, Value, Assoc).

%!  gen_assoc(?Key, +Assoc, ?Value) is nondet.

gen_assoc(Key, Assoc, Value) :-
    (   ground(Key)
    ->  get_assoc(Key, Assoc, Value)
    ;   assoc_to_list(Assoc, Pairs),
        member(Key-Value, Pairs)
    ).

%!  put_assoc(+Key, +Assoc0, +Value, -Assoc) is det.

put_assoc(Key, Assoc0, Value, Assoc) :-
    tree_with(Assoc0, Key, Value, Found, _),
    Assoc = Found.

% The last argument of these says whether the height has changed.
tree_with(Tree0, Key, Value, Tree, Grew) :-
    (   Tree0 == t
    ->  Tree = t(Key, Value, -, t, t),
        Grew = true
    ;   nonvar(Tree0),
        Tree0 = t(K, V, Balance, Left, Right)
    ->  (   Key == K
        ->  Tree = t(K, Value, Balance, Left, Right),
            Grew = false
        ;   Key @< K
        ->  tree_with(Left, Key, Value, New, SideGrew),
            after_growth(SideGrew, <, t(K, V, Balance, New, Right), Tree, Grew)
        ;   tree_with(Right, Key, Value, New, SideGrew),
            after_growth(SideGrew, >, t(K, V, Balance, Left, New), Tree, Grew)
        )
    ;   no_matching_rule(assoc:insert(Tree0, Key, Value, Tree, Grew))
    ).

after_growth(false, _, Tree, Tree, false).
after_growth(true, Side, Tree0, Tree, Grew) :-
    tilted(Side, Tree0, Tree),
    ( arg(3, Tree0, -) -> Grew = true ; Grew = false ).

% Side is the one that has not shrunk.
after_shrinking(false, _, Tree, Tree, false).
after_shrinking(true, Side, Tree0, Tree, Shrank) :-
    tilted(Side, Tree0, Tree),
    ( arg(3, Tree, -) -> Shrank = true ; Shrank = false ).

% A tree in which one side has gained a level on the other, with its balance restored.
tilted(Side, t(K, V, Balance, Left, Right), Tree) :-
    (   Balance == (-)
    ->  Tree = t(K, V, Side, Left, Right)
    ;   Balance \== Side
    ->  Tree = t(K, V, -, Left, Right)
    ;   Side == (<)
    ->  Left = t(LK, LV, LeftBalance, Outer, Inner),
        rotated_right(LeftBalance, Outer, LK, LV, Inner, K, V, Right, Tree)
    ;   Right = t(RK, RV, RightBalance, Inner, Outer),
        rotated_left(RightBalance, Left, K, V, Inner, RK, RV, Outer, Tree)
    ).

% The subtrees A, B and C and the two nodes between them are given in order.
rotated_right(<, A, K1, V1, B, K2, V2, C, t(K1, V1, -, A, t(K2, V2, -, B, C))).
rotated_right(-, A, K1, V1, B, K2, V2, C, t(K1, V1, >, A, t(K2, V2, <, B, C))).
rotated_right(>, A, K1, V1, B, K2, V2, C, Tree) :-
    middle_raised(A, K1, V1, B, K2, V2, C, Tree).

rotated_left(>, A, K1, V1, B, K2, V2, C, t(K2, V2, -, t(K1, V1, -, A, B), C)).
rotated_left(-, A, K1, V1, B, K2, V2, C, t(K2, V2, <, t(K1, V1, >, A, B), C)).
rotated_left(<, A, K1, V1, B, K2, V2, C, Tree) :-
    middle_raised(A, K1, V1, B, K2, V2, C, Tree).

middle_raised(A, K1, V1, t(K, V, Balance, B1, B2), K2, V2, C, t(K, V, -, Left, Right)) :-
    ( Balance == (>) -> Left = t(K1, V1, <, A, B1) ; Left = t(K1, V1, -, A, B1) ),
    ( Balance == (<) -> Right = t(K2, V2, >, B2, C) ; Right = t(K2, V2, -, B2, C) ).

%!  del_assoc(+Key, +Assoc0, ?Value, -Assoc) is semidet.

del_assoc(Key, Assoc0, Value, Assoc) :-
    tree_without(Assoc0, Key, Value, Found, _),
    Assoc = Found.

tree_without(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Key == K
    ->  Value = V,
        subtrees_joined(Balance, Left, Right, Tree, Shrank)
    ;   Key @< K
    ->  tree_without(Left, Key, Value, New, SideShrank),
        after_shrinking(SideShrank, >, t(K, V, Balance, New, Right), Tree, Shrank)
    ;   tree_without(Right, Key, Value, New, SideShrank),
        after_shrinking(SideShrank, <, t(K, V, Balance, Left, New), Tree, Shrank)
    ).

subtrees_joined(Balance, Left, Right, Tree, Shrank) :-
    (   Left == t
    ->  Tree = Right, Shrank = true
    ;   Right == t
    ->  Tree = Left, Shrank = true
    ;   Balance == (>)
    ->  tree_without_least(Right, K, V, New, SideShrank),
        after_shrinking(SideShrank, <, t(K, V, Balance, Left, New), Tree, Shrank)
    ;   tree_without_greatest(Left, K, V, New, SideShrank),
        after_shrinking(SideShrank, >, t(K, V, Balance, New, Right), Tree, Shrank)
    ).

%!  del_min_assoc(+Assoc0, ?Key, ?Value, -Assoc) is semidet.
%!  del_max_assoc(+Assoc0, ?Key, ?Value, -Assoc) is semidet.

del_min_assoc(Assoc0, Key, Value, Assoc) :-
    tree_without_least(Assoc0, Key, Value, Found, _),
    Assoc = Found.

del_max_assoc(Assoc0, Key, Value, Assoc) :-
    tree_without_greatest(Assoc0, Key, Value, Found, _),
    Assoc = Found.

tree_without_least(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Left = t
    ->  Key = K, Value = V, Tree = Right, Shrank = true
    ;   tree_without_least(Left, Key, Value, New, SideShrank),
        after_shrinking(SideShrank, >, t(K, V, Balance, New, Right), Tree, Shrank)
    ).

tree_without_greatest(t(K, V, Balance, Left, Right), Key, Value, Tree, Shrank) :-
    (   Right = t
    ->  Key = K, Value = V, Tree = Left, Shrank = true
    ;   tree_without_greatest(Right, Key, Value, New, SideShrank),
        after_shrinking(SideShrank, <, t(K, V, Balance, Left, New), Tree, Shrank)
    ).

%!  min_assoc(+Assoc, ?Key, ?Value) is semidet.
%!  max_assoc(+Assoc, ?Key, ?Value) is semidet.

min_assoc(t(K, V, _, Left, _), Key, Value) :-
    ( Left = t -> Key = K, Value = V ; min_assoc(Left, Key, Value) ).

max_assoc(t(K, V, _, _, Right), Key, Value) :-
    ( Right = t -> Key = K, Value = V ; max_assoc(Right, Key, Value) ).

%!  list_to_assoc(+Pairs, -Assoc) is det.
%!  ord_list_to_assoc(+Pairs, -Assoc) is det.

list_to_assoc(Pairs, Assoc) :-
    keysort(Pairs, Sorted),
    (   tree_of_ordered(Sorted, Tree)
    ->  Assoc = Tree
    ;   domain_error(unique_key_pairs, Pairs)
    ).

ord_list_to_assoc(Pairs, Assoc) :-
    (   is_list(Pairs),
        tree_of_ordered(Pairs, Tree)
    ->  Assoc = Tree
    ;   domain_error(key_ordered_pairs, Pairs)
    ).

tree_of_ordered(Pairs, Tree) :-
    pairs_keys(Pairs, Keys),
    is_ordset(Keys),
    length(Pairs, Size),
    tree_of_prefix(Size, Pairs, [], Tree, _).

tree_of_prefix(Size, Pairs, Rest, Tree, Height) :-
    (   Size =:= 0
    ->  Rest = Pairs, Tree = t, Height = 0
    ;   LeftSize is Size // 2,
        RightSize is Size - LeftSize - 1,
        tree_of_prefix(LeftSize, Pairs, [K-V|Later], Left, LeftHeight),
        tree_of_prefix(RightSize, Later, Rest, Right, RightHeight),
        balance_of_heights(LeftHeight, RightHeight, Balance),
        Tree = t(K, V, Balance, Left, Right),
        Height is LeftHeight + 1
    ).

%!  assoc_to_list(+Assoc, -Pairs) is det.
%!  assoc_to_keys(+Assoc, -Keys) is det.
%!  assoc_to_values(+Assoc, -Values) is det.

assoc_to_list(Assoc, Pairs) :-
    pairs_in_order(Assoc, Pairs, []).

assoc_to_keys(Assoc, Keys) :-
    pairs_in_order(Assoc, Pairs, []),
    pairs_keys(Pairs, Keys).

assoc_to_values(Assoc, Values) :-
    pairs_in_order(Assoc, Pairs, []),
    pairs_values(Pairs, Values).

pairs_in_order(t(K, V, _, Left, Right), Pairs, Tail) :-
    pairs_in_order(Left, Pairs, [K-V|Later]),
    pairs_in_order(Right, Later, Tail).
pairs_in_order(t, Tail, Tail).

%!  map_assoc(:Goal, +Assoc) is nondet.
%!  map_assoc(:Goal, +Assoc0, ?Assoc) is nondet.

map_assoc(Goal, Assoc) :-
    assoc_to_values(Assoc, Values),
    maplist(Goal, Values).

map_assoc(Goal, Assoc0, Assoc) :-
    values_mapped(Assoc0, Goal, Assoc).

values_mapped(t, _, t).
values_mapped(t(K, V0, Balance, Left0, Right0), Goal, t(K, V, Balance, Left, Right)) :-
    values_mapped(Left0, Goal, Left),
    call(Goal, V0, V),
    values_mapped(Right0, Goal, Right).
