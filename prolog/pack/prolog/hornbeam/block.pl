:- module(hornbeam_block, [begin_grammar/0, begin_grammar/1, end_grammar/0]).

/** <module> Grammar rules that are compiled where they stand

The rules of a block are compiled to the text of a module, which is kept in Hornbeam's cache. embedding.pl makes
clauses of the file from that text.
*/

:- use_module(cache).
:- use_module(embedding).
:- use_module(helper).
:- use_module(program).
:- use_module(properties).
:- autoload(library(apply), [partition/4]).
:- autoload(library(error), [must_be/2, domain_error/2]).
:- autoload(library(lists), [member/2, selectchk/3]).

:- thread_local open_block/3,           % Source, settings(Strategy, Tabled, Pure), File:Line
                block_rule/3.           % Source, Line, Text
:- multifile block_with_spans/2.        % Module, Block
:- dynamic compiled_again/2.            % Module, and the module that calls the program's span//1

%!  begin_grammar is det.
%!  begin_grammar(+Options) is det.
%!  end_grammar is det.
%
%   Directives. The grammar rules between them are compiled by Hornbeam, and may be left-recursive. The options
%   are strategy(Name), for `topdown`, `memo`, `bup`, `bup_memo`, `tabled` or `auto`, and table(Nonterminals), a list of
%   Name//Arity that `auto` tables as well as those that it chooses. The option pure(Predicates) lists
%   relations of the program that may run bottom-up, whatever their clauses are.

begin_grammar :-
    begin_grammar([]).

begin_grammar(Options) :-
    throw(error(context_error(nodirective, begin_grammar(Options)), _)).

end_grammar :-
    throw(error(context_error(nodirective, end_grammar), _)).

expansion((:- begin_grammar), Source, Clauses) :-
    expansion((:- begin_grammar([])), Source, Clauses).
expansion((:- begin_grammar(Options)), Source, []) :-
    is_ours(begin_grammar(_)),
    (   open_block(Source, _, _:Line)
    ->  format(string(Problem), "the grammar that begins at line ~d has not ended", [Line]),
        throw(error(hornbeam(Problem), _))
    ;   source_location(File, Here),
        catch(settings(Options, Settings), Error, ( print_message(error, Error), settings([], Settings) )),
        assertz(open_block(Source, Settings, File:Here))
    ).
expansion((:- end_grammar), Source, Clauses) :-
    is_ours(end_grammar),
    (   open_block(Source, _, _)
    ->  close_block(Source, Clauses)
    ;   throw(error(hornbeam("this end_grammar has no begin_grammar"), _))
    ).
% A .qlf file holds its compiled blocks, and so can do without this library.
expansion((:- use_module(library(hornbeam))), _, (:- ignore(( exists_source(Library), use_module(Library) )))) :-
    '$compilation_mode'(qlf),
    Library = library(hornbeam).
expansion((Head --> Body), Source, []) :-
    add_to_block(Source, (Head --> Body)).
expansion((:- Directive), Source, []) :-
    open_block(Source, _, _),
    nonvar(Directive),
    is_declaration(Directive),
    add_to_block(Source, (:- Directive)).
expansion(begin_of_file, Source, _) :-
    retractall(open_block(Source, _, _)),
    retractall(block_rule(Source, _, _)),
    forget_blocks(Source),
    fail.
expansion(end_of_file, Source, _) :-
    block_fault(Source, Kind, File, Line, Text),
    report(Kind, File, Line, Text),
    fail.
expansion(end_of_file, Source, Terms) :-
    open_block(Source, _, File:Line),
    report(error, File, Line, "this begin_grammar has no end_grammar"),
    close_block(Source, Clauses),
    findall(Term, ( member(Term, Clauses) ; Term = end_of_file ), Terms).

is_declaration(priorities(_, _)).
is_declaration(Directive) :-
    memberchk(Directive, [tokens(_), tokens(_, _), layout(_), longest(_), recover(_)]),
    functor(Directive, Name, Arity),
    prolog_load_context(module, Host),
    \+ program_defines(Host, Name/Arity).

