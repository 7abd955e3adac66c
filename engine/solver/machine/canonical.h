// Writes a term as text that SWI-Prolog's read_term/3 takes back, whatever operators it has.
#pragma once
#include <charconv>
#include <cmath>
#include <cstdio>
#include <string>
#include <unordered_map>
#include <vector>

#include "binding.h"

namespace wam {

// A reader recurses on nested text, so a deep part is written as a variable, and then on its own.
// The text is t(Term, Variables, Parts), where the last two lists must be unified.
class CanonicalWriter {
public:
    CanonicalWriter(Host& host, Cell dict_functor, size_t max_parts)
        : host(host), dict_functor(dict_functor), parts_left(max_parts) {}

    // Returns an empty text for a term that has no such form, or that shares too much to be written out.
    std::string text(Cell term) {
        out = "t(";
        write(term, 0);
        out += ",[";
        for (size_t at = 0; at < deep.size(); ++at) {
            if (at) out += ',';
            write(deep[at], 0);
        }
        out += "],[";
        for (size_t at = 0; at < deep.size(); ++at) {
            out += at ? ",D" : "D";
            number(at);
        }
        out += "])";
        return has_failed ? std::string() : std::move(out);
    }

private:
    static constexpr int max_depth = 100;
    Host& host;
    Cell dict_functor;
    size_t parts_left;
    bool has_failed = false;
    std::string out;
    std::vector<Cell> deep;
    std::vector<std::string> quoted_atoms;
    std::unordered_map<Cell, size_t> variables;

    void write(Cell term, int depth) {
        if (has_failed || !parts_left--) return fail();
        term = deref(term);
        if (is_compound(term) && depth == max_depth) {
            out += 'D';
            number(deep.size());
            return deep.push_back(term);
        }
        switch (tag_of(term)) {
        case INTEGER: return number(integer_of(term));
        case ATOM: return atom(atom_of(term));
        case REFERENCE: out += 'V'; return number(variables.try_emplace(term, variables.size()).first->second);
        case LIST: return list(term, depth);
        case STRUCTURE: return structure(term, depth);
        case BOX: return box(term);
        default: return fail();
        }
    }

    void list(Cell term, int depth) {
        for (char mark = '['; is_list(term) && !has_failed; mark = ',', term = deref(pair_of(term)[1])) {
            out += mark;
            write(pair_of(term)[0], depth + 1);
        }
        if (term != NIL) {
            out += '|';
            write(term, depth + 1);
        }
        out += ']';
    }

    void structure(Cell term, int depth) {
        if (*address(term) == dict_functor) return fail();
        atom(name_of(*address(term)));
        out += '(';
        Arguments parts = arguments(term);
        for (size_t at = 0; at < parts.count; ++at) {
            if (at) out += ',';
            write(parts[at], depth + 1);
        }
        out += ')';
    }

    void box(Cell term) {
        if (is_box(term, STRING)) return quote(box_bytes(term), '"', out);
        if (!is_box(term, FLOAT) || !std::isfinite(double_of(term))) return fail();
        char digits[32];
        std::string_view written(digits, std::snprintf(digits, sizeof digits, "%.17g", double_of(term)));
        size_t exponent = std::min(written.find('e'), written.size());
        out += written.substr(0, exponent);
        if (written.find('.') == written.npos) out += ".0";
        out += written.substr(exponent);
    }

    void atom(uint32_t atom) {
        if (atom >= quoted_atoms.size()) quoted_atoms.resize(2 * size_t(atom) + 1);
        std::string& text = quoted_atoms[atom];
        if (atom_cell(atom) == NIL)
            text = "[]";
        else if (text.empty())
            quote(host.atom_text(atom), '\'', text);
        out += text;
    }

    void quote(std::string_view text, char mark, std::string& into) {
        into += mark;
        for (size_t at = 0; at < text.size(); ++at) {
            uint8_t byte = text[at];
            // UTF-8 has no form for a surrogate.
            if (byte == 0xED && at + 1 < text.size() && uint8_t(text[at + 1]) >= 0xA0) fail();
            if (byte < ' ' || byte == '\\' || byte == mark) {
                const char* digits = "0123456789abcdef";
                into += {'\\', 'x', digits[byte >> 4], digits[byte & 15], '\\'};
            } else {
                into += char(byte);
            }
        }
        into += mark;
    }

    void number(int64_t value) {
        char digits[24];
        out.append(digits, std::to_chars(digits, std::end(digits), value).ptr);
    }

    void fail() { has_failed = true; }
};

inline std::string canonical_text(Host& host, Cell term, Cell dict_functor, size_t max_parts) {
    return CanonicalWriter(host, dict_functor, max_parts).text(term);
}

}  // namespace wam
