// The log of a profiled run: its search tree, in which a call that the table answers is a leaf.
//
// tabling.h and the built-in $visit write it. engine/profile/search_graph.py reads it.
#pragma once
#include "state.h"

namespace wam {

// Adds a child to the point where the search is. The steps since the last visit were that visit's, but for the
// `overhead`, which only the table has made.
COLD inline void visit(Machine& m, Port port, int32_t number = 0, Cell words = 0, int overhead = 0) {
    std::vector<Visit>& visits = m.profile.visits;
    uint64_t steps = m.steps + Machine::steps_per_poll - m.fuel;
    visits.back().steps = int32_t(std::min<uint64_t>(steps - m.profile.steps - overhead, INT32_MAX));
    m.profile.steps = steps;
    int32_t parent = int32_t(m.point), call = port == GENERATE_PORT ? parent : visits[parent].call;
    int32_t position = words == NIL || m.is_input(words) ? int32_t(m.position_of(words)) : -1;
    m.assign(m.point, visits.size());
    visits.push_back(Visit{port, parent, call, number, position, 0});
}

// Entries and solutions are numbered in the order in which they are met.
inline int32_t profiled_number(hornbeam::IntMap& numbers, uint32_t offset) {
    return numbers.setdefault(int(offset), 0, 0, int(numbers.size()));
}

// $visit(+Port, +Number, ?Words)
inline Verdict visit_3(Machine& m, const Cell* a) {
    return visit(m, Port(integer_of(a[0])), int32_t(integer_of(a[1])), a[2]), SUCCEEDS;
}

}  // namespace wam
