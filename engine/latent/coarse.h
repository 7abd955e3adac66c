// The first pass: inside and outside under the unsplit grammar, on a full chart. What is likely becomes a hypergraph.
//
// A cell has a few layers, so that no cycle of unary rules can arise. Layer 0 has what a word or a binary rule has
// built. Each later one has that too, and what a unary rule makes of the layer before. Binary rules use the top layer.
#pragma once
#include <map>

#include "containers.h"
#include "hypergraph.h"

namespace latent {

// The unsplit grammar, indexed for the chart. Symbol 0 is the root.
struct Backbone {
    struct Rule {
        int number, mother, left, right, pair;
        double weight;
    };
    // Two daughters that some rule has.
    struct Pair {
        int right, number;
    };
    int symbols = 0, pairs = 0;
    std::vector<Rule> unary, binary;
    std::vector<std::vector<Rule>> by_mother;
    // By left daughter: all its pairs, and those whose right daughter can be longer than a word.
    std::vector<std::vector<Pair>> all_pairs, long_pairs;

    // Each rule is its mother and two daughters, of which the second may be NONE.
    void assign(int symbol_count, const int* rules, const float* weights, int count) {
        symbols = symbol_count;
        by_mother.resize(symbols), all_pairs.resize(symbols), long_pairs.resize(symbols);
        std::vector<char> is_phrase(symbols);
        for (int at = 0; at < count; ++at) is_phrase[rules[3 * at]] = true;
        std::map<std::pair<int, int>, int> numbers;
        for (int at = 0; at < count; ++at) {
            Rule rule{at, rules[3 * at], rules[3 * at + 1], rules[3 * at + 2], NONE, weights[at]};
            if (rule.right == NONE) {
                unary.push_back(rule);
                continue;
            }
            rule.pair = numbers.try_emplace({rule.left, rule.right}, pairs).first->second;
            if (rule.pair == pairs) {
                all_pairs[rule.left].push_back({rule.right, pairs++});
                if (is_phrase[rule.right]) long_pairs[rule.left].push_back(all_pairs[rule.left].back());
            }
            binary.push_back(rule), by_mother[rule.mother].push_back(rule);
        }
    }
};

// Scores are plain doubles. A word's score is relative to its frequency, which keeps them in range.
class CoarseChart {
    static constexpr int top = 4;
    const Backbone& grammar;
    const int length;
    std::vector<double> insides, outsides, by_pair;
    std::vector<int> item_numbers;

    size_t row(int start, int end, int layer) const {
        return ((size_t(end) * (end - 1) / 2 + start) * (top + 1) + layer) * grammar.symbols;
    }
    double* inside(int start, int end, int layer) { return &insides[row(start, end, layer)]; }
    double* outside(int start, int end, int layer) { return &outsides[row(start, end, layer)]; }
    int* item(int start, int end, int layer) { return &item_numbers[row(start, end, layer)]; }

    void fill_inside(int start, int end) {
        double* built = inside(start, end, 0);
        by_pair.assign(grammar.pairs, 0);
        for (int split = start + 1; split < end; ++split) {
            const double *left = inside(start, split, top), *right = inside(split, end, top);
            const auto& pairs = end - split == 1 ? grammar.all_pairs : grammar.long_pairs;
            for (int symbol = 0; symbol < grammar.symbols; ++symbol)
                if (double score = left[symbol])
                    for (auto pair : pairs[symbol]) by_pair[pair.number] += score * right[pair.right];
        }
        for (const auto& rule : grammar.binary) built[rule.mother] += rule.weight * by_pair[rule.pair];
        for (int layer = 1; layer <= top; ++layer) {
            double *upper = inside(start, end, layer), *lower = inside(start, end, layer - 1);
            std::copy_n(built, grammar.symbols, upper);
            for (const auto& rule : grammar.unary) upper[rule.mother] += rule.weight * lower[rule.left];
        }
    }

