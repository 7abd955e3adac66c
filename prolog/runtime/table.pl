% The table of calls. It lives on the stack, in terms that are changed in place, and so ends with its search.
%
% An entry computes only as many solutions as are asked for, so their order is Prolog's and a cut is harmless. A caller
% that wants more than there are runs the rules again, and skips the derivations that are known.
%
% A call that meets itself becomes the leader of a left recursion, and the entries between the two become its members.
% The inner call follows the list of solutions while that grows. If the list grows after some call has come to its
% end, the leader runs its rules in another pass.
%
% If longest_first/1 holds for a call, its entry is completed at once, and gives its solutions from the furthest end.
%
%   entry(Key, State, Solutions, Last, Derivations, Leader, Members, IsRunning, HasGrown, Nearest, Furthest)
%   solution(Next, Bindings, End, FirstLink, IsFirstKnown, OtherLinks, Count)
%
% State is incomplete, complete, or evaluated: done for this pass. Leader is none, self or an entry. Next is a
% solution, none, or awaited if a call has found none there. search.pl describes links.

%!  tabled(+Rules, +Call, ?Outputs, ?Tree, ?Words, ?Rest) is nondet.
%
%   As call(Rules, Call, Outputs, Tree, Words, Rest). Tree, and Outputs if the search allows, are left
%   unbound until the search has succeeded. So they are never copied, and do not tell solutions apart.

tabled(Rules, Call, Outputs, Tree, Words, Rest) :-
    b_getval(hornbeam_search, Search),
    Search = search(Cursor, _, _, _, DefersOutputs, Findings),
    (   arg(1, Findings, backtracking)
    ->  untabled(Call, Outputs, Words, call(Rules, Call, Outputs, Tree, Words, Rest))
    ;   locate(Cursor, Words, Position, Front),
        ( Rest == [] -> Extent = whole ; Extent = prefix ),
        (   DefersOutputs == true
        ->  Key = key(Rules, Call, Front, Extent, deferred),
            Deferred = Outputs-Tree
        ;   Key = key(Rules, Call, Front, Extent, Outputs),
            Deferred = []-Tree
        ),
        term_variables(Key, Variables),
        entry(Position, Key, Entry),
        (   longest_first(Call)
        ->  longest_solution(Entry, Position, Search, Solution)
        ;   entry_solution(Entry, Position, Search, Solution)
        ),
        take_solution(Solution, Variables, Deferred, Search, Rest),
        ( is_unfinished(Entry) -> count_unfinished(Search) ; true )
    ).

untabled(Call, Outputs, Words, Goal) :-
    (   left_recursion(Call, Cycle)
    ->  (   longest_first(Call)
        ->  throw(error(resource_error(loop), context(_, Cycle)))
        ;   unless_looping(Call-Outputs, Words, Goal, Cycle)
        )
    ;   call(Goal)
    ).

entry(Position, Key, Entry) :-
    arg(4, Position, Entries),
    (   entry_for(Entries, Key, Found)
    ->  Entry = Found
    ;   duplicate_term(Key-first(none), Copy-Solutions),
        New = entry(Copy, incomplete, Solutions, Solutions, 0, none, [], false, false, none, none),
        nb_linkarg(4, Position, [New|Entries]),
        Entry = New
    ).

entry_for([First|Entries], Key, Entry) :-
    arg(1, First, Other),
    (   Other =@= Key
    ->  Entry = First
    ;   entry_for(Entries, Key, Entry)
    ).

is_unfinished(entry(_, State, _, _, _, Leader, _, _, _, _, _)) :-
    Leader \== none,
    State \== complete.

take_solution(Solution, Variables, Deferred, Search, Rest) :-
    Solution = solution(_, Bindings, End, _, _, _, _),
    (   Bindings = bindings(_, _, [])
    ->  Bindings = bindings(Variables, Front, Unbound)
    ;   copy_term(Bindings, bindings(Variables, Front, Unbound))
    ),
    words_at(Front, End, Rest),
    arg(2, Search, Log),
    setarg(1, Search, End),
    setarg(2, Search, [use(Solution, Unbound-Deferred)|Log]).

%!  entry_solution(+Entry, +Position, +Search, -Solution) is nondet.

entry_solution(Entry, Position, Search, Solution) :-
    Entry = entry(_, State, Solutions, _, _, Leader, _, IsRunning, _, _, _),
    (   State == complete
    ->  later_solution(Solutions, Solution)
    ;   ( IsRunning == true ; State == evaluated )
    ->  depend_on(Entry, Search),
        awaited_solution(Solutions, Solution)
    ;   ( Leader == none -> true ; depend_on(Entry, Search) ),
        Given = given(Solutions),
        ( true ; evaluate(Entry, Position, Search) ),
        new_solution(Given, Solution)
    ).

%!  longest_solution(+Entry, +Position, +Search, -Solution) is nondet.
%
%   An entry that is still unfinished after its rules have run has been called from within its own recursion.

