:- module(hornbeam_embedding, [module_terms/2, embedded_block/5, embedded_module/3, table_expanded/2]).

/** <module> A compiled module, as clauses of the file that is being loaded

The file then owns all that it runs. So make/0 replaces it, and a .qlf file or an expanded program holds it.

The compiler's predicate for a nonterminal gets back the nonterminal's name, and its clauses get the lines of their
rules. It is a predicate of the program, unless a call from outside must first set up a table or a lexer. The program
then has a clause that does so, and the inner calls go to a predicate of the same name in a module for the block's
rules. All else stays in the parser's module, which the debugger does not show.
*/

:- autoload(library(apply), [convlist/3, maplist/3, partition/4]).
:- autoload(library(assoc), [get_assoc/3, list_to_assoc/2]).
:- autoload(library(lists), [append/2, append/3, last/2, member/2]).

%!  module_terms(+Text, -Terms) is det.
%
%   Terms are the clauses and directives in the text of a module, as Line-Term. Line is that of the rule which the
%   compiler's comment names over the clause, or `none`.

module_terms(Text, Terms) :-
    % Reading would make the loader forget the line that it has come to.
    setup_call_cleanup(( '$push_input_context'(hornbeam), open_string(Text, In) ),
                       read_terms(In, Read),
                       ( close(In), '$pop_input_context' )),
    (   partition(is_macro, Read, Macros, Others),
        memberchk(_-(goal_expansion(_, _) :- _), Macros)
    ->  with_mutex(hornbeam_embedding, macro_module(Macros, Module)),
        maplist(macros_applied(Module), Others, Terms)
    ;   Terms = Read
    ).

% The goal expansion of runtime/records.pl would only apply if the text were loaded as a module.
is_macro(none-Term) :-
    clause_parts(Term, Head, _),
    functor(Head, Name, _),
    ( Name == goal_expansion -> true ; sub_atom(Name, 0, _, _, record_) ).

macro_module(Macros, Module) :-
    variant_sha1(Macros, Hash),
    atom_concat(hornbeam_macros_, Hash, Module),
    (   current_module(Module)
    ->  true
    ;   forall(member(_-Macro, Macros), assertz(Module:Macro))
    ).

macros_applied(Module, Line-Term, Line-Applied) :-
    (   Line == none,
        Term = (Head :- Body)
    ->  Applied = (Head :- Goals),
        goal_applied(Module, Body, Goals)
    ;   Applied = Term
    ).

goal_applied(Module, Goal, Applied) :-
    (   \+ compound(Goal)
    ->  Applied = Goal
    ;   Module:goal_expansion(Goal, Expanded)
    ->  Applied = Expanded
    ;   ( is_control(Goal) ; is_built_in(Goal), predicate_property(system:Goal, meta_predicate(_)) )
    ->  Goal =.. [Name|Parts],
        maplist(goal_applied(Module), Parts, Converted),
        Applied =.. [Name|Converted]
    ;   Applied = Goal
    ).

read_terms(In, Terms) :-
    read_term(In, Term, [module(system), double_quotes(string), back_quotes(codes), comments(Comments)]),
    (   Term == end_of_file
    ->  Terms = []
    ;   ( rule_line(Comments, Found) -> Line = Found ; Line = none ),
        Terms = [Line-Term|More],
        read_terms(In, More)
    ).

rule_line(Comments, Line) :-
    last(Comments, _-Comment),
    split_string(Comment, ":", ")", [_|Parts]),
    last(Parts, Digits),
    atom_number(Digits, Line),
    integer(Line).

%!  embedded_module(+Module, +Terms, -Clauses) is det.
%
%   Clauses define the Terms of module_terms/2 in Module, out of the debugger's sight.

embedded_module(Module, Terms, Clauses) :-
    convlist(in_module(Module), Terms, Own),
    hidden(Module, Own, Clauses).

in_module(Module, _-Term, Clause) :-
    (   Term = (:- Directive)
    ->  directive_in(Directive, Module, Goal),
        Clause = (:- Goal)
    ;   Clause = Module:Term
    ).

directive_in(Directive, Module, Goal) :-
    \+ memberchk(Directive, [module(_, _), encoding(_), style_check(_), (style_check(_), _)]),
    (   Directive = table(Indicator)
    ->  Goal = table(Module:Indicator)
    ;   Goal = Module:Directive
    ).

