// Built-in predicates on atoms, strings and characters, in their common modes: text in, and an unbound result.
#pragma once
#include <charconv>

#include "term_built_ins.h"

namespace wam::built_in {

enum Form { AS_ATOM, AS_STRING, AS_CODES, AS_CHARS };

HOT bool is_code(Cell cell) { return tag_of(cell) == INTEGER && uint64_t(integer_of(cell)) < 0x110000; }

HOT void append_bytes(Machine& m, std::string_view bytes, std::string& text) {
    m.spend(bytes.size()), text.append(bytes);
}

// The text of an atom, a string or a small integer.
inline bool append_atomic(Machine& m, Cell term, std::string& text) {
    if (tag_of(term) == ATOM && term != NIL)
        append_bytes(m, m.atoms.text(atom_of(term)), text);
    else if (is_box(term, STRING))
        append_bytes(m, box_bytes(term), text);
    else if (tag_of(term) == INTEGER)
        text.append(std::to_string(integer_of(term)));
    else
        return false;
    return true;
}

// The text of a string, or of a list that is all codes or all characters.
HOT bool append_listed(Machine& m, Cell list, std::string& text) {
    if (is_box(list, STRING)) return append_bytes(m, box_bytes(list), text), true;
    if (!is_list(list)) return look_at(list), list == NIL;
    Guard guard(m, list);
    Tag tag = tag_of(deref(pair_of(list)[0]));
    char ascii[64];
    size_t count = 0;
    for (; is_list(list); list = deref(pair_of(list)[1])) {
        Cell item = deref(pair_of(list)[0]);
        uint64_t code = character_index(item, tag);
        if (LIKELY(code < 0x80 && count < sizeof ascii)) {
            ascii[count++] = char(code);
            continue;
        }
        guard.step(1 + count);
        text.append(ascii, std::exchange(count, 0));
        if (tag == ATOM && tag_of(item) == ATOM) code = m.atoms.code_of(atom_of(item));
        if (code >= 0x110000) return false;
        append_character(text, uint32_t(code));
    }
    text.append(ascii, count);
    look_at(list);
    return list == NIL && (tag == ATOM || tag == INTEGER);
}

HOT Cell make_text(Machine& m, std::string_view text, Form form) {
    if (form == AS_ATOM) return m.new_atom(text);
    if (form == AS_STRING) return m.new_box(STRING, text);
    size_t length = count_characters(text), at = 0;
    Cell* pairs = m.allocate(2 * length);
    for (size_t done = 0; done < length; ++done) {
        uint32_t code = next_character(text, at);
        pairs[2 * done] = form == AS_CODES ? integer_cell(code) : atom_cell(m.atoms.character(code));
        pairs[2 * done + 1] = done + 1 == length ? NIL : tagged(pairs + 2 * done + 2, LIST);
    }
    return length ? tagged(pairs, LIST) : NIL;
}

// A list that is only begun, as in atom_codes(A, [C|_]), is unified. A whole one could be another kind of text.
inline bool takes_text(Machine& m, Cell result, Form form) {
    size_t length;
    return is_variable(result) || (form >= AS_CODES && (is_variable(skip_list(m, result, length)) ||
                                                        (is_list(result) && is_variable(arguments(result)[0]))));
}

HOT Verdict give_text(Machine& m, Cell result, Form form) {
    if (form == AS_ATOM && tag_of(result) == ATOM && result != NIL)
        return verdict(m.atoms.text(atom_of(result)) == m.text);
    if (form == AS_STRING && is_box(result, STRING)) return verdict(box_bytes(result) == m.text);
    return takes_text(m, result, form) ? verdict(unify<false>(m, result, make_text(m, m.text, form))) : DEFERS;
}

// Between two forms of one text, as atom_codes/2 and its kin.
template <Form left, Form right>
Verdict convert(Machine& m, const Cell* a) {
    m.text.clear();
    if (!is_variable(a[0])) {
        m.other_text.clear();
        bool takes_list = left == AS_STRING && is_list(a[0]);
        if (!(takes_list ? append_listed(m, a[0], m.text) : append_atomic(m, a[0], m.text))) return DEFERS;
        if (right >= AS_CODES && append_listed(m, a[1], m.other_text)) return verdict(m.text == m.other_text);
        return give_text(m, a[1], right);
    }
    bool is_text = right >= AS_CODES ? append_listed(m, a[1], m.text) : append_atomic(m, a[1], m.text);
    return is_text ? give_text(m, a[0], left) : DEFERS;
}

// Only plain decimal notation; 0 for any other text.
inline Cell read_decimal(Machine& m, std::string_view text) {
    size_t at = !text.empty() && text[0] == '-';
    auto skip_digits = [&] {
        size_t first = at;
        while (at < text.size() && '0' <= text[at] && text[at] <= '9') ++at;
        return at > first;
    };
    const char *begin = text.data(), *end = begin + text.size();
    if (!skip_digits()) return 0;
    if (int64_t whole = 0; at == text.size())
        return at <= 18 ? std::from_chars(begin, end, whole), integer_cell(whole) : 0;
    if (text[at] == '.' && (++at, !skip_digits())) return 0;
    if (at < text.size() && (text[at] == 'e' || text[at] == 'E')) {
        at += 1 + (at + 1 < text.size() && (text[at + 1] == '-' || text[at + 1] == '+'));
        if (!skip_digits()) return 0;
    }
#ifdef __cpp_lib_to_chars
    double real;
    if (at == text.size() && std::from_chars(begin, end, real).ec == std::errc()) return m.new_float(real);
#endif
    return 0;
}

template <Form form>
Verdict number_text(Machine& m, const Cell* a) {
    m.text.clear();
    if (tag_of(a[0]) == INTEGER && is_variable(a[1])) return append_atomic(m, a[0], m.text), give_text(m, a[1], form);
    if (!is_variable(a[0]) || !append_listed(m, a[1], m.text)) return DEFERS;
    Cell number = read_decimal(m, m.text);
    return number ? verdict(unify<false>(m, a[0], number)) : DEFERS;
}

inline Verdict atom_number(Machine& m, const Cell* a) {
    m.text.clear();
    if (tag_of(a[0]) == INTEGER || !is_variable(a[1]) || !append_atomic(m, a[0], m.text)) return DEFERS;
    if (Cell number = read_decimal(m, m.text)) return verdict(unify<false>(m, a[1], number));
    // Most words that are tried are no numbers at all.
    bool has_digit = std::any_of(m.text.begin(), m.text.end(),
                                 [](char byte) { return byte & 0x80 || ('0' <= byte && byte <= '9'); });
    return has_digit ? DEFERS : FAILS;
}

inline Verdict number_string(Machine& m, const Cell* a) {
    return is_variable(a[1]) || is_box(a[1], STRING) ? number_text<AS_STRING>(m, a) : DEFERS;
}

inline Verdict name_2(Machine& m, const Cell* a) {
    m.text.clear();
    if (!is_variable(a[0])) return is_variable(a[1]) ? convert<AS_ATOM, AS_CODES>(m, a) : DEFERS;
    if (!is_list(a[1]) || !append_listed(m, a[1], m.text)) return DEFERS;
    if (Cell number = read_decimal(m, m.text)) return verdict(unify<false>(m, a[0], number));
    return 'A' <= m.text[0] && m.text[0] <= 'z' ? give_text(m, a[0], AS_ATOM) : DEFERS;
}

inline Verdict char_code(Machine& m, const Cell* a) {
    if (is_variable(a[0]) && is_code(a[1]))
        return verdict(unify(m, a[0], atom_cell(m.atoms.character(integer_of(a[1])))));
    int32_t code = tag_of(a[0]) == ATOM ? m.atoms.code_of(atom_of(a[0])) : -1;
    return code >= 0 && (is_variable(a[1]) || is_code(a[1])) ? verdict(unify(m, a[1], integer_cell(code))) : DEFERS;
}

inline Verdict text_length(Machine& m, const Cell* a) {
    m.text.clear();
    if (!append_atomic(m, a[0], m.text) || !(is_variable(a[1]) || is_natural(a[1]))) return DEFERS;
    return verdict(unify(m, a[1], integer_cell(count_characters(m.text))));
}

template <Form form>
Verdict concat(Machine& m, const Cell* a) {
    m.text.clear(), m.other_text.clear();
    if (!is_variable(a[0]) && !is_variable(a[1]))
        return append_atomic(m, a[0], m.text) && append_atomic(m, a[1], m.text) ? give_text(m, a[2], form) : DEFERS;
    bool has_front = !is_variable(a[0]);
    if (!append_atomic(m, a[2], m.text) || !append_atomic(m, a[!has_front], m.other_text)) return DEFERS;
    size_t size = m.other_text.size();
    if (size > m.text.size() || m.text.compare(has_front ? 0 : m.text.size() - size, size, m.other_text)) return FAILS;
    m.text.erase(has_front ? 0 : m.text.size() - size, size);
    return give_text(m, a[has_front], form);
}

inline Verdict join(Machine& m, Cell list, Cell result) {
    std::vector<Cell> items;
    m.text.clear();
    if (!read_list(m, list, items)) return DEFERS;
    for (size_t at = 0; at < items.size(); ++at) {
        if (at) append_bytes(m, m.other_text, m.text);
        if (!append_atomic(m, items[at], m.text)) return DEFERS;
        if (m.text.size() > m.limits.bytes) throw Stop{OUT_OF_MEMORY};
    }
    return give_text(m, result, AS_ATOM);
}

inline Verdict atomic_list_concat_2(Machine& m, const Cell* a) { return m.other_text.clear(), join(m, a[0], a[1]); }

// Beyond ASCII, the machine remembers the other case of each character that the host has changed.
template <Form form, bool to_upper>
Verdict change_case(Machine& m, const Cell* a) {
    m.text.clear(), m.other_text.clear();
    if (!append_atomic(m, a[0], m.other_text)) return DEFERS;
    for (size_t at = 0; at < m.other_text.size();) {
        int code = next_character(m.other_text, at);
        if (code >= 0x80 && (code = m.other_cases.get(code, to_upper, 0)) < 0) return DEFERS;
        if (to_upper ? 'a' <= code && code <= 'z' : 'A' <= code && code <= 'Z') code ^= 'a' - 'A';
        append_character(m.text, code);
    }
    return give_text(m, a[1], form);
}

// Learns from the host's solution of a goal that `change_case` has deferred.
inline void remember_cases(Machine& m, bool to_upper, Cell solution) {
    m.text.clear(), m.other_text.clear();
    if (!append_atomic(m, arguments(solution)[0], m.text) || !append_atomic(m, arguments(solution)[1], m.other_text))
        return;
    for (size_t at = 0, other = 0; at < m.text.size() && other < m.other_text.size();)
        m.other_cases.put(next_character(m.text, at), to_upper, 0, next_character(m.other_text, other));
}

// The machine knows no character type itself. It remembers what the host has said of each character.
HOT int known_type(Machine& m, uint32_t type, Cell character, int form) {
    if (tag_of(character) != ATOM && !is_code(character)) return -1;
    return m.character_types.get(type, int(character >> 3), int(tag_of(character)) | form << 3);
}

// The code of the character that a type has as its argument, as in to_lower(0'a); or -1.
inline int given_argument(Machine& m, Cell type) {
    if (tag_of(type) != STRUCTURE || arguments(type).count != 1) return -1;
    Cell argument = arguments(type)[0];
    return is_code(argument)          ? int(integer_of(argument))
           : tag_of(argument) == ATOM ? m.atoms.code_of(atom_of(argument))
                                      : -1;
}

// The last two parts of the key for such a type. The character may be unbound.
inline std::pair<int, int> key_with_argument(Cell character, Form form, int argument) {
    return {is_variable(character) ? 0 : int(character >> 3), int(tag_of(character)) | form << 3 | (argument + 1) << 5};
}

HOT bool may_be_character(Cell term) { return is_variable(term) || tag_of(term) == ATOM || is_code(term); }

// `form` is 0 for a type without an argument.
template <Form form>
Verdict character_type(Machine& m, const Cell* a) {
    if (int argument = given_argument(m, a[1]); argument >= 0 && may_be_character(a[0])) {
        auto [character, rest] = key_with_argument(a[0], form, argument);
        int known = m.character_types.get(name_of(*address(a[1])), character, rest);
        return known < 0 ? DEFERS : verdict(m.character_values[known] && unify(m, a[0], m.character_values[known]));
    }
    bool has_argument = tag_of(a[1]) == STRUCTURE && arguments(a[1]).count == 1 && is_variable(arguments(a[1])[0]);
    if (!has_argument && tag_of(a[1]) != ATOM) return DEFERS;
    int known = known_type(m, has_argument ? name_of(*address(a[1])) : atom_of(a[1]), a[0], has_argument ? form : 0);
    if (known < 0) return DEFERS;
    Cell value = m.character_values[known];
    return verdict(value && (!has_argument || unify(m, arguments(a[1])[0], value)));
}

// Learns from the host's solutions of a goal that `character_type` has deferred.
inline void remember_type(Machine& m, Form form, Cell goal, Cell solutions) {
    Cell character = arguments(goal)[0], type = arguments(goal)[1], value = solutions == NIL ? 0 : NIL;
    bool has_argument = tag_of(type) == STRUCTURE && arguments(type).count == 1 && is_variable(arguments(type)[0]);
    if (solutions != NIL && arguments(solutions)[1] != NIL) return;
    if (int argument = given_argument(m, type); argument >= 0 && may_be_character(character)) {
        auto [given, rest] = key_with_argument(character, form, argument);
        m.character_types.put(name_of(*address(type)), given, rest, int(m.character_values.size()));
        if (value) value = is_variable(character) ? arguments(arguments(solutions)[0])[0] : character;
        return m.character_values.push_back(value);
    }
    if ((tag_of(character) != ATOM && !is_code(character)) || (!has_argument && tag_of(type) != ATOM)) return;
    if (solutions != NIL && has_argument) value = arguments(arguments(arguments(solutions)[0])[1])[0];
    if (value && is_pointer(value)) return;
    m.character_types.put(has_argument ? name_of(*address(type)) : atom_of(type), int(character >> 3),
                          int(tag_of(character)) | (has_argument ? form : 0) << 3, int(m.character_values.size()));
    m.character_values.push_back(value);
}

}  // namespace wam::built_in
