% Comparing and searching terms: SWI-Prolog's library(occurs), and a few of its built-ins.

:- module(terms,
          [ subsumes_term/2, subsumes_chk/2, (?=)/2, term_variables/3, copy_term_nat/2, term_singletons/2,
            numbervars/1, numbervars/4, sub_term/2, sub_var/2, contains_term/2, contains_var/2, free_of_term/2,
            free_of_var/2, occurrences_of_term/3, occurrences_of_var/3, variant/2, nonground/2
          ]).

%!  subsumes_term(@General, @Specific) is semidet.
%!  subsumes_chk(@General, @Specific) is semidet.

subsumes_term(General, Specific) :-
    \+ \+ ( term_variables(Specific, Before),
            unify_with_occurs_check(General, Specific),
            term_variables(Before, After),
            Before == After
          ).

subsumes_chk(General, Specific) :-
    subsumes_term(General, Specific).

%!  variant(@A, @B) is semidet.
%!  nonground(@Term, -Variable) is semidet.

variant(A, B) :- A =@= B.
nonground(Term, Variable) :- term_variables(Term, [Variable|_]).

%!  ?=(@A, @B) is semidet.

?=(A, B) :-
    ( A == B -> true ; A \= B ).

%!  term_variables(@Term, -Variables, ?Tail) is det.

term_variables(Term, Variables, Tail) :-
    term_variables(Term, Found),
    append(Found, Tail, Variables).

%!  copy_term_nat(@Term, -Copy) is det.

copy_term_nat(Term, Copy) :- copy_term(Term, Copy).

%!  numbervars(?Term) is det.

numbervars(Term) :-
    numbervars(Term, 0, _).

%!  numbervars(?Term, +Start, -End, +Options) is det.
%
%   The machine has no attributed variables, so the option attvar/1 makes no difference.

numbervars(Term, Start, End, Options) :-
    must_be(integer, Start),
    must_be(list, Options),
    option(functor_name(Name), Options, '$VAR'),
    must_be(atom, Name),
    (   option(singletons(true), Options)
    ->  term_singletons(Term, Singletons),
        name_singletons(Singletons, Name)
    ;   true
    ),
    term_variables(Term, Variables),
    number_variables(Variables, Name, Start, End).

name_singletons([], _).
name_singletons([Variable|Variables], Name) :-
    Variable =.. [Name, '_'],
    name_singletons(Variables, Name).

number_variables([], _, End, End).
number_variables([Variable|Variables], Name, Number, End) :-
    Variable =.. [Name, Number],
    Next is Number + 1,
    number_variables(Variables, Name, Next, End).

%!  term_singletons(@Term, -Variables) is det.

term_singletons(Term, Singletons) :-
    term_variables(Term, Variables),
    variable_occurrences(Term, Occurrences, []),
    copy_term(Variables-Occurrences, Marks-Copies),
    mark_repeated(Copies),
    unrepeated(Marks, Variables, Singletons).

variable_occurrences(Term, Found, Tail) :-
    (   var(Term)
    ->  Found = [Term|Tail]
    ;   compound(Term)
    ->  compound_name_arguments(Term, _, Arguments),
        occurrences_in_each(Arguments, Found, Tail)
    ;   Found = Tail
    ).

occurrences_in_each([], Tail, Tail).
occurrences_in_each([Term|Terms], Found, Tail) :-
    variable_occurrences(Term, Found, More),
    occurrences_in_each(Terms, More, Tail).

% A variable becomes seen(_) at its first occurrence, and seen(again) at its second.
mark_repeated([]).
mark_repeated([Mark|Marks]) :-
    ( var(Mark) -> Mark = seen(_) ; Mark = seen(again) ),
    mark_repeated(Marks).

unrepeated([], [], []).
unrepeated([seen(Again)|Marks], [Variable|Variables], Found) :-
    ( var(Again) -> Found = [Variable|More] ; Found = More ),
    unrepeated(Marks, Variables, More).

%!  sub_term(?Part, +Term) is nondet.

sub_term(Part, Term) :-
    (   Part = Term
    ;   compound(Term),
        Term =.. [_|Arguments],
        member(Argument, Arguments),
        sub_term(Part, Argument)
    ).

%!  sub_var(@Part, +Term) is nondet.

sub_var(Part, Term) :-
    sub_term(Found, Term),
    Found == Part.

%!  contains_term(?Part, +Term) is semidet.
%!  contains_var(@Part, +Term) is semidet.
%!  free_of_term(@Part, +Term) is semidet.
%!  free_of_var(@Part, +Term) is semidet.

contains_term(Part, Term) :- once(sub_term(Part, Term)).
contains_var(Part, Term) :- once(sub_var(Part, Term)).
free_of_term(Part, Term) :- \+ sub_term(Part, Term).
free_of_var(Part, Term) :- \+ sub_var(Part, Term).

%!  occurrences_of_term(@Part, +Term, -Count) is det.
%!  occurrences_of_var(@Part, +Term, -Count) is det.

occurrences_of_term(Part, Term, Count) :-
    findall(found, sub_term(Part, Term), Occurrences),
    proper_length(Occurrences, Count).

occurrences_of_var(Part, Term, Count) :-
    findall(found, sub_var(Part, Term), Occurrences),
    proper_length(Occurrences, Count).
