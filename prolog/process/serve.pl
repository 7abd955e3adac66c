:- module(hornbeam_serve, [serve/2]).

/** <module> The worker's side of the conversation with Python

Requests and replies are terms in the form of flat.pl.
*/

:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(library(nb_set)).
:- use_module(library(pairs)).
:- use_module(library(solution_sequences)).
:- use_module(library(time)).
:- use_module('../pack/prolog/hornbeam/flat').

:- thread_local complaint/1.
:- dynamic record/2.                    % Key, and the reference of a recorded Instance-Derivation

%!  serve(+InFile, +OutFile) is det.
%
%   Answer requests until there are no more.

serve(InFile, OutFile) :-
    open(InFile, read, In, [encoding(utf8), bom(false)]),
    open(OutFile, write, Out, [encoding(utf8)]),
    flat_stream(In),
    flat_stream(Out),
    set_stream(user_output, encoding(utf8)),
    set_stream(user_error, encoding(utf8)),
    repeat,
    (   read_flat(In, Request)
    ->  once(answer(Request, Reply)),
        flush_output(user_output),
        write_flat(Out, Reply),
        fail
    ;   !
    ).

answer(load(Module, Text), Complaints) :-
    setup_call_cleanup(( open_string(Text, Stream), asserta(complaint(listening)) ),
                       load_files(Module, [stream(Stream), imports([])]),
                       ( close(Stream), retract(complaint(listening)) )),
    findall(Complaint, retract(complaint(Complaint)), Complaints).
answer(unload(Module), []) :-
    unload_file(Module).
answer(recorded(Key), Pairs) :-
    findall(Pair, ( record(Key, Reference), instance(Reference, Pair) ), Pairs).
answer(forget(Key), []) :-
    forall(retract(record(Key, Reference)), erase(Reference)).
answer(ask(Module, Limit, Question), reply(Reply, Inferences, Seconds)) :-
    statistics(inferences, Before),
    get_time(Start),
    catch(limited(Limit, outcome(Question, Module, Outcome)), Ball,
          ( copy_term_nat(Ball, Plain), mishap(Plain, Outcome) )),
    get_time(End),
    statistics(inferences, After),
    Inferences is After - Before,
    Seconds is End - Start,
    catch(reply(Question, Outcome, Reply), error(resource_error(_), _), Reply = exhausted).

% Each answer is flat within the reply, so that Python decodes only those that are read.
reply(given(_, Question), Outcome, Reply) :-
    !,
    reply(Question, Outcome, Reply).
reply(solve(_, _, _, _, Wanted), value(Found), value(solutions(Count, Answers, Pairs))) :-
    Wanted \== derivations,
    !,
    length(Found, Count),
    (   Wanted == both
    ->  pairs_keys(Found, Instances),
        flat(Found, Pairs)
    ;   Instances = Found,
        Pairs = none
    ),
    maplist(flat, Instances, All),
    list_to_set(All, Answers).
reply(_, Outcome, Outcome).

flat(Term, flat(Row, Text)) :-
    flat(Term, Row, Text).

:- multifile user:message_hook/3.

user:message_hook(_, Kind, Lines) :-
    complaint(listening),
    memberchk(Kind, [error, warning]),
    with_output_to(string(Text), print_message_lines(current_output, '', Lines)),
    assertz(complaint(Kind-Text)).

limited(inferences(Most), Goal) :-
    !,
    call_with_inference_limit(once(Goal), Most, Outcome),
    (   Outcome == inference_limit_exceeded
    ->  throw(inference_limit_exceeded)
    ;   true
    ).
% With a ball of its own, which a trusted grammar's call_with_time_limit/2 does not throw.
limited(Seconds, Goal) :-
    setup_call_cleanup(alarm(Seconds, throw(time_limit_exceeded(hornbeam)), Alarm, [install(false)]),
                       ( install_alarm(Alarm), once(Goal) ),
                       remove_alarm(Alarm)).

outcome(Question, Module, Outcome) :-
    Module:with_own_random(hornbeam_serve:value(Question, Module, Value)),
    (   acyclic_term(Value)
    ->  copy_term_nat(value(Value), Outcome)
    ;   Outcome = cyclic
    ).

%!  value(+Question, +Module, -Value) is det.

value(given(Fact, Question), Module, Value) :-
    setup_call_cleanup(asserta(Module:Fact, Clause), once(value(Question, Module, Value)), erase(Clause)).
value(count(Start, Input), Module, Count-Stored) :-
    words(Input, Words),
    Module:count(Start, Words, Count, Stored).
value(first(Start, Input), Module, Count-0) :-
    words(Input, Words),
    (   Module:solution(Start, Words)
    ->  Count = 1
    ;   Count = 0
    ).
value(forest(Start, Input), Module, Roots-Links) :-
    words(Input, Words),
    Module:with_input(Words, forest(Start, Words, forest(Roots, Links, _))).
value(solve(Start, Input, Most, Mode, Wanted), Module, Found) :-
    words(Input, Words),
    parse_goal(Wanted, Mode, Start, Words, Solution, Goal),
    (   Wanted = record(Key)
    ->  findall(Start, ( limit(Most, Module:Goal), keep(Key, Solution) ), Found)
    ;   findall(Solution, limit(Most, Module:Goal), Found)
    ).
value(answers(Start, Input, Most), Module, Found) :-
    words(Input, Words),
    findall(Start, limit(Most, distinct_answer(Module, Start, Words)), Found).
