// A term is one machine word, a cell, whose three lowest bits say what the rest means.
#pragma once
#include <cstdint>
#include <cstring>
#include <string_view>

#define HOT inline __attribute__((always_inline))
#define COLD __attribute__((noinline, cold))
#define LIKELY(condition) __builtin_expect(bool(condition), 1)
#define UNLIKELY(condition) __builtin_expect(bool(condition), 0)

namespace wam {

using Cell = uint64_t;

enum Tag : Cell {
    REFERENCE,  // the address of a cell; an unbound variable refers to itself
    STRUCTURE,  // the address of a functor, which the arguments follow
    LIST,       // the address of a head, which the tail follows
    INTEGER,    // 61 bits
    ATOM,       // a number in the atom table
    BOX,        // the address of a mark, which raw bytes follow
    FUNCTOR,    // a name and an arity
    MARK,       // a kind and a number
};

enum Kind : Cell {
    // These begin a box, and their number is that of its bytes.
    FLOAT,
    STRING,
    BIG_INTEGER,  // the nearest double, and then the number in hexadecimal
    RATIONAL,     // likewise
    // These stand for a term.
    BARRIER,   // a choice point, by its place on the stack
    EXPIRED,   // a barrier in a goal that was suspended
    SLOT,      // a variable, by its number within a copy
    POSITION,  // the input from this token on, within a copy
};

constexpr int64_t max_integer = (int64_t(1) << 60) - 1;

HOT Tag tag_of(Cell cell) { return Tag(cell & 7); }
HOT Cell* address(Cell cell) { return reinterpret_cast<Cell*>(cell & ~Cell(7)); }
HOT Cell* pair_of(Cell list) { return reinterpret_cast<Cell*>(list - LIST); }
HOT Cell tagged(const Cell* place, Tag tag) { return reinterpret_cast<Cell>(place) + tag; }

HOT constexpr Cell integer_cell(int64_t value) { return Cell(value) << 3 | INTEGER; }
HOT int64_t integer_of(Cell cell) { return int64_t(cell) >> 3; }
HOT bool fits(int64_t value) { return -max_integer <= value && value <= max_integer; }

HOT constexpr Cell atom_cell(uint32_t atom) { return Cell(atom) << 3 | ATOM; }
HOT uint32_t atom_of(Cell cell) { return uint32_t(cell >> 3); }

HOT constexpr Cell functor_cell(uint32_t name, uint32_t arity) { return Cell(name) << 32 | Cell(arity) << 3 | FUNCTOR; }
HOT uint32_t name_of(Cell functor) { return uint32_t(functor >> 32); }
HOT uint32_t arity_of(Cell functor) { return uint32_t(functor) >> 3; }

HOT constexpr Cell mark_cell(Kind kind, uint64_t number) { return number << 6 | kind << 3 | MARK; }
HOT Kind kind_of(Cell mark) { return Kind(mark >> 3 & 7); }
HOT uint64_t number_of(Cell mark) { return mark >> 6; }
HOT bool is_mark(Cell cell, Kind kind) { return (cell & 63) == mark_cell(kind, 0); }

// The part of a stream that has not been read yet. It stands in place of the [] at the end of the input.
// A run may pass it around. A run that looks at it stops, and begins again when the host has read more.
constexpr Cell OPEN_END = mark_cell(EXPIRED, 1);

HOT bool is_variable(Cell cell) { return tag_of(cell) == REFERENCE; }
HOT bool is_list(Cell cell) { return tag_of(cell) == LIST; }
HOT bool is_compound(Cell cell) { return tag_of(cell) == STRUCTURE || tag_of(cell) == LIST; }
HOT bool is_box(Cell cell, Kind kind) { return tag_of(cell) == BOX && kind_of(*address(cell)) == kind; }
HOT bool has_functor(Cell cell, Cell functor) { return tag_of(cell) == STRUCTURE && *address(cell) == functor; }

// Follows references to a term or an unbound variable.
HOT Cell deref(Cell cell) {
    while (is_variable(cell)) {
        Cell next = *reinterpret_cast<Cell*>(cell);
        if (next == cell) break;
        cell = next;
    }
    return cell;
}

HOT Cell make_unbound(Cell* place) { return *place = tagged(place, REFERENCE); }

// For a few cells, a call of memmove takes longer than the copying. Returns the end of the copy.
HOT Cell* copy_cells(const Cell* from, size_t count, Cell* to) {
    for (size_t at = 0; at < count; ++at) *static_cast<volatile Cell*>(to++) = from[at];
    return to;
}

// The arguments of a compound term.
struct Arguments {
    Cell* first;
    size_t count;
    Cell* begin() const { return first; }
    Cell* end() const { return first + count; }
    Cell operator[](size_t at) const { return deref(first[at]); }
};

HOT Arguments arguments(Cell compound) {
    Cell* place = address(compound);
    return is_list(compound) ? Arguments{place, 2} : Arguments{place + 1, arity_of(*place)};
}

inline size_t box_cells(Cell mark) { return 1 + (number_of(mark) + 7) / 8; }

// The cells that a term points to, without those of its arguments.
HOT size_t cells_at(Cell term) {
    if (is_compound(term)) return arguments(term).end() - address(term);
    return tag_of(term) == BOX ? box_cells(*address(term)) : 0;
}

inline std::string_view box_bytes(Cell box) {
    return {reinterpret_cast<const char*>(address(box) + 1), size_t(number_of(*address(box)))};
}

// Of a float, and approximately of a big integer or a rational.
inline double double_of(Cell box) {
    double value;
    std::memcpy(&value, address(box) + 1, sizeof value);
    return value;
}

inline bool same_box(Cell a, Cell b) { return *address(a) == *address(b) && box_bytes(a) == box_bytes(b); }

// What clauses are indexed by: a constant, a functor, or just the tag of a list or a box.
HOT Cell index_key(Cell term) {
    Tag tag = tag_of(term);
    return tag == STRUCTURE ? *address(term) : tag == LIST || tag == BOX ? Cell(tag) : term;
}

// The code of a character below 256, given the tag that characters have. Any other term gives 256 or more.
HOT uint64_t character_index(Cell token, Cell character_tag) {
    Cell bits = token ^ character_tag;
    return bits >> 3 | bits << 61;
}

HOT uint64_t mix(uint64_t hash, uint64_t part) {
    hash = (hash ^ part) * 0x9E3779B97F4A7C15u;
    return hash ^ hash >> 32;
}

inline uint64_t hash_bytes(std::string_view bytes) {
    uint64_t hash = bytes.size(), part;
    for (; bytes.size() >= 8; bytes.remove_prefix(8)) {
        std::memcpy(&part, bytes.data(), 8);
        hash = mix(hash, part);
    }
    part = 0;
    for (char byte : bytes) part = part << 8 | uint8_t(byte);
    return mix(hash, part);
}

}  // namespace wam