% The flag hides the built-ins that a predicate calls, and '$hide'/1 hides the predicate itself.
hidden(Module, Own, Clauses) :-
    findall(Indicator, ( member(Clause, Own), defines(Clause, Module, Indicator) ), All),
    sort(All, Indicators),
    current_prolog_flag(generate_debug_info, Before),
    findall((:- '$hide'(Module:Indicator)), member(Indicator, Indicators), Hiding),
    ( Hiding == [] -> Directives = [] ; joined(Hiding, Goal), Directives = [(:- Goal)] ),
    append([ [(:- set_prolog_flag(generate_debug_info, false))],
             Own,
             [(:- set_prolog_flag(generate_debug_info, Before))],
             Directives
           ],
           Clauses).

joined([(:- Goal)|Directives], Joined) :-
    ( Directives == [] -> Joined = Goal ; Joined = (Goal, More), joined(Directives, More) ).

defines('$source_location'(_, _):Clause, Module, Indicator) :-
    !,
    defines(Clause, Module, Indicator).
defines(Clause, Module, Name/Arity) :-
    ( Clause = (Module:Head :- _) -> true ; Clause = Module:Term, clause_parts(Term, Head, _) ),
    Head \= _:_,
    ( Head = (Rule --> _) -> functor(Rule, Name, Own), Arity is Own + 2 ; functor(Head, Name, Arity) ).

clause_parts(Clause, Head, Body) :-
    ( Clause = (Head :- Body) -> true ; Head = Clause, Body = true ).

%!  table_expanded(+Terms, -Clauses) is det.
%
%   The result of a term expansion is not expanded again, and `:- table` needs to be.

table_expanded(Terms, Clauses) :-
    maplist(table_clauses, Terms, Lists),
    append(Lists, Clauses).

% When a file is loaded again, its end may undo the tabling of another module's predicate. So it is set up once more.
table_clauses(Term, Clauses) :-
    (   Term = (:- table(_))
    ->  expand_term(Term, Expanded),
        findall((:- initialization(Goal)), member((:- initialization(Goal, now)), Expanded), Again),
        append(Expanded, Again, Clauses)
    ;   Clauses = [Term]
    ).

%!  embedded_block(+Modules, +File, +Terms, +Entries, -Clauses) is det.
%
%   Modules is modules(Program, Rules, Parser). Terms are those of the parser's module. Entries are the program's
%   clauses for the nonterminals, each with its source location.

embedded_block(Modules, File, Terms, Entries, Clauses) :-
    Modules = modules(_, _, Parser),
    partition(is_direct(Parser), Entries, Direct, Indirect),
    homes(Modules, Terms, Direct, Indirect, Pairs),
    list_to_assoc(Pairs, Homes),
    Block = block(Modules, File, Homes),
    partition(is_rule(Homes), Terms, RuleTerms, ParserTerms),
    maplist(rule_clause(Block), RuleTerms, Rules),
    convlist(parser_clause(Block), ParserTerms, Own),
    maplist(bridge(Parser), Pairs, Bridges),
    debug_clauses(Parser, Pairs, Debugging),
    append([Own, Bridges, Debugging], Internal),
    hidden(Parser, Internal, Hidden),
    % A predicate takes the flag of hidden/3 from its first mention, so the rules come first.
    append([Indirect, Rules, Hidden], All),
    without_style_checks(All, Clauses).

without_style_checks(Terms, Clauses) :-
    findall((:- style_check(+Check)), ( member(Check, [singleton, no_effect]), style_check(?(Check)) ), Restore),
    append([(:- style_check([-singleton, -no_effect]))|Terms], Restore, Clauses).

is_direct(Parser, _:(Head :- Parser:Goal)) :-
    Head =.. [Name|Args],
    Goal =.. [Compiled|Same],
    atom_concat(nt_, Name, Compiled),
    Args == Same.

% Each pair is Compiled/Arity-home(Module, Name, Line), for a predicate that the debugger shows.
homes(modules(Program, Rules, _), Terms, Direct, Indirect, Pairs) :-
    findall(Name/Arity-(Module-Line),
            (   member(Module-Entries, [Program-Direct, Rules-Indirect]),
                member('$source_location'(_, Line):(Head :- _), Entries),
                functor(Head, Name, Arity)
            ),
            Nonterminals),
    findall(Compiled/Arity, ( member(_-Term, Terms), clause_parts(Term, Head, _), functor(Head, Compiled, Arity) ), All),
    sort(All, Defined),
    convlist(home(Program, Nonterminals), Defined, Pairs).

