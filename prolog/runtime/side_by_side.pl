% Every compiled grammar exports parse/2, parse_tree/3 and parse_count/3, and a module can import a name only once. So
% a module that imports a second grammar gets its own definitions of them, which choose a grammar by the start symbol.

share_exports(Own) :-
    forall(( importing_module(Own, Module), imported_grammars(Module, Others) ),
           ( sort([Own|Others], Grammars), define_choice(Module, Own, Grammars) )).

importing_module(Own, Module) :-
    module_property(Own, file(File)),
    source_file_property(File, load_context(Module, _, Options)),
    \+ ( memberchk(imports(Imports), Options), Imports \== all ).

imported_grammars(Module, Grammars) :-
    '$c_current_predicate'(_, Module:parse(_, _)),
    (   '$get_predicate_attribute'(Module:parse(_, _), imported, Other)
    ->  current_predicate(Other:start_symbol/2),
        context_module(Own),
        Other \== Own,
        Grammars = [Other]
    ;   predicate_property(Module:parse(_, _), dynamic),
        once(clause(Module:parse(_, _), (_:grammar_with_start(Grammars, _, _), _)))
    ).

define_choice(Module, Own, Grammars) :-
    forall(( lists:member(Head, [parse(Start, _), parse_tree(Start, _, _), parse_count(Start, _, _)]),
             free_export(Module, Grammars, Head)
           ),
           assertz(Module:(Head :- Own:grammar_with_start(Grammars, Start, Grammar), call(Grammar:Head)))),
    % The loader would warn that these definitions hide the exports of this module.
    current_prolog_flag(warn_override_implicit_import, Before),
    set_prolog_flag(warn_override_implicit_import, false),
    initialization(set_prolog_flag(warn_override_implicit_import, Before)).

% It fails if the module has a predicate of its own by that name.
free_export(Module, Grammars, Head) :-
    functor(Head, Name, Arity),
    (   \+ '$c_current_predicate'(_, Module:Head)
    ->  true
    ;   '$get_predicate_attribute'(Module:Head, imported, Other)
    ->  memberchk(Other, Grammars),
        abolish(Module:Name/Arity)
    ;   predicate_property(Module:Head, dynamic),
        retract(Module:(Head :- _:grammar_with_start(_, _, _), _))
    ->  true
    ;   \+ current_predicate(Module:Name/Arity)
    ).

grammar_with_start(Grammars, Start, Grammar) :-
    error:must_be(callable, Start),
    functor(Start, Name, Arity),
    findall(Module, ( lists:member(Module, Grammars), \+ \+ Module:start_symbol(Start, _) ), Found),
    (   Found = [Only]
    ->  Grammar = Only
    ;   Found = [First|_]
    ->  format(string(Hint), "the grammars ~q all define it; name one, as in ~q:parse/2", [Found, First]),
        throw(error(permission_error(choose, nonterminal, Name//Arity), context(_, Hint)))
    ;   throw(error(existence_error(nonterminal, Name//Arity), _))
    ).

:- prolog_load_context(module, Own), share_exports(Own).