program_defines(Host, Indicator) :-
    default_module(Host, Module),
    current_predicate(Module:Indicator),
    !.

add_to_block(Source, Term) :-
    open_block(Source, _, _),
    source_location(_, Line),
    escaped(Term, Escaped),
    format(string(Text), "~k", [Escaped]),
    assertz(block_rule(Source, Line, Text)).

is_ours(Directive) :-
    prolog_load_context(module, Host),
    predicate_property(Host:Directive, imported_from(hornbeam_block)).

settings(Options, settings(Strategy, Tabled, Pure)) :-
    must_be(list, Options),
    list_option(table, Options, Tabled, Rest),
    forall(member(Nonterminal, Tabled), must_be_nonterminal(Nonterminal)),
    list_option(pure, Rest, Indicators, Others),
    findall(Predicate, ( member(Indicator, Indicators), predicate_indicator(Indicator, Predicate) ), Pure),
    strategy_option(Others, Strategy).

list_option(Name, Options, List, Others) :-
    Option =.. [Name, List],
    (   selectchk(Option, Options, Others)
    ->  must_be(list, List)
    ;   List = [],
        Others = Options
    ).

predicate_indicator(Term, Name/Arity) :-
    (   Term = Name/Arity, atom(Name), integer(Arity), Arity >= 0
    ->  true
    ;   Term = Name//Own, atom(Name), integer(Own), Own >= 0
    ->  Arity is Own + 2
    ;   domain_error('Name/Arity or Name//Arity', Term)
    ).

must_be_nonterminal(Term) :-
    (   Term = Name//Arity, atom(Name), integer(Arity)
    ->  true
    ;   domain_error('Name//Arity', Term)
    ).

strategy_option(Options, Strategy) :-
    (   Options == []
    ->  Strategy = auto
    ;   Options = [strategy(Given)],
        ground(Given),
        format(atom(Name), "~w", [Given]),
        member(Strategy-Names, [ auto-[auto], topdown-[topdown, 'prolog-topdown'], memo-[memo, 'prolog-memo'],
                                 bup-[bup, 'prolog-bup'],
                                 'bup-memo'-[bup_memo, 'bup-memo', 'prolog-bup-memo'], tabled-[tabled, 'prolog-tabled']
                               ]),
        memberchk(Name, Names)
    ->  true
    ;   domain_error('table(List), pure(List) or strategy(S), where S is auto, topdown, memo, bup, bup_memo or tabled',
                     Options)
    ).

% Hornbeam's reader would drop a module's name from a goal, and takes '.'/2 for data.
escaped(Term, Escaped) :-
    (   is_dict(Term)
    ->  dict_pairs(Term, Tag, Pairs),
        escaped(Pairs, EscapedPairs),
        dict_pairs(Escaped, Tag, EscapedPairs)
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Args),
        ( Args = [_, _], memberchk(Name-Other, [(:)-'$colon', '.'-'$dot']) -> true ; Other = Name ),
        escaped_list(Args, EscapedArgs),
        compound_name_arguments(Escaped, Other, EscapedArgs)
    ;   Escaped = Term
    ).

escaped_list([], []).
escaped_list([Term|Terms], [Escaped|More]) :-
    escaped(Term, Escaped),
    escaped_list(Terms, More).

