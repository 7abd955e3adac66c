% span//1. The rules pass lists, and a list's length takes linear time to find. So the input's suffixes are kept in an
% array, and a list is looked for around the last few positions that were found.
%
% The global variable hornbeam_input holds input(Suffixes, Hints, Length, Offset, Bounds, Kept). Argument N of Suffixes
% has N-1 tokens, and a hint is such an N. Kept is for once_for_input/1. The rest is as in span_mapping/3.

%!  with_input(+Words, +Goal) is nondet.
%
%   Run a parse whose spans count from the beginning of Words.

with_input(Words, Goal) :-
    (   nb_current(hornbeam_input, Outer)
    ->  true
    ;   Outer = none
    ),
    begin_input(Words),
    call(Goal),
    b_setval(hornbeam_input, Outer).

%!  within_input(+Words, +Goal) is nondet.
%
%   As with_input/2, for a block. If Words is a later part of the list that a block was last given, spans go on
%   counting in that list. So a program's own rules may call a block's rules piece by piece.

within_input(Words, Goal) :-
    (   nb_current(hornbeam_input, input(Suffixes, Hints, _, _, _, _)),
        tokens_in(Words, Suffixes, Hints, Count),
        Index is Count + 1,
        arg(Index, Suffixes, Known),
        same_term(Known, Words)
    ->  call(Goal)
    ;   nb_current(hornbeam_is_parsing, true)
    ->  with_input(Words, Goal)
    ;   begin_input(Words),
        b_setval(hornbeam_is_parsing, true),
        call(Goal),
        b_setval(hornbeam_is_parsing, false)
    ).

begin_input(Words) :-
    read_ahead(Words),
    '$skip_list'(Count, Words, _),
    suffixes(Count, Words, [], Shortest),
    compound_name_arguments(Suffixes, suffixes, Shortest),
    (   nb_current(hornbeam_bounds, mapping(Tokens, Length, Offset, Bounds)),
        same_term(Tokens, Words),
        ( Words \== [] ; Length =:= 0 )
    ->  true
    ;   span_mapping(Length, Offset, Bounds)
    ->  true
    ;   Length = Count,
        Offset = 0,
        Bounds = none
    ),
    Whole is Count + 1,
    b_setval(hornbeam_input, input(Suffixes, hints(Whole, Whole, Whole), Length, Offset, Bounds, none)).

suffixes(0, Words, Longer, [Words|Longer]) :-
    !.
suffixes(Count, Words, Longer, Suffixes) :-
    Words = [_|Rest],
    Left is Count - 1,
    suffixes(Left, Rest, [Words|Longer], Suffixes).

%!  span_start(+Words, +Leading, -Start) is det.
%
%   Start is the position that lies so many Leading tokens before Words. A rule asks on entry, while a hint is near.

span_start(Words, Leading, Start) :-
    b_getval(hornbeam_input, input(Suffixes, Hints, Length, _, _, _)),
    tokens_in(Words, Suffixes, Hints, Count),
    Start is max(0, Length - Count - Leading).

%!  span_until(+Start, +Rest, ?Span) is semidet.
%!  span_between(+Words, +Leading, +Rest, ?Span) is semidet.

span_until(Start, Rest, Span) :-
    span_start(Rest, 0, End),
    First is min(Start, End),
    span_offsets(First, End, Span).

span_between(Words, Leading, Rest, Span) :-
    span_start(Words, Leading, Start),
    span_until(Start, Rest, Span).

%!  span_since(+Before, +Words, ?Span)// is semidet.
%
%   For a body that a block's rule passes to the program. The rule had the span Before when it came to Words.

span_since(span(Start, End), Words, Span, Rest, Rest) :-
    span_between(Words, 0, Rest, span(First, Last)),
    ( Start < End -> Span = span(Start, Last) ; Span = span(First, Last) ).

%!  with_offsets(+Words, -First, -Last) is det.
%
%   First is a chain of at(Word, Rest, From, Before), which ends in Last. The word begins at the offset From, and the one
%   before it ends at Before. So the span between two links takes no search.

with_offsets(Words, First, Last) :-
    span_start(Words, 0, Start),
    span_offsets(Start, Start, span(Before, _)),
    b_getval(hornbeam_input, input(_, _, _, Offset, Bounds, _)),
    (   Bounds = bounds(Starts, Ends)
    ->  token_links(Words, Start, Before, Offset, Starts, Ends, First, Last)
    ;   word_links(Words, Before, First, Last)
    ).

