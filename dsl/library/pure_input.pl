% The nonterminals of SWI-Prolog's library(pure_input), which tell where in the input a parse is.
%
% In a whole input they give what they do under phrase_from_file/2. In a sentence they give what they do under
% phrase/2: end_of_file-N, where N tokens are left.

:- module(pure_input, [syntax_error//1, lazy_list_location//1, lazy_list_character_count//1]).

% text(Name, Length, LineStarts) is replaced for each whole input.
text(none, none, none).

syntax_error(Error) --> lazy_list_location(Location), { throw(error(syntax_error(Error), Location)) }.

lazy_list_location(Location) --> lazy_list_character_count(Count), { location(Count, Location) }.

lazy_list_character_count(Count) --> tokens_left(Left), { count(Left, Count) }.

tokens_left(Left, Rest, Rest) :- length(Rest, Left).

count(Left, Count) :-
    text(_, Length, _),
    ( Length == none -> Count = end_of_file-Left ; Count is Length - Left ).

location(end_of_file-Left, Location) :- !, Location = end_of_file-Left.
location(Count, file(Name, Line, Column, Count)) :-
    text(Name, _, Starts),
    functor(Starts, _, Lines),
    line_of(Count, Starts, 1, Lines, Line),
    arg(Line, Starts, Start),
    Column is Count - Start.

% By bisection, the last line that begins at or before Count.
line_of(_, _, Line, Line, Found) :- !, Found = Line.
line_of(Count, Starts, Low, High, Line) :-
    Middle is (Low + High + 1) // 2,
    arg(Middle, Starts, Start),
    (   Start =< Count
    ->  line_of(Count, Starts, Middle, High, Line)
    ;   Below is Middle - 1,
        line_of(Count, Starts, Low, Below, Line)
    ).