    // What is below the threshold passes nothing on, as none of its edges will be kept.
    void fill_outside(int start, int end, double threshold) {
        double *built = outside(start, end, 0), *own = inside(start, end, 0);
        for (int layer = top; layer > 0; --layer) {
            double *upper = outside(start, end, layer), *lower = outside(start, end, layer - 1);
            for (int symbol = 0; symbol < grammar.symbols; ++symbol) built[symbol] += upper[symbol];
            for (const auto& rule : grammar.unary) lower[rule.left] += rule.weight * upper[rule.mother];
        }
        by_pair.assign(grammar.pairs, 0);
        bool is_likely = false;
        for (int symbol = 0; symbol < grammar.symbols; ++symbol) {
            if (built[symbol] * own[symbol] < threshold) continue;
            is_likely = true;
            for (const auto& rule : grammar.by_mother[symbol]) by_pair[rule.pair] += rule.weight * built[symbol];
        }
        for (int split = start + 1; is_likely && split < end; ++split) {
            const double *left = inside(start, split, top), *right = inside(split, end, top);
            double *to_left = outside(start, split, top), *to_right = outside(split, end, top);
            const auto& pairs = end - split == 1 ? grammar.all_pairs : grammar.long_pairs;
            for (int symbol = 0; symbol < grammar.symbols; ++symbol) {
                if (!left[symbol]) continue;
                double sum = 0;
                for (auto pair : pairs[symbol]) {
                    sum += by_pair[pair.number] * right[pair.right];
                    to_right[pair.right] += by_pair[pair.number] * left[symbol];
                }
                to_left[symbol] += sum;
            }
        }
    }

    void add_items(int start, int end, int layer, double threshold, Hypergraph& graph) {
        auto add = [&](int rule, int left, int right, double posterior) {
            if (posterior >= threshold) graph.edges.push_back({rule, left, right, 0, float(posterior)});
        };
        for (int symbol = 0; symbol < grammar.symbols; ++symbol) {
            double above = outside(start, end, layer)[symbol];
            if (above * inside(start, end, layer)[symbol] < threshold) continue;
            int first_edge = int(graph.edges.size());
            if (layer > 0) {
                if (int built = item(start, end, 0)[symbol]; built != NONE)
                    add(COPY, built, NONE, above * inside(start, end, 0)[symbol]);
                for (const auto& rule : grammar.unary)
                    if (int lower = item(start, end, layer - 1)[rule.left]; rule.mother == symbol && lower != NONE)
                        add(rule.number, lower, NONE, above * rule.weight * inside(start, end, layer - 1)[rule.left]);
            } else if (end - start == 1) {
                add(WORD, NONE, NONE, above * inside(start, end, 0)[symbol]);
            }
            for (int split = start + 1; layer == 0 && split < end; ++split) {
                const int *lefts = item(start, split, top), *rights = item(split, end, top);
                const double *left = inside(start, split, top), *right = inside(split, end, top);
                for (const auto& rule : grammar.by_mother[symbol])
                    if (lefts[rule.left] != NONE && rights[rule.right] != NONE)
                        add(rule.number, lefts[rule.left], rights[rule.right],
                            above * rule.weight * left[rule.left] * right[rule.right]);
            }
            if (int(graph.edges.size()) == first_edge) continue;
            item(start, end, layer)[symbol] = int(graph.items.size());
            graph.items.push_back({symbol, start, end, first_edge});
        }
    }

public:
    CoarseChart(const Backbone& backbone, int words) : grammar(backbone), length(words) {}

    static size_t bytes(size_t symbols, size_t words) {
        return words * (words + 1) / 2 * (top + 1) * symbols * (2 * sizeof(double) + sizeof(int));
    }

    // False if there is no parse, if the threshold has lost all, or if the deadline has passed.
    bool parse(const float* scores, double threshold, double deadline, Hypergraph& graph) {
        insides.assign(row(0, length + 1, 0), 0);
        for (int at = 0; at < length; ++at)
            std::copy_n(scores + at * grammar.symbols, grammar.symbols, inside(at, at + 1, 0));
        for (int width = 1; width <= length; ++width) {
            if (hornbeam::now() > deadline) return false;
            for (int start = 0; start + width <= length; ++start) fill_inside(start, start + width);
        }
        if (!std::isnormal(inside(0, length, top)[0])) return false;
        outsides.assign(insides.size(), 0);
        outside(0, length, top)[0] = 1 / inside(0, length, top)[0];
        for (int width = length; width > 0; --width) {
            if (hornbeam::now() > deadline) return false;
            for (int start = 0; start + width <= length; ++start) fill_outside(start, start + width, threshold);
        }
        item_numbers.assign(insides.size(), NONE);
        for (int width = 1; width <= length; ++width)
            for (int start = 0; start + width <= length; ++start)
                for (int layer = 0; layer <= top; ++layer) add_items(start, start + width, layer, threshold, graph);
        return item(0, length, top)[0] != NONE && graph.prune(0);
    }
};

}  // namespace latent
