% The token layer. A text is lexed as a whole, and the rules then read its tokens. The result is a term
%
%   lexed(Offset, Length, Count, Bounds, Rests)
%
% The text begins at Offset, and has Length tokens. Only the first Count can be read: one more is a stray character, at
% which nothing matches. Bounds is as in span_mapping/3. Argument N of Rests is the text after token N.

%!  input_list(+Input, -Text) is det.
%
%   Input is a string, an atom, or a list of codes or chars. Text is the list that the token rules read.

input_list(Input, Text) :-
    (   var(Input)
    ->  error:instantiation_error(Input)
    ;   ( string(Input) ; atom(Input) )
    ->  String = Input
    ;   error:must_be(list, Input),
        error:must_be(ground, Input),
        ( Input = [First|_], atom(First) -> error:must_be(chars, Input) ; error:must_be(codes, Input) ),
        text_to_string(Input, String)
    ),
    ( character_kind(chars) -> string_chars(String, Text) ; string_codes(String, Text) ).

%!  with_words(+Start, +Text, -Words, :Goal) is nondet.
%
%   Goal parses a Start in all of Words, which are the tokens of Text. Fails if Text has a stray character.

with_words(Start, Text, Words, Goal) :-
    (   \+ \+ reads_characters(Start)
    ->  Words = Text
    ;   lex(Text, 0, Words, Lexed),
        Lexed = lexed(_, Count, Count, _, _),
        note_bounds(Lexed, Words)
    ),
    call(Goal).

%!  on_tokens(?Text, ?Rest, -Tokens, -Left, :Goal) is nondet.
%
%   For a block. Goal takes Tokens to Left, and so Text to Rest. Rest begins directly after the last token that was
%   read, but is [] if only layout is left. The program's own rules may call back with tokens, during a parse.

on_tokens(Text, Rest, Tokens, Left, Goal) :-
    context_module(Module),
    ( nb_current(hornbeam_reading_tokens, Outer) -> true ; Outer = [] ),
    (   memberchk(Module, Outer),
        \+ ( nonvar(Text), Text = [First|_], integer(First) )
    ->  Tokens = Text,
        Left = Rest,
        call(Goal)
    ;   tokens_of(Module, Text, Lexed, Before, Tokens, Offset),
        ( Rest == [] -> Left = [] ; true ),
        note_bounds(Lexed, Tokens),
        b_setval(hornbeam_reading_tokens, [Module|Outer]),
        ( Tokens == [] -> with_input([], Goal) ; call(Goal) ),
        b_setval(hornbeam_reading_tokens, Outer),
        Lexed = lexed(Origin, Length, Count, Bounds, Rests),
        ( Left == [] -> Read = Length ; elements_before(Tokens, Left, Taken), Read is Before + Taken ),
        Read =< Count,
        (   Read =:= Length
        ->  Rest = []
        ;   (   Read > Before
            ->  arg(Read, Rests, After),
                Bounds = bounds(_, Ends),
                arg(Read, Ends, Own),
                End is Origin + Own
            ;   After = Text,
                End = Offset
            ),
            b_setval(hornbeam_unread, unread(Module, After, End, Lexed, Read, Left)),
            Rest = After
        )
    ).

%!  tokens_of(+Module, ?Text, -Lexed, -Before, -Tokens, -Offset) is det.
%
%   Tokens are those of Lexed, but for so many Before them. Text begins at Offset. A program that reads a text piece
%   by piece goes on with the tokens that the last call has left, so that the text is lexed once.

tokens_of(Module, Text, Lexed, Before, Tokens, Offset) :-
    (   nb_current(hornbeam_unread, unread(Module, Unread, End, Earlier, Read, Left)),
        elements_within(1000, Unread, Text, 0, Skipped)
    ->  Offset is End + Skipped,
        (   Skipped =:= 0
        ->  Lexed-Before-Tokens = Earlier-Read-Left
        ;   in_lexer(Text, after_layout(Text, Offset, Start)),
            token_at(Start, Earlier, Read, Left, Before, Tokens)
        ->  Lexed = Earlier
        ;   Before = 0,
            lex(Text, Offset, Tokens, Lexed)
        )
    ;   read_ahead(Text),
        character_kind(Kind),
        ( error:is_of_type(Kind, Text) -> true ; error:must_be(list, Text), error:must_be(Kind, Text) ),
        Before = 0,
        Offset = 0,
        lex(Text, 0, Tokens, Lexed)
    ).

