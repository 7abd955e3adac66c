// The built-ins behind span//1 and library(pure_input). On the input they take constant time, but for a line's
// bisection.
#pragma once
#include "term_built_ins.h"

namespace wam::built_in {

// How many tokens a list has. Only what has been pushed back before the input needs counting.
inline size_t tokens_in(Machine& m, Cell list) {
    if (LIKELY(m.is_input(list))) return m.input_length - m.position_of(list);
    constexpr size_t max_pushed_back = 64;
    size_t count = 0, more;
    for (; is_list(list) && count < max_pushed_back; list = deref(pair_of(list)[1]), ++count)
        if (m.is_input(list)) return count + m.input_length - m.position_of(list);
    skip_list(m, list, more);
    return count + more;
}

inline size_t position_before(const Machine& m, size_t tokens) {
    return m.input_length - std::min(tokens, m.input_length);
}

// 'span between'(+Words, +Leading, +Rest, ?Span), where the rule has read so many Leading tokens before Words
inline Verdict span_between(Machine& m, const Cell* a) {
    if (tag_of(a[1]) != INTEGER) return FAILS;
    size_t end = position_before(m, tokens_in(m, a[2]));
    size_t start = std::min(position_before(m, tokens_in(m, a[0]) + integer_of(a[1])), end);
    auto [first, last] = m.places.span(start, end);
    return verdict(unify(m, a[3], m.new_term(name::SPAN, {integer_cell(first), integer_cell(last)})));
}

// count_tokens(+Words, -Count)
inline Verdict count_tokens(Machine& m, const Cell* a) {
    return verdict(unify(m, a[1], integer_cell(tokens_in(m, a[0]))));
}

// location(+Left, -Location)
inline Verdict location(Machine& m, const Cell* a) {
    const Places& places = m.places;
    if (places.line_starts.empty() || tag_of(a[0]) != INTEGER) return DEFERS;
    int64_t index = places.index(position_before(m, integer_of(a[0])));
    auto& starts = places.line_starts;
    int64_t line = std::upper_bound(starts.begin(), starts.end(), index) - starts.begin() - 1;
    int64_t column = index - starts[line] + (line ? 0 : places.column);
    Cell found = m.new_term(name::FILE_NAME, {places.file, integer_cell(places.line + line), integer_cell(column),
                                              integer_cell(places.offset + index)});
    return verdict(unify(m, a[1], found));
}

}  // namespace wam::built_in
