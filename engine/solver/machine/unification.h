// Unification, comparison, and other walks over terms. None recurses.
//
// As in Prolog, there is no full occurs check. A binding is searched for a short cycle, which spoils any solution that
// rests on it. A longer cycle is found by the first walk that does not end.
#pragma once
#include "state.h"

namespace wam {

COLD inline void must_be_acyclic(Machine& m, Cell root) {
    // False while a term's arguments are being visited.
    std::unordered_map<Cell, bool> is_finished;
    std::vector<std::pair<Cell, size_t>> path;
    auto visit = [&](Cell term) {
        if (!is_compound(term)) return;
        auto [entry, is_new] = is_finished.try_emplace(term, false);
        if (is_new)
            path.emplace_back(term, 0);
        else if (!entry->second)
            throw Stop{CYCLIC_TERM};
    };
    visit(deref(root));
    while (!path.empty()) {
        m.spend(1);
        auto [term, done] = path.back();
        if (done < arguments(term).count) {
            ++path.back().second;
            visit(arguments(term)[done]);
        } else {
            is_finished[term] = true;
            path.pop_back();
        }
    }
}

// More than any term can have that shares no part with itself, large constants aside.
inline size_t max_unshared_size(const Machine& m) {
    return (1 << 20) + (m.heap_top - m.heap.base) + 2 * m.input_length + m.table.touched / sizeof(Cell);
}

// Stops a walk over a term that is cyclic, or shares so much that it is endless in practice.
class Guard {
    Machine& m;
    Cell root;
    size_t left = 1 << 16;
    int rounds = 0;

