// Terms in the table. They never change, so a ground one is shared with every caller, and with the entries above it.
//
// The cell before a compound holds its hash, which is odd if the term has a variable. Variables are numbered slots.
#pragma once
#include "copies.h"

namespace wam {

struct Frozen {
    Cell term;
    uint64_t hash;
};

// The table's memory. Records are named by their offset in cells, and 0 is none.
class Freezer {
    struct Open {
        Cell term;
        size_t done;
    };
    Machine& m;
    std::vector<Open> path;
    std::vector<Frozen> parts;
    std::vector<std::pair<Cell*, Cell>> unthawed;
    std::unordered_map<Cell, Cell> thawed;

    HOT bool freeze_leaf(Cell term, Numbering& numbering, Frozen& leaf) {
        if (is_variable(term)) term = numbering.mark(term);
        if (tag_of(term) == BOX) {
            m.spend(cells_at(term));
            leaf = Frozen{m.table.holds(term) ? term : copy_box(term), hash_bytes(box_bytes(term)) << 1};
        } else if (!is_compound(term) || m.is_input(term)) {
            if (is_mark(term, BARRIER)) term = mark_cell(EXPIRED, 0);
            leaf = Frozen{term, mix(1, term) << 1 | is_mark(term, SLOT)};
        } else if (m.table.holds(term)) {
            leaf = Frozen{term, address(term)[-1]};
        } else {
            return false;
        }
        return true;
    }

    Cell copy_box(Cell box) {
        size_t size = box_cells(*address(box));
        return tagged(std::copy_n(address(box), size, allocate(size)) - size, BOX);
    }

    // Joins the last parts into a term like this one.
    Frozen close(Cell term) {
        size_t arity = arguments(term).count, first = parts.size() - arity;
        m.spend(arity);
        if (is_list(term) && (parts.back().term == m.input_end || m.is_input(parts.back().term))) {
            // Pushback can make a list that is the input from one token earlier.
            size_t position = m.position_of(parts.back().term);
            if (position && m.input.base[2 * position - 2] == parts[first].term) {
                Cell earlier = m.input_at(position - 1);
                return parts.resize(first), Frozen{earlier, mix(1, earlier) << 1};
            }
        }
        Cell* place = allocate(1 + !is_list(term) + arity) + 1;
        Cell* next = place;
        if (!is_list(term)) *next++ = *address(term);
        uint64_t hash = functor_of(term), has_variable = 0;
        for (size_t at = first; at < parts.size(); ++at)
            *next++ = parts[at].term, hash = mix(hash, parts[at].hash), has_variable |= parts[at].hash & 1;
        parts.resize(first);
        return Frozen{tagged(place, tag_of(term)), place[-1] = hash << 1 | has_variable};
    }

    // As `try_copy`, it gives up on a term that shares much with itself, unless it has `known` to remember parts in.
    bool try_freeze(Cell term, Numbering& numbering, std::unordered_map<Cell, Frozen>* known) {
        size_t left = known ? SIZE_MAX : max_unshared_size(m);
        path.assign(1, Open{term, 0});
        parts.clear();
        while (!path.empty()) {
            Open& open = path.back();
            if (open.done == arguments(open.term).count) {
                parts.push_back(close(open.term));
                if (known) known->emplace(open.term, parts.back());
                path.pop_back();
                continue;
            }
            Cell part = arguments(open.term)[open.done++];
            Frozen leaf;
            if (freeze_leaf(part, numbering, leaf))
                parts.push_back(leaf);
            else if (known && known->count(part))
                parts.push_back(known->at(part));
            else if (left--)
                m.spend(1), path.push_back(Open{part, 0});
            else
                return false;
        }
        return true;
    }

    Frozen freeze_compound(Cell term, Numbering& numbering) {
        Cell* start = top;
        m.table.note_use(top);
        if (!try_freeze(term, numbering, nullptr)) {
            top = start;
            must_be_acyclic(m, term);
            std::unordered_map<Cell, Frozen> known;
            try_freeze(term, numbering, &known);
        }
        return parts.back();
    }

    HOT bool is_shareable(Cell term) const {
        return is_compound(term) ? m.is_input(term) || !(address(term)[-1] & 1) : !is_mark(term, SLOT);
    }

    // A new one is made in `place`, if there is one.
    HOT Cell variable_for(Cell slot, Cell* place) {
        while (number_of(slot) >= slots.size()) slots.push_back(0);
        Cell& variable = slots[number_of(slot)];
        return variable = variable ? variable : place ? make_unbound(place) : m.new_variable();
    }

    Cell thaw_parts(Cell term) {
        Cell result = NIL;
        // Only a term that shares much with itself can have so many parts.
        size_t left = (top - m.table.base) + 1024;
        for (unthawed.assign(1, {&result, term}); !unthawed.empty();) {
            auto [place, part] = unthawed.back();
            unthawed.pop_back();
            if (!left && thawed.count(part)) {
                *place = thawed[part];
            } else {
                Arguments from = arguments(part);
                m.spend(from.count);
                *place = m.new_compound(name_of(functor_of(part)), from.count);
                if (left)
                    --left;
                else
                    thawed[part] = *place;
                Cell* to = arguments(*place).first;
                for (size_t at = 0; at < from.count; ++at) {
                    if (is_mark(from.first[at], SLOT))
                        to[at] = variable_for(from.first[at], to + at);
                    else if (is_shareable(from.first[at]))
                        to[at] = from.first[at];
                    else
                        unthawed.emplace_back(to + at, from.first[at]);
                }
            }
        }
        if (!left) thawed.clear();
        return result;
    }

public:
    Cell* top = nullptr;
    // The variables that `thaw` has made, by number. Clear it between terms that share none.
    std::vector<Cell> slots;

    explicit Freezer(Machine& m) : m(m) {}

    HOT Cell* allocate(size_t cells) {
        if (UNLIKELY(m.table.limit - top < ptrdiff_t(cells))) m.extend(m.table, top, cells);
        return std::exchange(top, top + cells);
    }

    template <class Record>
    HOT Record& at(uint32_t offset) const {
        return *reinterpret_cast<Record*>(m.table.base + offset);
    }
    HOT uint32_t offset_of(const void* record) const {
        return uint32_t(static_cast<const Cell*>(record) - m.table.base);
    }
    template <class Record>
    HOT Record& add(size_t more_cells = 0) {
        return *new (allocate(sizeof(Record) / 8 + more_cells)) Record{};
    }

    HOT Frozen freeze(Cell term, Numbering& numbering) {
        Frozen leaf;
        term = deref(term);
        return freeze_leaf(term, numbering, leaf) ? leaf : freeze_compound(term, numbering);
    }

    HOT Cell thaw(Cell term) {
        return is_mark(term, SLOT) ? variable_for(term, nullptr) : is_shareable(term) ? term : thaw_parts(term);
    }

    HOT bool are_equal(Cell a, Cell b) {
        if (a == b) return true;
        if (!is_compound(a) || !is_compound(b)) return are_equal_boxes(m, a, b);
        return !m.is_input(a) && !m.is_input(b) && address(a)[-1] == address(b)[-1] && compare(m, a, b) == EQUAL;
    }

    bool are_equal(const Cell* a, const Cell* b, size_t count) {
        return std::equal(a, a + count, b, [this](Cell x, Cell y) { return are_equal(x, y); });
    }
};

}  // namespace wam
