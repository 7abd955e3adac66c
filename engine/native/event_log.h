// Derivations as the machine logs them, and the pass that makes a tree of one.
#pragma once
#include <algorithm>

#include "containers.h"
#include "tree_nodes.h"

namespace hornbeam {

enum Event {
    ENTER_RULE,
    EXIT_RULE,
    ENTER_GOAL,  // what follows is left out of trees, up to EXIT_GOAL
    EXIT_GOAL,
    USE_SOLUTION,  // a solution from the table stands here
    ENTER_AROUND,  // as ENTER_RULE, but the node that has just been completed becomes the first daughter
    EMPTY_RULE,    // a whole node without words
    TOKEN_RULE,    // a whole node of one word
    OFF_INPUT,     // the words here are not those of the input, as after pushback
};

// An event is one integer: its kind, and then either a solution, or a rule and a position.
constexpr int position_bits = 30, kind_shift = 56;
constexpr uint64_t max_logged_position = (uint64_t(1) << position_bits) - 1;

constexpr uint64_t packed_event(int kind, uint64_t operands) { return uint64_t(kind) << kind_shift | operands; }
inline Event kind_of_event(uint64_t event) { return Event(event >> kind_shift); }
inline int32_t rule_of_event(uint64_t event) { return int32_t(event << 8 >> 8 >> position_bits); }
inline int32_t position_of_event(uint64_t event) { return int32_t(event & max_logged_position); }
inline uint32_t solution_of_event(uint64_t event) { return uint32_t(event); }

enum TreeOutcome { TREE_MADE, TREE_OFF_INPUT, TREE_TOO_LARGE };

// A packed forest. Each of its nodes is a solution from the table, but for the last, which is the query.
class Derivations {
    // The events of one derivation of a node, newest first.
    struct Link {
        size_t first, last;
    };
    // What is left to read of a link, and which of the derivations of that rest is wanted.
    struct Reading {
        size_t next, last;
        uint64_t rank;
    };
    // A tree node whose end has been read. `first` is the number of nodes that were made before its daughters.
    struct Open {
        int32_t end, first, label;
    };
    static constexpr int32_t unlabelled = -1;

    LongVector<uint64_t> events, counts;
    LongVector<Link> links;
    // By node, where its links end.
    LongVector<size_t> link_ends;
    // By link, its number of derivations.
    LongVector<uint64_t> link_counts;
    size_t link_start = 0;
    uint64_t link_count = 1, node_count = 0;
    size_t tree_nodes = 0;

    Reading reading(size_t node, uint64_t rank) const {
        size_t link = node ? link_ends[node - 1] : 0;
        for (; rank >= link_counts[link]; ++link) rank -= link_counts[link];
        return Reading{links[link].first, links[link].last, rank};
    }

public:
    bool has_cycle = false;

    // Nodes are added after their parts. A solution in an event must be the number of a node.
    void reserve(size_t event_count) { events.reserve(event_count); }

    void add_event(uint64_t event) {
        events.push_back(event);
        if (kind_of_event(event) != USE_SOLUTION)
            tree_nodes += kind_of_event(event) != EXIT_RULE;
        else if (solution_of_event(event) < counts.size())
            link_count = capped_product(link_count, counts[solution_of_event(event)]);
        else
            has_cycle = true;
    }

    void end_link() {
        links.push_back(Link{link_start, events.size()}), link_counts.push_back(link_count);
        node_count = capped_sum(node_count, link_count);
        link_start = events.size(), link_count = 1;
    }

    void end_node() { link_ends.push_back(links.size()), counts.push_back(node_count), node_count = 0; }

    uint64_t count() const { return counts.back(); }

    // Makes the tree of the query's derivation with this rank; a daughter's rank counts for more than the next one's.
    // Its root has `root_label` unless one node covers all `length` tokens.
    //
    // The log is read from its end. That gives the nodes in reverse preorder, even those that open around a daughter.
    TreeOutcome make_tree(uint64_t rank, int32_t root_label, int32_t length, size_t max_nodes,
                          std::vector<TreeNode>& nodes) const {
        std::vector<Reading> path{reading(counts.size() - 1, rank)};
        std::vector<Open> open{Open{length, 0, unlabelled}};
        int32_t position = length;
        size_t goal_depth = 0, read = 0;
        nodes.clear();
        if (count() == 1) nodes.reserve(tree_nodes + 1);
        // Until the end, `after` holds the size of the subtree.
        auto add = [&](int32_t label, int32_t end, size_t first) {
            nodes.push_back(TreeNode{label, position, end, int32_t(nodes.size() + 1 - first)});
        };
        while (!path.empty()) {
            Reading& link = path.back();
            if (link.next == link.last) {
                path.pop_back();
                continue;
            }
            // Empty solutions can be shared, so a small forest can have a huge tree.
            if (++read > events.size() + 2 * max_nodes) return TREE_TOO_LARGE;
            uint64_t event = events[link.next++];
            Event kind = kind_of_event(event);
            if (kind == USE_SOLUTION) {
                uint64_t ways = counts[solution_of_event(event)], own = link.rank % ways;
                link.rank /= ways;
                if (!goal_depth) path.push_back(reading(solution_of_event(event), own));
                continue;
            }
            if (kind == EXIT_GOAL || kind == ENTER_GOAL) {
                goal_depth += kind == EXIT_GOAL ? 1 : -1;
                continue;
            }
            if (goal_depth) continue;
            if (kind == OFF_INPUT || position_of_event(event) + (kind == TOKEN_RULE) > position) return TREE_OFF_INPUT;
            position = position_of_event(event);
            if (kind == EXIT_RULE) {
                open.push_back(Open{position, int32_t(nodes.size()), unlabelled});
            } else if (kind == ENTER_AROUND) {
                open.back().label = rule_of_event(event);
            } else {
                if (kind == ENTER_RULE)
                    add(rule_of_event(event), open.back().end, open.back().first), open.pop_back();
                else
                    add(rule_of_event(event), position + (kind == TOKEN_RULE), nodes.size());
                for (; open.back().label != unlabelled; open.pop_back())
                    add(open.back().label, open.back().end, open.back().first);
            }
        }
        bool has_root = !nodes.empty() && nodes.back().after == int32_t(nodes.size()) && nodes.back().start == 0 &&
                        nodes.back().end == length;
        position = 0;
        if (!has_root) add(root_label, length, 0);
        std::reverse(nodes.begin(), nodes.end());
        for (size_t at = 0; at < nodes.size(); ++at) nodes[at].after += int32_t(at);
        return TREE_MADE;
    }
};

}  // namespace hornbeam