    COLD void check() {
        if (rounds == 1) must_be_acyclic(m, root);
        if (rounds == 2) throw Stop{TERM_TOO_LARGE};
        left = rounds++ ? 10 * m.limits.term_size : max_unshared_size(m);
    }

public:
    Guard(Machine& m, Cell root) : m(m), root(root) {}
    HOT void step(size_t work = 1) {
        m.spend(work);
        if (UNLIKELY(!--left)) check();
    }
};

// Whether a term's parts are known to hold no variable.
HOT bool is_known_ground(const Machine& m, Cell term) { return m.input.holds(term) || m.table.holds(term); }

// Looks at the few cells nearest to the top.
HOT bool occurs_near_top(const Machine& m, Cell variable, Cell compound) {
    constexpr int capacity = 6;
    Cell queue[capacity] = {compound};
    for (int done = 0, queued = 1; done < queued; ++done) {
        if (!m.heap.holds(queue[done])) continue;
        for (Cell argument : arguments(queue[done])) {
            argument = deref(argument);
            if (argument == variable) return true;
            if (is_compound(argument) && queued < capacity) queue[queued++] = argument;
        }
    }
    return false;
}

// One of the two is a variable, and both are dereferenced. A younger variable is bound to an older one.
template <bool watches_cycles>
HOT void bind_either(Machine& m, Cell a, Cell b) {
    if (!is_variable(a) || (is_variable(b) && b > a)) std::swap(a, b);
    if (watches_cycles && is_compound(b) && UNLIKELY(occurs_near_top(m, a, b))) m.assign(m.made_cycle, 1);
    m.bind(a, b);
}

// Walks two terms side by side. `differ` gets each pair that is not identical and does not have the same functor,
// and ends the walk by returning false.
template <class Differ>
HOT bool walk_together(Machine& m, Cell a, Cell b, Differ differ) {
    Guard guard(m, a);
    std::vector<Cell>& todo = m.todo;
    size_t bottom = todo.size();
    while (true) {
        if (a != b) {
            if (is_compound(a) && tag_of(a) == tag_of(b) && (is_list(a) || *address(a) == *address(b))) {
                Arguments left = arguments(a), right = arguments(b);
                guard.step(left.count);
                for (size_t at = left.count; at-- > 1;) todo.push_back(left.first[at]), todo.push_back(right.first[at]);
                if (left.count) {
                    a = left[0], b = right[0];
                    continue;
                }
            } else if (!differ(a, b)) {
                todo.resize(bottom);
                return false;
            }
        }
        if (todo.size() == bottom) return true;
        b = deref(todo.back()), todo.pop_back();
        a = deref(todo.back()), todo.pop_back();
    }
}

HOT bool are_equal_boxes(Machine& m, Cell a, Cell b) {
    return tag_of(a) == BOX && tag_of(b) == BOX && (m.spend(box_cells(*address(a))), same_box(a, b));
}

// Before two terms are found to differ. The open end is shorter than any list in the input, whatever it holds.
HOT void look_at_both(const Machine& m, Cell a, Cell b) {
    if (UNLIKELY(a == OPEN_END || b == OPEN_END) && !m.is_input(a) && !m.is_input(b)) want_input();
}

__attribute__((noinline)) inline bool unify_bound(Machine& m, Cell left, Cell right) {
    if (m.is_input(left) && m.is_input(right)) return false;
    return walk_together(m, left, right, [&](Cell a, Cell b) {
        if (!is_variable(a) && !is_variable(b)) return look_at_both(m, a, b), are_equal_boxes(m, a, b);
        bind_either<true>(m, a, b);
        return true;
    });
}

template <bool watches_cycles = true>
HOT bool unify(Machine& m, Cell a, Cell b) {
    a = deref(a), b = deref(b);
    if (a == b) return true;
    if (is_variable(a) || is_variable(b)) return bind_either<watches_cycles>(m, a, b), true;
    look_at_both(m, a, b);
    return tag_of(a) == tag_of(b) && tag_of(a) != ATOM && tag_of(a) != INTEGER && unify_bound(m, a, b);
}

// Trails every binding while it lives, so that they can be taken back without a choice point.
class Trial {
    Machine& m;
    Cell *heap_mark, *trail_mark;

public:
    explicit Trial(Machine& m) : m(m), heap_mark(std::exchange(m.heap_mark, m.heap_top)), trail_mark(m.trail_top) {}
    ~Trial() { m.heap_mark = heap_mark; }
    void undo() { m.undo(trail_mark); }
};

template <class T>
HOT Order order_of(const T& a, const T& b) {
    return a < b ? LESS : b < a ? GREATER : EQUAL;
}

inline Order order_of_numbers(Cell a, Cell b) {
    if (tag_of(a) == INTEGER && tag_of(b) == INTEGER) return order_of(integer_of(a), integer_of(b));
    auto value = [](Cell number) { return tag_of(number) == INTEGER ? double(integer_of(number)) : double_of(number); };
    double x = value(a), y = value(b);
    // NaN comes before all numbers, and a float before any other number of its value.
    if (x != x || y != y) return order_of(x == x, y == y);
    if (x != y) return order_of(x, y);
    if (is_box(a, FLOAT) && is_box(b, FLOAT)) return order_of(!__builtin_signbit(x), !__builtin_signbit(y));
    if (is_box(a, FLOAT) || is_box(b, FLOAT)) return is_box(a, FLOAT) ? LESS : GREATER;
    auto magnitude = [](Cell number) {
        std::string_view digits = tag_of(number) == BOX ? box_bytes(number).substr(sizeof(double)) : "";
        return std::make_pair(digits.size(), digits);
    };
    return x < 0 ? order_of(magnitude(b), magnitude(a)) : order_of(magnitude(a), magnitude(b));
}

HOT Cell functor_of(Cell compound) { return is_list(compound) ? functor_cell(name::LIST_NAME, 2) : *address(compound); }

// Of two terms that differ at the top.
inline Order order_at_top(Machine& m, Cell a, Cell b) {
    auto text = [&](uint32_t atom) { return m.spend(m.atoms.text(atom).size() / sizeof(Cell)), m.atoms.text(atom); };
    look_at(a), look_at(b);
    m.spend(tag_of(a) == BOX ? box_cells(*address(a)) : 1);
    auto rank = [](Cell term) {
        unsigned type = type_of(term);
        return type == IS_VARIABLE   ? 0
               : type == IS_STRING   ? 2
               : type == IS_NIL      ? 3
               : type == IS_ATOM     ? 4
               : type == IS_COMPOUND ? 5
                                     : 1;
    };
    if (rank(a) != rank(b)) return order_of(rank(a), rank(b));
    if (is_variable(a) || tag_of(a) == MARK || tag_of(b) == MARK) return order_of(a, b);
    if (tag_of(a) == ATOM) return order_of(text(atom_of(a)), text(atom_of(b)));
    if (is_box(a, STRING)) return order_of(box_bytes(a), box_bytes(b));
    if (!is_compound(a)) return order_of_numbers(a, b);
    auto shape = [&](Cell functor) { return std::make_pair(arity_of(functor), text(name_of(functor))); };
    return order_of(shape(functor_of(a)), shape(functor_of(b)));
}

// The standard order of terms.
inline Order compare(Machine& m, Cell left, Cell right) {
    Order order = EQUAL;
    walk_together(m, deref(left), deref(right),
                  [&](Cell a, Cell b) { return (order = order_at_top(m, a, b)) == EQUAL; });
    return order;
}

// Visits each occurrence of a variable from left to right, for as long as `visit` returns true.
template <class Visit>
bool each_variable(Machine& m, Cell term, Visit visit) {
    Guard guard(m, term);
    std::vector<Cell>& todo = m.todo;
    size_t bottom = todo.size();
    todo.push_back(term);
    while (todo.size() > bottom) {
        Cell part = deref(todo.back());
        todo.pop_back();
        if (is_variable(part) && !visit(part)) return todo.resize(bottom), false;
        if (!is_compound(part) || is_known_ground(m, part)) continue;
        Arguments args = arguments(part);
        guard.step(args.count);
        for (size_t at = args.count; at--;) todo.push_back(args.first[at]);
    }
    return true;
}

// Numbers variables by binding them to slots, for as long as it lives.
class Numbering {
    std::vector<Cell>& marked;
    size_t first;

public:
    explicit Numbering(Machine& m) : marked(m.marked), first(m.marked.size()) {}
    ~Numbering() { keep(0); }
    size_t size() const { return marked.size() - first; }
    const Cell* variables() const { return marked.data() + first; }