token_links([], _, Before, _, _, _, Last, Last) :-
    Last = at(end_of_file, [], Before, Before).
token_links([Word|Words], Read, Before, Offset, Starts, Ends, at(Word, Rest, From, Before), Last) :-
    Index is Read + 1,
    arg(Index, Starts, Start),
    arg(Index, Ends, End),
    From is Offset + Start,
    To is Offset + End,
    token_links(Words, Index, To, Offset, Starts, Ends, Rest, Last).

word_links([], From, Last, Last) :-
    Last = at(end_of_file, [], From, From).
word_links([Word|Words], From, at(Word, Rest, From, From), Last) :-
    To is From + 1,
    word_links(Words, To, Rest, Last).

%!  tokens_left(+Words, -Count) is det.
%!  once_for_input(:Goal) is semidet.
%
%   For library(pure_input). Goal reads the fact that has the input's lines, which each call would copy.

tokens_left(Words, Count) :-
    (   nb_current(hornbeam_input, input(Suffixes, Hints, _, _, _, _))
    ->  tokens_in(Words, Suffixes, Hints, Count)
    ;   length(Words, Count)
    ).

once_for_input(Goal) :-
    (   nb_current(hornbeam_input, Input),
        Input = input(_, _, _, _, _, Kept)
    ->  ( Kept == none -> once(Goal), nb_setarg(6, Input, Goal) ; Goal = Kept )
    ;   once(Goal)
    ).

%!  span_at(+Start, +End, ?Span) is semidet.
%
%   For the tabling strategies, whose positions count from 1 in the words that they were given.

span_at(Start, End, Span) :-
    b_getval(hornbeam_parse, parse(Positions, _, _, _)),
    b_getval(hornbeam_input, input(_, _, Length, _, _, _)),
    functor(Positions, _, Final),
    First is Length - (Final - Start),
    Last is Length - (Final - End),
    span_offsets(First, Last, Span).

% An empty span lies at the end of the token before it.
span_offsets(Start, End, Span) :-
    b_getval(hornbeam_input, input(_, _, _, Offset, Bounds, _)),
    (   Bounds = bounds(Starts, Ends)
    ->  ( End > 0 -> arg(End, Ends, To) ; arg(1, Starts, To) ),
        ( Start < End -> Next is Start + 1, arg(Next, Starts, From) ; From = To )
    ;   From = Start,
        To = End
    ),
    First is Offset + From,
    Last is Offset + To,
    Span = span(First, Last).

%!  tokens_in(+Words, +Suffixes, +Hints, -Count) is det.
%
%   The time is that of a walk to the nearest hint, or to the end of Words. The first three tokens are passed over,
%   as they may have been pushed back.

tokens_in(Words, Suffixes, Hints, Count) :-
    (   nonvar(Words), Words = [_|Second],
        nonvar(Second), Second = [_|Third],
        nonvar(Third), Third = [_|Rest]
    ->  Hints = hints(First, Middle, Last),
        nearest_suffix(0, Rest, Rest, Suffixes, First, Middle, Last, Index),
        move_hint(Hints, Index),
        Count is Index + 2
    ;   '$skip_list'(Count, Words, _)
    ).

% Walked is Words without its first Distance tokens.
nearest_suffix(Distance, Words, Walked, Suffixes, First, Middle, Last, Index) :-
    (   ( var(Walked) ; Walked \= [_|_] )
    ->  Index is Distance + 1
    ;   ( Hint = First ; Hint = Middle ; Hint = Last ),
        (   arg(Hint, Suffixes, Suffix),
            same_term(Suffix, Walked),
            Index is Hint + Distance
        ;   Index is Hint - Distance,
            Index > 0,
            arg(Index, Suffixes, Suffix),
            same_term(Suffix, Words)
        )
    ->  true
    ;   Walked = [_|Later],
        Further is Distance + 1,
        nearest_suffix(Further, Words, Later, Suffixes, First, Middle, Last, Index)
    ).

% The hints are kept in the order of their use. After a far jump the old one stays, as left recursion comes back to it.
move_hint(Hints, Index) :-
    Hints = hints(First, Middle, _),
    (   abs(Index - First) =< 16
    ->  true
    ;   ( abs(Index - Middle) =< 16 -> true ; nb_setarg(3, Hints, Middle) ),
        nb_setarg(2, Hints, First)
    ),
    nb_setarg(1, Hints, Index).