close_block(Source, Clauses) :-
    retract(open_block(Source, settings(Name, Tabled, Pure), File:Begin)),
    findall(Line-Text, retract(block_rule(Source, Line, Text)), Written),
    prolog_load_context(module, Host),
    findall(Import, library_import(Host, Written, Import), Rules, Written),
    program_for(Name, Host, Written, Called, Counts),
    Strategy = strategy(Name, Pure, Called),
    (   Rules \== [],
        Block = block(Host, File, Strategy, Tabled, Rules),
        (   program_defines(Host, span/3),
            \+ ( member(_-Rule, Rules), sub_string(Rule, 0, _, _, "-->(span(") )
        ->  module_with_own_span(Block, Module)
        ;   block_module(Block, Module)
        )
    ->  forall(Module:block_message(Kind, Line, Text), report(Kind, File, Line, Text)),
        findall(Count, ( member(Count, Counts), Count = _:Key-_, \+ memberchk(Key, Pure) ), Relied),
        note_block(Source, File:Begin, Host, Module, Relied),
        findall('$source_location'(File, Line):Clause,
                (   Module:block_clause(Line, Compiled),
                    is_new(Compiled, Source, File:Line),
                    yielding_span(Module, Host, Compiled, Clause)
                ),
                Entries),
        Module:block_terms(Terms),
        atom_concat('parser of ', RulesModule, Module),
        embedded_block(modules(Host, RulesModule, Module), File, Terms, Entries, Embedded),
        (   Module:block_has_spans(true)
        ->  Prepare = hornbeam_block:prepare_own_span(Module),
            Clauses = [ (:- multifile(hornbeam_block:block_with_spans/2)),
                        hornbeam_block:block_with_spans(Module, Block),
                        (:- initialization(( current_predicate(_, Prepare) -> Prepare ; true )))
                      | Embedded
                      ]
        ;   Clauses = Embedded
        )
    ;   Clauses = []
    ).

% A top-down parser calls the program as phrase/2 would, and so need not know its clauses.
program_for(Strategy, Host, Written, Clauses, Counts) :-
    (   memberchk(Strategy, [auto, topdown, memo])
    ->  Clauses-Counts = []-[]
    ;   findall(Text, member(_-Text, Written), Texts),
        called_clauses(Host, Texts, Clauses, Counts)
    ).

% A token layer must see into these libraries: for the first characters of a token, and for the literals in arguments.
library_import(Host, Rules, Line-Text) :-
    once(( member(Line-Rule, Rules),
           member(Beginning, [":-(tokens(", ":-(layout("]),
           sub_string(Rule, 0, _, _, Beginning)
         )),
    member(Library-Module, [dcg/basics-dcg_basics, dcg/high_order-dcg_high_order]),
    current_module(Module),
    module_property(Module, exports(Exports)),
    findall(Name/Arity,
            (   member(Name/Arity, Exports),
                program_defines(Host, Name/Arity),
                functor(Head, Name, Arity),
                predicate_property(Host:Head, implementation_module(Module))
            ),
            Imported),
    Imported \== [],
    msort(Imported, Sorted),
    format(string(Text), "~k", [(:- use_module(library(Library), Sorted))]).

% The program may define a span//1 of its own after the block. The block is then compiled again, to call that one.
yielding_span(Module, Host, (Head :- Body), Clause) :-
    (   Module:block_has_spans(true)
    ->  Clause = (Head :- (   default_module(Host, Visible),
                              current_predicate(Visible:span/3)
                          ->  hornbeam_block:call_with_own_span(Module, Head)
                          ;   Body
                          ))
    ;   Clause = (Head :- Body)
    ).

call_with_own_span(Module, Head) :-
    prepare_own_span(Module),
    compiled_again(Module, Other),
    once(Other:block_clause(_, (Head :- Body))),
    call(Body).

prepare_own_span(Module) :-
    (   \+ compiled_again(Module, _),
        block_with_spans(Module, Block),
        arg(1, Block, Host),
        program_defines(Host, span/3)
    ->  with_mutex(hornbeam_block,
                   (   compiled_again(Module, _)
                   ->  true
                   ;   module_with_own_span(Block, Other),
                       load_parser(Other),
                       assertz(compiled_again(Module, Other))
                   ))
    ;   true
    ).

load_parser(Module) :-
    Module:block_source(Text),
    retractall(Module:block_clause(_, _)),
    retractall(Module:block_has_spans(_)),
    retractall(Module:block_property(_, _, _)),
    setup_call_cleanup(open_string(Text, Stream),
                       load_files(Module, [stream(Stream), imports([]), silent(true)]),
                       close(Stream)).