% A predicate that the compiler has made for a nonterminal has a name such as 'expr//rules' or 'expr//1 after term'.
home(Program, Nonterminals, Compiled/Arity, Compiled/Arity-home(Module, Name, Line)) :-
    ( atom_concat(nt_, Bare, Compiled) -> Name = Bare ; Name = Compiled ),
    (   Name \== Compiled,
        memberchk(Name/Arity-(Module-Line), Nonterminals)
    ->  true
    ;   sub_atom(Name, Length, _, _, //),
        sub_atom(Name, 0, Length, _, Stem),
        memberchk(Stem/_-(_-Line), Nonterminals)
    ->  Module = Program
    ).

is_rule(Homes, _-Term) :-
    clause_parts(Term, Head, _),
    at_home(Homes, Head, _, _).

at_home(Homes, Compiled, Module:Goal, Line) :-
    callable(Compiled),
    functor(Compiled, Prefixed, Arity),
    get_assoc(Prefixed/Arity, Homes, home(Module, Name, Line)),
    Compiled =.. [_|Args],
    Goal =.. [Name|Args].

rule_clause(Block, Known-Term, '$source_location'(File, Line):Clause) :-
    Block = block(modules(Program, _, _), File, Homes),
    clause_parts(Term, Compiled, Body),
    at_home(Homes, Compiled, Qualified, First),
    ( Known == none -> Line = First ; Line = Known ),
    seen_from(Program, Qualified, Head),
    body_in(Program, Block, Body, Goals),
    clause_of(Head, Goals, Clause).

clause_of(Head, Body, Clause) :-
    ( Body == true -> Clause = Head ; Clause = (Head :- Body) ).

% A clause with the program's goals is read in the program's module, so that they are expanded as any others are.
parser_clause(Block, Line-Term, Clause) :-
    Block = block(modules(Program, _, Parser), File, _),
    clause_parts(Term, Head, Body),
    (   Term = (:- _)
    ->  in_module(Parser, Line-Term, Clause)
    ;   Line \== none
    ->  body_in(Program, Block, Body, Goals),
        clause_of(Parser:Head, Goals, Located),
        Clause = '$source_location'(File, Line):Located
    ;   Head = predictive_start(_, _, _, _)
    ->  Clause = Parser:(Head :- Body, \+ has_debug_point)
    ;   Body == true
    ->  Clause = Parser:Head
    ;   body_in(Parser, Block, Body, Goals),
        Clause = Parser:(Head :- Goals)
    ).

% The loops call no predicate by a nonterminal's name. So while one has a spy point or is traced, the table runs instead.
debug_clauses(Parser, Pairs, Clauses) :-
    findall(Parser:shown_nonterminal(Module:Head),
            (   member(_/Arity-home(Module, Name, _), Pairs),
                \+ sub_atom(Name, _, _, _, //),
                functor(Head, Name, Arity)
            ),
            Facts),
    Clauses = [ Parser:(has_debug_point :-
                            current_prolog_flag(debug, true),
                            shown_nonterminal(Spied),
                            '$get_predicate_attribute'(Spied, spy, 1)),
                Parser:(has_debug_point :-
                            current_predicate(prolog_trace:tracing/2),
                            shown_nonterminal(Traced),
                            '$wrapped_predicate'(Traced, Wrappers),
                            memberchk(trace-_, Wrappers)),
                Parser:(shown_nonterminal(_) :- fail)
              | Facts
              ].

% This serves the calls that are arguments of other goals.
bridge(Parser, Prefixed/Arity-home(Module, Name, _), Parser:(Compiled :- Module:Goal)) :-
    length(Args, Arity),
    Compiled =.. [Prefixed|Args],
    Goal =.. [Name|Args].

%!  body_in(+Module, +Block, +Body, -Goals) is det.
%
%   Goals do in Module what Body does in the parser's module.

body_in(Module, Block, Body, Goals) :-
    Block = block(modules(_, _, Parser), _, Homes),
    (   var(Body)
    ->  seen_from(Module, Parser:Body, Goals)
    ;   is_control(Body)
    ->  Body =.. [Name|Parts],
        maplist(body_in(Module, Block), Parts, Converted),
        Goals =.. [Name|Converted]
    ;   Body = _:_
    ->  seen_from(Module, Body, Goals)
    ;   at_home(Homes, Body, Goal, _)
    ->  seen_from(Module, Goal, Goals)
    ;   is_same_everywhere(Body)
    ->  Goals = Body
    ;   seen_from(Module, Parser:Body, Goals)
    ).

seen_from(Module, Other:Goal, Seen) :-
    ( Other == Module, nonvar(Goal) -> Seen = Goal ; Seen = Other:Goal ).

is_control(!).
is_control((_, _)).
is_control((_ ; _)).
is_control('|'(_, _)).
is_control((_ -> _)).
is_control((_ *-> _)).
is_control(\+ _).

% No module can define an ISO built-in for itself.
is_same_everywhere(Goal) :-
    is_built_in(Goal),
    predicate_property(system:Goal, iso),
    \+ predicate_property(system:Goal, transparent).

is_built_in(Goal) :-
    functor(Goal, Name, Arity),
    current_predicate(system:Name/Arity).
