% The packed forest. A node is a category over a span of words. Each of its links is the instance
% of a rule that built it: Head-rule(Number, Label, Daughters), where a daughter is
% node(Category, Node), word(Word), island(Call, Derivation, Nth) or solved(Values, Nth).
% In place of an instance that is a cyclic term, the link is `cyclic`.

:- use_module(library(pairs), []).
:- thread_local link_of/2.

%!  by_rules(+Start, -Derivation, +Words, ?Rest) is nondet.
%
%   From an infinite forest, the smallest come first.

by_rules(Start, Derivation, Words, Rest) :-
    ( Rest == [] -> Extent = whole ; Extent = prefix ),
    forest(Start, Words, Extent, forest(Roots, Links, _), Lengths),
    (   roots_count(Roots, Links, infinite)
    ->  between(1, inf, Size),
        Left = 0
    ;   Size = any
    ),
    lists:nth1(Nth, Roots, Root),
    lists:nth1(Nth, Lengths, Length),
    length(Prefix, Length),
    lists:append(Prefix, Rest, Words),
    unpack_node(Root, Start, Links, Derivation, Size, Left).

unpack_node(Node, Category, Links, rule(Number, Label, Derivations), Size0, Size) :-
    (   Size0 == any
    ->  Size1 = any
    ;   succ(Size1, Size0)
    ),
    arg(Node, Links, Ways),
    lists:member(Way, Ways),
    copy_term(Way, Category-rule(Number, Label, Daughters)),
    unpack_daughters(Daughters, Links, Derivations, Size1, Size).

unpack_daughters([], _, [], Size, Size).
unpack_daughters([Daughter|Daughters], Links, Derivations, Size0, Size) :-
    unpack(Daughter, Links, Derivations, Rest, Size0, Size1),
    unpack_daughters(Daughters, Links, Rest, Size1, Size).

unpack(node(Category, Node), Links, [Derivation|Rest], Rest, Size0, Size) :-
    unpack_node(Node, Category, Links, Derivation, Size0, Size).
unpack(word(Word), _, [word(Word)|Rest], Rest, Size, Size).
unpack(island(_, Derivation, _), _, [Derivation|Rest], Rest, Size, Size).
unpack(solved(_, _), _, Rest, Rest, Size, Size).

%!  count_by_rules(+Start, +Words, -Count, -Stored) is det.
%
%   One pass over the forest, however many derivations it holds.

count_by_rules(Start, Words, Count, Stored) :-
    forest(Start, Words, forest(Roots, Links, Stored)),
    roots_count(Roots, Links, Count).

% Every node has a finite derivation, so a node that is met within itself makes the count infinite.
roots_count(Roots, Links, Count) :-
    compound_name_arity(Links, _, Size),
    compound_name_arity(Counts, counts, Size),
    (   nodes_sum(Roots, Links-Counts, 0, Sum)
    ->  Count = Sum
    ;   Count = infinite
    ).

nodes_sum([], _, Sum, Sum).
nodes_sum([Node|Nodes], Forest, Sum0, Sum) :-
    node_count(Node, Forest, Count),
    Sum1 is Sum0 + Count,
    nodes_sum(Nodes, Forest, Sum1, Sum).

node_count(Node, Links-Counts, Count) :-
    arg(Node, Counts, Entry),
    (   var(Entry)
    ->  Entry = known(Count),
        arg(Node, Links, Ways),
        ways_sum(Ways, Links-Counts, 0, Count)
    ;   Entry = known(Count),
        nonvar(Count)
    ).

ways_sum([], _, Sum, Sum).
ways_sum([_-rule(_, _, Daughters)|Ways], Forest, Sum0, Sum) :-
    daughters_product(Daughters, Forest, 1, Product),
    Sum1 is Sum0 + Product,
    ways_sum(Ways, Forest, Sum1, Sum).

daughters_product([], _, Product, Product).
daughters_product([Daughter|Daughters], Forest, Product0, Product) :-
    (   Daughter = node(_, Node)
    ->  node_count(Node, Forest, Count),
        Product1 is Product0 * Count
    ;   Product1 = Product0
    ),
    daughters_product(Daughters, Forest, Product1, Product).

%!  forest(+Start, +Words, -Forest) is det.
%!  forest(+Start, +Words, +Extent, -Forest, -Lengths) is det.
%
%   Forest is forest(Roots, Links, Stored), where argument N of Links lists the links of node N, if
%   a root leads to it. The tables live only during this call. A parse within a parse gets an engine,
%   which has tables of its own. Extent is `whole` or `prefix`, and Lengths are those of the roots.

forest(Start, Words, Forest) :-
    forest(Start, Words, whole, Forest, _).

forest(Start, Words, Extent, Forest, Lengths) :-
    (   nb_current(hornbeam_parse, parse(_, _, _, _))
    ->  setup_call_cleanup(engine_create(Found-Ends, with_input(Words, forest(Start, Words, Extent, Found, Ends)), Engine),
                           engine_next(Engine, Forest-Lengths),
                           engine_destroy(Engine))
    ;   setup_call_cleanup(trie_new(Nodes),
                           findall(Found-Ends, grow_forest(Start, Words, Extent, Nodes, Found, Ends), [Forest-Lengths]),
                           forget_forest(Nodes))
    ).

