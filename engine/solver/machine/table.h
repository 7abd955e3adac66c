// The table of calls and their solutions.
//
// An entry is a predicate, a position, and the arguments up to renaming. A solution is the values of that call's
// variables. A link is one derivation of a solution: the solutions that it has used. Together they are a packed forest.
#pragma once
#include "frozen.h"

namespace wam {

// What the goals around a call can see of its solutions.
enum Demand : int {
    ALL,      // no order: they are all found first, and those that differ only in their outputs are packed
    FIRST,    // a cut will follow: each is given when it is found, and repetitions are dropped
    ORDERED,  // everything: each is given when it is found, repetitions too
};

// The compiler adds this flag to the demand of a predicate that gives its longest solutions first.
constexpr int LONGEST_FIRST = 4;

struct TabledPredicate {
    Procedure* clauses;
    Demand demand;
    // Which argument is the input, or -1.
    int position;
    // Whether a call that says where it must end shares the entry of one that does not.
    bool ignores_rest;
    // Whether it reads a database that changes, so that an entry serves only the calls within its own.
    bool is_volatile;
    // The arguments that nothing looks at before the query has succeeded. Each is a fresh variable.
    std::vector<uint32_t> outputs, inputs;
    // That of a call with nothing but a position, its rest unbound, and outputs.
    uint32_t usual_pattern = 0;
    // Whether a call finds all its solutions, and then gives the longest first. That needs `ignores_rest`.
    bool is_longest_first;

    TabledPredicate(Procedure* clauses, Demand flagged, int position, bool ignores_rest, bool is_volatile,
                    std::vector<uint32_t> outputs, std::vector<uint32_t> inputs)
        : clauses(clauses),
          demand(Demand(flagged & ~LONGEST_FIRST)),
          position(position),
          ignores_rest(ignores_rest),
          is_volatile(is_volatile),
          outputs(std::move(outputs)),
          inputs(std::move(inputs)),
          is_longest_first(flagged & LONGEST_FIRST) {}
};

// A call without its position. Its variables are those of the inputs, and then the outputs.
struct Pattern {
    uint32_t predicate, input_variables;
    Cell inputs[];
};

struct Entry {
    enum : uint32_t { INCOMPLETE = 0, COMPLETE = (1 << 28) - 1 };
    // Its solutions are a ring, so the last leads to the first.
    uint32_t next, pattern, last_solution;
    // Any other value is one more than its place among the entries that wait for a left recursion to end.
    uint32_t status : 28;
    // Of all its solutions, counted only as far as they are searched in a list.
    uint32_t listed : 4;
    // Whether the machine is within one of its clauses. Backtracking restores this.
    Cell is_running;

    bool is_complete() const { return status == COMPLETE; }
    bool is_recursive() const { return status != COMPLETE && status != INCOMPLETE; }
};

// Without links it has just one derivation, and so do all its parts.
struct Solution {
    uint32_t next, links;
    Cell values[];
};

struct Link {
    uint32_t next, count;
    // If derivations are recorded: the call's variables and the log, as one frozen pair.
    Cell record;
    uint32_t parts[];
};

// What is left to do after a left-recursive call, up to the end of the tabled clause around it.
struct Consumer {
    uint32_t entry, last_fed;
    // Where its parts begin among `suspended`: the call's variables, the log, and then for each frame, outermost
    // first, where it goes on and its slots.
    size_t first, last;
    // In a profiled run, the visit of its call.
    Cell point;
};

struct Tables : Freezer {
    // A list this short is searched. What lies beyond it is found through a hash table.
    static constexpr uint32_t short_list = 8;

    std::vector<TabledPredicate> predicates;
    hornbeam::IntMap patterns, far_entries, far_solutions;
    std::vector<uint32_t> recursive_entries;
    std::vector<Consumer> consumers;
    std::vector<Cell> suspended;
    // By solution of the query that has used any: their number, and those solutions.
    std::vector<uint32_t> root_links;
    // The solutions that those reach, each after its parts where there is no cycle.
    hornbeam::LongVector<uint32_t> forest_nodes;
    bool has_forest = false;
    // Work space.
    std::vector<Cell> values;
    std::vector<uint32_t> parts_used;
    std::vector<std::pair<size_t, uint32_t>> by_rest;
    // By position, the first entry there.
    uint32_t* entries_at = nullptr;
    uint64_t entry_count = 0, solution_count = 0, link_count = 0, next_depth_check = 0;
    // Whether any solution stands for others with different outputs.
    bool has_packed_outputs = false;

    using Freezer::Freezer;

    void reset(Machine& m) {
        patterns.clear(), far_entries.clear(), far_solutions.clear();
        recursive_entries.clear(), consumers.clear(), suspended.clear(), forest_nodes.clear(), root_links.clear();
        for (TabledPredicate& predicate : predicates) predicate.usual_pattern = 0;
        entry_count = solution_count = link_count = next_depth_check = 0;
        has_packed_outputs = has_forest = false;
        entries_at = nullptr;
        top = m.table.base + 1;
    }

    size_t bytes() const {
        return patterns.bytes() + far_entries.bytes() + far_solutions.bytes() + 4 * root_links.size() +
               sizeof(Cell) * suspended.size();
    }

    // The record with this hash for which `matches` holds; or else `fresh`, which is then entered.
    template <class Matches>
    static uint32_t intern(hornbeam::IntMap& map, uint32_t owner, uint64_t hash, uint32_t fresh, Matches matches) {
        for (int probe = 0;; ++probe) {
            uint32_t found = map.setdefault(owner, int(hash >> 1), probe, fresh);
            if (found == fresh || matches(found)) return found;
        }
    }

