% The predicates of SWI-Prolog's library(option), on lists of Name(Value) or Name=Value.

:- module(option, [merge_options/3, option/2, option/3, select_option/3, select_option/4]).

%!  option(?Option, +Options) is semidet.

option(Option, Options) :-
    (   is_list(Options)
    ->  option_of_same_name(Option, Options, Found, _),
        Option = Found
    ;   no_matching_rule(swi_option:option(Option, Options))
    ).

%!  option(?Option, +Options, +Default) is semidet.

option(Option, Options, Default) :-
    select_option(Option, Options, _, Default).

%!  select_option(?Option, +Options, -Others) is semidet.

select_option(Option, Options, Others) :-
    option_of_same_name(Option, Options, Found, Rest),
    Option = Found,
    Others = Rest.

%!  select_option(?Option, +Options, -Others, +Default) is semidet.

select_option(Option, Options, Others, Default) :-
    (   option_of_same_name(Option, Options, Found, Rest)
    ->  Option = Found,
        Others = Rest
    ;   Others = Options,
        arg(1, Option, Default)
    ).

option_of_same_name(Option, Options, Found, Others) :-
    functor(Option, Name, Arity),
    functor(Found, Name, Arity),
    (   selectchk(Found, Options, Others)
    ->  true
    ;   Found =.. [Name, Value],
        selectchk(Name=Value, Options, Others)
    ).

%!  merge_options(+New, +Old, -Merged) is det.
%
%   An option of New replaces the first of Old that has its name and arity. The result is sorted, unless a list is empty.

merge_options(New, Old, Merged) :-
    (   is_list(New),
        is_list(Old)
    ->  options_as_terms(New, NewTerms),
        options_as_terms(Old, OldTerms),
        (   ( New == [] ; Old == [] )
        ->  append(NewTerms, OldTerms, Merged)
        ;   sort(NewTerms, NewSorted),
            sort(OldTerms, OldSorted),
            merged_options(NewSorted, OldSorted, Merged)
        )
    ;   '$needs_prolog'(merge_options/3)
    ).

options_as_terms([], []).
options_as_terms([Option|Options], [Term|Terms]) :-
    (   ( var(Option) ; Option = _-_ )
    ->  '$needs_prolog'(merge_options/3)
    ;   Option = (Name = Value)
    ->  Term =.. [Name, Value]
    ;   Term = Option
    ),
    options_as_terms(Options, Terms).

merged_options(News, Olds, Merged) :-
    (   News = [New|LaterNews],
        Olds = [Old|LaterOlds]
    ->  functor(New, NewName, NewArity),
        functor(Old, OldName, OldArity),
        compare(Order, NewName-NewArity, OldName-OldArity),
        (   Order == (<)
        ->  Merged = [New|Rest], merged_options(LaterNews, Olds, Rest)
        ;   Order == (>)
        ->  Merged = [Old|Rest], merged_options(News, LaterOlds, Rest)
        ;   Merged = [New|Rest], merged_options(LaterNews, LaterOlds, Rest)
        )
    ;   append(News, Olds, Merged)
    ).