module_with_own_span(block(Host, File, Strategy, Tabled, Rules), Module) :-
    Rules = [Line-_|_],
    block_module(block(Host, File, Strategy, Tabled, [Line-":-(dynamic(/(span,3)))"|Rules]), Module).

% The block's own calls would not see a nonterminal's other rules.
is_new((Head :- _), Source, File:Line) :-
    prolog_load_context(module, Host),
    (   current_predicate(_, Host:Head),
        \+ predicate_property(Host:Head, imported_from(_)),
        clause(Host:Head, _, Clause),
        clause_property(Clause, source(Source))
    ->  functor(Head, Name, Arity),
        Own is Arity - 2,
        format(string(Problem), "~q also has rules outside this grammar", [Name//Own]),
        report(error, File, Line, Problem),
        fail
    ;   true
    ).

report(Kind, File, Line, Text) :-
    print_message(Kind, error(hornbeam(Text), file(File, Line, -1, _))).

%!  block_module(+Block, -Module) is semidet.
%
%   Module gets the compiler's facts about the block, its text as block_source/1, and its other terms as
%   block_terms/1. Fails, with a message, if the rules are faulty.

block_module(Block, Module) :-
    version_of_compiler(Version),
    variant_sha1(Version-Block, Hash),
    parser_name(Block, Module),
    ( cached_text(Hash, Text) -> true ; compiled_text(Block, Module, Text), cache_text(Hash, Text) ),
    module_terms(Text, All),
    partition(is_for_loading, All, Facts, Terms),
    forall(member(Head, [block_message(_, _, _), block_clause(_, _), block_has_spans(_), block_property(_, _, _),
                         block_source(_), block_terms(_)]),
           retractall(Module:Head)),
    forall(( member(_-Fact, Facts), Fact \= (:- _) ), assertz(Module:Fact)),
    assertz(Module:block_source(Text)),
    assertz(Module:block_terms(Terms)).

is_for_loading(_-Term) :-
    memberchk(Term, [block_message(_, _, _), block_clause(_, _), block_has_spans(_), block_property(_, _, _),
                     (:- dynamic(block_message/3))]).

% All rules of a nonterminal stand in one block, so the first nonterminal tells a module's blocks apart.
parser_name(Block, Module) :-
    arg(1, Block, Host),
    arg(2, Block, File),
    functor(Block, _, Last),
    arg(Last, Block, Rules),
    (   member(_-Rule, Rules),
        string_concat(Rule, " .", Text),
        module_terms(Text, [_-(Left --> _)]),
        ( nonvar(Left), Left = (Head, _) -> true ; Head = Left ),
        callable(Head)
    ->  functor(Head, Name, Arity),
        First = Name//Arity
    ;   Rules = [First-_|_]
    ),
    file_base_name(File, Base),
    ( ( Host == user ; file_name_extension(Host, _, Base) ) -> Shown = First ; Shown = Host:First ),
    ( Rules = [_-":-(dynamic(/(span,3)))"|_] -> Note = ', with its own span' ; Note = '' ),
    format(atom(Module), "parser of ~W in ~w~w", [Shown, [module(system)], Base, Note]).

compiled_text(Block, Module, Text) :-
    request(compile(Block, Module), Reply),
    (   Reply = fault(Line, Problem)
    ->  arg(2, Block, File),
        report(error, File, Line, Problem),
        fail
    ;   Reply = text(Text)
    ).

:- multifile prolog:error_message//1, system:term_expansion/2.
:- dynamic system:term_expansion/2.

prolog:error_message(hornbeam(Text)) -->
    [ '~w'-[Text] ].

system:term_expansion(Term, Expanded) :-
    nonvar(Term),
    \+ current_prolog_flag(xref, true),
    prolog_load_context(source, Source),
    hornbeam_block:expansion(Term, Source, Terms),
    ( is_list(Terms) -> hornbeam_embedding:table_expanded(Terms, Expanded) ; Expanded = Terms ).
