// Inside and outside over subcategories, on a hypergraph whose labels are known: one tree, or a pruned forest.
#pragma once
#include <algorithm>
#include <cmath>
#include <vector>

#include "processors.h"

namespace latent {

// In place of a rule: an edge that reads its item's word, and one that only passes its left item on.
constexpr int NONE = -1, WORD = -2, COPY = -3;

struct Edge {
    int rule, left, right;
    // What its items' scales come to, beside its parent's.
    float factor = 0, posterior = 0;
    // The sum of its log posteriors under the grammars that have voted.
    float votes = 0;
};

// A label over a span. Its edges are those from `first_edge` to the next item's.
struct Item {
    int symbol, start, end, first_edge;
    // Where its vectors begin, and the logarithm of what the inside vector has been divided by.
    int at = 0;
    float log_scale = 0;
};

// One grammar. A rule's weights lie at its offset, by the subcategories of mother, left daughter and right daughter.
struct Level {
    const int *sizes, *firsts, *offsets;
    const float* weights;
    // For each word in turn, a score for each of the `width` subcategories.
    const float* scores;
    int width;
};

// An item comes after those that its edges use, and the last is the root.
// The vectors are scaled so that an item's inside times its outside is its posterior.
class Hypergraph {
    // Smaller numbers would soon be subnormal, which is slow.
    static constexpr float negligible = 1e-14f;
    static constexpr float one = 1;
    std::vector<float> insides, outsides, pairs, gradient;

    struct Vector {
        const float* values;
        int size;
    };

    Vector inside_of(int item, const Level& level) const {
        return item == NONE ? Vector{&one, 1} : Vector{&insides[items[item].at], level.sizes[items[item].symbol]};
    }

    float log_scale(const Edge& edge) const {
        return (edge.left == NONE ? 0 : items[edge.left].log_scale) +
               (edge.right == NONE ? 0 : items[edge.right].log_scale);
    }

    // The weights of an edge that is no COPY.
    static const float* weights_of(const Edge& edge, const Item& item, const Level& level) {
        if (edge.rule != WORD) return level.weights + level.offsets[edge.rule];
        return level.scores + size_t(item.start) * level.width + level.firsts[item.symbol];
    }

    // Fills `pairs` with the outer product of an edge's daughters, and returns its size.
    int multiply(Vector left, Vector right) {
        if (pairs.size() < size_t(left.size * right.size)) pairs.resize(left.size * right.size), gradient = pairs;
        for (int y = 0; y < left.size; ++y) {
#pragma omp simd
            for (int z = 0; z < right.size; ++z) pairs[y * right.size + z] = left.values[y] * right.values[z];
        }
        return left.size * right.size;
    }

    FOR_EACH_PROCESSOR void add_inside(const Edge& edge, const Item& item, const Level& level) {
        float* inside = &insides[item.at];
        int size = level.sizes[item.symbol];
        Vector left = inside_of(edge.left, level);
        if (edge.rule == COPY) {
            for (int x = 0; x < size; ++x) inside[x] += edge.factor * left.values[x];
            return;
        }
        int width = multiply(left, inside_of(edge.right, level));
        const float *row = weights_of(edge, item, level), *products = pairs.data();
        for (int x = 0; x < size; ++x, row += width) {
            float sum = 0;
#pragma omp simd reduction(+ : sum)
            for (int at = 0; at < width; ++at) sum += row[at] * products[at];
            inside[x] += edge.factor * sum;
        }
    }

    FOR_EACH_PROCESSOR void add_outside(Edge& edge, const Item& item, const Level& level, float* counts) {
        const float* outside = &outsides[item.at];
        int size = level.sizes[item.symbol];
        Vector left = inside_of(edge.left, level), right = inside_of(edge.right, level);
        int width = multiply(left, right);
        float *sums = gradient.data(), *products = pairs.data();
        for (int at = 0; at < width; ++at) sums[at] = edge.rule == COPY ? outside[at] * edge.factor : 0;
        for (int x = 0; x < size && edge.rule != COPY; ++x) {
            float share = outside[x] * edge.factor;
            if (share < negligible) continue;
            const float* row = weights_of(edge, item, level) + x * width;
#pragma omp simd
            for (int at = 0; at < width; ++at) sums[at] += share * row[at];
            if (!counts) continue;
            float* counted = counts + level.offsets[edge.rule] + x * width;
#pragma omp simd
            for (int at = 0; at < width; ++at) counted[at] += share * products[at];
        }
        float* to_left = edge.left == NONE ? nullptr : &outsides[items[edge.left].at];
        float* to_right = edge.right == NONE ? nullptr : &outsides[items[edge.right].at];
        for (int y = 0; y < left.size; ++y, sums += right.size) {
            float sum = 0;
            for (int z = 0; z < right.size; ++z) sum += sums[z] * right.values[z];
            for (int z = 0; to_right && z < right.size; ++z) to_right[z] += sums[z] * left.values[y];
            if (to_left) to_left[y] += sum;
            edge.posterior += sum * left.values[y];
        }
    }

public:
    std::vector<Item> items;
    std::vector<Edge> edges;

