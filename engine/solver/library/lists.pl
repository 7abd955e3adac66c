% The predicates of SWI-Prolog's library(lists), and predsort/3.

:- module(lists,
          [ member/2, append/2, append/3, prefix/2, select/3, selectchk/3, select/4, selectchk/4,
            nextto/3, delete/3, nth0/3, nth1/3, nth0/4, nth1/4, last/2, proper_length/2, same_length/2,
            reverse/2, permutation/2, flatten/2, clumped/2, max_member/2, min_member/2, max_member/3,
            min_member/3, sum_list/2, sumlist/2, max_list/2, min_list/2, numlist/3, is_set/1,
            list_to_set/2, intersection/3, union/3, subset/2, subtract/3, predsort/3
          ]).

%!  member(?Element, ?List) is nondet.
%
%   It looks one element ahead, so that the last leaves no choice point.

member(Element, [First|Rest]) :-
    first_or_member(Rest, First, Element).

first_or_member(_, Element, Element).
first_or_member([Next|Rest], _, Element) :-
    first_or_member(Rest, Next, Element).

%!  append(?Front, ?Back, ?List) is nondet.

append([], Back, Back).
append([X|Front], Back, [X|List]) :-
    append(Front, Back, List).

%!  append(+Lists, ?List) is nondet.

append(Lists, List) :-
    must_be_list(Lists),
    concatenation(Lists, List).

concatenation([], []).
concatenation([Front|Lists], List) :-
    append(Front, Back, List),
    concatenation(Lists, Back).

%!  prefix(?Front, ?List) is nondet.

prefix(Front, List) :-
    append(Front, _, List).

%!  select(?Element, ?List, ?Others) is nondet.

select(Element, [First|Rest], Others) :-
    first_or_selected(Rest, First, Element, Others).

first_or_selected(Rest, Element, Element, Rest).
first_or_selected([Next|Rest], First, Element, [First|Others]) :-
    first_or_selected(Rest, Next, Element, Others).

%!  selectchk(?Element, ?List, ?Others) is semidet.

selectchk(Element, List, Others) :-
    (   select(Element, List, Found)
    ->  Others = Found
    ).

%!  select(?Old, ?Olds, ?New, ?News) is nondet.

select(Old, [Old|Rest], New, [New|Rest]).
select(Old, [Kept|Olds], New, [Kept|News]) :-
    select(Old, Olds, New, News).

%!  selectchk(?Old, ?Olds, ?New, ?News) is semidet.

selectchk(Old, Olds, New, News) :-
    once(select(Old, Olds, New, News)).

%!  nextto(?Left, ?Right, ?List) is nondet.

nextto(Left, Right, List) :-
    append(_, [Left, Right|_], List).

%!  delete(+List, @Pattern, -Kept) is det.

delete([], _, []).
delete([X|Xs], Pattern, Kept) :-
    (   X \= Pattern
    ->  Kept = [X|Later]
    ;   Kept = Later
    ),
    delete(Xs, Pattern, Later).

%!  nth0(?Index, ?List, ?Element) is nondet.
%!  nth1(?Index, ?List, ?Element) is nondet.

nth0(Index, List, Element) :-
    nth_from(0, Index, List, Element).

nth1(Index, List, Element) :-
    nth_from(1, Index, List, Element).

nth_from(Base, Index, List, Element) :-
    (   integer(Index)
    ->  Skipped is Index - Base,
        Skipped >= 0,
        element_after(Skipped, List, Element)
    ;   var(Index)
    ->  List = [First|Rest],
        numbered_element(Rest, First, Base, Index, Element)
    ;   type_error(integer, Index)
    ).

element_after(Skipped, [First|Rest], Element) :-
    (   Skipped =:= 0
    ->  Element = First
    ;   Fewer is Skipped - 1,
        element_after(Fewer, Rest, Element)
    ).

numbered_element(_, Element, Index, Index, Element).
numbered_element([Next|Rest], _, At, Index, Element) :-
    After is At + 1,
    numbered_element(Rest, Next, After, Index, Element).

%!  nth0(?Index, ?List, ?Element, ?Others) is nondet.
%!  nth1(?Index, ?List, ?Element, ?Others) is nondet.

nth0(Index, List, Element, Others) :-
    ( var(Index) -> true ; must_be(nonneg, Index) ),
    selected_at(List, 0, Index, Element, Others).

nth1(Index, List, Element, Others) :-
    ( var(Index) -> true ; must_be(positive_integer, Index) ),
    selected_at(List, 1, Index, Element, Others).

selected_at([First|Rest], At, Index, Element, Others) :-
    (   Index == At
    ->  Element = First, Others = Rest
    ;   Index = At, Element = First, Others = Rest
    ;   Others = [First|Later],
        After is At + 1,
        selected_at(Rest, After, Index, Element, Later)
    ).

%!  last(?List, ?Last) is nondet.

last([First|Rest], Last) :-
    first_or_last(Rest, First, Last).

first_or_last([], Last, Last).
first_or_last([Next|Rest], _, Last) :-
    first_or_last(Rest, Next, Last).

%!  proper_length(@List, -Length) is semidet.

