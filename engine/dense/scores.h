// Rows of log probabilities: one row for a symbol and a span length, with one lane for each start.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <vector>

namespace hornbeam {

// The loader picks the version that the processor can run.
#if defined(__x86_64__) && defined(__GLIBC__)
#define FOR_EACH_PROCESSOR __attribute__((target_clones("avx2", "default")))
#else
#define FOR_EACH_PROCESSOR
#endif

constexpr int lanes = 8;
typedef float Lanes __attribute__((vector_size(4 * lanes), aligned(4), may_alias));
#define LANES_AT(pointer) (*reinterpret_cast<Lanes*>(pointer))

// Lanes past a row's width stay at minus infinity, since every sum there has such a lane as a term.
template <int blocks>
__attribute__((always_inline)) inline bool best_sums(float* cells, float* out, const int* left, const int* right,
                                                     int first, int last) {
    Lanes best[blocks], any = Lanes{} - INFINITY;
#pragma GCC unroll 4
    for (int block = 0; block < blocks; ++block) best[block] = any;
    for (int split = first; split <= last; ++split) {
        if ((left[split] | right[-split]) < 0) continue;
        float *a = cells + left[split], *b = cells + right[-split] + split;
#pragma GCC unroll 4
        for (int block = 0; block < blocks; ++block) {
            Lanes sum = LANES_AT(a + lanes * block) + LANES_AT(b + lanes * block);
            best[block] = sum > best[block] ? sum : best[block];
        }
    }
#pragma GCC unroll 4
    for (int block = 0; block < blocks; ++block) {
        LANES_AT(out + lanes * block) = best[block];
        any = best[block] > any ? best[block] : any;
    }
    auto finite = any > -INFINITY;
    uint64_t parts[lanes / 2];
    std::memcpy(parts, &finite, sizeof parts);
    return (parts[0] | parts[1] | parts[2] | parts[3]) != 0;
}

FOR_EACH_PROCESSOR static bool join_rows(float* cells, int out, const int* left, const int* right, int first, int last,
                                         int width) {
    bool found = false;
    int start = 0;
    for (; width - start > 2 * lanes; start += 3 * lanes)
        found |= best_sums<3>(cells + start, cells + out + start, left, right, first, last);
    if (width - start > lanes) return best_sums<2>(cells + start, cells + out + start, left, right, first, last) | found;
    return (width > start && best_sums<1>(cells + start, cells + out + start, left, right, first, last)) | found;
}

FOR_EACH_PROCESSOR static bool raise_row(float* out, float* source, float weight, int width) {
    decltype(Lanes{} > Lanes{}) risen{};
    for (int start = 0; start < width; start += lanes) {
        Lanes sum = LANES_AT(source + start) + weight, old = LANES_AT(out + start);
        risen |= sum > old;
        LANES_AT(out + start) = sum > old ? sum : old;
    }
    uint64_t parts[lanes / 2];
    std::memcpy(parts, &risen, sizeof parts);
    return (parts[0] | parts[1] | parts[2] | parts[3]) != 0;
}

class Scores {
    std::vector<float> cells;
    size_t used = 0;

    void reserve(int size) {
        if (used + size > cells.size()) cells.resize((used + size) * 3 / 2);
    }

public:
    void clear() { used = 0; }

    // A symbol's row has padding, as it is also read from a later start.
    int add_row(int width) {
        int row = int(used), size = (width + 2 * lanes - 1) / lanes * lanes;
        reserve(size);
        std::fill_n(cells.data() + row, size, -INFINITY);
        used += size;
        return row;
    }

    // A new row with the best sum of left[split] and right[-split] over some splits; -1 if it would be empty.
    int join(const int* left, const int* right, int first, int last, int width) {
        int row = int(used), size = (width + lanes - 1) / lanes * lanes;
        reserve(size);
        if (!join_rows(cells.data(), row, left, right, first, last, width)) return -1;
        used += size;
        return row;
    }

    // Raises a row to another plus a weight. True if any lane has risen.
    bool raise_to(int out, int source, float weight, int width) {
        return raise_row(cells.data() + out, cells.data() + source, weight, width);
    }

    float get(int offset) const { return cells[offset]; }
    void set(int offset, float score) { cells[offset] = score; }
    size_t size() const { return used; }
};

}  // namespace hornbeam
