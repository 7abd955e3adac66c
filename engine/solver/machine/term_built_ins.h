// Built-in predicates on terms and lists, in their common modes.
#pragma once
#include "arithmetic.h"
#include "copies.h"

namespace wam::built_in {

HOT bool is_natural(Cell cell) { return tag_of(cell) == INTEGER && integer_of(cell) >= 0; }

// False unless it is a proper list.
inline bool read_list(Machine& m, Cell list, std::vector<Cell>& items) {
    size_t length;
    if (skip_list(m, list, length) != NIL) return false;
    m.spend(length);
    items.reserve(items.size() + length);
    for (list = deref(list); list != NIL; list = deref(pair_of(list)[1])) items.push_back(deref(pair_of(list)[0]));
    return true;
}

inline bool may_be_list(Machine& m, Cell term) {
    size_t length;
    Cell tail = skip_list(m, term, length);
    return is_end(tail) || is_variable(tail);
}

inline Verdict is(Machine& m, const Cell* a) {
    Number value;
    int parts_left = max_expression_parts;
    return evaluate(a[1], value, parts_left) ? verdict(unify(m, a[0], value.cell(m))) : DEFERS;
}

inline Verdict succ(Machine& m, const Cell* a) {
    if (is_natural(a[0]) && integer_of(a[0]) < max_integer && (is_variable(a[1]) || is_natural(a[1])))
        return verdict(unify(m, a[1], integer_cell(integer_of(a[0]) + 1)));
    if (!is_variable(a[0]) || !is_natural(a[1])) return DEFERS;
    return verdict(integer_of(a[1]) > 0 && unify(m, a[0], integer_cell(integer_of(a[1]) - 1)));
}

inline Verdict plus(Machine& m, const Cell* a) {
    if (tag_of(a[0]) != INTEGER || tag_of(a[1]) != INTEGER || !is_variable(a[2])) return DEFERS;
    int64_t sum = integer_of(a[0]) + integer_of(a[1]);
    return fits(sum) ? verdict(unify(m, a[2], integer_cell(sum))) : DEFERS;
}

inline Verdict not_unifiable(Machine& m, const Cell* a) {
    Trial trial(m);
    bool unifies = unify(m, a[0], a[1]);
    trial.undo();
    return verdict(!unifies);
}

inline Verdict unify_with_occurs_check(Machine& m, const Cell* a) {
    return verdict(walk_together(m, a[0], a[1], [&](Cell x, Cell y) {
        if (!is_variable(x) && !is_variable(y)) return are_equal_boxes(m, x, y);
        Cell variable = is_variable(x) ? x : y, value = is_variable(x) ? y : x;
        return each_variable(m, value, [&](Cell inner) { return inner != variable; }) &&
               (bind_either<false>(m, x, y), true);
    }));
}

inline Verdict compare_3(Machine& m, const Cell* a) {
    bool is_order = a[0] == atom_cell('<') || a[0] == atom_cell('=') || a[0] == atom_cell('>');
    if (!is_variable(a[0]) && !is_order) {
        if (tag_of(a[0]) != ATOM) return throw_type_error(m, "atom", a[0]);
        return throw_error(m, m.new_term(m.atoms.intern("domain_error"), {m.new_atom("order"), a[0]}));
    }
    Order order = compare(m, a[1], a[2]);
    return verdict(unify(m, a[0], atom_cell(order == LESS ? '<' : order == EQUAL ? '=' : '>')));
}

inline Verdict variant(Machine& m, const Cell* a) { return verdict(copy_of(m, a[0]) == copy_of(m, a[1])); }
inline Verdict not_variant(Machine& m, const Cell* a) { return verdict(variant(m, a) == FAILS); }

inline Verdict ground(Machine& m, const Cell* a) {
    return verdict(each_variable(m, a[0], [](Cell) { return false; }));
}

inline Verdict copy_term(Machine& m, const Cell* a) {
    return verdict(unify(m, a[1], ground(m, a) ? a[0] : restore(m, copy_of(m, a[0], true))));
}

inline Verdict term_variables(Machine& m, const Cell* a) {
    Cell list;
    {
        Numbering numbering(m);
        each_variable(m, a[0], [&](Cell variable) { return numbering.mark(variable), true; });
        list = m.list_of(numbering.variables(), numbering.size());
    }
    return verdict(unify(m, a[1], list));
}

inline Verdict functor(Machine& m, const Cell* a) {
    if (is_compound(a[0])) {
        Cell found = functor_of(a[0]);
        if (!arity_of(found)) return DEFERS;
        return verdict(unify(m, a[1], atom_cell(name_of(found))) && unify(m, a[2], integer_cell(arity_of(found))));
    }
    if (!is_variable(a[0])) return verdict(unify(m, a[1], a[0]) && unify(m, a[2], integer_cell(0)));
    if (tag_of(a[1]) != ATOM || !is_natural(a[2]) || uint64_t(integer_of(a[2])) > m.limits.term_size) return DEFERS;
    if (integer_of(a[2]) == 0) return verdict(unify(m, a[0], a[1]));
    m.spend(integer_of(a[2]));
    Cell term = m.new_compound(atom_of(a[1]), integer_of(a[2]));
    for (Cell& argument : arguments(term)) make_unbound(&argument);
    return verdict(unify<false>(m, a[0], term));
}

// arg(-Number, +Term, ?Argument)
inline Verdict each_argument(Machine& m, const Cell* a) {
    m.spend(arguments(a[1]).count);
    m.request = NIL;
    for (size_t at = arguments(a[1]).count; at--;)
        m.request = m.new_list(m.new_term(name::TUPLE, {integer_cell(at + 1), a[1], arguments(a[1])[at]}), m.request);
    return HAS_SOLUTIONS;
}

inline Verdict arg(Machine& m, const Cell* a) {
    if (is_variable(a[0]) && is_compound(a[1])) return each_argument(m, a);
    if (!is_natural(a[0]) || !is_compound(a[1])) return DEFERS;
    size_t at = integer_of(a[0]) - 1;
    return verdict(at < arguments(a[1]).count && unify(m, a[2], arguments(a[1])[at]));
}

inline Verdict univ(Machine& m, const Cell* a) {
    if (is_compound(a[0]) && arguments(a[0]).count && may_be_list(m, a[1])) {
        Cell args = m.list_of(arguments(a[0]).first, arguments(a[0]).count);
        return verdict(unify(m, a[1], m.new_list(atom_cell(name_of(functor_of(a[0]))), args)));
    }
    if (!is_variable(a[0]) && !is_compound(a[0]) && is_variable(a[1]))
        return verdict(unify(m, a[1], m.new_list(a[0], NIL)));
    std::vector<Cell> parts;
    if (!is_variable(a[0]) || !read_list(m, a[1], parts) || parts.empty() || tag_of(parts[0]) != ATOM) return DEFERS;
    return verdict(unify(
        m, a[0], parts.size() == 1 ? parts[0] : m.new_term(atom_of(parts[0]), parts.data() + 1, parts.size() - 1)));
}

inline Verdict compound_name_arguments(Machine& m, const Cell* a) {
    if (is_compound(a[0]) && may_be_list(m, a[2]))
        return verdict(unify(m, a[1], atom_cell(name_of(functor_of(a[0])))) &&
                       unify(m, a[2], m.list_of(arguments(a[0]).first, arguments(a[0]).count)));
    std::vector<Cell> args;
    if (!is_variable(a[0]) || tag_of(a[1]) != ATOM || a[1] == NIL || !read_list(m, a[2], args)) return DEFERS;
    return verdict(unify(m, a[0], m.new_term(atom_of(a[1]), args.data(), args.size())));
}

inline Verdict compound_name_arity(Machine& m, const Cell* a) {
    bool builds = is_variable(a[0]) && a[1] != NIL && is_natural(a[2]) && integer_of(a[2]) > 0;
    return builds || is_compound(a[0]) ? functor(m, a) : DEFERS;
}

inline Verdict numbervars(Machine& m, const Cell* a) {
    if (!is_natural(a[1]) || integer_of(a[1]) > max_integer / 2) return DEFERS;
    Cell list = m.new_variable(), both[] = {a[0], list};
    term_variables(m, both);
    int64_t next = integer_of(a[1]);
    uint32_t name = m.atoms.intern("$VAR");
    for (list = deref(list); list != NIL; list = arguments(list)[1])
        m.bind(arguments(list)[0], m.new_term(name, {integer_cell(next++)}));
    return verdict(unify(m, a[2], integer_cell(next)));
}

inline Verdict is_proper_list(Machine& m, const Cell* a) {
    size_t length;
    return verdict(is_end(skip_list(m, a[0], length)));
}

// skip_list(+List, -Length, -Tail)
inline Verdict skip_list_3(Machine& m, const Cell* a) {
    size_t length;
    Cell tail = skip_list(m, a[0], length);
    return verdict(unify(m, a[1], integer_cell(length)) && unify(m, a[2], tail));
}

inline Verdict memberchk(Machine& m, const Cell* a) {
    Guard guard(m, a[1]);
    bool is_simple = tag_of(a[0]) == ATOM || tag_of(a[0]) == INTEGER;
    Cell rest = a[1];
    for (; is_list(rest); rest = deref(pair_of(rest)[1]), guard.step()) {
        Cell item = deref(pair_of(rest)[0]);
        if (item == a[0]) return SUCCEEDS;
        if (is_simple && !is_variable(item)) continue;
        Trial trial(m);
        if (unify(m, a[0], item)) return SUCCEEDS;
        trial.undo();
    }
    if (is_variable(rest)) return verdict(unify(m, rest, m.new_list(a[0], m.new_variable())));
    return rest == NIL ? FAILS : throw_type_error(m, "list", rest);
}

// `key` is the argument to sort by, or 0 for the whole.
inline Verdict sort_list(Machine& m, Cell list, Cell sorted, size_t key, Order wanted, bool is_set, Cell functor = 0) {
    std::vector<Cell> items;
    if (!read_list(m, list, items) || !may_be_list(m, sorted)) return DEFERS;
    for (Cell item : items)
        if (key && (!is_compound(item) || arguments(item).count < key || (functor && !has_functor(item, functor))))
            return DEFERS;
    auto order = [&](Cell x, Cell y) {
        return key ? compare(m, arguments(x)[key - 1], arguments(y)[key - 1]) : compare(m, x, y);
    };
    std::stable_sort(items.begin(), items.end(), [&](Cell x, Cell y) { return order(x, y) == wanted; });
    if (is_set)
        items.erase(std::unique(items.begin(), items.end(), [&](Cell x, Cell y) { return order(x, y) == EQUAL; }),
                    items.end());
    m.fuel -= items.size();
    return verdict(unify(m, sorted, m.list_of(items.data(), items.size())));
}

inline Verdict sort(Machine& m, const Cell* a) { return sort_list(m, a[0], a[1], 0, LESS, true); }
inline Verdict msort(Machine& m, const Cell* a) { return sort_list(m, a[0], a[1], 0, LESS, false); }
inline Verdict keysort(Machine& m, const Cell* a) {
    return sort_list(m, a[0], a[1], 1, LESS, false, functor_cell('-', 2));
}

inline Verdict sort_4(Machine& m, const Cell* a) {
    if (!is_natural(a[0]) || tag_of(a[1]) != ATOM) return DEFERS;
    std::string_view order = m.atoms.text(atom_of(a[1]));
    bool ascends = order == "@<" || order == "@=<", descends = order == "@>" || order == "@>=";
    return ascends || descends ? sort_list(m, a[2], a[3], integer_of(a[0]), ascends ? LESS : GREATER, order.size() == 2)
                               : DEFERS;
}

}  // namespace wam::built_in
