% The prefixes of SWI-Prolog's libraries for RDF. The store of triples is left to SWI-Prolog.

:- module(rdf_prefixes,
          [ rdf_current_prefix/2, rdf_current_ns/2, rdf_register_prefix/2, rdf_register_prefix/3,
            rdf_register_ns/2, rdf_register_ns/3, rdf_global_id/2, rdf_global_term/2, rdf_global_object/2,
            rdf_equal/2
          ]).

:- dynamic rdf_db:ns/2.

rdf_db:ns(dc, 'http://purl.org/dc/elements/1.1/').
rdf_db:ns(dcterms, 'http://purl.org/dc/terms/').
rdf_db:ns(eor, 'http://dublincore.org/2000/03/13/eor#').
rdf_db:ns(foaf, 'http://xmlns.com/foaf/0.1/').
rdf_db:ns(owl, 'http://www.w3.org/2002/07/owl#').
rdf_db:ns(rdf, 'http://www.w3.org/1999/02/22-rdf-syntax-ns#').
rdf_db:ns(rdfs, 'http://www.w3.org/2000/01/rdf-schema#').
rdf_db:ns(serql, 'http://www.openrdf.org/schema/serql#').
rdf_db:ns(skos, 'http://www.w3.org/2004/02/skos/core#').
rdf_db:ns(void, 'http://rdfs.org/ns/void#').
rdf_db:ns(xsd, 'http://www.w3.org/2001/XMLSchema#').

%!  rdf_current_prefix(?Alias, ?IRI) is nondet.

rdf_current_prefix(Alias, IRI) :-
    rdf_db:ns(Alias, IRI).

rdf_current_ns(Alias, IRI) :-
    rdf_db:ns(Alias, IRI).

%!  rdf_register_prefix(+Alias, +IRI) is det.
%!  rdf_register_prefix(+Alias, +IRI, +Options) is det.
%
%   An alias that is taken gets a new meaning with force(true), and keeps its old one with keep(true).

rdf_register_prefix(Alias, IRI) :-
    rdf_register_prefix(Alias, IRI, []).

rdf_register_prefix(Alias, IRI, Options) :-
    must_be(atom, Alias),
    must_be(atom, IRI),
    (   \+ rdf_db:ns(Alias, _)
    ->  asserta(rdf_db:ns(Alias, IRI))
    ;   memberchk(force(true), Options)
    ->  retractall(rdf_db:ns(Alias, _)),
        asserta(rdf_db:ns(Alias, IRI))
    ;   ( rdf_db:ns(Alias, IRI) ; memberchk(keep(true), Options) )
    ->  true
    ;   throw(error(permission_error(register, namespace, Alias), _))
    ).

rdf_register_ns(Alias, IRI) :-
    rdf_register_prefix(Alias, IRI).

rdf_register_ns(Alias, IRI, Options) :-
    rdf_register_prefix(Alias, IRI, Options).

%!  rdf_global_id(?Short, ?IRI) is semidet.
%
%   Short is Alias:Local, or else the IRI itself.

rdf_global_id(Short, IRI) :-
    (   is_prefixed(Short)
    ->  Short = Alias:Local,
        ( rdf_db:ns(Alias, Start) -> true ; throw(error(existence_error(rdf_prefix, Alias), _)) ),
        atom_concat(Start, Local, IRI)
    ;   atom(IRI),
        Short = Alias:Local,
        rdf_db:ns(Alias, Start),
        atom_concat(Start, Local, IRI)
    ->  true
    ;   Short = IRI
    ).

is_prefixed(Term) :-
    nonvar(Term),
    Term = Alias:Local,
    atom(Alias),
    atom(Local).

%!  rdf_global_object(?Short, ?Object) is semidet.
%
%   As rdf_global_id/2, and also for the type of a literal.

rdf_global_object(Short, Object) :-
    (   ( subsumes_term(literal(type(_, _)), Short) ; subsumes_term(literal(type(_, _)), Object) )
    ->  Short = literal(type(ShortType, Value)),
        Object = literal(type(Type, Value)),
        rdf_global_id(ShortType, Type)
    ;   rdf_global_id(Short, Object)
    ).

%!  rdf_global_term(+Term, -Expanded) is det.
%
%   Each Alias:Local with a known alias becomes an IRI.

rdf_global_term(Term, Expanded) :-
    (   is_prefixed(Term),
        Term = Alias:_,
        rdf_db:ns(Alias, _)
    ->  rdf_global_id(Term, Expanded)
    ;   compound(Term)
    ->  compound_name_arguments(Term, Name, Args),
        global_terms(Args, NewArgs),
        compound_name_arguments(Expanded, Name, NewArgs)
    ;   Expanded = Term
    ).

global_terms([], []).
global_terms([Term|Terms], [Expanded|Rest]) :-
    rdf_global_term(Term, Expanded),
    global_terms(Terms, Rest).

%!  rdf_equal(?Resource1, ?Resource2) is semidet.
%
%   The two unify. A prefix that is written in the goal is expanded as the file loads.

rdf_equal(Resource, Resource).

system:goal_expansion(rdf_equal(A, B), X = Y) :-
    rdf_global_term(A-B, X-Y).
