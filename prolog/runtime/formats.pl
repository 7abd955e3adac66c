%!  format_pieces(+Codes, -Pieces) is det.
%
%   Parse the text of format/2. A piece is a character code, or directive(Modifiers, Letter), whose
%   modifiers are the codes of the numeric argument and the colon. Any character can be the letter,
%   so what a later SWI-Prolog takes for a modifier is an unknown letter here.

format_pieces([], []).
format_pieces([Code|Codes], [Piece|Pieces]) :-
    (   Code == 0'~
    ->  format_number(Codes, Later, Modifiers, Colon),
        ( Later = [0':|Last] -> Colon = [0':] ; Last = Later, Colon = [] ),
        ( Last = [Letter|Rest] -> true ; Letter = 0, Rest = [] ),
        Piece = directive(Modifiers, Letter)
    ;   Piece = Code,
        Rest = Codes
    ),
    format_pieces(Rest, Pieces).

format_number([0'*|Rest], Rest, [0'*|Tail], Tail) :-
    !.
format_number([0'`, Fill|Rest], Rest, [0'`, Fill|Tail], Tail) :-
    !.
format_number(Codes, Rest, Digits, Tail) :-
    format_digits(Codes, Rest, Digits, Tail).

format_digits(Codes, Rest, Digits, Tail) :-
    (   Codes = [Digit|Later],
        between(0'0, 0'9, Digit)
    ->  Digits = [Digit|More],
        format_digits(Later, Rest, More, Tail)
    ;   Rest = Codes,
        Digits = Tail
    ).

%!  format_letter(+Letter, -Count) is semidet.
%
%   The directives that only print, with the number of arguments that each takes.

format_letter(Letter, Count) :-
    (   memberchk(Letter, `acdDefgiIkpqrRsw`)
    ->  Count = 1
    ;   memberchk(Letter, `nNt|+~`),
        Count = 0
    ).

%!  format_with(+Options, +Format, +Args, -NewFormat, -NewArgs) is semidet.
%
%   The same output, but terms are written with these options too. Fails for a faulty format.

format_with(Options, Format, Args, NewFormat, NewArgs) :-
    catch(text_to_string(Format, Text), error(_, _), fail),
    string_codes(Text, Codes),
    format_pieces(Codes, Pieces),
    ( is_list(Args) -> List = Args ; List = [Args] ),
    pieces_with(Pieces, Options, List, NewCodes, NewArgs),
    string_codes(NewFormat, NewCodes).

pieces_with([], _, [], [], []).
pieces_with([Piece|Pieces], Options, Args0, Codes0, New0) :-
    (   Piece = directive(Modifiers, Letter)
    ->  ( Modifiers = [0'*|_] -> Args0 = [Number|Args1], New0 = [Number|New1] ; Args1 = Args0, New1 = New0 ),
        directive_with(Letter, Options, Args1, Args, NewLetter, New1, New),
        lists:append([0'~|Modifiers], [NewLetter|Codes], Codes0)
    ;   Codes0 = [Piece|Codes],
        Args = Args0,
        New = New0
    ),
    pieces_with(Pieces, Options, Args, Codes, New).

directive_with(Letter, Options, Args0, Args, NewLetter, New0, New) :-
    (   term_letter(Letter, Own)
    ->  Args0 = [Term|Args],
        lists:append(Own, Options, All),
        NewLetter = 0'W,
        New0 = [Term, All|New]
    ;   format_letter(Letter, Count),
        length(Taken, Count),
        lists:append(Taken, Args, Args0),
        NewLetter = Letter,
        lists:append(Taken, New, New0)
    ).

term_letter(0'w, [numbervars(true)]).
term_letter(0'q, [numbervars(true), quoted(true)]).
term_letter(0'p, [numbervars(true), quoted(true), portray(true)]).
