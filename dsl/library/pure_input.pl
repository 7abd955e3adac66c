% The nonterminals of SWI-Prolog's library(pure_input), which tell where in the input a parse is.
%
% In a whole input they give what they do under phrase_from_file/2. In a sentence they give what they do under
% phrase/2: end_of_file-N, where N tokens are left.

:- module(pure_input, [syntax_error//1, lazy_list_location//1, lazy_list_character_count//1]).

% text(Name, Length, LineStarts). In SWI-Prolog, a fact for the whole input is put before this one.
:- dynamic text/3.
text(none, none, none).

syntax_error(Error) --> lazy_list_location(Location), { throw(error(syntax_error(Error), Location)) }.

lazy_list_location(Location) --> tokens_left(Left), { location(Left, Location) }.

lazy_list_character_count(Count) -->
    lazy_list_location(Location),
    { Location = file(_, _, _, Offset) -> Count = Offset ; Count = Location }.

tokens_left(Left, Rest, Rest) :- count_tokens(Rest, Left).

% Hornbeam's machine has built-ins for count_tokens/2 and location/2, which ask the input. The Prolog compiler
% replaces count_tokens/2 and input_text/3, which take linear time as they stand here.
count_tokens(Words, Count) :- length(Words, Count).

input_text(Name, Length, Starts) :- once(text(Name, Length, Starts)).

location(Left, Location) :-
    input_text(Name, Length, Starts),
    (   Length == none
    ->  Location = end_of_file-Left
    ;   Count is Length - Left,
        functor(Starts, _, Lines),
        line_of(Count, Starts, 1, Lines, Line),
        arg(Line, Starts, Start),
        Column is Count - Start,
        Location = file(Name, Line, Column, Count)
    ).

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
