// How positions in the input become the offsets and lines that a grammar sees.
#pragma once
#include <algorithm>
#include <vector>

#include "cells.h"

namespace wam {

struct Places {
    // Where the input begins in a longer stream. The column counts from 0.
    int64_t offset = 0, line = 1, column = 0;
    // Where each token starts and ends in the text. Both are empty if a span counts the tokens themselves.
    std::vector<int64_t> starts, ends;
    // The host gives these two when a grammar first asks for a line.
    std::vector<int64_t> line_starts;
    Cell file = 0;

    // As Input.span in engine/input/document.py.
    std::pair<int64_t, int64_t> span(size_t start, size_t end) const {
        if (starts.empty()) return {offset + start, offset + end};
        int64_t last = end ? ends[std::min(end, ends.size()) - 1] : starts[0];
        return {offset + (start < std::min(end, starts.size()) ? starts[start] : last), offset + last};
    }

    // The index in the text of the token at a position, or of the end of the last token.
    int64_t index(size_t position) const {
        return starts.empty() ? position : position < starts.size() ? starts[position] : ends.back();
    }
};

}  // namespace wam
