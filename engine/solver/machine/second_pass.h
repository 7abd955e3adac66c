// The probes of a grammar that first makes a list of tokens, and then parses that list with phrase/2.
//
// Such a pass has a frontier of its own. Its tokens are traced back to the input through the calls that have made them.
#pragma once
#include "copies.h"

namespace wam::built_in {

// Whether a call has a token among its arguments, or else a part of it: name(N) --> ... gives the N of id(N).
inline bool gives_token(Cell call, Cell token, bool takes_parts) {
    for (Cell argument : arguments(call)) {
        if (deref(argument) == token) return true;
        if (takes_parts && tag_of(token) == STRUCTURE)
            for (Cell part : arguments(token))
                if (deref(argument) == deref(part)) return true;
    }
    return false;
}

// Finds where each token of the second pass starts and ends in the input.
inline void trace_tokens(Probes& probes) {
    SecondPass& second = probes.second;
    const std::vector<CallOnInput>& calls = probes.calls;
    int64_t count = integer_of(probes.call_count), length = second.tokens.size(), oldest = count;
    // A lexer such as tokens([T|Ts]) --> token(T), tokens(Ts) is called with each suffix of the list.
    std::vector<int64_t> first(length + 1, -1), last(length + 1, -1);
    while (oldest > 0 && calls[oldest - 1].position >= probes.activations[second.owner].position) {
        bool has_whole_list = false;
        for (Cell argument : arguments(calls[--oldest].term))
            if (auto found = second.positions.find(deref(argument)); found != second.positions.end()) {
                first[found->second] = oldest;
                if (last[found->second] < 0) last[found->second] = oldest;
                has_whole_list |= found->second == 0;
            }
        if (has_whole_list) break;
    }
    second.bounds.assign(2 * length, -1);
    int64_t next = oldest, previous_start = -1;
    for (int64_t index = 0; index < length; ++index) {
        bool has_suffix = last[index] >= 0;
        int64_t limit = has_suffix && first[index + 1] > last[index] ? first[index + 1] : count;
        int64_t at = has_suffix ? last[index] + 1 : next;
        while (at < limit && !((has_suffix || calls[at].position > previous_start) &&
                               gives_token(calls[at].term, second.tokens[index], has_suffix)))
            ++at;
        if (at == limit && !has_suffix) {
            // The tokens before this one may have been matched with the wrong calls.
            for (int64_t each = 0; each < index; ++each)
                if (last[each] < 0) second.bounds[2 * each] = second.bounds[2 * each + 1] = -1;
            return;
        }
        if (at < limit) {
            // The token ends where its caller, or a caller of that one, goes on.
            for (next = at + 1; next < limit && calls[next].activation > calls[at].activation;) ++next;
        } else {
            at = last[index], next = limit;
        }
        second.bounds[2 * index] = previous_start = calls[at].position;
        second.bounds[2 * index + 1] = next < count ? calls[next].position : probes.frontier;
        if (next == count) next = at + 1;
    }
}

// The position of some words in the list of the second pass, or -1. A table may have copied them.
inline int64_t position_in_pass(const SecondPass& second, Cell words) {
    int64_t length = second.tokens.size(), skipped = 0, position = length;
    for (Cell rest = words; rest != NIL; rest = deref(pair_of(rest)[1])) {
        if (auto found = second.positions.find(rest); found != second.positions.end()) {
            position = found->second;
            break;
        }
        if (!is_list(rest) || ++skipped > length) return -1;
    }
    if ((position -= skipped) < 0) return -1;
    return !skipped || index_key(deref(pair_of(words)[0])) == index_key(second.tokens[position]) ? position : -1;
}

// Whether a nonterminal that a goal calls on some other list than the input is part of the second pass. It may begin
// one.
inline bool joins_second_pass(Machine& m, int32_t caller, int32_t nonterminal, Cell words) {
    Probes& probes = m.probes;
    SecondPass& second = probes.second;
    if (caller != probes.goal_owner) return false;
    if (second.number) {
        if (second.goal == probes.goals && (words == NIL || second.positions.count(words))) return true;
        // Backtracking into the lexer gives other lists, of which the first was the one meant.
        if (caller > second.owner || (caller == second.owner && nonterminal == second.nonterminal)) return false;
    }
    if (!is_list(words) || probes.latest < probes.frontier) return false;
    SecondPass begun{probes.passes + 1, caller, nonterminal, probes.goals};
    for (Cell rest = words; rest != NIL; rest = deref(pair_of(rest)[1])) {
        if (!is_list(rest) || m.is_input(rest)) return false;
        if (!begun.positions.try_emplace(rest, begun.tokens.size()).second) return false;
        begun.tokens.push_back(deref(pair_of(rest)[0]));
    }
    if (!try_copy(m, words, begun.list, false, nullptr)) return false;
    second = std::move(begun), ++probes.passes;
    return trace_tokens(probes), true;
}

// $called(+Activation, +Words, +Call) stands before the call of a nonterminal with arguments.
inline Verdict called(Machine& m, const Cell* a) {
    Probes& probes = m.probes;
    int64_t activation = integer_of(a[0]), count = integer_of(probes.call_count);
    if (activation < 0 || probes.activations[activation].pass || probes.activations[activation].position < 0)
        return SUCCEEDS;
    if (!is_compound(a[2]) || (a[1] != NIL && !m.is_input(a[1]))) return SUCCEEDS;
    probes.calls.resize(count);
    probes.calls.push_back({a[2], int32_t(activation), int32_t(m.position_of(a[1]))});
    return m.assign(probes.call_count, integer_cell(count + 1)), SUCCEEDS;
}

// $begin_goal(+Activation) stands before a goal that may make a second pass.
inline Verdict begin_goal(Machine& m, const Cell* a) {
    Probes& probes = m.probes;
    int64_t activation = integer_of(a[0]);
    if (activation >= 0 && !probes.activations[activation].pass && probes.activations[activation].position >= 0)
        probes.goal_owner = int32_t(activation), ++probes.goals;
    return SUCCEEDS;
}

// $end_goal(+Activation) stands after that goal. A pass that has succeeded explains nothing.
inline Verdict end_goal(Machine& m, const Cell* a) {
    Probes& probes = m.probes;
    if (probes.second.number && probes.second.owner == integer_of(a[0]) && probes.second.goal == probes.goals)
        probes.second = {};
    if (probes.goal_owner == integer_of(a[0])) probes.goal_owner = -1;
    return SUCCEEDS;
}

}  // namespace wam::built_in
