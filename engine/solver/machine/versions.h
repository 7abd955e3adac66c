// Snapshots of the database, whose cost depends on what has changed and not on what is stored.
//
// Only one version is stored in full. Every other version holds its differences from a neighbour that is nearer to the
// full one. Going to a version applies the differences on the way and turns them round, as in Baker's shallow binding.
#pragma once
#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "cells.h"

namespace wam {

// A term outside the machine's areas. Its first cell is the term itself, and its addresses count from there.
using Copy = std::vector<Cell>;

struct StoredClause {
    Copy term;               // Head :- Body, or the value of a global variable
    std::vector<Cell> keys;  // of the head's arguments
};
using SharedClause = std::shared_ptr<const StoredClause>;

// A functor with the number of a clause; a functor with 0, for the predicate itself; or a global variable with 0.
using Place = std::pair<Cell, int64_t>;

// What a place holds in a version and in its neighbour, which counts as the newer one. Null is nothing.
struct Change {
    SharedClause older, newer;
};
using Changes = std::map<Place, Change>;

// Changes that cancel out, such as an assert and its retract, leave no trace.
inline void append_change(Changes& changes, Place place, SharedClause older, SharedClause newer) {
    auto [found, is_new] = changes.try_emplace(place);
    if (is_new) found->second.older = std::move(older);
    found->second.newer = std::move(newer);
    if (found->second.older == found->second.newer) changes.erase(found);
}

struct Version {
    Changes changes;
    std::shared_ptr<Version> neighbour;

    // A chain of versions can be too long to free by recursion.
    ~Version() {
        while (neighbour.use_count() == 1) neighbour = std::exchange(neighbour->neighbour, nullptr);
    }
};
using Snapshot = std::shared_ptr<Version>;

class History {
    // The database is `latest` with the `unsaved` changes.
    Snapshot latest = std::make_shared<Version>();
    Changes unsaved;
    std::vector<std::weak_ptr<Version>> versions{latest};
    size_t next_merge = 0;

    // Without this, one old snapshot would keep every later change alive.
    void merge_unused_versions() {
        std::vector<std::weak_ptr<Version>> used;
        for (auto& weak : versions) {
            Snapshot version = weak.lock();
            if (!version) continue;
            while (version->neighbour.use_count() == 1) {
                for (auto& [place, change] : version->neighbour->changes)
                    append_change(version->changes, place, change.older, change.newer);
                version->neighbour = std::exchange(version->neighbour->neighbour, nullptr);
            }
            used.push_back(version);
        }
        versions = std::move(used);
        next_merge = 2 * versions.size() + 16;
    }

public:
    void note(Place place, SharedClause older, SharedClause newer) {
        append_change(unsaved, place, std::move(older), std::move(newer));
    }

    // The same snapshot serves until the database changes.
    Snapshot snapshot() {
        if (unsaved.empty()) return latest;
        latest->neighbour = std::make_shared<Version>();
        latest->changes.swap(unsaved);
        latest = Snapshot(latest->neighbour);
        versions.push_back(latest);
        if (versions.size() > next_merge) merge_unused_versions();
        return latest;
    }

    // `undo` takes one set of changes back.
    template <class Undo>
    void go_to(const Snapshot& wanted, Undo undo) {
        undo(std::exchange(unsaved, {}));
        std::vector<Snapshot> path;
        for (Snapshot version = wanted; version->neighbour; version = version->neighbour) path.push_back(version);
        for (; !path.empty(); path.pop_back()) {
            Snapshot& version = path.back();
            undo(version->changes);
            for (auto& [place, change] : version->changes) change.older.swap(change.newer);
            latest->changes.swap(version->changes);
            latest->neighbour = version, version->neighbour = nullptr;
            latest = version;
        }
    }
};

}  // namespace wam
