// Built-ins that find the furthest token that a parse has refused. search/probes.py puts them into the rules.
//
// An activation is a call of a nonterminal that has begun, and is named by its number. Within a negation, what a rule
// looks for is not expected, so everything there has the activation `muted`.
#pragma once
#include "second_pass.h"

namespace wam::built_in {

constexpr Cell muted = integer_cell(-1);
using Expectations = std::map<Copy, int64_t>;

// As `notes_at_frontier`, for words that are not the input's.
inline Expectations* notes_in_pass(Probes& probes, int64_t activation, Cell words) {
    SecondPass& second = probes.second;
    bool is_owner = activation == second.owner && second.goal == probes.goals;
    if (!second.number || !(is_owner || probes.activations[activation].pass == second.number)) return nullptr;
    int64_t position = position_in_pass(second, words);
    if (position < int64_t(second.frontier)) return nullptr;
    if (position > int64_t(second.frontier)) second.frontier = position, second.expectations.clear();
    return &second.expectations;
}

// Notes how far the parse has come. Returns the notes to add to, if nothing has come further and that is far enough.
HOT Expectations* notes_at_frontier(Machine& m, Cell activation, Cell words) {
    Probes& probes = m.probes;
    if (activation == muted) return nullptr;
    const Activation& own = probes.activations[integer_of(activation)];
    // Any list can end in [], but only a rule that began in the input can have come to the end of it.
    if (words == NIL ? own.position < 0 || own.pass : !m.is_input(words))
        return notes_in_pass(probes, integer_of(activation), words);
    probes.latest = m.position_of(words), probes.latest_activation = integer_of(activation);
    if (probes.latest < probes.frontier) return nullptr;
    if (probes.latest > probes.frontier) {
        probes.frontier = probes.latest, probes.expectations.clear();
        if (probes.second.number) probes.second = {};
    }
    return &probes.expectations;
}

// $enter(+Nonterminal, +Words, -Activation). A nonterminal that calls itself goes on in the same activation.
inline Verdict enter(Machine& m, const Cell* a) {
    Probes& probes = m.probes;
    Cell own = probes.caller, words = a[1];
    int32_t caller = int32_t(integer_of(own)), nonterminal = int32_t(integer_of(a[0]));
    if (own != muted && probes.activations[caller].nonterminal != nonterminal) {
        Activation begun{caller, nonterminal, -1, probes.activations[caller].pass};
        if (m.is_input(words))
            begun.position = int32_t(m.position_of(words)), begun.pass = 0;
        else if (begun.pass ? begun.pass == probes.second.number : joins_second_pass(m, caller, nonterminal, words))
            begun.position = int32_t(position_in_pass(probes.second, words)), begun.pass = probes.second.number;
        else if (!begun.pass && words == NIL && probes.latest == m.input_length)
            begun.position = int32_t(m.input_length);
        if (begun.position < 0) begun.pass = 0;
        own = integer_cell(probes.activations.size());
        probes.activations.push_back(begun);
    }
    return verdict(unify<false>(m, a[2], own));
}

// $caller(-Activation). A helper predicate goes on in the activation of the rule that calls it.
inline Verdict caller(Machine& m, const Cell* a) { return verdict(unify<false>(m, a[0], m.probes.caller)); }

// $call(+Activation, +Words) stands before the call of a nonterminal.
inline Verdict call_from(Machine& m, const Cell* a) {
    if (m.probes.caller != a[0]) m.assign(m.probes.caller, a[0]);
    return notes_at_frontier(m, a[0], a[1]), SUCCEEDS;
}

// $expect(+Activation, +Words, +Expectation) keeps a copy of what is looked for at the frontier.
inline Verdict expect(Machine& m, const Cell* a) {
    constexpr size_t max_expectations = 2000, max_cells = 5000;
    Probes& probes = m.probes;
    Expectations* notes = notes_at_frontier(m, a[0], a[1]);
    Copy copy;
    if (!notes || notes->size() >= max_expectations || !try_copy(m, a[2], copy, true, nullptr, max_cells))
        return SUCCEEDS;
    bool is_new = notes->try_emplace(std::move(copy), integer_of(a[0])).second;
    // A second pass over a part of the input was only one alternative, if the parse goes on to look for something else.
    if (is_new && notes == &probes.expectations && probes.second.number &&
        probes.activations[probes.second.owner].position > 0)
        probes.second = {};
    return SUCCEEDS;
}

}  // namespace wam::built_in