longest_solution(Entry, Position, Search, Solution) :-
    Entry = entry(_, State, _, _, _, Leader, _, IsRunning, _, _, _),
    (   State == incomplete,
        IsRunning == false
    ->  ( Leader == none -> true ; depend_on(Entry, Search) ),
        forall(evaluate(Entry, Position, Search), true)
    ;   true
    ),
    (   Entry = entry(_, complete, Solutions, _, _, _, _, _, _, _, _)
    ->  solutions_by_rest(Solutions, Pairs),
        keysort(Pairs, Sorted),
        lists:member(_-Solution, Sorted)
    ;   entry_solution(Entry, Position, Search, Solution)
    ).

% Each key is the number of words that a solution leaves, less a constant.
solutions_by_rest(Earlier, Pairs) :-
    arg(1, Earlier, Next),
    (   Next = solution(_, bindings(_, Front, _), position(Index, Words, _, _, _), _, _, _, _)
    ->  (   Front = all(Rest)
        ->  known_length(Rest, 0, Length),
            known_length(Words, 0, Ahead),
            Key is Length - Ahead - Index
        ;   length(Front, Length),
            Key is Length - Index
        ),
        Pairs = [Key-Next|Others],
        solutions_by_rest(Next, Others)
    ;   Pairs = []
    ).

known_length(Words, Length0, Length) :-
    (   nonvar(Words),
        Words = [_|Tail]
    ->  Length1 is Length0 + 1,
        known_length(Tail, Length1, Length)
    ;   Length = Length0
    ).

later_solution(Earlier, Solution) :-
    arg(1, Earlier, Next),
    compound(Next),
    (   arg(1, Next, After),
        compound(After)
    ->  ( Solution = Next ; later_solution(Next, Solution) )
    ;   Solution = Next
    ).

awaited_solution(Earlier, Solution) :-
    arg(1, Earlier, Next),
    (   compound(Next)
    ->  ( Solution = Next ; awaited_solution(Next, Solution) )
    ;   nb_setarg(1, Earlier, awaited),
        fail
    ).

new_solution(Given, Solution) :-
    arg(1, Given, Earlier),
    arg(1, Earlier, Next),
    compound(Next),
    nb_linkarg(1, Given, Next),
    ( Solution = Next ; new_solution(Given, Solution) ).

%!  evaluate(+Entry, +Position, +Search) is nondet.
%
%   One pass over the rules. Succeeds whenever there may be new solutions, but a leader keeps them back until it has all.

evaluate(Entry, Position, Search) :-
    arg(2, Entry, incomplete),
    Tally = tally(0),
    (   run_rules(Entry, Position, Search, Bindings, End, Link),
        next_number(Tally, Number),
        Entry = entry(_, incomplete, _, _, Known, Leader, _, _, _, _, _),
        Number > Known,
        nb_setarg(5, Entry, Number),
        add_derivation(Entry, Search, Bindings, End, Link),
        Leader \== self
    ;   Entry = entry(_, State, _, _, _, Leader, _, _, HasGrown, _, _),
        (   State \== incomplete
        ->  true
        ;   compound(Leader)
        ->  nb_setarg(2, Entry, evaluated)
        ;   HasGrown == true
        ->  begin_pass(Entry),
            evaluate(Entry, Position, Search)
        ;   nb_setarg(2, Entry, evaluated),
            complete(Entry)
        )
    ).

run_rules(Entry, Position, Search, bindings(Variables, EndFront, Unbound), End, Link) :-
    arg(1, Entry, Stored),
    copy_term(Stored, Key),
    term_variables(Key, Variables),
    Key = key(Rules, Call, Front, Extent, Given),
    ( Given == deferred -> Deferred = Outputs-Tree ; Outputs = Given, Deferred = []-Tree ),
    ( Extent == whole -> Rest = [] ; true ),
    words_at(Front, Position, Words),
    Search = search(_, OuterLog, Unfinished, Callers, _, _),
    call_depth(Callers, Position, Call, Depth),
    setarg(1, Search, Position),
    setarg(2, Search, []),
    setarg(4, Search, running(Entry, Position, Depth, Callers)),
    setarg(8, Entry, true),
    b_getval(hornbeam_noted, Noted),
    note_call(Words),
    call(Rules, Call, Outputs, Tree, Words, Rest),
    Search = search(Cursor, Log, _, _, _, _),
    locate(Cursor, Rest, End, EndFront),
    term_variables(Variables-EndFront, Unbound),
    log_link(Log, Unbound-Deferred, Link),
    note_call(Noted),
    setarg(8, Entry, false),
    setarg(2, Search, OuterLog),
    setarg(3, Search, Unfinished),
    setarg(4, Search, Callers).

call_depth(Callers, Position, Call, Depth) :-
    (   Callers = running(_, Same, Outer, _),
        same_term(Same, Position)
    ->  Depth is Outer + 1,
        must_be_few(Depth, Call)
    ;   Depth = 0
    ).

