%!  in_own_syntax(+Goal, -Own) is det.
%
%   A goal that reads or writes a term does so with the grammar's operators and
%   double quotes. These live in a module of their own, as this one is in standard syntax.

in_own_syntax(Written, Own) :-
    without_module(Written, Goal),
    (   with_options(Goal, Given, Own, Options),
        is_list(Given)
    ->  syntax_module(Module),
        double_quotes(Quotes),
        % Of two options with one name, the last holds.
        Options = [module(Module), double_quotes(Quotes)|Given]
    ;   \+ \+ operator(_, _, _),
        writing_with(Goal, [module(Module)], Writing)
    ->  syntax_module(Module),
        Own = Writing
    ;   Own = Goal
    ).

% The option module/1 stands for the grammar's own syntax, unless it names system, or trust lets it name a library.
without_module(Goal, Plain) :-
    (   functor(Goal, Name, Arity),
        memberchk(Name/Arity, [ read_term/3, read_term_from_atom/3, term_string/3, write_term/2, write_term/3,
                                write_length/3, write_term_to_codes/3, write_term_to_codes/4 ]),
        Goal =.. Parts,
        lists:append(Front, [Given], Parts),
        is_list(Given)
    ->  other_options(Given, Options),
        lists:append(Front, [Options], PlainParts),
        Plain =.. PlainParts
    ;   Plain = Goal
    ).

other_options([], []).
other_options([Option|Given], Options) :-
    (   ( subsumes_term(module(_), Option), arg(1, Option, Module)
        ; subsumes_term(module = _, Option), arg(2, Option, Module)
        ),
        error:must_be(atom, Module),
        Module \== system,
        \+ is_foreign(Module)
    ->  Options = Rest
    ;   Options = [Option|Rest]
    ),
    other_options(Given, Rest).

writing_with(format(Format, Args), Options, format(NewFormat, NewArgs)) :-
    format_with(Options, Format, Args, NewFormat, NewArgs).
writing_with(format(Sink, Format, Args), Options, format(Sink, NewFormat, NewArgs)) :-
    format_with(Options, Format, Args, NewFormat, NewArgs).
writing_with(write_term(Term, Given), Options, Own) :-
    writing_with(write_term(current_output, Term, Given), Options, Own).
writing_with(write_term(Stream, Term, Given), Options, write_term(Stream, Term, All)) :-
    is_list(Given),
    lists:append(Options, Given, All).
writing_with(Goal, Options, Own) :-
    Goal =.. [Name|Args],
    memberchk(Name-Format, [write-'~w', writeln-'~w~n', writeq-'~q', print-'~p']),
    (   Args = [Term]
    ->  Stream = current_output
    ;   Args = [Stream, Term],
        \+ compound(Stream)
    ),
    writing_with(format(Stream, Format, [Term]), Options, Own).

with_options(term_to_atom(Term, Text), [], Own, Options) :-
    (   nonvar(Text)
    ->  Own = read_text(Text, Term, Options)
    ;   nonvar(Term),
        Own = format(atom(Text), '~W', [Term, [quoted(true)|Options]])
    ).
with_options(term_string(Term, Text), [], Own, Options) :-
    (   nonvar(Text)
    ->  Own = read_text(Text, Term, Options)
    ;   nonvar(Term),
        Own = format(string(Text), '~W', [Term, [quoted(true)|Options]])
    ).
with_options(atom_to_term(Text, Term, Names), [], read_text(Text, Term, [variable_names(Names)|Options]), Options) :-
    nonvar(Text),
    error:is_of_type(list_or_partial_list, Names).
with_options(read_from_codes(Text, Term), [], read_text(Text, Term, Options), Options) :-
    nonvar(Text),
    Text \== [].
with_options(term_string(Term, Text, Given), Given, term_string(Term, Text, Options), Options).
with_options(read_term_from_atom(Text, Term, Given), Given, read_term_from_atom(Text, Term, Options), Options).
with_options(read_term(Stream, Term, Given), Given, read_term(Stream, Term, Options), Options).
with_options(read(Stream, Term), [], read_term(Stream, Term, Options), Options).

read_text(Text, Term, Options) :-
    (   number(Text)
    ->  atom_string(Text, Source)
    ;   Source = Text
    ),
    read_term_from_atom(Source, Term, Options).

syntax_module(Module) :-
    context_module(Own),
    atom_concat(Own, ' syntax', Module).

:- syntax_module(Module),
   set_module(Module:base(system)),
   forall(operator(Priority, Type, Name), op(Priority, Type, Module:Name)).