    int root() const { return int(items.size()) - 1; }
    int last_edge(int item) const { return item == root() ? int(edges.size()) : items[item + 1].first_edge; }
    const float* inside(int item) const { return &insides[items[item].at]; }
    const float* outside(int item) const { return &outsides[items[item].at]; }

    // The logarithm of the root's score.
    double compute_inside(const Level& level) {
        int total = 0;
        for (Item& item : items) item.at = total, total += level.sizes[item.symbol];
        insides.assign(total, 0);
        for (int number = 0; number <= root(); ++number) {
            Item& item = items[number];
            Edge *first = edges.data() + item.first_edge, *last = edges.data() + last_edge(number);
            float greatest = -INFINITY;
            for (Edge* edge = first; edge < last; ++edge) greatest = std::max(greatest, log_scale(*edge));
            for (Edge* edge = first; edge < last; ++edge) {
                edge->factor = greatest == -INFINITY ? 0 : std::exp(log_scale(*edge) - greatest);
                if (edge->factor > negligible) add_inside(*edge, item, level);
            }
            float *begin = &insides[item.at], *end = begin + level.sizes[item.symbol];
            float peak = *std::max_element(begin, end), scale = peak > 1e-30f ? 1 / peak : 0;
            for (float* value = begin; value < end; ++value) *value = *value * scale < negligible ? 0 : *value * scale;
            for (Edge* edge = first; edge < last; ++edge) edge->factor *= scale;
            item.log_scale = scale ? greatest + std::log(peak) : -INFINITY;
        }
        return items.back().log_scale;
    }

    // Sets each edge's posterior. To `counts`, if given, it adds each weight's expected uses, divided by that weight.
    void compute_outside(const Level& level, float* counts) {
        outsides.assign(insides.size(), 0);
        outsides[items.back().at] = 1;
        for (int number = root(); number >= 0; --number) {
            float posterior = 0;
            for (int x = 0; x < level.sizes[items[number].symbol]; ++x)
                posterior += inside(number)[x] * outside(number)[x];
            for (int at = items[number].first_edge; at < last_edge(number); ++at) {
                edges[at].posterior = 0;
                if (posterior > negligible && edges[at].factor) add_outside(edges[at], items[number], level, counts);
            }
        }
    }

    // Drops the edges of a lower posterior, and all that is then of no use. False if the root is lost.
    bool prune(float threshold) {
        std::vector<char> is_built(items.size()), is_used(items.size());
        auto is_kept = [&](const Edge& edge) {
            return edge.posterior >= threshold && (edge.left == NONE || is_built[edge.left]) &&
                   (edge.right == NONE || is_built[edge.right]);
        };
        for (int item = 0; item <= root(); ++item)
            is_built[item] =
                std::any_of(edges.begin() + items[item].first_edge, edges.begin() + last_edge(item), is_kept);
        if (!(is_used.back() = is_built.back())) return false;
        for (int item = root(); item >= 0; --item)
            for (int at = items[item].first_edge; is_used[item] && at < last_edge(item); ++at)
                for (int part : {edges[at].left, edges[at].right})
                    if (part != NONE && is_kept(edges[at])) is_used[part] = true;
        Hypergraph kept;
        std::vector<int> numbers(items.size());
        for (int item = 0; item <= root(); ++item) {
            if (!is_used[item]) continue;
            numbers[item] = int(kept.items.size());
            kept.items.push_back(items[item]);
            kept.items.back().first_edge = int(kept.edges.size());
            for (int at = items[item].first_edge; at < last_edge(item); ++at) {
                Edge edge = edges[at];
                if (!is_kept(edge)) continue;
                for (int* part : {&edge.left, &edge.right}) *part = *part == NONE ? NONE : numbers[*part];
                kept.edges.push_back(edge);
            }
        }
        *this = std::move(kept);
        return true;
    }
};

}  // namespace latent
