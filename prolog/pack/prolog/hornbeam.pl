:- module(hornbeam,
          [ begin_grammar/0,
            begin_grammar/1,            % +Options
            end_grammar/0,
            nonterminal_property/2,     % :Nonterminal, ?Property
            load_grammar/2,             % +File, -Grammar
            load_grammar/3,             % +File, -Grammar, +Options
            parse/4,                    % +Grammar, +Strategy, ?Start, +Words
            parse_file/3,               % +Grammar, ?Start, +File
            phrase_or_error/2,          % :Body, +Input
            parse_tree/5,               % +Grammar, +Strategy, ?Start, +Words, -Tree
            parse_count/5,              % +Grammar, +Strategy, +Start, +Words, -Count
            compare_strategies/3,       % +Grammar, +Start, +Words
            print_tree/1                % +Tree
          ]).
:- encoding(utf8).

/** <module> Hornbeam's parsers, for grammar rules in a program or in a file

```
:- begin_grammar([]).
expr(V) --> expr(A), [-], [B], { V is A - B }.
expr(V) --> [V].
:- end_grammar.

?- load_grammar('english.dcg', G), parse(G, bup, sentence(Tree), [i,saw,a,man]).
```

The strategies `topdown`, `memo`, `bup`, `bup_memo` and `tabled` are compiled on first use, and then run in this
Prolog. The others, such as `earley`, `glr` and `auto`, run in one Python process.
*/

:- use_module(hornbeam/block).
:- use_module(hornbeam/errors).
:- use_module(hornbeam/helper).
:- use_module(hornbeam/properties, [nonterminal_property/2]).
:- autoload(library(apply), [maplist/2, maplist/3]).
:- autoload(library(error), [must_be/2, type_error/2]).
:- autoload(library(gensym), [gensym/2]).
:- autoload(library(lists), [member/2]).
:- autoload(library(option), [option/3]).

:- dynamic compiled/3.                  % Load, Strategy, Module

%!  load_grammar(+File, -Grammar) is det.
%!  load_grammar(+File, -Grammar, +Options) is det.
%
%   Check a grammar file, and give a handle on it. Load it again after you have changed it. With the
%   option trust(true), its goals may use files, processes and the network. The options token_rules(Names)
%   and layout(Names) give a specification's grammar a lexer; token_rules(capitals) names the rules in capitals.
%
%   @error syntax_error(Message) if the grammar is faulty.

load_grammar(File, Grammar) :-
    load_grammar(File, Grammar, []).

load_grammar(File, grammar(Path, Trust, Load), Options) :-
    absolute_file_name(File, Path, [access(read)]),
    option(trust(Trust), Options, false),
    must_be(boolean, Trust),
    rule_names(token_rules, Options, TokenRules),
    rule_names(layout, Options, Layout),
    gensym(load, Serial),
    Load = load(Serial, TokenRules, Layout),
    checked_request(check(grammar(Path, Trust, Load)), warnings(Warnings)),
    forall(member(Warning, Warnings), format(user_error, "~w~n", [Warning])).

rule_names(Name, Options, Names) :-
    Option =.. [Name, Given],
    option(Option, Options, []),
    ( ( atom(Given) ; string(Given) ) -> List = [Given] ; List = Given ),
    must_be(list(text), List),
    maplist(text_to_string, List, Names).

%!  parse(+Grammar, +Strategy, ?Start, +Words) is nondet.
%
%   Words is a Start. Succeeds once for each derivation, as phrase/2 does.

parse(Grammar, Strategy, Start, Words) :-
    ask(Grammar, Strategy, parse(Start, Words), answers, Start-_).

%!  parse_file(+Grammar, ?Start, +File) is det.
%
%   Start is the first answer for the whole of File, which Hornbeam's machine reads.
%
%   @error syntax_error(unexpected(Found, Expected)), with the context file(File, Line, LinePos, N).

parse_file(Grammar, Start, File) :-
    must_be_query(Grammar, Start, []),
    absolute_file_name(File, Path, [access(read)]),
    checked_request(parse_file(Grammar, Start, Path), Reply),
    (   Reply = rejected(Problem, Line, LinePos, Offset)
    ->  throw(error(syntax_error(Problem), file(File, Line, LinePos, Offset)))
    ;   Reply = last([Start-_])
    ).

%!  parse_tree(+Grammar, +Strategy, ?Start, +Words, -Tree) is nondet.

parse_tree(Grammar, Strategy, Start, Words, Tree) :-
    ask(Grammar, Strategy, parse_tree(Start, Words, Tree), trees, Start-Tree).

%!  parse_count(+Grammar, +Strategy, +Start, +Words, -Count) is det.
%
%   Count is the number of derivations, or `infinite`.

