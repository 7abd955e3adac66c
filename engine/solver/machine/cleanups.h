// The machine's part of setup_call_cleanup/3, whose clauses are in library/cleanup.pl.
//
// The goal runs above a choice point whose alternative is the cleanup. Failure comes to that alternative by itself,
// and an exception stops at it. A cut that would remove the choice point first calls the alternative as a procedure.
#pragma once
#include "copies.h"

namespace wam {

inline Choice* pending_cleanup(const Machine& m) { return m.choice_at(pair_of(m.cleanups)[0]); }

inline void drop_cleanup(Machine& m) {
    m.cut_to(pending_cleanup(m)->previous);
    m.assign(m.cleanups, pair_of(m.cleanups)[1]);
}

// The frame of a cleanup that has interrupted a clause.
enum { INTERRUPTED_REGISTERS, INTERRUPTED_INSTRUCTION, INTERRUPTED_BARRIER, INTERRUPTED_SLOTS };

// Gives the code of the newest cleanup, which will return to `instruction` with the registers as they are now.
COLD inline const Code* interrupt_for_cleanup(Machine& m, const Code* instruction) {
    const Choice* choice = pending_cleanup(m);
    const Code* cleanup = choice->alternative;
    Cell registers = m.new_box(STRING, {reinterpret_cast<char*>(m.registers.data()), m.registers_used * sizeof(Cell)});
    copy_cells(choice->saved, choice->size, m.registers.data());
    drop_cleanup(m);
    m.push_frame(INTERRUPTED_SLOTS);
    m.frame->slots[INTERRUPTED_REGISTERS] = registers;
    m.frame->slots[INTERRUPTED_INSTRUCTION] = integer_cell(reinterpret_cast<int64_t>(instruction));
    m.frame->slots[INTERRUPTED_BARRIER] = m.barrier_for(m.choice_at_call);
    m.continuation = m.on_cleaned_up, m.choice_at_call = m.choice, m.is_cutting = true;
    return cleanup;
}

COLD inline const Code* resume_after_cleanup(Machine& m) {
    const Cell* slots = m.frame->slots;
    std::string_view registers = box_bytes(slots[INTERRUPTED_REGISTERS]);
    std::memcpy(m.registers.data(), registers.data(), registers.size());
    m.choice_at_call = m.choice_at(slots[INTERRUPTED_BARRIER]);
    m.pop_frame();
    return reinterpret_cast<const Code*>(integer_of(slots[INTERRUPTED_INSTRUCTION]));
}

}  // namespace wam

namespace wam::built_in {

// $begin_cleanup(+Choice)
inline Verdict begin_cleanup(Machine& m, const Cell* a) {
    return m.assign(m.cleanups, m.new_list(a[0], m.cleanups)), SUCCEEDS;
}

// $exit_cleanup(+Choice, -State) gives `done` if the goal has left no choice, and `pending` if it has. Within a tabled
// call it gives `tabled` instead of `pending`, as the table removes choice points without a cut.
inline Verdict exit_cleanup(Machine& m, const Cell* a) {
    bool is_done = m.choice_at(a[0]) == m.choice;
    if (is_done) drop_cleanup(m);
    return verdict(unify(m, a[1], m.new_atom(is_done ? "done" : m.generator ? "tabled" : "pending")));
}

// $cleanup_reason(-Reason) tells why the alternative has been entered: `!`, `fail` or exception(Ball).
inline Verdict cleanup_reason(Machine& m, const Cell* a) {
    if (std::exchange(m.is_throwing, false))
        return verdict(unify(m, a[0], m.new_term(m.atoms.intern("exception"), {restore(m, m.ball)})));
    return verdict(unify(m, a[0], m.new_atom(std::exchange(m.is_cutting, false) ? "!" : "fail")));
}

}  // namespace wam::built_in
