:- module(hornbeam_helper, [request/2, installation/1]).

/** <module> The Python process that serves library(hornbeam)

It is started by the first request, and ends with this Prolog. Requests and replies are terms in the form of flat.pl.
All threads share it, and take turns.
*/

:- use_module(flat).
:- autoload(library(lists), [member/2]).
:- autoload(library(process), [process_create/3, process_kill/2, process_wait/2]).

:- dynamic running/3.                   % Process, Requests, Replies
:- volatile running/3.
% A pack that `hornbeam swipl --install` has made names the Python of its installation.
:- multifile python/1.

:- at_halt(stop).

%!  request(+Request, -Reply) is det.
%
%   If the exchange is interrupted, the process is ended. The next request starts another.

request(Request, Reply) :-
    with_mutex(hornbeam_helper, catch(exchange(Request, Answer), Ball, ( stop, throw(Ball) ))),
    Reply = Answer.

exchange(Request, Answer) :-
    ( running(_, Requests, Replies) -> true ; start(Requests, Replies) ),
    write_flat(Requests, Request),
    (   read_flat(Replies, Reply)
    ->  ( Reply == canonical -> read_canonical(Replies, Only), Answer = last([Only-[]]) ; Answer = Reply )
    ;   throw(error(evaluation_error(no_verdict), context(_, 'the Python process of Hornbeam has stopped')))
    ).

% A large answer comes straight from the machine, in the form of engine/solver/machine/canonical.h.
read_canonical(In, Term) :-
    read_term(In, t(Term, Parts, Parts), [module(system), double_quotes(string), var_prefix(false)]),
    skip(In, 0';).

% A session of its own keeps the terminal's Ctrl-C from it.
start(Requests, Replies) :-
    command(Program, Arguments),
    process_create(Program, Arguments,
                   [ stdin(pipe(Requests)), stdout(pipe(Replies)),
                     environment(['PYTHONUTF8'='1']), detached(true), process(Process)
                   ]),
    flat_stream(Requests),
    flat_stream(Replies),
    assertz(running(Process, Requests, Replies)).

stop :-
    forall(retract(running(Process, Requests, Replies)),
           (   catch(( process_kill(Process, kill), process_wait(Process, _) ), error(_, _), true),
               close(Requests, [force(true)]),
               close(Replies, [force(true)])
           )).

command(Program, [bridge]) :-
    getenv('HORNBEAM', Program),
    !.
command(Python, ['-P', '-m', hornbeam, bridge]) :-
    python(Python),
    !.
command(Program, [bridge]) :-
    installation(Here),
    folder_above(Here, Folder),
    member(Relative, ['/bin/hornbeam', '/.venv/bin/hornbeam']),
    atom_concat(Folder, Relative, Program),
    exists_file(Program),
    !.
command(path(hornbeam), [bridge]).

%!  installation(-Folder) is det.
%
%   The folder of Hornbeam's Prolog back end, which holds this pack.

installation(Folder) :-
    module_property(hornbeam_helper, file(Here)),
    absolute_file_name('../../..', Folder, [relative_to(Here)]).

folder_above(Path, Folder) :-
    file_directory_name(Path, Parent),
    Parent \== Path,
    (   Folder = Parent
    ;   folder_above(Parent, Folder)
    ).
