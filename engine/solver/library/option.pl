% The predicates of SWI-Prolog's library(option), on lists of Name(Value) or Name=Value.

:- module(option, [option/2, option/3, select_option/3, select_option/4]).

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
