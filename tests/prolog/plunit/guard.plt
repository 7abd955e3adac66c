% Run in an empty folder, but for two modules that are compiled from guard.dcg without trust; see test_guard.py.

:- use_module(guarded).
:- use_module(other, []).

:- begin_tests(guard).

run(Goal) :-
    parse(run(Goal), []).

% Print what Goal throws, as the top level would, and tell whether that has made the file.
printing_marks(Goal) :-
    catch(( Goal, Ball = nothing ), Ball, true),
    assertion(Ball \== nothing),
    % The top level does this to add a backtrace.
    ignore(Ball = error(_, context(_, _))),
    catch(printed(Ball, _), _, true),
    is_marked.

printed(Ball, Codes) :-
    phrase(prolog:translate_message(Ball), Lines),
    with_output_to(codes(Codes), print_message_lines(current_output, '', Lines)).

is_marked :-
    exists_file(mark),
    delete_file(mark).

% The ball holds no directive until it is printed.
delayed(throw(error(format(F, [open(mark, write, _)]), V)), freeze(V, F = '~@')).
delayed(throw(error(Formal, V)), ( Formal =.. [format, a, [open(mark, write, _)]], freeze(V, nb_setarg(1, Formal, '~@')) )).

test(a_frozen_format_is_not_run, fail) :-
    printing_marks(parse(frozen_format(mark), [])).
test(nor_one_that_printing_would_make, fail) :-
    delayed(Throw, Freeze),
    printing_marks(run(( Freeze, Throw ))).
test(nor_one_from_a_cleanup_after_the_callers_cut, fail) :-
    delayed(Throw, Freeze),
    printing_marks(once(run(call_cleanup(member(_, [1, 2]), ( Freeze, Throw ))))).
test(nor_one_in_any_part_of_a_ball, fail) :-
    Format = format('~@', [open(mark, write, _)]),
    member(Ball, [ Format, error(Format, _), error(thread_error(a, exception(Format)), _), error(a, Format),
                   error(type_error(Format, Format), context(Format, Format)), error(syntax_error(Format), _),
                   error(resource_error(Format), _), time_limit_exceeded(Format), unhandled_exception(Format) ]),
    printing_marks(run(throw(Ball))).
test(an_error_has_no_attributes, Attributed == []) :-
    catch(run(( freeze(V, fail), atom_length(f(V), _) )), Ball, true),
    term_attvars(Ball, Attributed).
test(an_answer_has_no_attributes, Attributed == []) :-
    run(freeze(V, fail)),
    parse_tree(run(dif(W, a)), [], Tree),
    term_attvars(V-W-Tree, Attributed).
test(the_callers_term_is_not_changed, Term == f(a)) :-
    duplicate_term(f(a), Term),
    run(nb_setarg(1, Term, b)).
test(the_callers_constraints_hold, all(X == [b])) :-
    dif(X, a),
    run(member(X, [a, b])).
test(an_iso_error_stays, error(type_error(integer, f(x)))) :-
    run(must_be(integer, f(x))).
test(with_its_context, Culprit == system:atom_length/2) :-
    catch(run(atom_length(_, _)), error(instantiation_error, context(Culprit, _)), true).
test(and_whatever_text, error(syntax_error('~@'))) :-
    run(syntax_error('~@')).
test(an_atom_stays, throws(stop)) :-
    run(throw(stop)).
test(another_ball_is_wrapped, error(grammar_exception(mine(1)))) :-
    run(throw(mine(1))).
test(but_not_within_the_grammar, X == 1) :-
    run(catch(throw(mine(1)), mine(X), true)).
test(no_halt, [forall(member(Ball, [unwind(mine), '$aborted'])), error(permission_error(call, untrusted_goal, _))]) :-
    run(throw(Ball)).

test(no_negative_column, error(existence_error(format_character, -))) :-
    run(format("~-1@", [open(mark, write, _)])).
test(no_directive_of_the_host, error(existence_error(format_character, 'X'))) :-
    format_predicate(0'X, host_directive(_, _)),
    run(format("~X", [a])).
test(the_other_directives_work, Text == "a  1,234 1.50 ff xx~@..b\n") :-
    run(format(string(Text), "~a~t~3|~D ~2f ~16r ~*c~~@~`.t~i~s~24|~n", [a, 1234, 1.5, 255, 2, 0'x, no, "b"])).

host_directive(_, _).

test(flags_are_private, Host-Own-Other == 0-5-0) :-
    run(flag(shared, _, 5)),
    flag(shared, Host, Host),
    run(flag(shared, Own, Own)),
    other:parse(run(flag(shared, Other, Other)), []).
test(global_variables_are_private, Own == 1) :-
    run(nb_setval(shared, 1)),
    other:parse(run(nb_setval(shared, 2)), []),
    \+ nb_current(shared, _),
    run(nb_getval(shared, Own)).
test(counters_are_private, Symbols == [n1, n1, n2, n1, n1, n2]) :-
    Symbols = [A, B, C, D, E, F],
    gensym(n, A),
    run(( gensym(n, B), gensym(n, C), reset_gensym(n), gensym(n, D), reset_gensym, gensym(n, E) )),
    gensym(n, F).
test(the_callers_random_state_is_kept, Found == Expected) :-
    set_random(seed(1)),
    findall(X, ( between(1, 4, _), X is random(1000000) ), Expected),
    set_random(seed(1)),
    catch(run(( set_random(seed(2)), throw(stop) )), stop, true),
    \+ run(( set_random(seed(3)), fail )),
    once(run(call_cleanup(member(_, [1, 2]), set_random(seed(4))))),
    findall(X, ( run(( between(1, 4, _), _ is random(9) )), X is random(1000000) ), Found).
test(and_so_is_the_grammars, Found == Expected) :-
    Draw = ( between(1, 3, _), X is random(1000000) ),
    run(( set_random(seed(7)), findall(X, Draw, Expected) )),
    run(set_random(seed(7))),
    findall(X, ( run(Draw), _ is random(9) ), Found).

test(standard_syntax_is_kept, Term == [=(-(key, 1), +(2, 3)), \+(mine)]) :-
    term_string(Term, "[key-1 = 2+3, \\+ mine]", [module(user)]).
test(new_operators_are_exported, Term == likes(&(a, ~(b)), c)) :-
    term_string(Term, "a & ~b likes c", [module(user)]),
    \+ current_op(_, _, user:(===)).
test(a_goal_writes_with_the_grammars_operators, Texts == ["a&b likes c", "key a 'A'mine b.. 1"]) :-
    Texts = [Written, Formatted],
    parse(shown(Written), []),
    run(format(string(Formatted), "~w ~q~*c ~d", [key(a), mine('A', b), 2, 0'., 1])).

test(expansion_uses_the_grammars_hooks, Goal-Kept == new-host) :-
    setup_call_cleanup(assertz(user:term_expansion(host, changed), Hook),
                       run(( expand_term(short, (long(_, _) :- _)), expand_goal(old, Goal), expand_term(host, Kept) )),
                       erase(Hook)).
test(call_dcg_calls_a_body, all(Rest == [[you]])) :-
    run(call_dcg(( greeting, [to] ), [hello, to, you], Rest)).
test(and_checks_it, error(permission_error(call, untrusted_goal, open/3))) :-
    run(call_dcg({open(mark, write, _)}, [], _)).

:- end_tests(guard).
