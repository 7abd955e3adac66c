// What Python calls. It gives NumPy's arrays, of 32-bit numbers, and gets vectors.
#pragma once
#include <Python.h>

#include <stdexcept>

#include "coarse.h"
#include "decoding.h"
#include "smoothing.h"

namespace latent {

// Keeps an array alive and in its place.
template <class T>
class Array {
    Py_buffer view;

public:
    explicit Array(PyObject* array) {
        if (PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS) < 0) throw std::invalid_argument("no array");
        if (view.itemsize == sizeof(T)) return;
        PyBuffer_Release(&view);
        throw std::invalid_argument("the array's numbers have the wrong size");
    }
    Array(const Array&) = delete;
    ~Array() { PyBuffer_Release(&view); }
    T* data() const { return static_cast<T*>(view.buf); }
    int size() const { return int(view.len / sizeof(T)); }
};

// Other threads may run while this lives.
class Unlocked {
    PyThreadState* state = PyEval_SaveThread();

public:
    ~Unlocked() { PyEval_RestoreThread(state); }
};

// The four arrays of a model.py Weights, and the scores of a sentence's words.
struct LevelArrays {
    Array<int> sizes, firsts, offsets;
    Array<float> weights, scores;

    LevelArrays(PyObject* tuple, PyObject* word_scores)
        : sizes(PyTuple_GetItem(tuple, 0)),
          firsts(PyTuple_GetItem(tuple, 1)),
          offsets(PyTuple_GetItem(tuple, 2)),
          weights(PyTuple_GetItem(tuple, 3)),
          scores(word_scores) {}

    Level level() const {
        return {sizes.data(),   firsts.data(), offsets.data(),
                weights.data(), scores.data(), firsts.data()[sizes.size()]};
    }
};

// How much less likely a tree would be if, at one node, two sister subcategories were one (Petrov and others 2006).
inline void add_merge_losses(const Hypergraph& tree, const Level& level, const float* shares, float* losses) {
    for (int item = 0; item <= tree.root(); ++item) {
        const float *in = tree.inside(item), *out = tree.outside(item);
        int symbol = tree.items[item].symbol, first = level.firsts[symbol];
        for (int x = 0; x + 1 < level.sizes[symbol]; x += 2) {
            double merged = (shares[first + x] * in[x] + shares[first + x + 1] * in[x + 1]) * (out[x] + out[x + 1]);
            losses[first + x] -= std::log(std::max(1 + merged - in[x] * out[x] - in[x + 1] * out[x + 1], 1e-10));
        }
    }
}

// The expectation step. A node is its symbol, its rule and two earlier nodes of its tree; a tree ends with symbol 0.
// Adds to `counts`, and to `losses` unless `shares` is empty.
inline void expect(PyObject* trees, PyObject* weights, PyObject* counts, PyObject* shares, PyObject* losses) {
    Array<int> nodes(trees);
    Array<float> counted(counts), shared(shares), lost(losses);
    LevelArrays arrays(weights, shares);
    Unlocked unlocked;
    Hypergraph tree;
    for (const int* node = nodes.data(); node < nodes.data() + nodes.size(); node += 4) {
        tree.items.push_back({node[0], 0, 0, int(tree.edges.size())});
        tree.edges.push_back({node[1], node[2], node[3]});
        if (node[0] != 0) continue;
        if (tree.compute_inside(arrays.level()) > -INFINITY) {
            tree.compute_outside(arrays.level(), counted.data());
            if (shared.size()) add_merge_losses(tree, arrays.level(), shared.data(), lost.data());
        }
        tree.items.clear(), tree.edges.clear();
    }
}

// The maximisation step for the given rules, whose counts are the weights of `counted`.
// `totals` and `shares` end with an entry for a daughter that is not there.
inline void smooth(PyObject* rules, PyObject* counted, PyObject* totals, PyObject* shares, PyObject* probabilities) {
    Array<int> symbols(rules);
    Array<float> shared(shares), result(probabilities);
    LevelArrays arrays(counted, totals);
    Level level = arrays.level();
    auto uses = [&](int symbol) {
        int first = symbol == NONE ? level.width : level.firsts[symbol];
        return Uses{level.scores + first, shared.data() + first, symbol == NONE ? 1 : level.sizes[symbol]};
    };
    Unlocked unlocked;
    for (int rule = 0; rule < symbols.size() / 3; ++rule) {
        const int *parts = symbols.data() + 3 * rule, at = level.offsets[rule];
        smooth_rule(level.weights + at, uses(parts[0]), uses(parts[1]), uses(parts[2]), result.data() + at);
    }
}

inline void assign_backbone(Backbone& backbone, int symbols, PyObject* rules, PyObject* weights) {
    Array<int> numbers(rules);
    backbone.assign(symbols, numbers.data(), Array<float>(weights).data(), numbers.size() / 3);
}

inline size_t chart_bytes(const Backbone& backbone, int length) { return CoarseChart::bytes(backbone.symbols, length); }

// One sentence's hypergraph, from pass to pass.
class Pruned {
    Hypergraph graph;

public:
    bool begin(const Backbone& backbone, PyObject* scores, double threshold, double deadline) {
        Array<float> words(scores);
        Unlocked unlocked;
        graph = {};
        return CoarseChart(backbone, words.size() / backbone.symbols).parse(words.data(), threshold, deadline, graph);
    }

    // Returns the logarithm of the score of all the trees that it was given, or -inf if it keeps none.
    double refine(PyObject* weights, PyObject* scores, double threshold, bool votes) {
        LevelArrays arrays(weights, scores);
        Unlocked unlocked;
        double total = graph.compute_inside(arrays.level());
        if (total == -INFINITY) return total;
        graph.compute_outside(arrays.level(), nullptr);
        for (Edge& edge : graph.edges) edge.votes += votes ? std::log(std::max(edge.posterior, 1e-20f)) : 0;
        return graph.prune(float(threshold)) ? total : -INFINITY;
    }

    // For each tree, four numbers for each node in postfix order: symbol, start, end and how many daughters.
    // `totals` gets each tree's log score under the given weights.
    std::vector<std::vector<int>> best(int k, PyObject* weights, PyObject* scores, std::vector<double>& totals) const {
        LevelArrays arrays(weights, scores);
        Ranking ranking(graph, k);
        std::vector<std::vector<int>> trees(ranking.size());
        for (int rank = 0; rank < ranking.size(); ++rank) {
            Hypergraph tree = ranking.tree(rank);
            totals.push_back(tree.compute_inside(arrays.level()));
            for (const Item& item : tree.items) {
                const Edge& edge = tree.edges[item.first_edge];
                trees[rank].insert(trees[rank].end(),
                                   {item.symbol, item.start, item.end, (edge.left != NONE) + (edge.right != NONE)});
            }
        }
        return trees;
    }

    const std::vector<Item>& items() const { return graph.items; }
    const std::vector<Edge>& edges() const { return graph.edges; }
    int last_edge(int item) const { return graph.last_edge(item); }
};

}  // namespace latent
