% Goals with a cleanup. machine/cleanups.h says how a cut or an exception comes to it.

:- module(cleanup, [setup_call_cleanup/3, call_cleanup/2]).

%!  setup_call_cleanup(:Setup, :Goal, :Cleanup) is nondet.
%!  call_cleanup(:Goal, :Cleanup) is nondet.
%
%   Cleanup runs once, as soon as Goal has no solution left: it has given its last, failed, thrown or been cut.

setup_call_cleanup(Setup, Goal, Cleanup) :-
    once(Setup),
    call_cleanup(Goal, Cleanup).

call_cleanup(Goal, Cleanup) :-
    ( callable(Cleanup) -> true ; call_other(Cleanup) ),
    with_cleanup(Goal, Cleanup).

with_cleanup(Goal, Cleanup) :-
    '$choice'(Choice),
    '$begin_cleanup'(Choice),
    call(Goal),
    '$exit_cleanup'(Choice, State),
    cleanup_at_exit(State, Cleanup).
with_cleanup(_, Cleanup) :-
    '$cleanup_reason'(Reason),
    cleanup_for(Reason, Cleanup).

cleanup_at_exit(done, Cleanup) :-
    ignore(Cleanup).
cleanup_at_exit(pending, _).
cleanup_at_exit(tabled, _) :-
    '$needs_prolog'('a cleanup that waits within a tabled call').

% The goal's exception prevails over one from the cleanup.
cleanup_for(!, Cleanup) :-
    ignore(Cleanup).
cleanup_for(fail, Cleanup) :-
    once(Cleanup),
    fail.
cleanup_for(exception(Ball), Cleanup) :-
    ignore(catch(Cleanup, _, true)),
    throw(Ball).