    Cell mark(Cell variable, size_t number) {
        marked.push_back(variable);
        return *address(variable) = mark_cell(SLOT, number);
    }

    Cell mark(Cell variable) { return mark(variable, size()); }

    void keep(size_t count) {
        for (; size() > count; marked.pop_back()) make_unbound(address(marked.back()));
    }
};

// Equal for variants; 0 if the term has more than so many parts.
inline uint64_t variant_hash(Machine& m, Cell term, size_t max_parts) {
    Numbering numbering(m);
    std::vector<Cell>& todo = m.todo;
    size_t bottom = todo.size();
    uint64_t hash = 1;
    for (todo.push_back(term); todo.size() > bottom;) {
        if (!max_parts--) return todo.resize(bottom), 0;
        Cell part = deref(todo.back());
        todo.pop_back();
        if (is_variable(part)) part = numbering.mark(part);
        m.spend(cells_at(part));
        hash = mix(hash, m.is_input(part) ? part : clause_key(part));
        if (is_compound(part) && !m.is_input(part))
            todo.insert(todo.end(), arguments(part).begin(), arguments(part).end());
    }
    return hash | 1;
}

// Returns what a list ends in, which is NIL or OPEN_END for a proper one, and counts its elements.
inline Cell skip_list(Machine& m, Cell list, size_t& length) {
    Guard guard(m, list);
    for (length = 0, list = deref(list); is_list(list); list = deref(pair_of(list)[1]), ++length) {
        if (m.is_input(list)) return length += m.input_length - m.position_of(list), m.input_end;
        guard.step();
    }
    return list;
}

}  // namespace wam
