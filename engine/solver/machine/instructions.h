// The instruction set. Each line has a name, the kinds of its operands, and its meaning.
//
//   r  a register; constants have registers too     l  a label         p  a procedure
//   n  a number, a slot of the frame, or a cell     b  a built-in      *  a count, and so many more numbers
//
// A `read` or a `test` binds nothing, so it can run before there is a choice point. Its labels say where to go if it
// fails, and if it cannot tell.
#pragma once
#include "atoms.h"

namespace wam {

// clang-format off
#define INSTRUCTIONS(X)                                                                                              \
    X(move, "rr")                 /* a := b */                                                                       \
    X(load, "rn")                 /* a := slot b */                                                                  \
    X(save, "nr")                 /* slot a := b */                                                                  \
    X(put_variable, "r")          /* a := a new variable */                                                          \
    X(put_saved_variable, "rn")   /* a := slot b := a new variable */                                                \
    X(put_list, "rrr")            /* a := [b|c] */                                                                   \
    X(put_structure, "rn*")       /* a := a term with functor b and these registers */                               \
    X(unify, "rr")                /* a = b, watching for a cycle */                                                  \
    X(unify_input, "rr")          /* a = b, where both are the rest of an input */                                   \
    X(get_list, "rrr")            /* a = [H|T], b := H, c := T */                                                    \
    X(get_list_with, "rrr")       /* a = [b|T], c := T */                                                            \
    X(get_structure, "rn*")       /* a = a term with functor b; these registers := its arguments */                  \
    X(read_list, "rrrll")         /* a is [H|T], b := H, c := T */                                                   \
    X(read_structure, "rnll*")    /* a has functor b; these registers := its arguments */                            \
    X(read_constant, "rrll")      /* a is the atom or small integer b */                                             \
    X(test_bound, "rl")           /* a is no variable */                                                             \
    X(test_type, "rnl")           /* a has one of the types in the mask b */                                         \
    X(test_order, "rrnl")         /* the standard order of a and b is in the mask c */                               \
    X(test_value, "rrnnll")       /* the arithmetic order of a and b is in the mask c; the relation is named d */    \
    X(test_character, "rnnll")    /* a is a character of the type b, as the predicate c says */                      \
    X(add, "rrr")                 /* a := b + c */                                                                   \
    X(subtract, "rrr")            /* a := b - c */                                                                   \
    X(apply, "rnrr")              /* a := the arithmetic function b of c, or of c and d */                           \
    X(built_in, "b*")             /* run the built-in a on these registers */                                        \
    X(foreign, "n*")              /* ask the host for the solutions of a goal with functor a and these registers */  \
    X(next_solution, "")          /* take the next of those solutions */                                             \
    X(reserve, "n")               /* make sure of room for a cells on the heap */                                    \
    X(allocate, "n")              /* push a frame with a slots */                                                    \
    X(deallocate_proceed, "")     /* pop it, and return */                                                           \
    X(call, "pn")                 /* call a; b has the size of the frame and the number of its slots in use */       \
    X(execute, "p")               /* call a as the last goal */                                                      \
    X(deallocate_execute, "p")    /* pop the frame, and call a as the last goal */                                                                         \
    X(proceed, "")                /* return */                                                                       \
    X(execute_closure, "nnp")     /* call register 0 with a more arguments in context b; c takes what is no goal */  \
    X(jump, "l")                  /* go to a */                                                                      \
    X(jump_at_frontier, "rl")     /* go to b if the input a is as far as the probes have come */                     \
    X(fail, "")                   /* backtrack */                                                                    \
    X(try_else, "nl")             /* push a choice point that saves a registers, and goes on at b */                 \
    X(try_unless_unbound, "rnl")  /* the same, unless a is a variable: the clause will then reach its cut */         \
    X(cut, "")                    /* drop the choice points since the call */                                        \
    X(get_barrier, "r")           /* a := the last choice point before the call */                                   \
    X(get_choice, "r")            /* a := the last choice point */                                                   \
    X(cut_to, "r")                /* drop the choice points after a */                                               \
    X(soft_cut, "r")              /* drop the choice point a alone */                                                \
    X(take_ball, "r")             /* a := what was thrown. A choice point that goes on here is a catch/3 */          \
    X(switch_on_key, "rll*")      /* to b if a is unbound, else to the label of its key, else to c */                \
    X(switch_on_token, "rrnlll*") /* a is [b|b+1]; to d if unknown, e at the end, by code if its tag is c, else f */ \
    X(scan, "rrn*")               /* move a past the characters with tag c in this set, up to b unless that is a */  \
    X(scan_into, "rrrn*")         /* the same, if b is a variable: it becomes their list, and then its open tail */  \
    X(note, "rr")                 /* log the event a, with the position of the list b added to it */                 \
    X(table_call, "n")            /* look up a call of the tabled predicate a */                                     \
    X(table_exit, "")             /* enter a solution in the table */                                                \
    X(table_redo, "")             /* go on with a tabled call after backtracking */                                  \
    X(move_two, "rrrr")           /* two moves */                      \
    X(load_two, "rnrn")           /* two loads */                                                                    \
    X(load_three, "rnrnrn")       /* three loads */                                                                  \
    X(save_two, "nrnr")           /* two saves */                                                                    \
    X(save_three, "nrnrnr")       /* three saves */                                                                  \
    X(put_and_call, "rnpn")       /* put_saved_variable, call */                                                     \
    X(unify_and_proceed, "rr")    /* unify_input, proceed */                                                         \
    X(undefined, "n")             /* ask the host to compile the procedure a */                                      \
    X(solution, "")               /* the query has succeeded */                                                      \
    X(cleaned_up, "")             /* go on with the clause that a cleanup has interrupted */ \
    X(finish, "")                 /* it has no more solutions */
// clang-format on

enum class Opcode {
#define X(name, operands) name,
    INSTRUCTIONS(X)
#undef X
};

struct Signature {
    const char *name, *operands;
};

constexpr Signature signatures[] = {
#define X(name, operands) {#name, operands},
    INSTRUCTIONS(X)
#undef X
};

struct Procedure;
struct BuiltIn;

// One word of an instruction. The first is the address of the code that runs it.
union Code {
    const void* handler;
    uint64_t number;
    const Code* label;
    Procedure* procedure;
    const BuiltIn* built_in;
};

// Until it is compiled, its code is `stub`, which asks for that.
struct Procedure {
    const Code* code;
    uint32_t arity;
    Code stub[2];
};

// Before each place that a call returns to stand the size of its frame, and how many of the slots have a value.
HOT uint32_t frame_size(const Code* continuation) { return uint32_t(continuation[-1].number); }
HOT uint32_t slots_in_use(const Code* continuation) { return uint32_t(continuation[-1].number >> 32); }

enum Order { LESS = 1, EQUAL = 2, GREATER = 4 };

enum Type {
    IS_VARIABLE = 1,
    IS_ATOM = 2,
    IS_NIL = 4,
    IS_INTEGER = 8,
    IS_RATIONAL = 16,
    IS_FLOAT = 32,
    IS_STRING = 64,
    IS_COMPOUND = 128
};

HOT unsigned type_of(Cell term) {
    constexpr uint8_t by_tag[] = {IS_VARIABLE, IS_COMPOUND, IS_COMPOUND, IS_INTEGER, IS_ATOM, 0, 0, IS_ATOM};
    constexpr uint8_t by_kind[] = {IS_FLOAT, IS_STRING, IS_INTEGER, IS_RATIONAL};
    if (tag_of(term) == BOX) return by_kind[kind_of(*address(term))];
    return term == NIL ? uint8_t(IS_NIL) : by_tag[tag_of(term)];
}

}  // namespace wam
