:- module(hornbeam_errors, [phrase_or_error/2]).

/** <module> phrase_or_error/2, and the message for its error

This file needs only SWI-Prolog and never names its own module, so that a shipped program can hold a copy of it.

A rejected input is parsed again, as a list whose cells report when a rule looks at them. A block needs a plain list,
so it brings a second form of its rules for this run: explained/4, which compiler/explaining.py writes.
*/

:- autoload(library(apply), [maplist/2]).
:- autoload(library(error), [must_be/2]).
:- autoload(library(lists), [append/3, last/2, member/2, nth0/3]).
:- autoload(library(prolog_wrap), [wrap_predicate/4, unwrap_predicate/2]).
:- autoload(library(readutil), [read_file_to_codes/3]).

:- meta_predicate phrase_or_error(//, +).
:- table rejection_answer/5.

%!  phrase_or_error(:Body, +Input) is det.
%
%   The first solution of phrase/2. Input is a list, text(Text) or file(Path). The last two are read as codes.
%
%   @error syntax_error(unexpected(Found, Expected)), with the context position(N), string(Text, N) or
%          file(Path, Line, LinePos, N).

phrase_or_error(Body, Input) :-
    rejection_input(Input, Words),
    statistics(inferences, Before),
    (   catch(phrase(Body, Words), error(syntax_error(Own), end_of_file-Left), rejection_own(Own, Left, Input, Words))
    ->  true
    ;   statistics(inferences, After),
        length(Words, Length),
        % A goal such as length/2 has no end of solutions on a list that is not yet known.
        Limit is 2_000_000 + 200 * (After - Before + Length),
        with_mutex(phrase_or_error, rejection_search(Body, Words, Limit, At, Token, Expected)),
        rejection_error(Input, Words, At, Token, Expected, Error),
        throw(Error)
    ).

% On a plain list, syntax_error//1 can only say how much is left.
rejection_own(Problem, Left, Input, Words) :-
    length(Words, Length),
    At is max(0, Length - Left),
    rejection_where(Input, Words, At, Where),
    throw(error(syntax_error(Problem), Where)).

rejection_input(Input, Words) :-
    must_be(nonvar, Input),
    (   Input = text(Text)
    ->  text_to_string(Text, String),
        string_codes(String, Words)
    ;   Input = file(Path)
    ->  read_file_to_codes(Path, Words, [encoding(utf8)])
    ;   Words = Input
    ).

% Furthest is furthest(Offset, Length, Expected). Length is that of the token there, if a token layer has found one.
rejection_search(Body, Words, Limit, At, Token, Expected) :-
    Furthest = furthest(0, 0, []),
    compound_name_arguments(Array, words, Words),
    rejection_suffixes(Words, Suffixes),
    compound_name_arguments(Plain, suffixes, Suffixes),
    b_setval(phrase_or_error, source(Array, plain(Plain), Furthest)),
    rejection_list(0, List),
    findall(Head-Block, rejection_block(Head, Block), Blocks),
    setup_call_cleanup(
        forall(member(Head-Block, Blocks), rejection_wrap(Head, Block)),
        rejection_quietly(
            ignore(catch(call_with_inference_limit(phrase(Body, List), Limit, _), Ball, rejection_pass(Ball)))),
        (   forall(member(Head-_, Blocks), unwrap_predicate(Head, phrase_or_error)),
            abolish_table_subgoals(rejection_answer(_, _, _, _, _))
        )),
    Furthest = furthest(At, Token, Items),
    sort(Items, Expected).

% The first run has thrown nothing, so an error is an effect of the watched list. An interruption is not.
rejection_pass(Ball) :-
    ( Ball = error(_, _) -> true ; throw(Ball) ).

rejection_suffixes(Words, [Words|Suffixes]) :-
    ( Words = [_|Later] -> rejection_suffixes(Later, Suffixes) ; Suffixes = [] ).

% What Goal prints is dropped, and what it asserts or retracts is undone.
rejection_quietly(Goal) :-
    current_output(Current),
    stream_property(Output, alias(user_output)),
    stream_property(Errors, alias(user_error)),
    !,
    setup_call_cleanup(
        open_null_stream(Null),
        setup_call_cleanup(rejection_streams(Null, Null, Null),
                           snapshot(Goal),
                           rejection_streams(Current, Output, Errors)),
        close(Null, [force(true)])).

rejection_streams(Current, Output, Errors) :-
    set_stream(Output, alias(user_output)),
    set_stream(Errors, alias(user_error)),
    set_output(Current).

%!  rejection_list(+Index, -List) is det.
%
%   List is the input from Index on. The input is in a global variable, as a table would copy it. It has the form
%   source(Words, Kind, Furthest), where Kind is plain(Suffixes), or tokens(Origin, Starts, Ends, End).

rejection_list(Index, List) :-
    freeze(List, rejection_cell(Index, List)).

rejection_cell(Index, List) :-
    ignore(rejection_reach(Index)),
    b_getval(phrase_or_error, source(Words, _, _)),
    Next is Index + 1,
    (   arg(Next, Words, Word)
    ->  List = [Word|Later],
        rejection_list(Next, Later)
    ;   List = []
    ).

% It fails if a rule has looked further already.
rejection_reach(Index) :-
    b_getval(phrase_or_error, source(_, Kind, Furthest)),
    (   Kind = tokens(Origin, Starts, Ends, Last)
    ->  Next is Index + 1,
        (   arg(Next, Starts, Start)
        ->  arg(Next, Ends, End), At is Origin + Start, Length is End - Start
        ;   At = Last, Length = 0
        )
    ;   At = Index, Length = 0
    ),
    arg(1, Furthest, Known),
    At >= Known,
    (   At > Known
    ->  nb_setarg(1, Furthest, At),
        nb_setarg(2, Furthest, Length),
        nb_setarg(3, Furthest, [])
    ;   Length > 0
    ->  nb_setarg(2, Furthest, Length)
    ;   true
    ).

rejection_is_watched(List, Index) :-
    '$skip_list'(Known, List, Tail),
    get_attr(Tail, freeze, _:rejection_cell(Later, _)),
    Index is max(0, Later - Known).

% A list that has been read to its end is no longer watched.
rejection_index(List, Index) :-
    (   rejection_is_watched(List, Found)
    ->  Index = Found
    ;   '$skip_list'(Known, List, _),
        b_getval(phrase_or_error, source(Words, _, _)),
        compound_name_arity(Words, _, Length),
        Index is max(0, Length - Known)
    ).

rejection_block(Host:Head, Block) :-
    current_module(Block),
    current_predicate(Block:explains/2),
    Block:explains(Host, Head),
    \+ predicate_property(Block:explains(_, _), imported_from(_)).

% The wrapper changes nothing for a plain list, such as that of another thread.
rejection_wrap(Host:Head, Block) :-
    context_module(Here),
    Head =.. Parts,
    once(append(Front, [List, Rest], Parts)),
    Call =.. Front,
    wrap_predicate(Host:Head, phrase_or_error, Wrapped,
                   (   Here:rejection_is_watched(List, Index)
                   ->  Here:rejection_enter(Host, Block, Call, Index, List, Rest)
                   ;   Wrapped
                   )).

% The second form of the rules builds no trees, so the caller gets its solutions from the block itself.
rejection_enter(Host, Block, Call, Index, List, Rest) :-
    (   b_getval(phrase_or_error, source(_, plain(Suffixes), _))
    ->  Next is Index + 1,
        arg(Next, Suffixes, Plain),
        \+ rejection_explore(Block, Call, Index, Plain, Rest),
        (   Rest == []
        ->  call(Host:Call, Plain, [])
        ;   call(Host:Call, Plain, Left),
            rejection_skip(Plain, Left, Index, After),
            rejection_list(After, Rest)
        )
    ;   context_module(Here),
        Block:explained(Call, Here, List, Rest)
    ).

rejection_skip(List, Rest, Index, After) :-
    (   same_term(List, Rest)
    ->  After = Index
    ;   List = [_|Later]
    ->  Next is Index + 1,
        rejection_skip(Later, Rest, Next, After)
    ;   rejection_index(Rest, After)
    ).

rejection_explore(Block, Call, Index, Plain, Rest) :-
    context_module(Here),
    (   Block:explained_tokens(Call, Plain, Tokens, bounds(Starts, Ends), From, Shift)
    ->  b_getval(phrase_or_error, source(Characters, _, Furthest)),
        compound_name_arity(Characters, _, End),
        Origin is Index + Shift,
        b_setval(phrase_or_error, source(Tokens, tokens(Origin, Starts, Ends, End), Furthest))
    ;   From = Index
    ),
    rejection_list(From, List),
    catch(Block:explained(Call, Here, List, Left), error(_, _), fail),
    Rest == [],
    rejection_expect(end_of_input, Left),
    fail.

%!  rejection_expect(+Item, +List) is det.
%!  rejection_unheard(+Goal) is nondet.
%!  rejection_tabled(+Block, +Call, +List, -Rest) is nondet.
%
%   The rules of a block call these: before each terminal, within a negation, and for a nonterminal that needs a table.

rejection_expect(Terminal, List) :-
    rejection_index(List, Index),
    (   Terminal = '$either'(Word, Description)
    ->  ( ground(Word) -> Item = Word ; Item = Description )
    ;   Item = Terminal
    ),
    (   rejection_reach(Index),
        \+ nb_current(phrase_or_error_negated, true),
        b_getval(phrase_or_error, source(_, _, Furthest)),
        arg(3, Furthest, Items),
        \+ memberchk(Item, Items)
    ->  nb_setarg(3, Furthest, [Item|Items])
    ;   true
    ).

rejection_unheard(Goal) :-
    b_setval(phrase_or_error_negated, true),
    call(Goal).

rejection_tabled(Block, Call, List, Rest) :-
    rejection_index(List, From),
    ( b_getval(phrase_or_error, source(_, tokens(Origin, _, _, _), _)) -> true ; Origin = none ),
    % A table cannot suspend a call that holds a watched list.
    term_attvars(List, Watched),
    maplist(del_attrs, Watched),
    rejection_answer(Block, Origin, Call, From, To),
    rejection_list(To, Rest).

rejection_answer(Block, _Origin, Call, From, To) :-
    context_module(Here),
    rejection_list(From, List),
    Block:explained_rule(Call, Here, List, Rest),
    rejection_index(Rest, To).

rejection_error(Input, Words, At, Length, Items, error(syntax_error(unexpected(Found, Expected)), Where)) :-
    ( Input = [_|_] -> Kind = words ; Input == [] -> Kind = words ; Kind = text ),
    (   Length > 0
    ->  text_to_string(Words, Text),
        sub_atom(Text, At, Length, _, Found)
    ;   nth0(At, Words, Word)
    ->  rejection_shown(Kind, Word, Found)
    ;   Found = end_of_input
    ),
    findall(Shown, ( member(Item, Items), rejection_shown(Kind, Item, Shown), Shown \== Found ), Others),
    sort(Others, Expected),
    rejection_where(Input, Words, At, Where).

rejection_shown(Kind, Word, Shown) :-
    (   Kind == text, integer(Word), between(0, 0x10FFFF, Word)
    ->  char_code(Shown, Word)
    ;   Shown = Word
    ).

rejection_where(text(Text), _, At, string(String, At)) :-
    !,
    text_to_string(Text, String).
rejection_where(file(Path), Codes, At, file(Path, Line, LinePos, At)) :-
    !,
    string_codes(Text, Codes),
    rejection_line(Text, At, Line, LinePos).
rejection_where(_, _, At, position(At)).

rejection_line(Text, At, Line, LinePos) :-
    sub_string(Text, 0, At, _, Before),
    split_string(Before, "\n", "", Lines),
    length(Lines, Line),
    last(Lines, Last),
    string_length(Last, LinePos).

:- multifile prolog:message//1.

prolog:message(error(syntax_error(Problem), Where)) -->
    { nonvar(Problem), Problem = unexpected(Found, Expected), is_list(Expected), nonvar(Where),
      rejection_problem(Found, Expected, Text)
    },
    rejection_message(Where, Text).

rejection_message(position(At), Problem) -->
    { Number is At + 1 },
    [ 'token ~d: ~w'-[Number, Problem] ].
rejection_message(string(Text, At), Problem) -->
    { rejection_line(Text, At, Line, LinePos) },
    rejection_excerpt('<text>', Text, Line, LinePos, Problem).
rejection_message(file(Path, Line, LinePos, _), Problem) -->
    { catch(( read_file_to_codes(Path, Codes, [encoding(utf8)]), string_codes(Text, Codes) ), error(_, _), Text = "") },
    rejection_excerpt(Path, Text, Line, LinePos, Problem).

rejection_excerpt(Name, Text, Line, LinePos, Problem) -->
    { Column is LinePos + 1, Index is Line - 1, split_string(Text, "\n", "\r", Lines) },
    [ '~w:~d:~d: ~w'-[Name, Line, Column, Problem] ],
    (   { nth0(Index, Lines, Whole),
          string_length(Whole, Length),
          Length >= LinePos,
          Hidden is max(0, LinePos - 60),
          Shown is min(100, Length - Hidden),
          sub_string(Whole, Hidden, Shown, _, Part),
          split_string(Part, "\t", "", Pieces),
          atomic_list_concat(Pieces, ' ', Excerpt),
          Indent is LinePos - Hidden,
          atom_length(Line, Digits),
          Width is max(4, Digits),
          Margin is Width - Digits
        }
    ->  [ nl, '~*c~d | ~w'-[Margin, 32, Line, Excerpt], nl, '~*c | ~*c^'-[Width, 32, Indent, 32] ]
    ;   []
    ).

rejection_problem(Found, Expected, Text) :-
    rejection_worded(Found, First),
    findall(Word, ( member(Item, Expected), rejection_worded(Item, Word) ), Words),
    length(Words, Count),
    (   Words == []
    ->  format(string(Text), "found ~w, which the grammar refuses here", [First])
    ;   Words = [Only]
    ->  format(string(Text), "found ~w, expected ~w", [First, Only])
    ;   (   Count > 13
        ->  length(Front, 12), append(Front, _, Words), More is Count - 12, format(string(Last), "~d more", [More])
        ;   once(append(Front, [Last], Words))
        ),
        atomic_list_concat(Front, ', ', Listed),
        format(string(Text), "found ~w, expected ~w or ~w", [First, Listed, Last])
    ).

rejection_worded(Item, Text) :-
    (   Item == end_of_input
    ->  Text = "the end of the input"
    ;   string(Item)
    ->  Text = Item
    ;   atom(Item)
    ->  format(string(Quoted), "~q", [Item]),
        ( sub_string(Quoted, 0, 1, _, "'") -> Text = Quoted ; format(string(Text), "'~w'", [Item]) )
    ;   format(string(Text), "~q", [Item])
    ).
