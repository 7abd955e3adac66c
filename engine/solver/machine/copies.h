// Terms that must outlast backtracking: solutions, clauses, what findall/3 collects, and what is thrown.
#pragma once
#include "unification.h"

namespace wam {

HOT bool is_pointer(Cell cell) { return tag_of(cell) <= LIST || tag_of(cell) == BOX; }
HOT bool begins_box(Cell cell) { return tag_of(cell) == MARK && kind_of(cell) < BARRIER; }

// Cheney's algorithm, on the end of `copy`. `places` remembers each compound, so that what is shared stays shared.
// Without it, this gives up once the copy has grown by more than any unshared term could need, or by `max_cells`.
inline bool try_copy(Machine& m, Cell term, Copy& copy, bool keeps_positions, std::unordered_map<Cell, Cell>* places,
                     size_t max_cells = SIZE_MAX) {
    Numbering numbering(m);
    size_t scanned = copy.size(), max_size = places ? SIZE_MAX : scanned + std::min(max_cells, max_unshared_size(m));
    for (copy.push_back(term); scanned < copy.size(); ++scanned) {
        Cell part = copy[scanned];
        if (begins_box(part)) {
            scanned += box_cells(part) - 1;
            continue;
        }
        part = deref(part);
        if (is_variable(part)) part = numbering.mark(part, scanned);
        if (is_mark(part, SLOT)) {
            part = number_of(part) * sizeof(Cell);
        } else if (keeps_positions && m.is_input(part)) {
            part = mark_cell(POSITION, m.position_of(part));
        } else if (is_pointer(part)) {
            Cell *source = address(part), fresh = copy.size() * sizeof(Cell) + tag_of(part);
            size_t size = cells_at(part);
            m.spend(size);
            part = places ? places->try_emplace(part, fresh).first->second : fresh;
            if (part == fresh) copy.insert(copy.end(), source, source + size);
            if (copy.size() > max_size) return false;
        }
        copy[scanned] = part;
    }
    return true;
}

// A copy that keeps positions is only good for this input, but does not grow with it.
inline void append_copy(Machine& m, Cell term, Copy& copy, bool keeps_positions) {
    size_t size = copy.size();
    if (try_copy(m, term, copy, keeps_positions, nullptr)) return;
    copy.resize(size);
    must_be_acyclic(m, term);
    std::unordered_map<Cell, Cell> places;
    try_copy(m, term, copy, keeps_positions, &places);
}

inline Copy copy_of(Machine& m, Cell term, bool keeps_positions = false) {
    Copy copy;
    append_copy(m, term, copy, keeps_positions);
    return copy;
}

// Makes the addresses in some cells of a copy count from where the cells now are.
inline Cell relocate(Cell* cells, size_t count, const Machine* with_input = nullptr) {
    for (Cell* cell = cells; cell < cells + count; ++cell) {
        if (is_pointer(*cell))
            *cell += reinterpret_cast<Cell>(cells);
        else if (begins_box(*cell))
            cell += box_cells(*cell) - 1;
        else if (with_input && is_mark(*cell, POSITION))
            *cell = with_input->input_at(number_of(*cell));
    }
    return *cells;
}

// A copy's cells on the heap, with fresh variables.
inline Cell* restore_cells(Machine& m, const Copy& copy) {
    m.spend(copy.size());
    Cell* cells = m.allocate(copy.size());
    std::copy(copy.begin(), copy.end(), cells);
    if (!copy.empty()) relocate(cells, copy.size(), &m);
    return cells;
}

inline Cell restore(Machine& m, const Copy& copy) { return *restore_cells(m, copy); }

inline Verdict throw_term(Machine& m, Cell ball) {
    m.ball = copy_of(m, ball);
    return THROWS;
}

inline Verdict throw_error(Machine& m, Cell formal) {
    return throw_term(m, m.new_term(name::ERROR, {formal, m.new_variable()}));
}

inline Verdict throw_type_error(Machine& m, const char* type, Cell culprit) {
    look_at(culprit);
    if (is_variable(culprit)) return throw_error(m, m.new_atom("instantiation_error"));
    return throw_error(m, m.new_term(name::TYPE_ERROR, {m.new_atom(type), culprit}));
}

}  // namespace wam
