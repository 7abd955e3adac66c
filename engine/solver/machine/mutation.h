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

// A new value must last as long as the term with this place, so no choice point that keeps the term may free it.
inline void keep_heap_for(Machine& m, const Cell* place) {
    for (Choice* choice = m.choice; choice->heap_top > place; choice = choice->previous) {
        m.spend(1);
        m.heap_mark = choice->heap_top = m.heap_top;
        if (choice == choice->previous) break;
    }
}

inline Verdict nb_setarg(Machine& m, const Cell* a) {
    if (!is_natural(a[0]) || !may_change(m, a[1]) || is_in_global(m, a[1])) return DEFERS;
    Cell* place = argument_at(a[0], a[1]);
    if (!place) return FAILS;
    if (place < m.first_solution_top) m.first_arguments.try_emplace(place, *place);
    *place = duplicate(m, a[2]);
    if (!is_pointer(*place)) return SUCCEEDS;
    return keep_heap_for(m, place), SUCCEEDS;
}

// $add_new(+Set, +Term) fails if the set has a variant of the term. Backtracking does not take the term out again.
// The set's one argument is a search tree, ordered by hash.
inline Verdict add_new(Machine& m, const Cell* a) {
    enum { HASH, TERM, LOWER, HIGHER };
    constexpr size_t max_hashed_parts = 10000;
    // A piece of the input has another hash than a list like it, but its duplicate has not.
    Cell term = duplicate(m, a[1]);
    Cell hash = integer_cell(variant_hash(m, term, max_hashed_parts) >> 4);
    Cell *root = arguments(a[0]).first, *place = root;
    while (tag_of(*place) == STRUCTURE) {
        m.spend(1);
        Cell* node = arguments(*place).first;
        Cell pair[] = {deref(node[TERM]), term};
        if (node[HASH] == hash && variant(m, pair) == SUCCEEDS) return FAILS;
        place = node + (hash < node[HASH] ? LOWER : HIGHER);
    }
    *place = m.new_term(name::TUPLE, {hash, term, NIL, NIL});
    return keep_heap_for(m, root), SUCCEEDS;
}

// $count(+Counter, -Count) adds one to the integer in a term that the library has just built. Backtracking leaves it.
inline Verdict count(Machine& m, const Cell* a) {
    Cell& place = arguments(a[0]).first[0];
    place = integer_cell(is_variable(place) ? 1 : integer_of(place) + 1);
    return verdict(unify(m, a[1], place));
}

}  // namespace wam::built_in
