// Built-in predicates that change a term in place.
//
// Only a term that this run has built for itself may be changed. Any other goal is deferred to the host, which raises
// its error or hands the sentence to SWI-Prolog.
#pragma once
#include "term_built_ins.h"

namespace wam::built_in {

// Constants and tokens are shared between calls and runs. A term from before the last use of the table may have copies,
// which would miss the change.
inline bool may_change(const Machine& m, Cell term) {
    return is_compound(term) && m.heap.holds(term) && address(term) >= std::max(m.heap_start, m.heap_top_at_table);
}

// The heap has only a copy of a global variable's value. That copy lies just below the pair that refers to it.
inline bool is_in_global(Machine& m, Cell term) {
    m.spend(m.global_values.size());
    for (auto [key, current] : m.global_values) {
        auto stored = m.database.globals.find(key);
        if (!current || stored == m.database.globals.end() || address(term) >= pair_of(current)) continue;
        if (size_t(pair_of(current) - address(term)) <= stored->second.value->term.size()) return true;
    }
    return false;
}

inline Cell* argument_at(Cell number, Cell term) {
    size_t at = integer_of(number) - 1;
    return at < arguments(term).count ? arguments(term).first + at : nullptr;
}

inline Verdict setarg(Machine& m, const Cell* a) {
    if (!is_natural(a[0]) || !may_change(m, a[1])) return DEFERS;
    Cell* place = argument_at(a[0], a[1]);
    if (!place) return FAILS;
    if (*place == tagged(place, REFERENCE)) return verdict(unify(m, *place, a[2]));
    if (a[2] == a[1]) return DEFERS;
    return m.assign(*place, a[2]), SUCCEEDS;
}

inline Cell duplicate(Machine& m, Cell term) { return is_pointer(term) ? restore(m, copy_of(m, term)) : term; }

inline Verdict duplicate_term(Machine& m, const Cell* a) { return verdict(unify(m, a[1], duplicate(m, a[0]))); }

inline Verdict nb_setarg(Machine& m, const Cell* a) {
    if (!is_natural(a[0]) || !may_change(m, a[1]) || is_in_global(m, a[1])) return DEFERS;
    Cell* place = argument_at(a[0], a[1]);
    if (!place) return FAILS;
    if (place < m.first_solution_top) m.first_arguments.try_emplace(place, *place);
    *place = duplicate(m, a[2]);
    if (!is_pointer(*place)) return SUCCEEDS;
    // The new value must last as long as the term, so no choice point that keeps the term may free it.
    for (Choice* choice = m.choice; choice->heap_top > place; choice = choice->previous) {
        m.spend(1);
        m.heap_mark = choice->heap_top = m.heap_top;
        if (choice == choice->previous) break;
    }
    return SUCCEEDS;
}

// $count(+Counter, -Count) adds one to the integer in a term that the library has just built. Backtracking leaves it.
inline Verdict count(Machine& m, const Cell* a) {
    Cell& place = arguments(a[0]).first[0];
    place = integer_cell(is_variable(place) ? 1 : integer_of(place) + 1);
    return verdict(unify(m, a[1], place));
}

}  // namespace wam::built_in
