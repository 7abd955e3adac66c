// Built-ins that find the furthest token that a parse has refused. search/probes.py puts them into the rules.
//
// An activation is a call of a nonterminal that has begun, and is named by its number. Within a negation, what a rule
// looks for is not expected, so everything there has the activation `muted`.
#pragma once
#include "copies.h"

namespace wam::built_in {

constexpr Cell muted = integer_cell(-1);

// Notes how far the parse has come. True if nothing has come further, and that is far enough to be of interest.
HOT bool is_at_frontier(Machine& m, Cell activation, Cell words) {
    Probes& probes = m.probes;
    if (activation == muted || (words != NIL && !m.is_input(words))) return false;
    // Any list can end in [], but only a rule that began in the input can have come to the end of it.
    if (words == NIL && probes.activations[integer_of(activation)].position < 0) return false;
    probes.latest = m.position_of(words), probes.latest_activation = integer_of(activation);
    if (probes.latest < probes.frontier) return false;
    if (probes.latest > probes.frontier) probes.frontier = probes.latest, probes.expectations.clear();
    return true;
}

// $enter(+Nonterminal, +Words, -Activation). A nonterminal that calls itself goes on in the same activation.
inline Verdict enter(Machine& m, const Cell* a) {
    std::vector<Activation>& activations = m.probes.activations;
    Cell own = m.probes.caller;
    int32_t caller = int32_t(integer_of(own)), nonterminal = int32_t(integer_of(a[0]));
    if (own != muted && activations[caller].nonterminal != nonterminal) {
        bool is_in_input = m.is_input(a[1]) || (a[1] == NIL && m.probes.latest == m.input_length);
        own = integer_cell(activations.size());
        activations.push_back({caller, nonterminal, is_in_input ? int32_t(m.position_of(a[1])) : -1});
    }
    return verdict(unify<false>(m, a[2], own));
}

// $call(+Activation, +Words) stands before the call of a nonterminal.
inline Verdict call_from(Machine& m, const Cell* a) {
    if (m.probes.caller != a[0]) m.assign(m.probes.caller, a[0]);
    return is_at_frontier(m, a[0], a[1]), SUCCEEDS;
}

// $expect(+Activation, +Words, +Expectation) keeps a copy of what is looked for at the frontier.
inline Verdict expect(Machine& m, const Cell* a) {
    constexpr size_t max_expectations = 2000, max_cells = 5000;
    auto& expectations = m.probes.expectations;
    if (!is_at_frontier(m, a[0], a[1]) || expectations.size() >= max_expectations) return SUCCEEDS;
    Copy copy;
    if (try_copy(m, a[2], copy, true, nullptr, max_cells)) expectations.try_emplace(std::move(copy), integer_of(a[0]));
    return SUCCEEDS;
}

}  // namespace wam::built_in
