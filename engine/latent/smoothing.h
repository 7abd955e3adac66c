// From a rule's expected counts to its probabilities. With few trees, most of the accuracy comes from smoothing.
#pragma once
#include "hypergraph.h"

namespace latent {

// By subcategory: its uses, and its part of its symbol's uses.
struct Uses {
    const float *totals, *shares;
    int size;
};

// Each rule gets so many more uses, spread as if its mother and its daughters chose their subcategories independently.
constexpr float rule_prior = 50;
// Each subcategory gets so many more, spread as if no rule cared about subcategories.
constexpr float subcategory_prior = 10;
// Then a probability moves so far towards its mean over the mother's subcategories (Petrov and others 2006).
constexpr float towards_mean = 0.05f;
constexpr float least_probability = 1e-12f;

FOR_EACH_PROCESSOR inline void smooth_rule(const float* counts, Uses mother, Uses left, Uses right, float* result) {
    const int width = left.size * right.size;
    std::vector<float> by_mother(mother.size), by_pair(width), by_left(left.size), by_right(right.size), mean(width);
    float total = 0;
    for (int x = 0; x < mother.size; ++x) {
        float sum = 0;
#pragma omp simd reduction(+ : sum)
        for (int at = 0; at < width; ++at) sum += counts[x * width + at], by_pair[at] += counts[x * width + at];
        total += by_mother[x] = sum;
    }
    total = std::max(total, least_probability);
    for (int y = 0; y < left.size; ++y)
        for (int z = 0; z < right.size; ++z)
            by_left[y] += by_pair[y * right.size + z], by_right[z] += by_pair[y * right.size + z];
    std::vector<float> independent(width), indifferent(width);
    for (int y = 0; y < left.size; ++y) {
        for (int z = 0; z < right.size; ++z) {
            independent[y * right.size + z] = (by_left[y] / total) * (by_right[z] / total);
            indifferent[y * right.size + z] = left.shares[y] * right.shares[z];
        }
    }
    const float trust = total / (total + rule_prior);
    for (int x = 0; x < mother.size; ++x) {
        float from_rule = (1 - trust) * by_mother[x], scale = 1 / (mother.totals[x] + subcategory_prior);
        float from_symbol = subcategory_prior * total * mother.shares[x] / mother.totals[x];
#pragma omp simd
        for (int at = 0; at < width; ++at) {
            float count = trust * counts[x * width + at] + from_rule * independent[at] + from_symbol * indifferent[at];
            mean[at] += result[x * width + at] = count * scale;
        }
    }
    for (int x = 0; x < mother.size; ++x, result += width) {
#pragma omp simd
        for (int at = 0; at < width; ++at)
            result[at] = (1 - towards_mean) * result[at] + towards_mean / mother.size * mean[at] + least_probability;
    }
}

}  // namespace latent
