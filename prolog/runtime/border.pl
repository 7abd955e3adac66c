%!  across_border(+Start, :Goal) is nondet.
%
%   Goal parses a Start. If that is inert, nothing need be copied, which on a long text takes as long as parsing.

across_border(Start, Goal) :-
    functor(Start, Name, Arity),
    (   is_inert(Name, Arity),
        term_attvars(Start, [])
    ->  catch(Goal, Ball, ( printable_ball(Ball, Printable), throw(Printable) ))
    ;   across_border(Goal)
    ).

%!  across_border(:Goal) is nondet.
%
%   Call a goal of an untrusted grammar for the program around it. The two share no term: each gets
%   a copy without attributes. So the grammar can neither change the caller's terms in place, nor
%   leave a delayed goal in them. What it throws is printed as data.

across_border(Goal) :-
    term_variables(Goal, Variables),
    plain_copy(Variables-Goal, Values-Own),
    catch(with_own_random(Own), Ball, printable_ball(Ball, Printable)),
    (   var(Printable)
    ->  plain_copy(Values, Answer),
        Variables = Answer
    ;   throw(Printable)
    ).

% copy_term_nat/2 alone would share the ground parts.
plain_copy(Term, Copy) :-
    copy_term_nat(Term, Bare),
    duplicate_term(Bare, Copy).

% print_message/2 takes parts of some terms for formats, and a format can call a goal. So only a term
% of a known shape stays as it is. It has no message for the wrapper, and so writes all of that.
printable_ball(Ball, Printable) :-
    plain_copy(Ball, Plain),
    (   Plain = error(Formal, Context),
        standard_error(Formal)
    ->  printable_context(Context, Shown),
        Printable = error(Formal, Shown)
    ;   ( atomic(Plain) ; Plain = time_limit_exceeded(_) ; Plain = unwind(_) )
    ->  Printable = Plain
    ;   Printable = error(grammar_exception(Plain), _)
    ).

standard_error(Formal) :-
    (   compound(Formal)
    ->  compound_name_arity(Formal, Name, Arity),
        memberchk(Name/Arity, [ type_error/2, domain_error/2, existence_error/2, existence_error/3,
                                permission_error/3, representation_error/1, evaluation_error/1, resource_error/1,
                                syntax_error/1, uninstantiation_error/1, assertion_error/2, format/1,
                                format_argument_type/2, duplicate_key/1, occurs_check/2 ])
    ;   atomic(Formal)
    ).

printable_context(Context, Shown) :-
    (   standard_context(Context)
    ->  Shown = Context
    ;   format(string(Text), '~W', [Context, [quoted(true), max_depth(12), cycles(true)]]),
        Shown = context(_, Text)
    ).

standard_context(Context) :-
    \+ compound(Context).
standard_context(Context) :-
    is_dict(Context, Tag),
    Tag == stack_overflow.
standard_context(context(Culprit, Message)) :-
    \+ compound(Message),
    (   var(Culprit)
    ->  true
    ;   ( Culprit = Module:Name/Arity -> atom(Module) ; Culprit = Name/Arity ),
        atom(Name),
        integer(Arity)
    ).
standard_context(string(Text, Offset)) :-
    string(Text),
    integer(Offset).
standard_context(file(File, Line, Column, Offset)) :-
    atom(File),
    error:is_of_type(list(integer), [Line, Column, Offset]).

%!  with_own_random(:Goal) is nondet.
%
%   Arithmetic draws on the one random state of its thread. So the grammar's own state takes the
%   place of the caller's for as long as Goal runs, and again on backtracking.

with_own_random(Goal) :-
    (   is_within_border
    ->  call(Goal)
    ;   setup_call_cleanup(use_random_of(grammar), leaving_at_each_solution(Goal), use_random_of(caller))
    ).

leaving_at_each_solution(Goal) :-
    call_cleanup(Goal, Last = true),
    (   Last == true
    ->  true
    ;   use_random_of(caller)
    ;   use_random_of(grammar),
        fail
    ).

is_within_border :-
    context_module(Module),
    atom_concat('random state of ', Module, Key),
    nb_current(Key, grammar-_).

% The global variable holds whose state is in use, and the state of the other.
use_random_of(Owner) :-
    context_module(Module),
    atom_concat('random state of ', Module, Key),
    (   nb_current(Key, User-Waiting)
    ->  true
    ;   User-Waiting = caller-none
    ),
    (   User == Owner
    ->  true
    ;   random_property(state(State)),
        nb_setval(Key, Owner-State),
        ( Waiting == none -> set_random(seed(random)) ; set_random(state(Waiting)) )
    ).
