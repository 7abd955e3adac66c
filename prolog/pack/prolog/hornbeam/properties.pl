:- module(hornbeam_properties, [nonterminal_property/2, note_block/5, forget_blocks/1, block_fault/5]).

/** <module> What is known of the blocks that have been loaded */

:- use_module(program).
:- autoload(library(error), [must_be/2, type_error/2]).

:- dynamic loaded_block/5.              % Source, File:Line, Host, Module, Counts

:- meta_predicate nonterminal_property(:, ?).

%!  nonterminal_property(:Nonterminal, ?Property) is nondet.
%
%   How a block runs Nonterminal, which is Name//Arity. Property is strategy(Name), `tabled`, `loop`, or top_down(Reason)
%   if the block's bottom-up strategy cannot run it.

nonterminal_property(Qualified, Property) :-
    (   Qualified = Context:Name//Arity
    ->  true
    ;   strip_module(Qualified, _, Culprit),
        type_error('Name//Arity', Culprit)
    ),
    (   Qualified = _:Unbound//_, var(Unbound)
    ->  true
    ;   must_be(atom, Name)
    ),
    loaded_block(_, _, Host, Module, _),
    Module:block_property(Name//Arity, _, Property),
    (   Context = Host
    ->  true
    ;   nonterminal_head(Name//Arity, Head),
        current_predicate(Name, Context:Head),
        predicate_property(Context:Head, implementation_module(Host))
    ).

nonterminal_head(Name//Arity, Head) :-
    Full is Arity + 2,
    functor(Head, Name, Full).

%!  note_block(+Source, +Place, +Host, +Module, +Counts) is det.
%!  forget_blocks(+Source) is det.
%
%   Module is the compiled block. Counts is as in called_clauses/4.

note_block(Source, Place, Host, Module, Counts) :-
    assertz(loaded_block(Source, Place, Host, Module, Counts)).

forget_blocks(Source) :-
    retractall(loaded_block(Source, _, _, _, _)).

%!  block_fault(+Source, -Kind, -File, -Line, -Text) is nondet.
%
%   A fault of a block that only shows at the end of its file.

block_fault(Source, error, File, Line, Text) :-
    loaded_block(Source, File:_, Host, Module, _),
    Module:block_property(Nonterminal, Line, strategy(_)),
    nonterminal_head(Nonterminal, Head),
    predicate_property(Host:Head, dynamic),
    format(string(Text),
           "~q is dynamic, but a grammar is compiled once and would not see asserted clauses; \c
            move its rules out of the grammar, which then calls them and all that are asserted", [Nonterminal]).
block_fault(Source, warning, File, Line, Text) :-
    loaded_block(Source, File:Line, _, _, Counts),
    has_changed(Counts, Indicator),
    format(string(Text),
           "this grammar was compiled without some clauses of ~q, which may not be fit to run bottom-up; \c
            define it before the grammar, or add the option pure([~q])", [Indicator, Indicator]).
