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
% records.pl names the fields of entries and solutions, and endings.pl stores what the rules find.

%!  tabled(+Rules, +Call, ?Outputs, ?Tree, ?Words, ?Rest) is nondet.
%
%   As call(Rules, Call, Outputs, Tree, Words, Rest). Tree, and Outputs if the search allows, are left
%   unbound until the search has succeeded. So they are never copied, and do not tell solutions apart.

tabled(Rules, Call, Outputs, Tree, Words, Rest) :-
    b_getval(hornbeam_search, Search),
    has_fields(Search, search(cursor=Cursor, defers_outputs=DefersOutputs, findings=Findings)),
    (   arg(findings:mode, Findings, backtracking)
    ->  % The word after the call may be in Rest already, and rules that cut must not see it.
        ( Rest == [] -> Left = [] ; true ),
        untabled(Call, Outputs, Words, call(Rules, Call, Outputs, Tree, Words, Left)),
        Rest = Left
    ;   Rest == [],
        is_outermost(Call, Words, Search)
    ->  setarg(search:has_begun, Search, true),
        call(Rules, Call, Outputs, Tree, Words, Rest)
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

% The first call of a left recursion, if it spans the whole input, needs no entry: its inner calls have their own.
% An entry would only hold one more copy of each answer.
is_outermost(Call, Words, Search) :-
    has_fields(Search, search(has_begun=false, running=none, log=[], cursor=Cursor, findings=Findings)),
    has_fields(Findings, findings(mode=packed)),
    has_fields(Cursor, position(words=Input)),
    same_term(Input, Words),
    \+ longest_first(Call),
    \+ \+ left_recursion(Call, _).

untabled(Call, Outputs, Words, Goal) :-
    (   left_recursion(Call, Cycle)
    ->  (   longest_first(Call)
        ->  throw(error(resource_error(loop), context(_, Cycle)))
        ;   unless_looping(Call-Outputs, Words, Goal, Cycle)
        )
    ;   call(Goal)
    ).

entry(Position, Key, Entry) :-
    arg(position:entries, Position, Entries),
    (   entry_for(Entries, Key, Found)
    ->  Entry = Found
    ;   duplicate_term(Key-first(none), Copy-Solutions),
        new_record(New, entry(key=Copy, state=incomplete, solutions=Solutions, last=Solutions, derivations=0,
                              leader=none, members=[], is_running=false, has_grown=false, is_repeated=false,
                              nearest=none, furthest=none)),
        nb_linkarg(position:entries, Position, [New|Entries]),
        Entry = New
    ).

entry_for([First|Entries], Key, Entry) :-
    arg(entry:key, First, Other),
    (   Other =@= Key
    ->  Entry = First
    ;   entry_for(Entries, Key, Entry)
    ).

is_unfinished(Entry) :-
    has_fields(Entry, entry(state=State, leader=Leader)),
    Leader \== none,
    State \== complete.

take_solution(Solution, Variables, Deferred, Search, Rest) :-
    has_fields(Solution, solution(bindings=Bindings, end=End)),
    % A solution that the wrong word follows is not worth copying.
    Bindings = bindings(_, Pushed, _),
    ( Pushed == [] -> has_fields(End, position(words=Rest)) ; true ),
    (   Bindings = bindings(_, _, [])
    ->  Bindings = bindings(Variables, Front, Unbound)
    ;   free_bindings(Solution, Search, Free),
        Free = bindings(Variables, Front, Unbound)
    ),
    ( Pushed == [] -> true ; words_at(Front, End, Rest) ),
    arg(search:log, Search, Log),
    setarg(search:cursor, Search, End),
    setarg(search:log, Search, [use(Solution, Unbound-Deferred)|Log]).

% Backtracking undoes what a caller binds, so one copy serves all the callers that come one after another.
free_bindings(Solution, Search, Free) :-
    has_fields(Solution, solution(bindings=Bindings, spare=Spare, is_lent=IsLent)),
    has_fields(Search, search(findings=Findings)),
    (   IsLent == false,
        has_fields(Findings, findings(mode=packed))
    ->  (   Spare == none
        ->  copy_term(Bindings, Free),
            nb_linkarg(solution:spare, Solution, Free)
        ;   Free = Spare
        ),
        setarg(solution:is_lent, Solution, true)
    ;   copy_term(Bindings, Free)
    ).

%!  entry_solution(+Entry, +Position, +Search, -Solution) is nondet.

entry_solution(Entry, Position, Search, Solution) :-
    has_fields(Entry, entry(state=State, solutions=Solutions, leader=Leader, is_running=IsRunning)),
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
    has_fields(Entry, entry(state=State, leader=Leader, is_running=IsRunning)),
    (   State == incomplete,
        IsRunning == false
    ->  ( Leader == none -> true ; depend_on(Entry, Search) ),
        forall(evaluate(Entry, Position, Search), true)
    ;   true
    ),
    (   has_fields(Entry, entry(state=complete, solutions=Solutions))
    ->  solutions_by_rest(Solutions, Pairs),
        keysort(Pairs, Sorted),
        lists:member(_-Solution, Sorted)
    ;   entry_solution(Entry, Position, Search, Solution)
    ).

% Each key is the number of words that a solution leaves, less a constant.
solutions_by_rest(Earlier, Pairs) :-
    arg(solution:next, Earlier, Next),
    (   has_fields(Next, solution(bindings=bindings(_, Front, _), end=End))
    ->  has_fields(End, position(index=Index, words=Words)),
        (   Front = all(Rest)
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
    arg(solution:next, Earlier, Next),
    compound(Next),
    (   arg(solution:next, Next, After),
        compound(After)
    ->  ( Solution = Next ; later_solution(Next, Solution) )
    ;   Solution = Next
    ).

awaited_solution(Earlier, Solution) :-
    arg(solution:next, Earlier, Next),
    (   compound(Next)
    ->  ( Solution = Next ; awaited_solution(Next, Solution) )
    ;   nb_setarg(solution:next, Earlier, awaited),
        fail
    ).

new_solution(Given, Solution) :-
    arg(1, Given, Earlier),
    arg(solution:next, Earlier, Next),
    compound(Next),
    nb_linkarg(1, Given, Next),
    ( Solution = Next ; new_solution(Given, Solution) ).

%!  evaluate(+Entry, +Position, +Search) is nondet.
%
%   One pass over the rules. Succeeds whenever there may be new solutions, but a leader keeps them back until it has all.

evaluate(Entry, Position, Search) :-
    arg(entry:state, Entry, incomplete),
    Tally = tally(0),
    (   run_rules(Entry, Position, Search, Bindings, End, Link),
        next_number(Tally, Number),
        has_fields(Entry, entry(state=incomplete, derivations=Known, leader=Leader)),
        Number > Known,
        nb_setarg(entry:derivations, Entry, Number),
        add_derivation(Entry, Search, Bindings, End, Link),
        Leader \== self
    ;   has_fields(Entry, entry(state=State, leader=Leader, has_grown=HasGrown)),
        (   State \== incomplete
        ->  true
        ;   compound(Leader)
        ->  nb_setarg(entry:state, Entry, evaluated)
        ;   HasGrown == true
        ->  begin_pass(Entry),
            evaluate(Entry, Position, Search)
        ;   nb_setarg(entry:state, Entry, evaluated),
            complete(Entry)
        )
    ).

run_rules(Entry, Position, Search, bindings(Variables, EndFront, Unbound), End, Link) :-
    arg(entry:key, Entry, Stored),
    copy_term(Stored, Key),
    term_variables(Key, Variables),
    Key = key(Rules, Call, Front, Extent, Given),
    ( Given == deferred -> Deferred = Outputs-Tree ; Outputs = Given, Deferred = []-Tree ),
    ( Extent == whole -> Rest = [] ; true ),
    words_at(Front, Position, Words),
    has_fields(Search, search(log=OuterLog, unfinished=Unfinished, running=Callers)),
    call_depth(Callers, Position, Call, Depth),
    setarg(search:cursor, Search, Position),
    setarg(search:log, Search, []),
    setarg(search:running, Search, running(Entry, Position, Depth, Callers)),
    setarg(entry:is_running, Entry, true),
    b_getval(hornbeam_noted, Noted),
    note_call(Words),
    call(Rules, Call, Outputs, Tree, Words, Rest),
    has_fields(Search, search(cursor=Cursor, log=Log)),
    locate(Cursor, Rest, End, EndFront),
    term_variables(Variables-EndFront, Unbound),
    log_link(Log, Unbound-Deferred, Full),
    (   var(Tree),
        Deferred == []-Tree
    ->  Full = link(_, Uses),
        Link = link(nothing, Uses)
    ;   Link = Full
    ),
    note_call(Noted),
    setarg(entry:is_running, Entry, false),
    setarg(search:log, Search, OuterLog),
    setarg(search:unfinished, Search, Unfinished),
    setarg(search:running, Search, Callers).

call_depth(Callers, Position, Call, Depth) :-
    (   Callers = running(_, Same, Outer, _),
        same_term(Same, Position)
    ->  Depth is Outer + 1,
        ( is_too_many(Depth) -> refuse_growth(Call) ; true )
    ;   Depth = 0
    ).

is_too_many(Count) :-
    Count > 2000.

refuse_growth(Call) :-
    (   left_recursion(Call, Cycle)
    ->  throw(error(resource_error(growing_categories), context(_, Cycle)))
    ;   true
    ).

leader_of(Entry, Leader) :-
    arg(entry:leader, Entry, Above),
    (   compound(Above)
    ->  leader_of(Above, Leader)
    ;   Leader = Entry
    ).

%!  depend_on(+Entry, +Search) is det.
%
%   An unfinished entry has been called. Every call that is running within its leader must wait for that too.

depend_on(Entry, Search) :-
    has_fields(Search, search(running=Callers, findings=Findings)),
    leader_of(Entry, Leader),
    nb_setarg(entry:leader, Leader, self),
    nb_setarg(findings:has_recursion, Findings, true),
    enrol(Callers, Leader).

enrol(running(Entry, _, _, Callers), Leader) :-
    (   same_term(Entry, Leader)
    ->  true
    ;   has_fields(Entry, entry(leader=Own, has_grown=HasGrown)),
        (   compound(Own)
        ->  true
        ;   arg(entry:members, Leader, Members),
            nb_linkarg(entry:members, Leader, [Entry|Members]),
            nb_linkarg(entry:leader, Entry, Leader),
            ( HasGrown == true -> nb_setarg(entry:has_grown, Leader, true) ; true )
        ),
        enrol(Callers, Leader)
    ).

% The solutions stay. The pass will find each of their derivations again, once.
begin_pass(Entry) :-
    has_fields(Entry, entry(solutions=Solutions, last=Last, members=Members)),
    nb_setarg(entry:state, Entry, incomplete),
    nb_setarg(entry:derivations, Entry, 0),
    nb_setarg(entry:has_grown, Entry, false),
    nb_setarg(entry:is_repeated, Entry, true),
    nb_setarg(solution:next, Last, none),
    forall(later_solution(Solutions, Solution),
           ( nb_setarg(solution:is_first_known, Solution, false), nb_setarg(solution:other_links, Solution, []) )),
    forall(lists:member(Member, Members), begin_pass(Member)).

complete(Entry) :-
    has_fields(Entry, entry(state=State, members=Members)),
    ( State == evaluated -> nb_setarg(entry:state, Entry, complete) ; true ),
    nb_setarg(entry:leader, Entry, none),
    nb_setarg(entry:members, Entry, []),
    forall(lists:member(Member, Members), complete(Member)).