forget_forest(Nodes) :-
    forget_tables,
    retractall(link_of(_, _)),
    trie_destroy(Nodes).

grow_forest(Start, Words, Extent, Nodes, forest(Roots, Links, Stored), Lengths) :-
    positions(Words, Positions, Last),
    ( Extent == whole -> End = Last ; true ),
    (   binds_outputs(Start)
    ->  Outputs = kept
    ;   Outputs = dropped
    ),
    b_setval(hornbeam_parse, parse(Positions, Nodes, Outputs, tally(0, 0))),
    functor(Start, Name, _),
    findall(Root-Length, ( forest_root(Name, Start, End, Root), Length is End - 1 ), Pairs),
    pairs:pairs_keys_values(Pairs, Roots, Lengths),
    b_getval(hornbeam_parse, parse(_, _, _, tally(Size, LinkCount))),
    Stored is Size + LinkCount,
    compound_name_arity(Links, links, Size),
    setup_call_cleanup(trie_new(Seen), gather(Roots, Links, Seen), trie_destroy(Seen)).

forest_root(Name, Start, End, Root) :-
    goal(Name, Start, 1, End, Root),
    (   acyclic_term(Start)
    ->  true
    ;   refuse_cyclic_parse
    ).

refuse_cyclic_parse :-
    throw(error(representation_error(acyclic_term), context(_, 'a parse rests on a cyclic term'))).

% Whether the query says something about a tree-building argument, which must then stay in the tables.
binds_outputs(Start) :-
    outputs(Start, Category, Outputs),
    \+ (   term_attvars(Outputs, []),
           term_variables(Category, Others),
           term_variables(Others-Outputs, All),
           lists:append(Others, Outputs, Expected),
           Expected == All
       ).

% Tabling may give one answer to one caller twice, so a link may have been recorded twice.
gather([], _, _).
gather([Node|Nodes], Links, Seen) :-
    arg(Node, Links, Ways),
    (   var(Ways)
    ->  findall(Way, ( link_of(Node, Way), trie_insert(Seen, Node-Way) ), Ways),
        (   memberchk(cyclic, Ways)
        ->  refuse_cyclic_parse
        ;   true
        ),
        findall(Below, ( lists:member(_-rule(_, _, Daughters), Ways),
                         lists:member(node(_, Below), Daughters)
                       ), Todo, Nodes)
    ;   Todo = Nodes
    ),
    gather(Todo, Links, Seen).

nth_solution(Goal, Nth) :-
    Tally = tally(0),
    call(Goal),
    next_number(Tally, Nth).

%!  add_link(+Head, +Start, +End, +Derivation, -Category, -Node) is semidet.
%
%   Record one way to build a constituent. Succeeds only if the constituent is new.
%
%   No table can hold a cyclic term, so its first few levels stand for it. That lets the parse go on,
%   and it is an error only if a root leads to the link.

add_link(Instance, Start, End, Derivation, Category, Node) :-
    (   acyclic_term(Instance-Derivation)
    ->  Head = Instance,
        Link = Head-Derivation
    ;   unrolled(24, Instance, Head),
        Link = cyclic
    ),
    b_getval(hornbeam_parse, parse(_, Nodes, Outputs, Tally)),
    (   Outputs == dropped,
        outputs(Head, Kept, _)
    ->  Category = Kept
    ;   Category = Head
    ),
    Tally = tally(Size, LinkCount0),
    LinkCount is LinkCount0 + 1,
    nb_setarg(2, Tally, LinkCount),
    (   trie_lookup(Nodes, span(Start, End, Category), Known)
    ->  assertz(link_of(Known, Link)),
        fail
    ;   Node is Size + 1,
        nb_setarg(1, Tally, Node),
        must_be_bounded(Category, Start, End, Nodes),
        trie_insert(Nodes, span(Start, End, Category), Node),
        assertz(link_of(Node, Link))
    ).

%!  unrolled(+Size, +Term, -Finite) is det.
%
%   Finite is more general than Term, and has up to Size of its cyclic subterms.

unrolled(Size, Term, Finite) :-
    (   acyclic_term(Term)
    ->  Finite = Term
    ;   Size > 0
    ->  compound_name_arguments(Term, Name, Arguments),
        findall(x, ( lists:member(Argument, Arguments), cyclic_term(Argument) ), Cyclic),
        length(Cyclic, Count),
        Share is (Size - 1) // Count,
        unrolled_arguments(Arguments, Share, Parts),
        compound_name_arguments(Finite, Name, Parts)
    ;   true
    ).

unrolled_arguments([], _, []).
unrolled_arguments([Argument|Arguments], Size, [Part|Parts]) :-
    unrolled(Size, Argument, Part),
    unrolled_arguments(Arguments, Size, Parts).

% A cycle of rules can make ever new categories over the same words.
must_be_bounded(Category, Start, End, Nodes) :-
    (   may_grow(Category, Cycle)
    ->  (   trie_lookup(Nodes, tally(Start, End, Cycle), Count0)
        ->  Count is Count0 + 1
        ;   Count = 1
        ),
        (   Count > 2000
        ->  throw(error(resource_error(growing_categories), context(_, Cycle)))
        ;   trie_update(Nodes, tally(Start, End, Cycle), Count)
        )
    ;   true
    ).
