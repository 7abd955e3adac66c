:- module(hornbeam_program, [called_clauses/4, has_changed/2]).

/** <module> The clauses of the program that a block calls

A bottom-up strategy runs a goal without the bindings of the rule's caller. The compiler reads the goal's clauses to learn
whether that is safe. They may stand after the block, so the rest of the file is read ahead.
*/

:- autoload(library(apply), [maplist/3]).
:- autoload(library(lists), [append/3, member/2]).
:- autoload(library(occurs), [sub_term/2]).

:- thread_local ahead/3,                % Name, Arity, Clause
                opaque_ahead/2.         % Name, Arity

%!  called_clauses(+Host, +Texts, -Clauses, -Counts) is det.
%
%   Clauses are those of the user's static predicates that the rules in Texts lead to, without their constants. Counts has
%   a pair Module:Name/Arity-Count for each of these predicates.

called_clauses(Host, Texts, Clauses, Counts) :-
    read_apart(Written, ( member(Text, Texts), catch(term_string(Written, Text), error(_, _), fail) ), Rules),
    findall(Host:Key, ( member(Rule, Rules), rule_clause(Rule, (_ :- Body)), called(Body, Key) ), Roots),
    setup_call_cleanup(read_rest_of_file(Host),
                       definitions(Roots, Host, [], Definitions),
                       ( retractall(ahead(_, _, _)), retractall(opaque_ahead(_, _)) )),
    % The compiler knows no modules, so a name that stands for two predicates is left out.
    findall((Module:Key-Count)-Outlines,
            (   member(Module:Key-Own, Definitions),
                Own = [_|_],
                \+ ( member(Other:Key-_, Definitions), Other \== Module ),
                length(Own, Count),
                distinct_outlines(Own, Outlines)
            ),
            Known),
    findall(Count, member(Count-_, Known), Counts),
    findall(Clause, ( member(_-Outlines, Known), member(Clause, Outlines) ), Clauses).

%!  has_changed(+Counts, -Indicator) is nondet.
%
%   The file has given this predicate clauses that were not read ahead, as term expansion or include/1 can.

has_changed(Counts, Name/Arity) :-
    member(Module:Name/Arity-Count, Counts),
    functor(Head, Name, Arity),
    current_predicate(Name, Module:Head),
    (   predicate_property(Module:Head, dynamic)
    ->  true
    ;   predicate_property(Module:Head, number_of_clauses(Loaded)),
        Loaded > Count
    ).

rule_clause(Rule, Clause) :-
    Rule = (_ --> _),
    catch(dcg_translate_rule(Rule, Clause), error(_, _), fail).

called(Goal, Key) :-
    callable(Goal),
    (   inner_goals(Goal, Goals)
    ->  member(Inner, Goals),
        called(Inner, Key)
    ;   goal_key(Goal, Key)
    ).

inner_goals((A, B), [A, B]).
inner_goals((A ; B), [A, B]).
inner_goals((A -> B), [A, B]).
inner_goals((A *-> B), [A, B]).
inner_goals(\+ A, [A]).
inner_goals(once(A), [A]).
inner_goals(forall(A, B), [A, B]).
inner_goals(findall(_, A, _), [A]).
inner_goals(_:_, []).

goal_key(Goal, Name/Arity) :-
    ( atom(Goal) -> Name/Arity = Goal/0 ; compound_name_arity(Goal, Name, Arity) ).

% A definition is Module:Key-Clauses. It has no clauses if they cannot be relied on.
definitions([], _, Definitions, Definitions).
definitions([Context:Key|Calls], Host, Known, Definitions) :-
    owner(Context, Key, Host, Module),
    (   memberchk(Module:Key-_, Known)
    ->  definitions(Calls, Host, Known, Definitions)
    ;   ( static_clauses(Module, Key, Host, Clauses) -> true ; Clauses = [] ),
        findall(Module:Called, ( member((_ :- Body), Clauses), Body \== true, called(Body, Called) ), Found),
        sort(Found, New),
        append(New, Calls, Later),
        definitions(Later, Host, [Module:Key-Clauses|Known], Definitions)
    ).

