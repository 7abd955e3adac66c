// The atom table. Text is in UTF-8, and atom k below 256 is the character with code k.
#pragma once
#include <string>
#include <vector>

#include "cells.h"

namespace wam {

// clang-format off
#define KNOWN_ATOMS(X)                                                                                   \
    X(LIST_NAME, "[|]") X(NECK, ":-") X(ERROR, "error") X(TYPE_ERROR, "type_error") X(IS, "is")          \
    X(TUPLE, "tuple") X(INTEGER_DIVISION, "//") X(MOD, "mod") X(REM, "rem") X(DIV, "div") X(MIN, "min")  \
    X(MAX, "max") X(ABS, "abs") X(SHIFT_LEFT, "<<") X(SHIFT_RIGHT, ">>") X(BIT_AND, "/\\")               \
    X(BIT_OR, "\\/") X(XOR, "xor") X(POWER, "**") X(TO_FLOAT, "float") X(TRUNCATE, "truncate")           \
    X(ROUND, "round") X(TO_INTEGER, "integer") X(SPAN, "span") X(FILE_NAME, "file")
// clang-format on

namespace name {
// The empty list has a number here, but is not the atom '[]'.
enum : uint32_t {
    EMPTY_LIST = 256,
#define X(identifier, text) identifier,
    KNOWN_ATOMS(X)
#undef X
};
}  // namespace name

constexpr Cell NIL = atom_cell(name::EMPTY_LIST);

HOT void append_character(std::string& text, uint32_t code) {
    if (LIKELY(code < 0x80)) return text.push_back(char(code));
    int more = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    text.push_back(char(0xFF80 >> more | code >> 6 * more));
    while (more--) text.push_back(char(0x80 | (code >> 6 * more & 0x3F)));
}

// Decodes the character at `at`, and moves past it.
HOT uint32_t next_character(std::string_view text, size_t& at) {
    uint32_t code = uint8_t(text[at++]);
    if (LIKELY(code < 0x80)) return code;
    int more = code < 0xE0 ? 1 : code < 0xF0 ? 2 : 3;
    code &= 0x3F >> more;
    while (more--) code = code << 6 | (text[at++] & 0x3F);
    return code;
}

inline size_t count_characters(std::string_view text) {
    size_t count = 0;
    for (char byte : text) count += (byte & 0xC0) != 0x80;
    return count;
}

// Equal texts are the same atom. A view of an atom's text is only good until the next atom is made.
class Atoms {
    struct Bucket {
        uint32_t hash, atom;
    };
    static constexpr uint32_t vacant = UINT32_MAX;
    std::string texts;
    std::vector<size_t> starts{0};
    std::vector<Bucket> buckets = std::vector<Bucket>(1024, Bucket{0, vacant});

    uint32_t append(std::string_view text) {
        texts.append(text);
        starts.push_back(texts.size());
        return uint32_t(starts.size() - 2);
    }

    COLD void grow() {
        std::vector<Bucket> old(4 * buckets.size(), Bucket{0, vacant});
        old.swap(buckets);
        for (Bucket bucket : old) {
            if (bucket.atom == vacant) continue;
            size_t at = bucket.hash;
            while (buckets[at & (buckets.size() - 1)].atom != vacant) ++at;
            buckets[at & (buckets.size() - 1)] = bucket;
        }
    }

public:
    Atoms() {
        for (uint32_t code = 0; code < 256; ++code) {
            std::string text;
            append_character(text, code);
            intern(text);
        }
        append("[]");
#define X(identifier, text) intern(text);
        KNOWN_ATOMS(X)
#undef X
    }

    std::string_view text(uint32_t atom) const {
        return {texts.data() + starts[atom], starts[atom + 1] - starts[atom]};
    }

    uint32_t intern(std::string_view wanted) {
        if (2 * starts.size() > buckets.size()) grow();
        uint32_t hash = uint32_t(hash_bytes(wanted));
        for (size_t at = hash;; ++at) {
            Bucket& bucket = buckets[at & (buckets.size() - 1)];
            if (UNLIKELY(bucket.atom == vacant)) bucket = Bucket{hash, append(wanted)};
            if (bucket.hash == hash && text(bucket.atom) == wanted) return bucket.atom;
        }
    }

    uint32_t character(uint32_t code) {
        if (code < 256) return code;
        std::string text;
        append_character(text, code);
        return intern(text);
    }

    // The code of an atom of one character, or -1.
    int32_t code_of(uint32_t atom) const {
        if (atom < 256) return atom;
        std::string_view written = text(atom);
        if (written.empty()) return -1;
        size_t at = 0;
        uint32_t code = next_character(written, at);
        return at == written.size() ? int32_t(code) : -1;
    }

    size_t bytes() const { return texts.size() + 8 * (starts.size() + buckets.size()); }
};

}  // namespace wam
