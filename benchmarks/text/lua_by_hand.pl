% A lexer and a recursive-descent parser with the answers of examples/lua.dcg, spans and all.
% A token is t(Token, From, Before): it begins at the offset From, and the token before it ends at Before.
:- use_module(library(dcg/basics), [blanks//0, string//1, string_without//2]).

chunk(Block, Codes, []) :-
    lex(Codes, 0, 0, Tokens),
    block(Block, Tokens, [t(end_of_file, _, _)]).

lex([], _, Before, [t(end_of_file, Before, Before)]).
lex([C|Cs], From, Before, Tokens) :-
    (   code_type(C, space)
    ->  Next is From + 1,
        lex(Cs, Next, Before, Tokens)
    ;   token(C, Token, Cs, Rest),
        offset(Cs, Rest, From, To),
        (   Token == comment
        ->  lex(Rest, To, Before, Tokens)
        ;   Tokens = [t(Token, From, Before)|More],
            lex(Rest, To, To, More)
        )
    ).

offset(Codes, Rest, From, To) :-
    Next is From + 1,
    ( same_term(Codes, Rest) -> To = Next ; Codes = [_|Later], offset(Later, Rest, Next, To) ).

token(C, Token) -->
    (   { code_type(C, csymf) }
    ->  name_rest(Cs),
        { atom_codes(Name, [C|Cs]), ( keyword(Name) -> Token = Name ; Token = name(Name) ) }
    ;   { code_type(C, digit) }
    ->  numeral([C], Token)
    ;   symbol(C, Token)
    ->  []
    ;   { char_code(Token, C) }
    ).

symbol(0'-, comment) --> "-", ( "[", bracketed(_) -> [] ; string_without(`\n`, _) ).
symbol(0'", quoted(S)) --> until_quote(0'", Cs), { string_codes(S, Cs) }.
symbol(0'\', quoted(S)) --> until_quote(0'\', Cs), { string_codes(S, Cs) }.
symbol(0'[, quoted(S)) --> bracketed(Cs), { string_codes(S, Cs) }.
symbol(0'., T) --> ( ".." -> { T = '...' } ; "." -> { T = '..' } ; [D], { code_type(D, digit) }, numeral([0'., D], T) ).
symbol(0'<, T) --> ( "<" -> { T = (<<) } ; "=", { T = '<=' } ).
symbol(0'>, T) --> ( ">" -> { T = (>>) } ; "=", { T = (>=) } ).
symbol(0'=, ==) --> "=".
symbol(0'~, ~=) --> "=".
symbol(0'/, //) --> "/".
symbol(0':, ::) --> ":".

keyword(and). keyword(break). keyword(do). keyword(else). keyword(elseif). keyword(end). keyword(false). keyword(for).
keyword(function). keyword(goto). keyword(if). keyword(in). keyword(local). keyword(nil). keyword(not). keyword(or).
keyword(repeat). keyword(return). keyword(then). keyword(true). keyword(until). keyword(while).

name_rest([C|Cs]) --> [C], { code_type(C, csym) }, !, name_rest(Cs).
name_rest([]) --> [].

numeral(Front, numeral(N)) --> numeral_rest(Rest), { append(Front, Rest, Cs), string_codes(N, Cs) }.
numeral_rest([E, S|Cs]) --> [E, S], { memberchk(E, `eEpP`), memberchk(S, `+-`) }, !, numeral_rest(Cs).
numeral_rest([C|Cs]) --> [C], { code_type(C, alnum) ; C == 0'. }, !, numeral_rest(Cs).
numeral_rest([]) --> [].

until_quote(Q, []) --> [Q], !.
until_quote(Q, Cs) --> "\\z", !, blanks, until_quote(Q, Cs).
until_quote(Q, [0'\\, C|Cs]) --> "\\", !, [C], until_quote(Q, Cs).
until_quote(Q, [C|Cs]) --> [C], { C \== 0'\n }, until_quote(Q, Cs).

bracketed(Cs) --> level(Signs), "[", string(Cs), "]", level(Signs), "]", !.
level([0'=|Signs]) --> "=", !, level(Signs).
level([]) --> [].

% The parser.

t(Token, [t(Token, _, _)|Rest], Rest).
next(Token, From, Tokens, Tokens) :- Tokens = [t(Token, From, _)|_].
span(From, span(From, To), Tokens, Tokens) :- Tokens = [t(_, _, To)|_].

block(Block) -->
    next(Token, From),
    (   { closes(Token) }
    ->  { Block = [] }
    ;   t(return)
    ->  maybe_exps(Es), ( t(;) -> [] ; [] ), span(From, At), { Block = [return(Es, At)] }
    ;   { Block = [S|Ss] }, t(_), statement(Token, From, S), block(Ss)
    ).

closes(end_of_file). closes(end). closes(else). closes(elseif). closes(until).

statement(;, _, empty) --> !.
statement(::, F, label(N, At)) --> !, t(name(N)), t(::), span(F, At).
statement(break, F, break(At)) --> !, span(F, At).
statement(goto, F, goto(N, At)) --> !, t(name(N)), span(F, At).
statement(do, F, do(B, At)) --> !, block(B), t(end), span(F, At).
statement(while, F, while(C, B, At)) --> !, exp(C), t(do), block(B), t(end), span(F, At).
statement(repeat, F, repeat(B, C, At)) --> !, block(B), t(until), exp(C), span(F, At).
statement(if, F, if(C, B, Else, At)) --> !, exp(C), t(then), block(B), otherwise(Else), t(end), span(F, At).
statement(for, F, S) --> !,
    ( t(name(N)), t(=) -> { S = count(N, Es, B, At) } ; names(Ns), t(in), { S = each(Ns, Es, B, At) } ),
    exps(Es), t(do), block(B), t(end), span(F, At).
statement(function, F, define(Ns, Body, At)) --> !, path(Ns), body(Body), span(F, At).
statement(local, F, S) --> !,
    (   t(function)
    ->  t(name(N)), body(Body), { S = local_define(N, Body, At) }
    ;   locals(Ns), ( t(=) -> exps(Es) ; { Es = [] } ), { S = local(Ns, Es, At) }
    ),
    span(F, At).
statement(Token, F, S) -->
    prefix(Token, F, E),
    (   { E = call(_, _, _) ; E = send(_, _, _, _) }
    ->  { S = E }
    ;   ( t(',') -> exps(Vs) ; { Vs = [] } ), t(=), exps(Es), span(F, At), { S = assign([E|Vs], Es, At) }
    ).

otherwise([if(C, B, Else, At)]) --> next(elseif, F), !, t(_), exp(C), t(then), block(B), otherwise(Else), span(F, At).
otherwise(B) --> t(else), !, block(B).
otherwise([]) --> [].

path([N|Ns]) --> t(name(N)), ( t('.') -> path(Ns) ; t(:) -> t(name(M)), { Ns = [method(M)] } ; { Ns = [] } ).
names([N|Ns]) --> t(name(N)), ( t(',') -> names(Ns) ; { Ns = [] } ).
locals([N-A|Ns]) --> t(name(N)), ( t(<) -> t(name(A)), t(>) ; { A = plain } ), ( t(',') -> locals(Ns) ; { Ns = [] } ).
exps([E|Es]) --> exp(E), ( t(',') -> exps(Es) ; { Es = [] } ).
maybe_exps(Es) --> next(T, _), ( { closes(T) ; T == ')' ; T == (;) } -> { Es = [] } ; exps(Es) ).

exp(E) --> exp(900, E).
exp(Limit, E) --> [t(Token, From, _)], operand(Token, From, A), operators(Limit, From, A, E).

operators(Limit, From, A, E) -->
    (   [t(Op, _, _)], { infix(Op, Priority, Right), Priority =< Limit }
    ->  exp(Right, B), span(From, At), operators(Limit, From, binary(Op, A, B, At), E)
    ;   { E = A }
    ).

infix(^, 200, 200). infix(*, 300, 299). infix(/, 300, 299). infix(//, 300, 299). infix('%', 300, 299).
infix(+, 400, 399). infix(-, 400, 399). infix('..', 450, 450). infix(<<, 500, 499). infix(>>, 500, 499).
infix(&, 550, 549). infix(~, 600, 599). infix('|', 650, 649). infix(<, 700, 699). infix(>, 700, 699).
infix(<=, 700, 699). infix(>=, 700, 699). infix(~=, 700, 699). infix(==, 700, 699). infix(and, 800, 799).
infix(or, 900, 899).

unary(not). unary(#). unary(-). unary(~).

operand(nil, _, nil) --> !.
operand(false, _, false) --> !.
operand(true, _, true) --> !.
operand('...', _, rest) --> !.
operand(numeral(N), _, number(N)) --> !.
operand(quoted(S), _, string(S)) --> !.
operand(function, _, Body) --> !, body(Body).
operand('{', F, Table) --> !, fields(F, Table).
operand(Op, F, unary(Op, A, At)) --> { unary(Op) }, !, exp(200, A), span(F, At).
operand(Token, F, E) --> prefix(Token, F, E).

prefix(name(N), F, E) --> span(F, At), suffixes(F, name(N, At), E).
prefix('(', F, E) --> exp(A), t(')'), suffixes(F, paren(A), E).

suffixes(F, A, E) --> ( [t(Token, From, _)], suffix(Token, From, A, At, B) -> span(F, At), suffixes(F, B, E) ; { E = A } ).

suffix('[', _, A, At, index(A, K, At)) --> !, exp(K), t(']').
suffix('.', _, A, At, field(A, N, At)) --> !, t(name(N)).
suffix(:, _, A, At, send(A, N, As, At)) --> !, t(name(N)), [t(Token, From, _)], arguments(Token, From, As).
suffix(Token, From, A, At, call(A, As, At)) --> arguments(Token, From, As).

arguments('(', _, As) --> maybe_exps(As), t(')').
arguments('{', F, [Table]) --> fields(F, Table).
arguments(quoted(S), _, [string(S)]) --> [].

body(function(Ps, B, At)) --> [t('(', F, _)], parameters(Ps), t(')'), block(B), t(end), span(F, At).
parameters([N|Ps]) --> t(name(N)), !, ( t(',') -> parameters(Ps) ; { Ps = [] } ).
parameters([rest]) --> t('...'), !.
parameters([]) --> [].

fields(F, table(Fs, At)) --> entries(Fs), t('}'), span(F, At).
entries([]) --> next('}', _), !.
entries([F|Fs]) --> entry(F), ( ( t(',') ; t(;) ) -> entries(Fs) ; { Fs = [] } ).
entry(K-V) --> t('['), !, exp(K), t(']'), t(=), exp(V).
entry(N-V) --> t(name(N)), t(=), !, exp(V).
entry(V) --> exp(V).