% current_predicate/1 comes first, as predicate_property/2 would autoload a predicate that the file has yet to define.
owner(Context, Name/Arity, Host, Module) :-
    functor(Head, Name, Arity),
    (   \+ ( Context == Host, ahead(Name, Arity, _) ),
        default_module(Context, Visible),
        current_predicate(Visible:Name/Arity),
        predicate_property(Visible:Head, implementation_module(Found))
    ->  Module = Found
    ;   Module = Context
    ).

static_clauses(Module, Name/Arity, Host, Clauses) :-
    module_property(Module, class(Class)),
    memberchk(Class, [user, test]),
    \+ ( Module == Host, opaque_ahead(Name, Arity) ),
    functor(Head, Name, Arity),
    (   current_predicate(Module:Name/Arity),
        predicate_property(Module:Head, implementation_module(Module))
    ->  \+ ( member(Property, [dynamic, multifile, foreign, ssu]), predicate_property(Module:Head, Property) ),
        catch(findall((Head :- Body), clause(Module:Head, Body), Loaded), error(_, _), fail)
    ;   Loaded = []
    ),
    findall(Clause, ( Module == Host, ahead(Name, Arity, Clause) ), Coming),
    append(Loaded, Coming, Clauses).

read_rest_of_file(Host) :-
    (   prolog_load_context(file, File),
        prolog_load_context(stream, Loading),
        stream_property(Loading, position(Position)),
        stream_property(Loading, encoding(Encoding)),
        exists_file(File)
    ->  read_apart(Term,
                   catch(setup_call_cleanup(open(File, read, In, [encoding(Encoding)]),
                                            ( set_stream_position(In, Position), next_term(In, Host, Term) ),
                                            close(In)),
                         error(_, _),
                         fail),
                   Terms),
        forall(member(Each, Terms), once(note_ahead(Each)))
    ;   true
    ).

% Reading a term, or closing the file, would make the loader forget the line that it has come to.
read_apart(Term, Goal, Terms) :-
    setup_call_cleanup('$push_input_context'(hornbeam), findall(Term, Goal, Terms), '$pop_input_context').

next_term(In, Host, Term) :-
    repeat,
    read_term(In, Term, [module(Host), syntax_errors(quiet), quasi_quotations(_)]),
    (   Term == end_of_file
    ->  !,
        fail
    ;   callable(Term)
    ).

note_ahead((:- Directive)) :-
    forall(( sub_term(Declaration, Directive),
             compound(Declaration),
             compound_name_arguments(Declaration, Kind, [Specs|_]),
             memberchk(Kind, [dynamic, multifile, thread_local]),
             sub_term(Spec, Specs),
             ground(Spec),
             ( Spec = Name/Arity ; Spec = Name//Own, integer(Own), Arity is Own + 2 )
           ),
           assertz(opaque_ahead(Name, Arity))).
note_ahead((Head --> Body)) :-
    ( rule_clause((Head --> Body), Clause) -> note_ahead(Clause) ; true ).
note_ahead((Head :- Body)) :-
    (   callable(Head)
    ->  goal_key(Head, Name/Arity),
        (   sub_term(Part, Head-Body), compound(Part), compound_name_arity(Part, '.', 2)
        ->  assertz(opaque_ahead(Name, Arity))
        ;   assertz(ahead(Name, Arity, (Head :- Body)))
        )
    ;   true
    ).
note_ahead(Fact) :-
    note_ahead((Fact :- true)).

% A lexicon of any size comes down to a few outlines, and a new word leaves the compiled block as it is.
distinct_outlines(Clauses, Outlines) :-
    findall(Hash-Outline, ( member(Clause, Clauses), outline(Clause, Outline), variant_sha1(Outline, Hash) ), Pairs),
    sort(1, @<, Pairs, Distinct),
    findall(Outline, member(_-Outline, Distinct), Outlines).

outline((Head :- Body), (Outline :- Plain)) :-
    goal_key(Head, Name/_),
    ( atom(Head) -> Args = [] ; compound_name_arguments(Head, _, Args) ),
    maplist(argument_outline, Args, Outlines),
    Outline =.. [Name|Outlines],
    plain(Body, Plain).

argument_outline(Arg, Outline) :-
    ( ground(Arg) -> Outline = constant ; plain(Arg, Outline) ).

plain(Term, Plain) :-
    (   is_dict(Term)
    ->  term_variables(Term, Variables),
        Plain = dict(Variables)
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Args),
        maplist(plain, Args, Plains),
        Plain =.. [Name|Plains]
    ;   Plain = Term
    ).
