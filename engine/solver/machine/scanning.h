// The loops of the instructions `scan` and `scan_into`, which take a run of characters at once.
#pragma once
#include "control.h"

namespace wam {

// A set of characters has a byte for each code below 256, and one for all other tokens.
constexpr size_t set_words = 33;
// A list outside the input may be cyclic. After so many tokens, the procedure makes an ordinary call, which polls.
constexpr ptrdiff_t max_scanned = 512;

// The tokens that a run may have.
struct Run {
    Cell tag;
    const Code* set;
    // A constant that ends the run although it is in the set, or 0.
    Cell stop;

    HOT bool has(Cell token) const {
        return reinterpret_cast<const uint8_t*>(set)[std::min<uint64_t>(character_index(token, tag), 256)] &&
               token != stop;
    }

    HOT const Cell* end_in_input(const Machine& m, const Cell* token) const {
        const Cell* end = m.input.base + 2 * m.input_length;
        while (token < end && has(*token)) token += 2;
        return token;
    }

    // Moves any list past its characters, and returns their number. With `copies`, it makes pairs of them at `pairs`.
    template <bool copies>
    HOT ptrdiff_t take(Cell& list, Cell* pairs) const {
        ptrdiff_t count = 0;
        for (; is_list(list) && count < max_scanned; list = deref(pair_of(list)[1]), ++count) {
            Cell token = deref(pair_of(list)[0]);
            if (character_index(token, tag) >= 256 || !has(token)) break;
            if (copies) pairs[0] = token, pairs[1] = tagged(pairs + 2, LIST), pairs += 2;
        }
        return count;
    }
};

// Whether a term can be compared with a token as one cell.
HOT bool can_stop_run(Cell term) { return tag_of(term) == INTEGER || tag_of(term) == ATOM; }

}  // namespace wam
