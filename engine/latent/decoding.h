// Max-rule-product decoding (Petrov and Klein 2007): the trees whose rules have the greatest product of posteriors.
#pragma once
#include <tuple>

#include "hypergraph.h"

namespace latent {

// The first k derivations of every item, by their edges' votes.
class Ranking {
    struct Derivation {
        float score;
        int edge, left_rank, right_rank;
    };
    const Hypergraph& graph;
    std::vector<std::vector<Derivation>> best;

    int size(int item) const { return item == NONE ? 1 : int(best[item].size()); }
    float score(int item, int rank) const { return item == NONE ? 0 : best[item][rank].score; }

    int add_tree(int item, int rank, Hypergraph& tree) const {
        if (item == NONE) return NONE;
        const Derivation& derivation = best[item][rank];
        const Edge& edge = graph.edges[derivation.edge];
        int left = add_tree(edge.left, derivation.left_rank, tree);
        if (edge.rule == COPY) return left;
        int right = add_tree(edge.right, derivation.right_rank, tree);
        tree.items.push_back(graph.items[item]);
        tree.items.back().first_edge = int(tree.edges.size());
        tree.edges.push_back({edge.rule, left, right});
        return tree.root();
    }

public:
    Ranking(const Hypergraph& hypergraph, int k) : graph(hypergraph), best(graph.items.size()) {
        std::vector<Derivation> found;
        for (int item = 0; item <= graph.root(); ++item) {
            found.clear();
            for (int at = graph.items[item].first_edge; at < graph.last_edge(item); ++at) {
                const Edge& edge = graph.edges[at];
                // Ranks i and j are beaten by (i + 1)(j + 1) - 1 other pairs.
                for (int i = 0; i < size(edge.left); ++i)
                    for (int j = 0; j < size(edge.right) && (i + 1) * (j + 1) <= k; ++j)
                        found.push_back({edge.votes + score(edge.left, i) + score(edge.right, j), at, i, j});
            }
            auto last = found.begin() + std::min<size_t>(k, found.size());
            std::partial_sort(found.begin(), last, found.end(), [](const Derivation& a, const Derivation& b) {
                return std::tie(b.score, a.edge, a.left_rank, a.right_rank) <
                       std::tie(a.score, b.edge, b.left_rank, b.right_rank);
            });
            best[item].assign(found.begin(), last);
        }
    }

    int size() const { return size(graph.root()); }

    // Each of its items has one edge.
    Hypergraph tree(int rank) const {
        Hypergraph found;
        add_tree(graph.root(), rank, found);
        return found;
    }
};

}  // namespace latent