after_layout(Text, Offset, Start) :-
    (   Text = [Character|_],
        once('next token'(Character, Text, Token, Rest)),
        integer(Token)
    ->  elements_before(Text, Rest, Length),
        Next is Offset + Length,
        after_layout(Rest, Next, Start)
    ;   Start = Offset
    ).

token_at(Start, Lexed, Read, Left, Before, Tokens) :-
    Lexed = lexed(Origin, _, _, bounds(Starts, _), _),
    Next is Read + 1,
    arg(Next, Starts, Own),
    (   Origin + Own < Start
    ->  Left = [_|Later],
        token_at(Start, Lexed, Next, Later, Before, Tokens)
    ;   Origin + Own =:= Start,
        Before = Read,
        Tokens = Left
    ).

note_bounds(lexed(Offset, Length, _, Bounds, _), Tokens) :-
    b_setval(hornbeam_bounds, mapping(Tokens, Length, Offset, Bounds)).

%!  lex(+Text, +Offset, -Tokens, -Lexed) is det.

lex(Text, Offset, Tokens, lexed(Offset, Length, Count, Bounds, Rests)) :-
    in_lexer(Text, tokens_from(Text, 0, Tokens, Firsts, Lasts, Afters, Strays)),
    length(Tokens, Length),
    Count is Length - Strays,
    compound_name_arguments(Starts, at, Firsts),
    compound_name_arguments(Ends, at, Lasts),
    compound_name_arguments(Rests, at, Afters),
    ( Length =:= 0 -> Bounds = none ; Bounds = bounds(Starts, Ends) ).

% One search serves all the tokens, in case a token rule needs a table.
in_lexer(Text, Goal) :-
    b_setval(hornbeam_ground, Text),
    (   lexer_has_spans(true)
    ->  once(with_input(Text, search(ordered, Goal, _, Text)))
    ;   once(search(ordered, Goal, _, Text))
    ).

tokens_from(Text, Start, Tokens, Starts, Ends, Rests, Strays) :-
    (   Text = [Character|After]
    ->  (   'next token'(Character, Text, Token, Rest)
        ->  (   same_term(After, Rest)
            ->  End is Start + 1
            ;   elements_before(Text, Rest, Length),
                End is Start + Length
            ),
            (   integer(Token)
            ->  tokens_from(Rest, End, Tokens, Starts, Ends, Rests, Strays)
            ;   Tokens = [Token|Tokens1],
                Starts = [Start|Starts1],
                Ends = [End|Ends1],
                Rests = [Rest|Rests1],
                tokens_from(Rest, End, Tokens1, Starts1, Ends1, Rests1, Strays)
            )
        ;   End is Start + 1,
            atom_codes(Stray, [Character]),
            Tokens-Starts-Ends-Rests-Strays = ['stray character'(Stray)]-[Start]-[End]-[After]-1
        )
    ;   Tokens-Starts-Ends-Rests-Strays = []-[]-[]-[]-0
    ).

%!  elements_before(+List, +Rest, -Count) is det.
%
%   List is longer than Rest by Count. The time is linear in Count, if at most three elements were pushed back.

elements_before(List, Rest, Count) :-
    (   List = [_, _, _|Later],
        Rest = [_, _, _|Suffix],
        Suffix = [First|_],
        elements_until(Later, First, Suffix, 0, Found)
    ->  Count = Found
    ;   length(List, Longer),
        length(Rest, Shorter),
        Count is Longer - Shorter
    ).

% Suffix begins with First, and is the very tail of List after Count - Count0 elements. A lexer spends much of its time
% here, and to compare two characters costs less than to call same_term/2.
elements_until(List, First, Suffix, Count0, Count) :-
    List = [Element|Later],
    (   Element \== First
    ->  Count1 is Count0 + 1,
        elements_until(Later, First, Suffix, Count1, Count)
    ;   same_term(List, Suffix)
    ->  Count = Count0
    ;   Count1 is Count0 + 1,
        elements_until(Later, First, Suffix, Count1, Count)
    ).

% Suffix is the very tail of List after Count - Count0 elements, and Count stays within Limit.
elements_within(Limit, List, Suffix, Count0, Count) :-
    (   same_term(List, Suffix)
    ->  Count = Count0
    ;   Count0 \== Limit,
        List = [_|Later],
        Count1 is Count0 + 1,
        elements_within(Limit, Later, Suffix, Count1, Count)
    ).
