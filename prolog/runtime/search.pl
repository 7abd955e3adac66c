% A top-down search with a table. Its state is in a global variable, so the rules need no further argument.
% records.pl names the fields of that state.
%
% In the mode `packed`, derivations that no rule can tell apart are one solution. In `ordered` they stay apart, except in a
% left recursion. In `backtracking` nothing is tabled.
%
% A derivation of a solution is link(Deferred-Parts, Uses). Deferred are its own outputs, and Parts those of the
% solutions that it has used. Each of these is all(Solution), or first(Solution) if a cut has followed it.
% A derivation with no outputs and no tree is link(nothing, Uses).

%!  search(:Goal, +Start, +Words) is nondet.
%
%   Goal parses a Start in Words. The first solution is the one that Prolog would find first. So are the
%   later ones, unless there is left recursion.

search(Goal, Start, Words) :-
    usual_mode(Start, Mode),
    search(Mode, Goal, Start, Words).

% Start is unbound for a body that is no nonterminal. That is pure only if the whole grammar is.
usual_mode(Start, Mode) :-
    (   nb_current(hornbeam_search, Outer),
        has_fields(Outer, search(findings=Findings)),
        has_fields(Findings, findings(mode=backtracking))
    ->  Mode = backtracking
    ;   \+ \+ ( ( var(Start) -> Known = [] ; Known = Start ), is_pure(Known) )
    ->  Mode = packed
    ;   Mode = ordered
    ).

search(Mode, Goal, Start, Words) :-
    new_search(Mode, Start, Words, Search),
    arg(search:findings, Search, Findings),
    Given = tally(0),
    (   root_link(Search, Goal, Link),
        % Once derivations have been packed, the next solution may be one of those.
        \+ ( has_fields(Findings, findings(mode=packed, has_packed=true)), \+ arg(1, Given, 0) ),
        next_number(Given, _),
        unpack_link(Link, first)
    ;   arg(findings:has_packed, Findings, true),
        arg(1, Given, Count),
        Count > 0,
        other_solution(Search, Goal, Start, Words, Count)
    ).

% The table is complete by now, so to run Goal again costs little.
other_solution(Search, Goal, _, _, Given) :-
    arg(search:findings, Search, Findings),
    has_fields(Findings, findings(has_recursion=true)),
    !,
    Roots = tally(0),
    root_link(Search, Goal, Link),
    next_number(Roots, Root),
    Derivations = tally(0),
    unpack_link(Link, all),
    next_number(Derivations, Derivation),
    ( Root > Given -> true ; Derivation > 1 ).
other_solution(Search, Goal, Start, Words, Given) :-
    total_count(Search, Goal, Count),
    Count > Given,
    Tally = tally(0),
    search(ordered, Goal, Start, Words),
    next_number(Tally, Number),
    Number > Given.

%!  search_count(:Goal, +Start, +Words, -Count, -Stored) is det.
%
%   Stored is the number of entries and solutions in the table.

search_count(Goal, Start, Words, Count, Stored) :-
    usual_mode(Start, Mode),
    new_search(Mode, Start, Words, Search),
    solution_count(root_link(Search, Goal, _), Roots),
    arg(search:findings, Search, Findings),
    (   has_fields(Findings, findings(has_packed=true))
    ->  total_count(Search, Goal, Count)
    ;   Count = Roots
    ),
    arg(search:cursor, Search, First),
    table_size(First, 0, Stored).

table_size(Position, Size0, Size) :-
    (   has_fields(Position, position(next=Next, entries=Entries, endings=Endings))
    ->  length(Entries, Calls),
        Size1 is Size0 + Calls,
        endings_size(Endings, Size1, Size2),
        table_size(Next, Size2, Size)
    ;   Size = Size0
    ).

endings_size([], Size, Size).
endings_size([Ending|Endings], Size0, Size) :-
    has_fields(Ending, ending(size=Solutions)),
    Size1 is Size0 + Solutions,
    endings_size(Endings, Size1, Size).

new_search(Mode, Start, Words, Search) :-
    first_position(Words, First),
    ( outputs_are_free(Start) -> DefersOutputs = true ; DefersOutputs = false ),
    max_ambiguous_tokens(Limit),
    ( is_shorter(Words, Limit) -> IsShort = true ; IsShort = false ),
    new_record(Initial, findings(mode=Mode, has_packed=false, has_recursion=false, is_short=IsShort)),
    duplicate_term(Initial, Findings),
    new_record(Search, search(cursor=First, log=[], unfinished=0, running=none, has_begun=false,
                              defers_outputs=DefersOutputs, findings=Findings)).

outputs_are_free(Start) :-
    nonvar(Start),
    output_arguments(Start, Inputs, Outputs),
    term_attvars(Outputs, []),
    term_variables(Inputs, Others),
    term_variables(Others-Outputs, All),
    lists:append(Others, Outputs, Expected),
    Expected == All.