parse_count(Grammar, Strategy, Start, Words, Count) :-
    once(ask(Grammar, Strategy, parse_count(Start, Words, Found), count, Found)),
    Count = Found.

%!  compare_strategies(+Grammar, +Start, +Words) is det.
%
%   Print what each strategy finds, and what that costs.

compare_strategies(Grammar, Start, Words) :-
    must_be_query(Grammar, Start, Words),
    checked_request(compare(Grammar, Start, Words), text(Table)),
    format("~s", [Table]).

ask(Grammar, Strategy, Goal, Wanted, Reply) :-
    Goal =.. [_, Start, Words|_],
    must_be_query(Grammar, Start, Words),
    strategy(Strategy, Name),
    (   sub_atom(Name, 0, _, _, 'prolog-')
    ->  with_mutex(hornbeam, module_for(Grammar, Name, Module)),
        call(Module:Goal)
    ;   packed(Words, Packed),
        checked_request(parse(Grammar, Name, Wanted, Start, Packed), Batch),
        batch_member(Batch, Reply)
    ).

% A long text crosses as one string, so that neither side has to visit its characters.
packed(Words, Packed) :-
    (   length(Words, Length),
        Length >= 1000,
        catch(text_to_string(Words, Text), error(_, _), fail),
        (   Words = [First|_], integer(First)
        ->  string_codes(Text, Words), Packed = codes(Text)
        ;   string_chars(Text, Words), Packed = chars(Text)
        )
    ->  true
    ;   Packed = Words
    ).

% Python keeps the results that it has not sent yet, until they are asked for or dropped.
batch_member(last(Results), Result) :-
    member(Result, Results).
batch_member(some(Results, Cursor), Result) :-
    setup_call_catcher_cleanup(true,
                               ( member(Result, Results) ; checked_request(more(Cursor), Batch) ),
                               Why,
                               ( Why == exit -> true ; request(drop(Cursor), _) )),
    (   var(Batch)
    ->  true
    ;   batch_member(Batch, Result)
    ).

must_be_query(Grammar, Start, Words) :-
    must_be(nonvar, Grammar),
    (   Grammar = grammar(_, _, _)
    ->  true
    ;   type_error(grammar, Grammar)
    ),
    must_be(callable, Start),
    must_be(list, Words),
    must_be(ground, Words).

% bup_memo, bup-memo and 'prolog-bup-memo' are all one strategy.
strategy(Strategy, Name) :-
    must_be(ground, Strategy),
    format(string(Text), "~w", [Strategy]),
    split_string(Text, "-_", "", Parts),
    atomic_list_concat(Parts, -, Given),
    (   memberchk(Given, [topdown, memo, bup, 'bup-memo', tabled])
    ->  atom_concat('prolog-', Given, Name)
    ;   Name = Given
    ).

module_for(grammar(_, _, Load), Name, Module) :-
    compiled(Load, Name, Module),
    !.
module_for(Grammar, Name, Module) :-
    gensym(hornbeam_grammar_, Module),
    checked_request(module(Grammar, Name, Module), text(Text)),
    setup_call_cleanup(open_string(Text, Stream), load_files(Module, [stream(Stream), imports([])]), close(Stream)),
    arg(3, Grammar, Load),
    assertz(compiled(Load, Name, Module)).

checked_request(Request, Reply) :-
    request(Request, Found),
    (   Found = failure(Kind, Message)
    ->  failure_error(Kind, Request, Message, Error),
        throw(Error)
    ;   Reply = Found
    ).

failure_error(grammar, check(_), Message, error(syntax_error(Message), _)) :-
    !.
failure_error(no_verdict, _, Message, error(evaluation_error(no_verdict), context(_, Message))) :-
    !.
failure_error(_, Request, Message, error(domain_error(hornbeam_query, Request), context(_, Message))).

%!  print_tree(+Tree) is det.
%
%   Print a derivation tree, or any other term, as an outline.

print_tree(Tree) :-
    print_tree(Tree, '', '').

print_tree(Tree, Lead, Indent) :-
    (   compound(Tree),
        \+ is_list(Tree)
    ->  compound_name_arguments(Tree, Label, Children),
        (   maplist(atomic, Children)
        ->  format("~w~w:", [Lead, Label]),
            forall(member(Word, Children), format(" ~w", [Word])),
            nl
        ;   format("~w~w~n", [Lead, Label]),
            print_children(Children, Indent)
        )
    ;   format("~w~w~n", [Lead, Tree])
    ).

print_children([], _).
print_children([Child|Children], Indent) :-
    (   Children == []
    ->  Marks = ['└─', '  ']
    ;   Marks = ['├─', '│ ']
    ),
    maplist(atom_concat(Indent), Marks, [Lead, Deeper]),
    print_tree(Child, Lead, Deeper),
    print_children(Children, Indent).
