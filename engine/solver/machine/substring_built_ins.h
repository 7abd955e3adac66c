// Built-in predicates that take a text apart, or put one together, in their common modes.
#pragma once
#include "text_built_ins.h"

namespace wam::built_in {

// Of an atom, a string, or a list of codes or characters.
inline bool append_text(Machine& m, Cell term, std::string& text) {
    return tag_of(term) == ATOM && term != NIL ? append_atomic(m, term, text) : append_listed(m, term, text);
}

// The byte at which a text has so many more characters, or npos.
inline size_t skip_characters(std::string_view text, size_t at, size_t count) {
    for (; count && at < text.size(); --count) next_character(text, at);
    return count ? text.npos : at;
}

// The first place from `at` on where a text has `part`, which is not empty; or npos.
inline size_t find_part(Machine& m, std::string_view text, std::string_view part, size_t at = 0) {
    for (; (at = text.find(part[0], at)) != text.npos; ++at) {
        m.spend(1 + part.size() / sizeof(Cell));
        if (text.substr(at, part.size()) == part) break;
    }
    return at;
}

// sub_atom(+Whole, -Before, -Length, -After, +Part), where the whole is in `text` and the part in `other_text`.
inline Verdict occurrences_of_part(Machine& m, const Cell* a, size_t total) {
    std::string_view whole = m.text, part = m.other_text;
    if (part.empty()) return DEFERS;
    std::vector<Cell> solutions;
    size_t length = count_characters(part), before = 0, counted = 0;
    for (size_t at = find_part(m, whole, part); at != whole.npos; at = find_part(m, whole, part, at + 1)) {
        before += count_characters(whole.substr(counted, at - counted)), counted = at;
        solutions.push_back(m.new_term(name::TUPLE, {a[0], integer_cell(before), integer_cell(length),
                                                     integer_cell(total - before - length), a[4]}));
    }
    m.request = m.list_of(solutions.data(), solutions.size());
    return HAS_SOLUTIONS;
}

// sub_atom/5 and sub_string/5, if the part is given or its place is determined.
template <Form form>
Verdict sub_text(Machine& m, const Cell* a) {
    m.text.clear(), m.other_text.clear();
    bool has_part = !is_variable(a[4]);
    if (!append_atomic(m, a[0], m.text) || (has_part && !append_atomic(m, a[4], m.other_text))) return DEFERS;
    // The characters before, in and after the part; -1 is unknown.
    int64_t sizes[3], total = count_characters(m.text), unassigned = total;
    for (int at = 0; at < 3; ++at) {
        if (!is_variable(a[1 + at]) && !is_natural(a[1 + at])) return DEFERS;
        sizes[at] = is_variable(a[1 + at]) ? -1 : integer_of(a[1 + at]);
    }
    if (has_part) sizes[1] = count_characters(m.other_text);
    if (std::count(sizes, sizes + 3, -1) > 1) return has_part ? occurrences_of_part(m, a, total) : DEFERS;
    for (int64_t size : sizes) unassigned -= std::max<int64_t>(size, 0);
    if (unassigned < 0 || (unassigned > 0 && !std::count(sizes, sizes + 3, -1))) return FAILS;
    for (int at = 0; at < 3; ++at) {
        if (sizes[at] < 0) sizes[at] = unassigned;
        if (!unify(m, a[1 + at], integer_cell(sizes[at]))) return FAILS;
    }
    size_t first = skip_characters(m.text, 0, sizes[0]), end = skip_characters(m.text, first, sizes[1]);
    std::string_view part = std::string_view(m.text).substr(first, end - first);
    return verdict(has_part ? part == m.other_text : unify(m, a[4], make_text(m, part, form)));
}

inline Verdict string_code(Machine& m, const Cell* a) {
    bool is_atom = tag_of(a[1]) == ATOM && a[1] != NIL;
    if (!is_natural(a[0]) || !(is_atom || is_box(a[1], STRING)) || !is_variable(a[2])) return DEFERS;
    std::string_view text = is_atom ? m.atoms.text(atom_of(a[1])) : box_bytes(a[1]);
    size_t at = skip_characters(text, 0, integer_of(a[0]) - 1);
    m.spend(std::min(at, text.size()));
    return verdict(at < text.size() && unify(m, a[2], integer_cell(next_character(text, at))));
}

inline std::string_view stripped(std::string_view text, std::string_view padding) {
    size_t first = text.find_first_not_of(padding);
    return first == text.npos ? "" : text.substr(first, text.find_last_not_of(padding) + 1 - first);
}

// Appends each character of a text once, so that a search among them is short. Returns false unless all are ASCII.
inline bool append_ascii_set(Machine& m, Cell term, std::string& set) {
    m.other_text.clear();
    if (!append_text(m, term, m.other_text)) return false;
    for (char byte : m.other_text) {
        if (byte & 0x80) return false;
        if (set.find(byte) == set.npos) set += byte;
    }
    return true;
}

// With separators and padding in ASCII, which have no character in common.
inline Verdict split_string(Machine& m, const Cell* a) {
    std::string separators, padding;
    m.text.clear();
    if (!append_text(m, a[0], m.text) || !append_ascii_set(m, a[1], separators) ||
        !append_ascii_set(m, a[2], padding) || !may_be_list(m, a[3]) ||
        separators.find_first_of(padding) != separators.npos)
        return DEFERS;
    std::vector<Cell> fields;
    for (std::string_view rest = m.text;;) {
        size_t end = rest.find_first_of(separators);
        m.spend(1);
        fields.push_back(m.new_box(STRING, stripped(rest.substr(0, end), padding)));
        if (end == rest.npos) return verdict(unify(m, a[3], m.list_of(fields.data(), fields.size())));
        rest.remove_prefix(end + 1);
    }
}

inline Verdict atomic_list_concat_3(Machine& m, const Cell* a) {
    m.text.clear(), m.other_text.clear();
    if (!append_atomic(m, a[1], m.other_text)) return DEFERS;
    std::vector<Cell> parts;
    bool splits =
        is_variable(a[0]) ||
        (read_list(m, a[0], parts) && std::any_of(parts.begin(), parts.end(), is_variable) &&
         std::all_of(parts.begin(), parts.end(), [](Cell part) { return !is_pointer(part) || is_variable(part); }) &&
         !std::count(parts.begin(), parts.end(), NIL));
    if (!splits) return join(m, a[0], a[2]);
    if (m.other_text.empty() || !append_atomic(m, a[2], m.text)) return DEFERS;
    parts.clear();
    for (std::string_view rest = m.text;;) {
        size_t end = find_part(m, rest, m.other_text);
        parts.push_back(m.new_atom(rest.substr(0, end)));
        if (end == rest.npos) return verdict(unify(m, a[0], m.list_of(parts.data(), parts.size())));
        rest.remove_prefix(end + m.other_text.size());
    }
}

inline Verdict text_to_string(Machine& m, const Cell* a) {
    m.text.clear();
    return append_text(m, a[0], m.text) ? give_text(m, a[1], AS_STRING) : DEFERS;
}

// The host takes the text before its own next goal, and keeps count of how much has been printed.
inline Verdict write_1(Machine& m, const Cell* a) {
    constexpr size_t max_held_bytes = 1 << 16;
    return m.printed.size() < max_held_bytes && append_atomic(m, a[0], m.printed) ? SUCCEEDS : DEFERS;
}

// $is_text_list(+Term) holds for a list that is all codes or all characters.
inline Verdict is_text_list(Machine& m, const Cell* a) {
    m.text.clear();
    return verdict(!is_box(a[0], STRING) && append_listed(m, a[0], m.text));
}

// format/3 into a text, with the directives ~w, ~a, ~d and ~s on plain text and small integers.
inline Verdict format_3(Machine& m, const Cell* a) {
    static constexpr std::string_view sinks[] = {"atom", "string", "codes", "chars"};
    if (tag_of(a[0]) != STRUCTURE || arguments(a[0]).count != 1 || !is_variable(arguments(a[0])[0])) return DEFERS;
    size_t form = std::find(sinks, sinks + 4, m.atoms.text(name_of(functor_of(a[0])))) - sinks, used = 0;
    std::vector<Cell> values;
    m.text.clear(), m.other_text.clear();
    if (form > AS_CHARS || !append_text(m, a[1], m.other_text)) return DEFERS;
    if (!read_list(m, a[2], values)) values.assign(1, a[2]);
    for (const char* at = m.other_text.data(); at < m.other_text.data() + m.other_text.size(); ++at) {
        if (*at != '~') {
            m.text += *at;
            continue;
        }
        if (used == values.size()) return DEFERS;
        Cell value = values[used++];
        char letter = *++at;
        bool is_atomic = letter == 'w' || letter == 'a' || (letter == 'd' && tag_of(value) == INTEGER);
        if (!(is_atomic ? append_atomic(m, value, m.text) : letter == 's' && append_listed(m, value, m.text)))
            return DEFERS;
        if (m.text.size() > m.limits.bytes) throw Stop{OUT_OF_MEMORY};
    }
    return used == values.size() ? give_text(m, arguments(a[0])[0], Form(form)) : DEFERS;
}

}  // namespace wam::built_in
