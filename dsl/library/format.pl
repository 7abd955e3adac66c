% The nonterminal of Scryer Prolog's library(format).

:- module(format, [format_//2]).

%!  format_(+Format, +Arguments)// is det.
%
%   The characters that format/2 would print.

format_(Format, Arguments) -->
    { format(chars(Chars), Format, Arguments) },
    Chars.