is_shorter(Words, Limit) :-
    (   nonvar(Words),
        Words = [_|Tail]
    ->  Limit > 0,
        Lower is Limit - 1,
        is_shorter(Tail, Lower)
    ;   Words == []
    ).

%!  is_short_input is semidet.
%
%   On a long input, a table for each step of a list would cost more than ambiguity is likely to.

is_short_input :-
    b_getval(hornbeam_search, Search),
    has_fields(Search, search(findings=Findings)),
    has_fields(Findings, findings(is_short=true)).

%!  is_recurring(+Words) is semidet.
%!  note_call(+Words) is det.
%
%   A nonterminal that only may be left-recursive is tabled from the second such call at one position.

is_recurring(Words) :-
    b_getval(hornbeam_noted, Noted),
    same_term(Noted, Words).

note_call(Words) :-
    b_setval(hornbeam_noted, Words).

root_link(Search, Goal, Link) :-
    ( nb_current(hornbeam_search, Outer) -> true ; Outer = none ),
    ( nb_current(hornbeam_noted, Noted) -> true ; Noted = none ),
    b_setval(hornbeam_search, Search),
    note_call(none),
    call(Goal),
    b_setval(hornbeam_search, Outer),
    note_call(Noted),
    has_fields(Search, search(cursor=Cursor, log=Log)),
    has_fields(Cursor, position(words=Reached)),
    ( Reached == [] -> true ; b_setval(hornbeam_ground, Reached) ),
    log_link(Log, [], Link).

%!  with_outputs(:Goal) is nondet.
%
%   For a call that was made up at run time, whose caller may look at any argument.

with_outputs(Goal) :-
    b_getval(hornbeam_search, Search),
    arg(search:defers_outputs, Search, DefersOutputs),
    setarg(search:defers_outputs, Search, false),
    call(Goal),
    setarg(search:defers_outputs, Search, DefersOutputs).

%!  choice_mark(-Mark) is det.
%!  commit(+Mark, +Rule) is det.
%
%   A cut keeps only the first derivation of each solution that has been used since Mark.
%
%   @error permission_error(table, rule, Rule) if it would prune a left recursion that is still under way.

choice_mark(mark(Log, Unfinished)) :-
    b_getval(hornbeam_search, Search),
    has_fields(Search, search(log=Log, unfinished=Unfinished)).

commit(mark(Earlier, Unfinished), Rule) :-
    b_getval(hornbeam_search, Search),
    has_fields(Search, search(log=Log, unfinished=Now)),
    (   Now > Unfinished
    ->  throw(error(permission_error(table, rule, Rule), _))
    ;   same_term(Log, Earlier)
    ->  true
    ;   setarg(search:log, Search, [cut(Earlier)|Log])
    ).

count_unfinished(Search) :-
    arg(search:unfinished, Search, Count0),
    Count is Count0 + 1,
    setarg(search:unfinished, Search, Count).

% The lists are built from their ends, so that they hold no binding which backtracking could undo.
log_link(Log, Deferred, Link) :-
    log_link(Log, none, Deferred, [], [], Link).

log_link([], _, Deferred, Parts, Uses, link(Deferred-Parts, Uses)).
log_link([Event|Log], CutBackTo, Deferred, Parts, Uses, Link) :-
    (   Event = cut(Earlier)
    ->  ( CutBackTo == none -> Limit = Earlier ; Limit = CutBackTo ),
        log_link(Log, Limit, Deferred, Parts, Uses, Link)
    ;   Event = use(Solution, Part),
        (   CutBackTo == none
        ->  log_link(Log, none, Deferred, [Part|Parts], [all(Solution)|Uses], Link)
        ;   ( same_term(Log, CutBackTo) -> Limit = none ; Limit = CutBackTo ),
            log_link(Log, Limit, Deferred, [Part|Parts], [first(Solution)|Uses], Link)
        )
    ).

lasting_link(link(Terms, Uses), Lasting) :-
    duplicate_term(Terms, Copy),
    Lasting = link(Copy, Uses).

is_same_link(link(Terms, Uses), link(OtherTerms, OtherUses)) :-
    Terms =@= OtherTerms,
    are_same_uses(Uses, OtherUses).

are_same_uses([], []).
are_same_uses([Use|Uses], [Other|Others]) :-
    arg(1, Use, Solution),
    arg(1, Other, Same),
    same_term(Solution, Same),
    are_same_uses(Uses, Others).

%!  unpack_link(+Link, +Which) is nondet.
%
%   Bind the deferred outputs, by the `first` derivation or by `all` in turn.

unpack_link(link(_-Parts, Uses), Which) :-
    unpack_uses(Uses, Parts, Which).