    Entry& entry_for(Machine& m, uint32_t pattern, size_t position) {
        if (!entries_at) {
            size_t cells = m.input_length / 2 + 1;
            entries_at = static_cast<uint32_t*>(std::memset(allocate(cells), 0, cells * sizeof(Cell)));
        }
        uint32_t passed = 0;
        for (uint32_t entry = entries_at[position]; entry; entry = at<Entry>(entry).next, ++passed)
            if (at<Entry>(entry).pattern == pattern) return at<Entry>(entry);
        uint32_t fresh = offset_of(top), next = 0;
        if (passed < short_list)
            next = std::exchange(entries_at[position], fresh);
        else if (uint32_t known = far_entries.setdefault(pattern, int(position), 0, fresh); known != fresh)
            return at<Entry>(known);
        ++entry_count;
        return add<Entry>() = Entry{next, pattern, 0, Entry::INCOMPLETE, 0, 0};
    }

    // A new entry that hides an old one.
    Entry& renewed(Entry& old, size_t position) {
        uint32_t* first = &entries_at[position];
        uint32_t next = *first == offset_of(&old) ? old.next : *first;
        *first = offset_of(top), ++entry_count;
        return add<Entry>() = Entry{next, old.pattern, 0, Entry::INCOMPLETE, 0, 0};
    }

    const TabledPredicate& predicate_of(const Entry& entry) const {
        return predicates[at<Pattern>(entry.pattern).predicate];
    }

    uint32_t after(const Entry& entry, uint32_t solution) const {
        return solution == entry.last_solution ? 0 : at<Solution>(solution ? solution : entry.last_solution).next;
    }

    // A solution that has the first so many of `values`. If there is none, the next record must be one that has.
    uint32_t find_solution(Entry& entry, size_t count, uint64_t hash) {
        auto matches = [&](uint32_t solution) {
            return are_equal(at<Solution>(solution).values, values.data(), count);
        };
        uint32_t solution = after(entry, 0);
        for (uint32_t passed = 0; passed < entry.listed; ++passed, solution = at<Solution>(solution).next)
            if (matches(solution)) return solution;
        if (entry.listed < short_list) return 0;
        solution = intern(far_solutions, offset_of(&entry), hash, offset_of(top), matches);
        return solution == offset_of(top) ? 0 : solution;
    }

    uint32_t add_solution(Entry& entry) {
        Solution& solution = add<Solution>(values.size());
        copy_cells(values.data(), values.size(), solution.values);
        solution.next = offset_of(&solution);
        if (entry.last_solution) std::swap(solution.next, at<Solution>(entry.last_solution).next);
        entry.listed = std::min<uint32_t>(entry.listed + 1, short_list);
        ++solution_count;
        return entry.last_solution = offset_of(&solution);
    }

    // An entry has all its solutions. Those of one length stay in the order in which they were found.
    void complete(Machine& m, Entry& entry) {
        if (entry.is_complete()) return;
        entry.status = Entry::COMPLETE;
        if (entry.listed < 2 || !predicate_of(entry).is_longest_first) return;
        size_t rest = at<Pattern>(entry.pattern).input_variables - 1;
        by_rest.clear();
        for (uint32_t solution = after(entry, 0); solution; solution = after(entry, solution))
            by_rest.emplace_back(tokens_in(m, at<Solution>(solution).values[rest]), solution);
        m.spend(by_rest.size());
        std::sort(by_rest.begin(), by_rest.end());
        uint32_t earlier = entry.last_solution = by_rest.back().second;
        for (auto [tokens, solution] : by_rest) earlier = at<Solution>(earlier).next = solution;
    }

    // The length of a frozen list.
    static size_t tokens_in(Machine& m, Cell list) {
        size_t built = 0;
        for (; is_list(list) && !m.is_input(list); list = arguments(list)[1]) ++built;
        m.spend(built);
        return is_list(list) ? built + m.input_length - m.position_of(list) : built;
    }

    void add_link(Solution& solution, const std::vector<uint32_t>& parts, Cell record) {
        Link& link = add<Link>((parts.size() + 1) / 2);
        link.next = std::exchange(solution.links, offset_of(&link));
        link.count = uint32_t(parts.size()), link.record = record;
        std::copy(parts.begin(), parts.end(), link.parts);
        ++link_count;
    }

    // Once the run is over, a solution's `next` is free to hold its number in the forest.
    static constexpr uint32_t numbered = 1u << 31, on_path = UINT32_MAX;
    uint32_t node_number(uint32_t solution) const { return at<Solution>(solution).next - numbered; }

    void reach(uint32_t root) {
        struct Visit {
            uint32_t solution, link, done;
        };
        hornbeam::LongVector<Visit> path;
        auto visit = [&](uint32_t solution) {
            if (at<Solution>(solution).next >= numbered) return;
            at<Solution>(solution).next = on_path;
            path.push_back(Visit{solution, at<Solution>(solution).links, 0});
        };
        for (visit(root); !path.empty();) {
            Visit& last = path.back();
            if (!last.link) {
                at<Solution>(last.solution).next = numbered + uint32_t(forest_nodes.size());
                forest_nodes.push_back(last.solution);
                path.pop_back();
            } else if (Link& link = at<Link>(last.link); last.done < link.count) {
                visit(link.parts[last.done++]);
            } else {
                last = Visit{last.solution, link.next, 0};
            }
        }
    }

    const hornbeam::LongVector<uint32_t>& forest() {
        for (size_t at = 0; at < root_links.size() && !has_forest; at += root_links[at] + 1)
            for (size_t part = 1; part <= root_links[at]; ++part) reach(root_links[at + part]);
        has_forest = true;
        return forest_nodes;
    }
};

}  // namespace wam