must_be_few(Count, Call) :-
    (   Count > 2000,
        left_recursion(Call, Cycle)
    ->  throw(error(resource_error(growing_categories), context(_, Cycle)))
    ;   true
    ).

%!  add_derivation(+Entry, +Search, +Bindings, +End, +Link) is det.
%
%   It is the first derivation of an old solution, found again in a later pass; or it is packed into
%   an old solution; or it makes a new one.

add_derivation(Entry, Search, Bindings, End, Link) :-
    solutions_ending_at(End, Entry, Rivals),
    arg(6, Search, Findings),
    (   lists:member(Old, Rivals),
        Old = solution(_, Same, _, First, false, _, _),
        Same =@= Bindings,
        is_same_link(First, Link)
    ->  nb_setarg(5, Old, true)
    ;   Rivals \== [],
        ( arg(1, Findings, packed) ; is_unfinished(Entry) ),
        lists:member(Old, Rivals),
        Old = solution(_, Same, _, _, _, Others, _),
        Same =@= Bindings
    ->  lasting_link(Link, Lasting),
        nb_linkarg(6, Old, [Lasting|Others]),
        nb_setarg(2, Findings, true)
    ;   (   Rivals \== [],
            is_unfinished(Entry)
        ->  length(Rivals, Count),
            arg(1, Entry, key(_, Call, _, _, _)),
            must_be_few(Count, Call)
        ;   true
        ),
        add_solution(Entry, Bindings, End, Link)
    ).

% In a right recursion many entries end at one position, but each only once: then nothing need be searched.
solutions_ending_at(position(Index, _, _, _, Endings), Entry, Solutions) :-
    Entry = entry(_, _, _, _, _, _, _, _, _, Nearest, Furthest),
    (   Nearest == none
    ->  nb_setarg(10, Entry, Index),
        nb_setarg(11, Entry, Index),
        Solutions = []
    ;   Index > Furthest
    ->  nb_setarg(11, Entry, Index),
        Solutions = []
    ;   Index < Nearest
    ->  nb_setarg(10, Entry, Index),
        Solutions = []
    ;   own_solutions(Endings, Entry, [], Solutions)
    ).

own_solutions([], _, Solutions, Solutions).
own_solutions([Owner-Solution|Endings], Entry, Found, Solutions) :-
    (   same_term(Owner, Entry)
    ->  own_solutions(Endings, Entry, [Solution|Found], Solutions)
    ;   own_solutions(Endings, Entry, Found, Solutions)
    ).

add_solution(Entry, Bindings, End, Link) :-
    duplicate_term(Bindings, Copy),
    lasting_link(Link, Lasting),
    Solution = solution(none, Copy, End, Lasting, true, [], unknown),
    arg(4, Entry, Last),
    (   arg(1, Last, awaited)
    ->  leader_of(Entry, Leader),
        nb_setarg(9, Leader, true)
    ;   true
    ),
    nb_linkarg(1, Last, Solution),
    nb_linkarg(4, Entry, Solution),
    arg(5, End, Endings),
    nb_linkarg(5, End, [Entry-Solution|Endings]).

leader_of(Entry, Leader) :-
    arg(6, Entry, Above),
    (   compound(Above)
    ->  leader_of(Above, Leader)
    ;   Leader = Entry
    ).

%!  depend_on(+Entry, +Search) is det.
%
%   An unfinished entry has been called. Every call that is running within its leader must wait for that too.

depend_on(Entry, search(_, _, _, Callers, _, Findings)) :-
    leader_of(Entry, Leader),
    nb_setarg(6, Leader, self),
    nb_setarg(3, Findings, true),
    enrol(Callers, Leader).

enrol(running(Entry, _, _, Callers), Leader) :-
    (   same_term(Entry, Leader)
    ->  true
    ;   Entry = entry(_, _, _, _, _, Own, _, _, HasGrown, _, _),
        (   compound(Own)
        ->  true
        ;   arg(7, Leader, Members),
            nb_linkarg(7, Leader, [Entry|Members]),
            nb_linkarg(6, Entry, Leader),
            ( HasGrown == true -> nb_setarg(9, Leader, true) ; true )
        ),
        enrol(Callers, Leader)
    ).

% The solutions stay. The pass will find each of their derivations again, once.
begin_pass(Entry) :-
    Entry = entry(_, _, Solutions, Last, _, _, Members, _, _, _, _),
    nb_setarg(2, Entry, incomplete),
    nb_setarg(5, Entry, 0),
    nb_setarg(9, Entry, false),
    nb_setarg(1, Last, none),
    forall(later_solution(Solutions, Solution), ( nb_setarg(5, Solution, false), nb_setarg(6, Solution, []) )),
    forall(lists:member(Member, Members), begin_pass(Member)).

complete(Entry) :-
    Entry = entry(_, State, _, _, _, _, Members, _, _, _, _),
    ( State == evaluated -> nb_setarg(2, Entry, complete) ; true ),
    nb_setarg(6, Entry, none),
    nb_setarg(7, Entry, []),
    forall(lists:member(Member, Members), complete(Member)).