unpack_uses([], [], _).
unpack_uses([Use|Uses], [Part|Parts], Outer) :-
    ( Use = all(Solution) -> Which = Outer ; Use = first(Solution), Which = first ),
    has_fields(Solution, solution(first_link=First, other_links=Others)),
    (   ( Which == first ; Others == [] )
    ->  link(Terms, Inner) = First
    ;   lists:member(link(Terms, Inner), [First|Others])
    ),
    (   Terms \== nothing
    ->  copy_term(Terms, Part-InnerParts),
        unpack_uses(Inner, InnerParts, Which)
    ;   Which == all
    ->  unpack_uses(Inner, _, all)
    ;   true
    ),
    unpack_uses(Uses, Parts, Outer).

% Every solution has a finite derivation, so one that is met within itself makes the count infinite.
total_count(Search, Goal, Count) :-
    findall(Part, ( root_link(Search, Goal, Link), ( links_count([Link], 0, Part) -> true ; Part = infinite ) ), Parts),
    ( memberchk(infinite, Parts) -> Count = infinite ; lists:sum_list(Parts, Count) ).

links_count([], Sum, Sum).
links_count([link(_, Uses)|Links], Sum0, Sum) :-
    uses_count(Uses, 1, Product),
    Sum1 is Sum0 + Product,
    links_count(Links, Sum1, Sum).

uses_count([], Product, Product).
uses_count([Use|Uses], Product0, Product) :-
    (   Use = all(Solution)
    ->  derivation_count(Solution, Count),
        Product1 is Product0 * Count
    ;   Product1 = Product0
    ),
    uses_count(Uses, Product1, Product).

derivation_count(Solution, Count) :-
    has_fields(Solution, solution(first_link=First, other_links=Others, count=Known)),
    (   Known == unknown
    ->  nb_setarg(solution:count, Solution, counting),
        links_count([First|Others], 0, Count),
        nb_setarg(solution:count, Solution, Count)
    ;   integer(Known),
        Count = Known
    ).

%!  search_instance(:Goal, +Start, +Words) is nondet.
%
%   As search/3, but the table holds the outputs too. So the work grows with the number of distinct
%   instances of each phrase, and not with that of its derivations.

search_instance(Goal, Start, Words) :-
    new_search(packed, Start, Words, Search),
    setarg(search:defers_outputs, Search, false),
    root_link(Search, Goal, _).

%!  search_forest(:Goal, ?Tree, +Start, +Words, -Roots, -Nodes) is semidet.
%
%   Roots are the derivations Tree of Goal. In them, packed(Number) stands for those that Nodes pairs with
%   Number. This fails if a tree does not show a solution that it has used, as that of a plain clause does not.

search_forest(Goal, Tree, Start, Words, Roots, Nodes) :-
    usual_mode(Start, Mode),
    new_search(Mode, Start, Words, Search),
    duplicate_term(agenda([], tally(0)), Agenda),
    findall(Root, ( root_link(Search, Goal, link(_-Parts, Uses)), packed_tree(Uses, Parts, Tree, Agenda, Root) ), Roots),
    \+ memberchk(hidden, Roots),
    packed_nodes(Agenda, Nodes).

packed_nodes(Agenda, Nodes) :-
    (   Agenda = agenda([Solution|Solutions], _)
    ->  nb_linkarg(1, Agenda, Solutions),
        has_fields(Solution, solution(first_link=First, other_links=Others, count=node(Number))),
        findall(Packed,
                (   lists:member(link(Terms, Uses), [First|Others]),
                    copy_term(Terms, _-(_-Tree)-Parts),
                    packed_tree(Uses, Parts, Tree, Agenda, Packed)
                ),
                Trees),
        \+ memberchk(hidden, Trees),
        Nodes = [Number-Trees|Later],
        packed_nodes(Agenda, Later)
    ;   Nodes = []
    ).

packed_tree(Uses, Parts, Tree, Agenda, Packed) :-
    term_variables(Tree, Holes),
    ( fill_holes(Uses, Parts, Holes, Agenda) -> Packed = Tree ; Packed = hidden ).

fill_holes([], [], _, _).
fill_holes([Use|Uses], [Part|Parts], Holes, Agenda) :-
    (   Use = all(Solution)
    ->  Part = _-(_-Hole),
        once(( lists:member(Shown, Holes), Shown == Hole )),
        node_number(Solution, Agenda, Number),
        Hole = packed(Number)
    ;   unpack_uses([Use], [Part], first)
    ),
    fill_holes(Uses, Parts, Holes, Agenda).

node_number(Solution, Agenda, Number) :-
    (   has_fields(Solution, solution(count=node(Known)))
    ->  Number = Known
    ;   Agenda = agenda(Solutions, Tally),
        next_number(Tally, Number),
        nb_setarg(solution:count, Solution, node(Number)),
        nb_linkarg(1, Agenda, [Solution|Solutions])
    ).
