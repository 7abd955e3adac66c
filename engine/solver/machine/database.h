// Clauses that are kept as terms: dynamic predicates, and large tables of facts.
//
// A search sees the clauses of the generation in which it began, as ISO Prolog's logical update view demands.
#pragma once
#include <algorithm>
#include <map>
#include <memory>
#include <unordered_map>
#include <utility>
#include <vector>

#include "versions.h"

namespace wam {

// As `index_key`, but it tells boxes apart; 0 for a variable.
inline Cell clause_key(Cell term) {
    if (is_variable(term)) return 0;
    return tag_of(term) == BOX ? hash_bytes(box_bytes(term)) << 3 | BOX : index_key(term);
}

// Whether an argument of a call rules out no clause by its key.
inline bool may_match_any(Cell term) { return is_variable(term) || term == OPEN_END; }

// The clauses of one predicate, numbered in their order.
class Relation {
public:
    static constexpr int64_t before_all = -max_integer, after_all = max_integer;

private:
    struct Entry {
        SharedClause clause;
        uint64_t added, erased;
    };
    using Numbers = std::vector<int64_t>;
    using Index = std::unordered_map<Cell, Numbers>;
    // With so few clauses, an index does not pay.
    static constexpr size_t few = 8;

    std::map<int64_t, Entry> live, dead;
    // By argument; each is made when a call first binds that argument.
    std::map<size_t, Index> indexes;
    uint64_t last_erased = 0;
    // The clauses that have been examined or moved since `take_work`.
    size_t work = 0;

    Index& index(size_t argument) {
        auto [place, is_new] = indexes.try_emplace(argument);
        if (!is_new) return place->second;
        work += live.size();
        for (auto& [number, entry] : live) place->second[entry.clause->keys[argument]].push_back(number);
        return place->second;
    }

    static const Numbers& listed(const Index& index, Cell key) {
        static const Numbers none;
        auto found = index.find(key);
        return found == index.end() ? none : found->second;
    }

    bool may_match(const Entry& entry, Arguments call, uint64_t generation) {
        work += 1 + call.count;
        for (size_t at = 0; at < call.count; ++at) {
            Cell key = entry.clause->keys[at];
            if (key && !may_match_any(call[at]) && key != clause_key(call[at])) return false;
        }
        return entry.added <= generation && generation < entry.erased;
    }

    int64_t next_in(const Numbers& numbers, Arguments call, uint64_t generation, int64_t after) {
        for (auto at = std::upper_bound(numbers.begin(), numbers.end(), after); at != numbers.end(); ++at)
            if (may_match(live.at(*at), call, generation)) return *at;
        return after_all;
    }

    int64_t next_in(const std::map<int64_t, Entry>& entries, Arguments call, uint64_t generation, int64_t after,
                    int64_t bound) {
        for (auto at = entries.upper_bound(after); at != entries.end() && at->first < bound; ++at)
            if (may_match(at->second, call, generation)) return at->first;
        return bound;
    }

    int64_t next_live(Arguments call, uint64_t generation, int64_t after) {
        const Numbers *keyed = nullptr, *open = nullptr;
        size_t fewest = live.size();
        for (size_t at = 0; at < call.count && fewest > few; ++at) {
            if (may_match_any(call[at])) continue;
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

    void add(int64_t number, SharedClause clause, uint64_t generation) {
        for (auto& [argument, index] : indexes) {
            Numbers& numbers = index[clause->keys[argument]];
            auto place = numbers.insert(std::upper_bound(numbers.begin(), numbers.end(), number), number);
            work += numbers.end() - place;
        }
        live.emplace(number, Entry{std::move(clause), generation, UINT64_MAX});
    }

    // Returns the clause, or null if it was erased before.
    SharedClause erase(int64_t number, uint64_t generation) {
        auto node = live.extract(number);
        if (!node) return nullptr;
        SharedClause clause = node.mapped().clause;
        for (auto& [argument, index] : indexes) {
            auto bucket = index.find(clause->keys[argument]);
            Numbers& numbers = bucket->second;
            auto place = numbers.erase(std::lower_bound(numbers.begin(), numbers.end(), number));
            work += numbers.end() - place;
            if (numbers.empty()) index.erase(bucket);
        }
        node.mapped().erased = last_erased = generation;
        dead.insert(std::move(node));
        return clause;
    }

    size_t take_work() { return std::exchange(work, 0); }

    // Between runs, when no search can still see them.
    void forget_erased() { dead.clear(); }

    template <class Visit>
    void each(Visit visit) const {
        for (auto& [number, entry] : live) visit(entry.clause->term);
    }
};

// All that a goal can change for good. Goals change it through its methods, so that snapshots can take that back.
class Database {
    History history;
    int64_t clauses_made = 0;

    // Gives each place the value that it has in the older version.
    void undo(const Changes& changes) {
        // In these orders, clauses leave and join an index at its end.
        for (auto change = changes.rbegin(); change != changes.rend(); ++change)
            if (!change->second.older) remove(change->first);
        for (auto& [place, change] : changes)
            if (change.older) put(place, change.older);
    }

    void remove(Place place) {
        if (tag_of(place.first) == ATOM)
            globals.erase(place.first);
        else if (!place.second)
            relations.erase(place.first);
        else if (auto found = relations.find(place.first); found != relations.end())
            found->second.erase(place.second, generation);
    }

    void put(Place place, const SharedClause& value) {
        if (tag_of(place.first) == ATOM)
            globals[place.first] = {value, generation};
        else if (Relation& relation = relations[place.first]; place.second)
            relation.add(place.second, value, generation);
    }

public:
    struct Global {
        SharedClause value;
        uint64_t generation;
    };
    std::unordered_map<Cell, Relation> relations;
    std::unordered_map<Cell, Global> globals;
    uint64_t generation = 0;

    // No clause number is 0, and none is given twice, whichever snapshots are restored in between.
    int64_t new_number(bool at_front) { return ++clauses_made, at_front ? -clauses_made : clauses_made; }

    Relation& declare(Cell functor) {
        auto [found, is_new] = relations.try_emplace(functor);
        if (is_new) history.note({functor, 0}, nullptr, std::make_shared<StoredClause>());
        return found->second;
    }

    Relation& add(Cell functor, SharedClause clause, bool at_front) {
        Relation& relation = declare(functor);
        int64_t number = new_number(at_front);
        history.note({functor, number}, nullptr, clause);
        relation.add(number, std::move(clause), ++generation);
        return relation;
    }

    void erase(Cell functor, Relation& relation, int64_t number) {
        SharedClause clause = relation.erase(number, ++generation);
        if (clause && relations.count(functor)) history.note({functor, number}, std::move(clause), nullptr);
    }

    void set_global(Cell key, Copy term) {
        Global& global = globals[key];
        SharedClause value = std::make_shared<StoredClause>(StoredClause{std::move(term), {}});
        history.note({key, 0}, global.value, value);
        global = {std::move(value), ++generation};
    }

    // These two are called between runs.
    Snapshot snapshot() { return history.snapshot(); }
    void restore(const Snapshot& wanted) {
        history.go_to(wanted, [this](const Changes& changes) { undo(changes); });
    }
};

}  // namespace wam