proper_length(List, Length) :-
    is_list(List),
    length(List, Found),
    Length = Found.

%!  same_length(?Xs, ?Ys) is nondet.

same_length([], []).
same_length([_|Xs], [_|Ys]) :-
    same_length(Xs, Ys).

%!  reverse(?List, ?Reversed) is nondet.

reverse(List, Reversed) :-
    (   is_list(List)
    ->  reversed_onto(List, [], Reversed)
    ;   same_length(List, Reversed),
        reversed_onto(List, [], Reversed)
    ).

reversed_onto([], Reversed, Reversed).
reversed_onto([X|Xs], Done, Reversed) :-
    reversed_onto(Xs, [X|Done], Reversed).

%!  permutation(?Xs, ?Ys) is nondet.

permutation(Xs, Ys) :-
    (   is_list_or_partial(Xs),
        is_list_or_partial(Ys)
    ->  same_length(Xs, Ys)
    ;   must_be_list(Xs),
        must_be_list(Ys)
    ),
    picked_in_turn(Ys, Xs).

picked_in_turn([], []).
picked_in_turn([Y|Ys], Xs) :-
    select(Y, Xs, Others),
    picked_in_turn(Ys, Others).

%!  flatten(+Nested, -Flat) is det.

flatten(Nested, Flat) :-
    leaves_of_list(Nested, Found, []),
    Flat = Found.

leaves_of_list(Term, Leaves, Tail) :-
    (   Term == []
    ->  Leaves = Tail
    ;   nonvar(Term),
        Term = [First|Rest]
    ->  leaves_of_list(First, Leaves, Middle),
        leaves_of_list(Rest, Middle, Tail)
    ;   Leaves = [Term|Tail]
    ).

%!  clumped(+Items, -Counts) is det.

clumped([], []).
clumped([Item|Items], [Item-Count|Counts]) :-
    run_length(Items, Item, 1, Count, Others),
    clumped(Others, Counts).

run_length(Items, Item, Seen, Count, Others) :-
    (   Items = [Next|Rest],
        Next == Item
    ->  More is Seen + 1,
        run_length(Rest, Item, More, Count, Others)
    ;   Count = Seen,
        Others = Items
    ).

%!  max_member(-Max, +List) is semidet.
%!  min_member(-Min, +List) is semidet.

max_member(Max, List) :-
    must_match_list(List, lists:max_member(Max, List)),
    max_member(@=<, Max, List).

min_member(Min, List) :-
    must_match_list(List, lists:min_member(Min, List)),
    min_member(@=<, Min, List).

%!  max_member(:AtMost, -Max, +List) is semidet.
%!  min_member(:AtMost, -Min, +List) is semidet.

max_member(AtMost, Max, List) :-
    must_match_list(List, lists:max_member(user:AtMost, Max, List)),
    List = [First|Rest],
    greatest_member(Rest, AtMost, First, Max).

min_member(AtMost, Min, List) :-
    must_match_list(List, lists:min_member(user:AtMost, Min, List)),
    List = [First|Rest],
    least_member(Rest, AtMost, First, Min).

greatest_member(List, AtMost, Best, Max) :-
    (   List == []
    ->  Max = Best
    ;   nonvar(List),
        List = [X|Xs]
    ->  ( call(AtMost, X, Best) -> Better = Best ; Better = X ),
        greatest_member(Xs, AtMost, Better, Max)
    ;   no_matching_rule(lists:max_member_(List, Best, Max))
    ).

least_member(List, AtMost, Best, Min) :-
    (   List == []
    ->  Min = Best
    ;   nonvar(List),
        List = [X|Xs]
    ->  ( call(AtMost, Best, X) -> Better = Best ; Better = X ),
        least_member(Xs, AtMost, Better, Min)
    ;   no_matching_rule(lists:min_member_(List, Best, Min))
    ).

%!  sum_list(+Numbers, -Sum) is det.
%!  sumlist(+Numbers, -Sum) is det.

sum_list(Numbers, Sum) :-
    running_sum(Numbers, 0, Sum).

sumlist(Numbers, Sum) :-
    running_sum(Numbers, 0, Sum).

running_sum(Numbers, Sum0, Sum) :-
    (   Numbers == []
    ->  Sum = Sum0
    ;   nonvar(Numbers),
        Numbers = [N|Rest]
    ->  Sum1 is Sum0 + N,
        running_sum(Rest, Sum1, Sum)
    ;   no_matching_rule(lists:sum_list(Numbers, Sum0, Sum))
    ).

%!  max_list(+Numbers, -Max) is semidet.
%!  min_list(+Numbers, -Min) is semidet.

max_list(Numbers, Max) :-
    must_match_list(Numbers, lists:max_list(Numbers, Max)),
    Numbers = [First|Rest],
    running_max(Rest, First, Max).

min_list(Numbers, Min) :-
    must_match_list(Numbers, lists:min_list(Numbers, Min)),
    Numbers = [First|Rest],
    running_min(Rest, First, Min).

