// Clauses that are kept as terms: dynamic predicates, and large tables of facts.
//
// A search sees the clauses of the generation in which it began, as ISO Prolog's logical update view demands.
#pragma once
#include <algorithm>
#include <map>
#include <memory>
#include <unordered_map>
#include <vector>

#include "cells.h"

namespace wam {

// A term outside the machine's areas. Its first cell is the term itself, and its addresses count from there.
using Copy = std::vector<Cell>;

// As `index_key`, but it tells boxes apart; 0 for a variable.
inline Cell clause_key(Cell term) {
    if (is_variable(term)) return 0;
    return tag_of(term) == BOX ? hash_bytes(box_bytes(term)) << 3 | BOX : index_key(term);
}

struct StoredClause {
    Copy term;               // Head :- Body
    std::vector<Cell> keys;  // of the head's arguments
};

// The clauses of one predicate, numbered in their order.
class Relation {
public:
    static constexpr int64_t before_all = -max_integer, after_all = max_integer;

private:
    struct Entry {
        std::shared_ptr<const StoredClause> clause;
        uint64_t added, erased;
    };
    using Numbers = std::vector<int64_t>;
    using Index = std::unordered_map<Cell, Numbers>;
    // With so few clauses, an index does not pay.
    static constexpr size_t few = 8;

    std::map<int64_t, Entry> live, dead;
    // By argument; each is made when a call first binds that argument.
    std::map<size_t, Index> indexes;
    int64_t lowest = 0, highest = 0;
    uint64_t last_erased = 0;

    Index& index(size_t argument) {
        auto [place, is_new] = indexes.try_emplace(argument);
        if (is_new)
            for (auto& [number, entry] : live) place->second[entry.clause->keys[argument]].push_back(number);
        return place->second;
    }

    static const Numbers& listed(const Index& index, Cell key) {
        static const Numbers none;
        auto found = index.find(key);
        return found == index.end() ? none : found->second;
    }

    static bool may_match(const Entry& entry, Arguments call, uint64_t generation) {
        for (size_t at = 0; at < call.count; ++at) {
            Cell key = entry.clause->keys[at];
            if (key && !is_variable(call[at]) && key != clause_key(call[at])) return false;
        }
        return entry.added <= generation && generation < entry.erased;
    }

    int64_t next_in(const Numbers& numbers, Arguments call, uint64_t generation, int64_t after) const {
        for (auto at = std::upper_bound(numbers.begin(), numbers.end(), after); at != numbers.end(); ++at)
            if (may_match(live.at(*at), call, generation)) return *at;
        return after_all;
    }

    static int64_t next_in(const std::map<int64_t, Entry>& entries, Arguments call, uint64_t generation, int64_t after,
                           int64_t bound) {
        for (auto at = entries.upper_bound(after); at != entries.end() && at->first < bound; ++at)
            if (may_match(at->second, call, generation)) return at->first;
        return bound;
    }

    int64_t next_live(Arguments call, uint64_t generation, int64_t after) {
        const Numbers *keyed = nullptr, *open = nullptr;
        size_t fewest = live.size();
        for (size_t at = 0; at < call.count && fewest > few; ++at) {
            if (is_variable(call[at])) continue;
            const Numbers &with_key = listed(index(at), clause_key(call[at])), &without = listed(index(at), 0);
            if (with_key.size() + without.size() < fewest)
                keyed = &with_key, open = &without, fewest = with_key.size() + without.size();
        }
        if (!keyed) return next_in(live, call, generation, after, after_all);
        return std::min(next_in(*keyed, call, generation, after), next_in(*open, call, generation, after));
    }

public:
    // The first clause after a number that may match a call, or `after_all`.
    int64_t next(Arguments call, uint64_t generation, int64_t after) {
        int64_t found = next_live(call, generation, after);
        return last_erased > generation ? next_in(dead, call, generation, after, found) : found;
    }

    const Copy& at(int64_t number) const {
        auto found = live.find(number);
        return (found == live.end() ? dead.at(number) : found->second).clause->term;
    }

    void add(std::shared_ptr<const StoredClause> clause, bool at_front, uint64_t generation) {
        int64_t number = at_front ? --lowest : ++highest;
        for (auto& [argument, index] : indexes) {
            Numbers& numbers = index[clause->keys[argument]];
            numbers.insert(at_front ? numbers.begin() : numbers.end(), number);
        }
        live.emplace(number, Entry{std::move(clause), generation, UINT64_MAX});
    }

    void erase(int64_t number, uint64_t generation) {
        auto node = live.extract(number);
        if (!node) return;
        for (auto& [argument, index] : indexes) {
            auto bucket = index.find(node.mapped().clause->keys[argument]);
            bucket->second.erase(std::lower_bound(bucket->second.begin(), bucket->second.end(), number));
            if (bucket->second.empty()) index.erase(bucket);
        }
        node.mapped().erased = last_erased = generation;
        dead.insert(std::move(node));
    }

    // Between runs, when no search can still see them.
    void forget_erased() { dead.clear(); }

    template <class Visit>
    void each(Visit visit) const {
        for (auto& [number, entry] : live) visit(entry.clause->term);
    }
};

// All that a goal can change for good. A copy of it is a snapshot.
struct Database {
    struct Global {
        std::shared_ptr<const Copy> value;
        uint64_t generation;
    };
    std::unordered_map<Cell, Relation> relations;
    std::unordered_map<Cell, Global> globals;
    uint64_t generation = 0;
};

}  // namespace wam
