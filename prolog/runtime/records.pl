% The records of the table, and access to their fields by name. Names become numbers while this file is compiled.
%
%   has_fields(Entry, entry(state=State))        Entry = entry(_, State, _, ...)
%   new_record(Term, entry(key=Key, ...))        the same, but every field must be given
%   nb_setarg(entry:state, Entry, complete)      nb_setarg(2, Entry, complete); likewise arg, setarg and nb_linkarg

% A search in progress. Backtracking restores all but its findings.
record_layout(search(
    cursor,             % the position that was found last
    log,                % the solutions that the rules have used, and their cuts, latest first
    unfinished,         % the number of uses of a left recursion that is still under way
    running,            % running(Entry, Position, Depth, Callers), or none
    has_begun,          % the outermost call of a left recursion is running without an entry
    defers_outputs,
    findings)).
record_layout(findings(
    mode,               % packed, ordered or backtracking
    has_packed,         % some solution has several derivations
    has_recursion,      % some call has met itself
    is_short)).         % the input is short enough to table what may be ambiguous
% A place in the input.
record_layout(position(
    index,
    words,              % the input from here on
    next,               % a position, or none if that has not been reached
    entries,            % those that begin here
    endings)).          % one for each entry with a solution that ends here
% A call at a position.
record_layout(entry(
    key,                % key(Rules, Call, Front, Extent, Outputs)
    state,              % incomplete, complete, or evaluated: done for this pass
    solutions,          % the head of a chain of solutions, in the order of their discovery
    last,               % the end of that chain
    derivations,        % how many this pass has found
    leader,             % none, self, or an entry further out in the same left recursion
    members,            % the entries whose leader this is
    is_running,
    has_grown,          % a solution has come too late for a call that awaited it
    is_repeated,        % its rules have begun a second pass
    nearest,            % the least index at which a solution ends, or none
    furthest)).         % the greatest
record_layout(solution(
    next,               % a solution, none, or awaited if a call has found none here; first, as in first(Next)
    bindings,           % bindings(Variables, Front, Unbound)
    spare,              % a copy of the bindings for callers to bind, or none
    is_lent,            % a caller on this branch has that copy
    end,                % a position
    first_link,         % search.pl describes links
    is_first_known,     % this pass has found the first link again
    other_links,
    count)).            % the number of derivations, unknown, or counting; or node(Number) in a forest
% The solutions of one entry that end at one position.
record_layout(ending(
    entry,
    size,
    solutions,          % latest first
    buckets)).          % a hash table of Hash-Solution, or none

record_field(Record, Field, Number) :-
    record_layout(Layout),
    functor(Layout, Record, _),
    arg(Number, Layout, Field),
    !.
record_field(Record, Field, _) :-
    throw(error(existence_error(field, Record:Field), _)).

record_pattern(Named, Pattern) :-
    Named =.. [Record|Fields],
    record_layout(Layout),
    functor(Layout, Record, Arity),
    !,
    functor(Pattern, Record, Arity),
    record_values(Fields, Record, Pattern).

record_values([], _, _).
record_values([Field=Value|Fields], Record, Pattern) :-
    record_field(Record, Field, Number),
    arg(Number, Pattern, Value),
    record_values(Fields, Record, Pattern).

record_access(Name, Number) :-
    nonvar(Name),
    Name = Record:Field,
    record_field(Record, Field, Number).

goal_expansion(has_fields(Term, Named), Term = Pattern) :-
    record_pattern(Named, Pattern).
goal_expansion(new_record(Term, Named), Term = Pattern) :-
    record_pattern(Named, Pattern),
    functor(Pattern, _, Arity),
    ( functor(Named, _, Arity) -> true ; throw(error(domain_error(all_fields, Named), _)) ).
goal_expansion(arg(Name, Term, Value), arg(Number, Term, Value)) :-
    record_access(Name, Number).
goal_expansion(setarg(Name, Term, Value), setarg(Number, Term, Value)) :-
    record_access(Name, Number).
goal_expansion(nb_setarg(Name, Term, Value), nb_setarg(Number, Term, Value)) :-
    record_access(Name, Number).
goal_expansion(nb_linkarg(Name, Term, Value), nb_linkarg(Number, Term, Value)) :-
    record_access(Name, Number).
