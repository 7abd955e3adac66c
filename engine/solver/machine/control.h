// What the interpreter does rarely: exceptions, limits, solutions of the query, closures, and replies from the host.
#pragma once
#include "built_ins.h"

namespace wam {

inline void note_backtrace(Machine& m, const Code* instruction) {
    m.backtrace.assign({instruction, m.continuation - 1});
    for (Frame* frame = m.frame; frame != frame->previous && m.backtrace.size() < 200; frame = frame->previous)
        m.backtrace.push_back(frame->continuation - 1);
}

// Makes the nearest cleanup or active catch/3 the last choice point. An inactive one has its last argument bound.
inline bool unwind_to_catch(Machine& m) {
    for (Choice* choice = m.choice; choice != choice->previous; choice = choice->previous) {
        if (choice->alternative == m.on_table_redo) abandon(m, choice);
        if (m.cleanups != NIL && choice == pending_cleanup(m)) return m.cut_to(choice), m.is_throwing = true;
        if (choice->alternative->handler == m.ball_handler && is_variable(deref(choice->saved[choice->size - 1])))
            return m.cut_to(choice), m.is_throwing = true;
    }
    return false;
}

inline size_t bytes_in_use(Machine& m) {
    m.heap.note_use(m.heap_top), m.stack.note_use(m.stack_peak), m.trail.note_use(m.trail_top);
    if (m.table.base) m.table.note_use(m.tables->top);
    size_t bytes = m.heap.touched + m.stack.touched + m.trail.touched + m.table.touched + m.tables->bytes();
    for (const Copy& bag : m.bags) bytes += bag.size() * sizeof(Cell);
    return bytes + m.copied_bytes + m.atoms.bytes() + 32 * m.seen_constituents.size() +
           sizeof(Activation) * m.probes.activations.size() + 2 * sizeof(Visit) * m.profile.visits.size();
}

// How far the input has been read shows in the arguments of a call, or else in the frames of its nearest callers.
COLD inline void note_progress(Machine& m, size_t arity) {
    auto note = [&](const Cell* cells, size_t count) {
        for (size_t at = 0; at < count; ++at)
            if (Cell term = deref(cells[at]); m.is_input(term))
                m.furthest = std::max<uint64_t>(m.furthest, m.position_of(term));
    };
    note(m.registers.data(), arity);
    const Code* continuation = m.continuation;
    Frame* frame = m.frame;
    for (int left = 16; left-- && frame != frame->previous; continuation = frame->continuation, frame = frame->previous)
        note(frame->slots, slots_in_use(continuation));
}

// Looks at the limits.
COLD inline bool wants_pause(Machine& m) {
    m.steps += Machine::steps_per_poll - std::exchange(m.fuel, Machine::steps_per_poll);
    if (m.heap_top > m.heap_limit) m.extend_heap(m.heap_top);
    if (bytes_in_use(m) > m.limits.bytes) throw Stop{OUT_OF_MEMORY};
    if (m.steps > m.limits.steps) throw Stop{OUT_OF_STEPS};
    if (m.limits.budget && m.steps > m.limits.budget + m.limits.budget_per_token * m.furthest) throw Stop{OVER_BUDGET};
    return hornbeam::now() > std::min(m.next_pause, m.limits.deadline);
}

// Backtracking will undo the trailed bindings, so they are noted. The rest of the heap is put out of its reach.
inline void keep_first_solution(Machine& m) {
    for (Cell* entry = m.trail_top; entry > m.trail.base;) {
        Cell place = *--entry;
        bool is_assignment = place & 1;
        if (!is_assignment || m.heap.holds(place)) m.first_bindings.emplace_back(address(place), *address(place));
        if (is_assignment) --entry;
    }
    for (Choice* choice = m.choice; choice->heap_top = m.heap_top, choice != choice->previous;)
        choice = choice->previous;
    m.first_solution_top = m.heap_mark = m.heap_top;
}

// An answer that holds the rest of a stream has to wait for it.
inline void look_at_all(const Copy& copy) {
    if (std::count(copy.begin(), copy.end(), OPEN_END)) want_input();
}

// True if more solutions are wanted.
inline bool collect_solution(Machine& m) {
    if (m.made_cycle) throw Stop{CYCLIC_TERM};
    bytes_in_use(m);
    if (m.input_end == OPEN_END && m.collecting == KEEP_FIRST) look_at_all(copy_of(m, m.query));
    if (m.collecting == LOG) {
        // The last solution's log stays where it is.
        if (m.solutions + 1 != m.limits.solutions) {
            size_t before = m.logged_events.size();
            for (Cell rest = m.log; rest != NIL; rest = pair_of(rest)[1])
                m.spend(1), m.logged_events.push_back(integer_of(pair_of(rest)[0]));
            m.logged_ends.push_back(m.logged_events.size());
            m.copied_bytes += 2 * sizeof(Cell) * (m.logged_events.size() - before + 1);
        }
    } else if (m.collecting != KEEP_FIRST) {
        bool records = m.collecting == RECORD;
        Copy copy = copy_of(m, records ? m.new_term(name::TUPLE, {m.query, m.log}) : m.query, records);
        if (m.input_end == OPEN_END) look_at_all(copy);
        size_t bytes = copy.size() * sizeof(Cell);
        m.fuel -= copy.size() / 8;
        if (m.collecting == COPY_DISTINCT && !m.seen_copies.emplace(reinterpret_cast<char*>(copy.data()), bytes).second)
            return true;
        m.copied_bytes += 2 * bytes + 100;
        m.copies.push_back(std::move(copy));
    }
    if (m.log != NIL && (m.collecting != LOG || m.tables->solution_count)) {
        std::vector<uint32_t>& links = m.tables->root_links;
        size_t at = links.size();
        links.push_back(0);
        append_used_solutions(m, links);
        links[at] = uint32_t(links.size() - at - 1);
    }
    if (++m.solutions == m.limits.solutions) return false;
    if (m.solutions > 1 || m.collecting != KEEP_FIRST) return true;
    if (m.choice == m.choice->previous) return false;
    keep_first_solution(m);
    return true;
}

// The procedure of the closure in register 0, with all its arguments in the registers; or null if the host must be
// asked.
inline Procedure* enter_closure(Machine& m, size_t extra, uint64_t context, Procedure* otherwise) {
    Cell* registers = m.registers.data();
    Cell closure = deref(registers[0]);
    Guard guard(m, closure);
    for (; has_functor(closure, functor_cell(':', 2)) && tag_of(arguments(closure)[0]) == ATOM; guard.step())
        closure = arguments(closure)[1];
    registers[0] = closure;
    if (tag_of(closure) != ATOM && !is_compound(closure)) return otherwise;
    Arguments own = built_in::arguments_or_none(closure);
    if (own.count + extra >= Machine::first_constant) throw Stop{TERM_TOO_LARGE};
    uint32_t name = name_of(built_in::predicate_key(closure)), arity = uint32_t(own.count + extra);
    int number = m.closures.get(name, arity, int(context));
    if (number < 0) return m.request = functor_cell(name, arity), m.context = context, nullptr;
    std::memmove(registers + own.count, registers + 1, extra * sizeof(Cell));
    copy_cells(own.first, own.count, registers);
    return &m.procedures[number];
}

// What the choice point for a built-in's further solutions saves, after the registers.
enum { SOLVED_GOAL, SOLVED_OTHERS, SOLVED_NEXT_INSTRUCTION, SOLVED_BARRIER, SOLVED_CELLS };

// Unifies a goal with the first of a list of its instances, and leaves a choice for the others. The goal may stand
// anywhere in a clause, so that saves every register.
inline bool take_solution(Machine& m, Cell goal, Cell solutions) {
    if (solutions == NIL) return false;
    if (Cell others = arguments(solutions)[1]; others != NIL) {
        Cell* saved = m.push_choice(m.on_next_solution, m.registers_used + SOLVED_CELLS, m.heap_top);
        saved = std::copy_n(m.registers.data(), m.registers_used, saved);
        saved[SOLVED_GOAL] = goal, saved[SOLVED_OTHERS] = others;
        saved[SOLVED_NEXT_INSTRUCTION] = reinterpret_cast<Cell>(m.next_instruction);
        saved[SOLVED_BARRIER] = m.barrier_for(m.choice_at_call);
    }
    return unify(m, goal, arguments(solutions)[0]);
}

inline const Code* next_solution(Machine& m) {
    const Cell* saved = m.redone->saved + m.redone->size - SOLVED_CELLS;
    m.next_instruction = reinterpret_cast<const Code*>(saved[SOLVED_NEXT_INSTRUCTION]);
    m.choice_at_call = m.choice_at(saved[SOLVED_BARRIER]);
    return take_solution(m, saved[SOLVED_GOAL], saved[SOLVED_OTHERS]) ? m.next_instruction : m.failure;
}

inline Cell goal_from_registers(Machine& m, uint32_t name, const Code* operands) {
    Cell goal = m.new_compound(name, operands[0].number);
    for (size_t at = 0; at < operands[0].number; ++at) arguments(goal).first[at] = m.registers[operands[1 + at].number];
    return goal;
}

// After HAS_SOLUTIONS from the built-in with these operands.
inline const Code* first_solution(Machine& m, const Code* operands) {
    m.next_instruction = operands + 1 + operands[0].number;
    return take_solution(m, goal_from_registers(m, name::TUPLE, operands), m.request) ? m.next_instruction : m.failure;
}

}  // namespace wam