value(table_forest(Start, Input), Module, Found) :-
    words(Input, Words),
    (   has_table(Module, Start),
        Module:with_input(Words, search_forest(derive(Start, Tree, Words, []), Tree, Start, Words, Roots, Nodes))
    ->  Found = Roots-Nodes
    ;   Found = []
    ).
value(goal(Goal, Template), Module, Found) :-
    findall(Template, Module:invoke(Goal), Found).
value(attempt(Goal), Module, Found) :-
    findall(Outcome, Module:grammar_catch(( invoke(Goal), Outcome = true(Goal) ), Ball, Outcome = threw(Ball)), Found).
value(island(Call, Words), Module, Found) :-
    duplicate_term(Call, Given),
    findall(solution(Call, Rest, Tree),
            Module:with_input(Words, search(derive(Call, Tree, Words, Rest), Call, Words)), Found),
    (   term_attvars(Found, []),
        is_unchanged(Given, [solution(Call, _, _)|Found])
    ->  true
    ;   functor(Call, Name, Arity),
        throw(error(permission_error(leave, island, Name//Arity), _))
    ).

has_table(Module, Start) :-
    current_predicate(Module:search_forest/6),
    \+ \+ Module:start_symbol(Start, top_down).

% Derivations are cheap one by one, but may be countless. After a long run that brings nothing new, the table is asked.
distinct_answer(Module, Start, Words) :-
    empty_nb_set(Seen),
    Repeats = repeats(0),
    copy_term(Start, Instance),
    Module:solution(Instance, Words),
    (   is_new(Instance, Seen)
    ->  nb_setarg(1, Repeats, 0),
        Start = Instance
    ;   arg(1, Repeats, Before),
        Count is Before + 1,
        nb_setarg(1, Repeats, Count),
        Count =:= 200,
        has_table(Module, Start),
        Module:usual_mode(Start, packed),
        !,
        Module:with_input(Words, search_instance(plain(Start, Words, []), Start, Words)),
        is_new(Start, Seen)
    ).

is_new(Answer, Seen) :-
    copy_term_nat(Answer, Plain),
    add_nb_set(Plain, Seen, true).

keep(Key, Pair) :-
    recordz(hornbeam_derivations, Pair, Reference),
    assertz(record(Key, Reference)).

words(words(Words), Words).
words(codes(Text), Words) :-
    string_codes(Text, Words).
words(chars(Text), Words) :-
    string_chars(Text, Words).

% parse_goal(+Wanted, +Mode, +Start, +Words, -Solution, -Goal): Wanted is `answers`, `derivations`, `both`, or
% record(Key) for answers whose derivations stay here until they are asked for.
parse_goal(answers, usual, Start, Words, Start, solution(Start, Words)) :-
    !.
parse_goal(answers, Mode, Start, Words, Start, with_input(Words, search(Mode, plain(Start, Words, []), Start, Words))) :-
    !.
parse_goal(_, usual, Start, Words, Start-Tree, derivation(Start, Words, Tree)) :-
    !.
parse_goal(_, Mode, Start, Words, Start-Tree,
           with_input(Words, search(Mode, derive(Start, Tree, Words, []), Start, Words))).

% The caller would not see what setarg/3 and its kin have done to its terms.
is_unchanged(Given, Solutions) :-
    forall(member(solution(Call, _, _), Solutions), subsumes_term(Given, Call)).

mishap(hornbeam_at(Place, Ball), Outcome) :-
    !,
    mishap(Ball, Inner),
    (   Inner = error(Kind, Text, [])
    ->  Outcome = error(Kind, Text, Place)
    ;   Outcome = Inner
    ).
mishap(inference_limit_exceeded, endless) :-
    !.
mishap(time_limit_exceeded(hornbeam), timeout) :-
    !.
mishap(error(Formal, _), cyclic) :-
    nonvar(Formal),
    memberchk(Formal, [representation_error(acyclic_term), type_error(acyclic_term, _)]),
    !.
mishap(error(resource_error(loop), context(_, Cycle)), loops(Cycle)) :-
    !.
mishap(error(resource_error(growing_categories), context(_, Cycle)), unbounded(Cycle)) :-
    !.
mishap(error(permission_error(leave, island, Name//Arity), _), leaks(Name, Arity)) :-
    !.
mishap(error(permission_error(table, rule, Rule), _), cut_in_recursion(Rule)) :-
    !.
mishap(error(permission_error(call, untrusted_goal, What), _), error(untrusted_goal, Text, [])) :-
    !,
    format(atom(Text), "~w is not allowed without --trust", [What]).
mishap(error(Formal, _), exhausted) :-
    nonvar(Formal),
    Formal = resource_error(_),
    !.
mishap(error(existence_error(procedure, _:Indicator), Context), Outcome) :-
    !,
    mishap(error(existence_error(procedure, Indicator), Context), Outcome).
mishap(Ball, error(Kind, Text, [])) :-
    (   Ball = error(Formal, _)
    ->  true
    ;   Formal = Ball
    ),
    (   compound(Formal)
    ->  compound_name_arity(Formal, Kind, _)
    ;   atom(Formal)
    ->  Kind = Formal
    ;   Kind = ''
    ),
    numbervars(Formal, 0, _, [singletons(true)]),
    format(atom(Text), "~W", [Formal, [quoted(true), numbervars(true), max_depth(12), cycles(true)]]).