running_max(Numbers, Max0, Max) :-
    (   Numbers == []
    ->  Max = Max0
    ;   nonvar(Numbers),
        Numbers = [N|Rest]
    ->  Max1 is max(N, Max0),
        running_max(Rest, Max1, Max)
    ;   no_matching_rule(lists:max_list(Numbers, Max0, Max))
    ).

running_min(Numbers, Min0, Min) :-
    (   Numbers == []
    ->  Min = Min0
    ;   nonvar(Numbers),
        Numbers = [N|Rest]
    ->  Min1 is min(N, Min0),
        running_min(Rest, Min1, Min)
    ;   no_matching_rule(lists:min_list(Numbers, Min0, Min))
    ).

%!  numlist(+Low, +High, -Integers) is semidet.

numlist(Low, High, Integers) :-
    must_be(integer, Low),
    must_be(integer, High),
    Low =< High,
    integers_up_to(Low, High, Integers).

integers_up_to(Low, High, [Low|Rest]) :-
    (   Low < High
    ->  Next is Low + 1,
        integers_up_to(Next, High, Rest)
    ;   Rest = []
    ).

%!  is_set(@List) is semidet.

is_set(List) :-
    is_list(List),
    sort(List, Distinct),
    same_length(List, Distinct).

%!  list_to_set(+List, -Set) is det.
%
%   Sorting brings equal elements together, with the one that is to stay in front.

list_to_set(List, Set) :-
    must_be_list(List),
    pairs_keys_values(Marked, List, Marks),
    sort(1, @<, Marked, Firsts),
    mark_as_first(Firsts),
    marked_as_first(Marks, List, Set).

mark_as_first([]).
mark_as_first([_-first|Pairs]) :-
    mark_as_first(Pairs).

marked_as_first([], [], []).
marked_as_first([Mark|Marks], [X|Xs], Set) :-
    ( Mark == first -> Set = [X|Later] ; Set = Later ),
    marked_as_first(Marks, Xs, Later).

%!  intersection(+Xs, +Ys, -Both) is det.

intersection(Xs, Ys, Both) :-
    must_match_list(Xs, lists:intersection(Xs, Ys, Both)),
    (   Xs = [X|Rest]
    ->  ( memberchk(X, Ys) -> Both = [X|Later] ; Both = Later ),
        intersection(Rest, Ys, Later)
    ;   Both = []
    ).

%!  union(+Xs, +Ys, -Either) is det.

union(Xs, Ys, Either) :-
    must_match_list(Xs, lists:union(Xs, Ys, Either)),
    (   Xs = [X|Rest]
    ->  ( memberchk(X, Ys) -> Either = Later ; Either = [X|Later] ),
        union(Rest, Ys, Later)
    ;   Either = Ys
    ).

%!  subtract(+Xs, +Ys, -OnlyXs) is det.

subtract(Xs, Ys, OnlyXs) :-
    must_match_list(Xs, lists:subtract(Xs, Ys, OnlyXs)),
    (   Xs = [X|Rest]
    ->  ( memberchk(X, Ys) -> OnlyXs = Later ; OnlyXs = [X|Later] ),
        subtract(Rest, Ys, Later)
    ;   OnlyXs = []
    ).

%!  subset(+Xs, +Ys) is semidet.

subset(Xs, Ys) :-
    must_match_list(Xs, lists:subset(Xs, Ys)),
    (   Xs = [X|Rest]
    ->  memberchk(X, Ys),
        subset(Rest, Ys)
    ;   true
    ).

%!  predsort(:Order, +List, -Sorted) is semidet.
%
%   A merge sort. Of two elements that Order finds equal, the later is dropped.

predsort(Order, List, Sorted) :-
    must_be_list(List),
    length(List, Length),
    sorted_prefix(Length, Order, List, _, Found),
    Sorted = Found.

sorted_prefix(Length, Order, List, Rest, Sorted) :-
    (   Length =:= 0
    ->  Rest = List, Sorted = []
    ;   Length =:= 1
    ->  List = [X|Rest], Sorted = [X]
    ;   FrontLength is Length // 2,
        BackLength is Length - FrontLength,
        sorted_prefix(FrontLength, Order, List, Middle, Front),
        sorted_prefix(BackLength, Order, Middle, Rest, Back),
        merged_by(Front, Back, Order, Sorted)
    ).

merged_by([], Ys, _, Ys).
merged_by([X|Xs], Back, Order, Merged) :-
    (   Back = [Y|Ys]
    ->  once(call(Order, Relation, X, Y)),
        (   Relation = (<)
        ->  Merged = [X|Later], merged_by(Xs, Back, Order, Later)
        ;   Relation = (>)
        ->  Merged = [Y|Later], merged_by([X|Xs], Ys, Order, Later)
        ;   Relation = (=),
            Merged = [X|Later], merged_by(Xs, Ys, Order, Later)
        )
    ;   Merged = [X|Xs]
    ).

% Where SWI-Prolog defines a predicate by =>, a call that no head subsumes is an error.
must_match_list(List, Goal) :-
    (   nonvar(List),
        ( List = [] ; List = [_|_] )
    ->  true
    ;   no_matching_rule(Goal)
    ).

no_matching_rule(Goal) :-
    existence_error(matching_rule, Goal).
