// The list of built-in predicates, and those that reach into the machine. A name with a $ is for library/control.pl
// and the compiler alone.
#pragma once
#include "cleanups.h"
#include "mutation.h"
#include "place_built_ins.h"
#include "probes.h"
#include "substring_built_ins.h"
#include "tabling.h"

namespace wam::built_in {

inline Verdict throw_1(Machine& m, const Cell* a) {
    return is_variable(a[0]) ? throw_type_error(m, "", a[0]) : throw_term(m, a[0]);
}

// As phrase/3 does, it looks no further than the first cell.
inline Verdict must_be_list(Machine& m, const Cell* a) {
    return is_list(a[0]) || is_end(a[0]) || is_variable(a[0]) ? SUCCEEDS : throw_type_error(m, "list", a[0]);
}

// $exit_catch(+Choice, -Exited): a catch/3 whose goal has left choices stays, but is inactive until they are taken.
inline Verdict exit_catch(Machine& m, const Cell* a) {
    if (m.choice_at(a[0]) == m.choice)
        m.cut_to(m.choice->previous);
    else
        m.bind(a[1], NIL);
    return SUCCEEDS;
}

// A bag is a copy of the list of what it holds, newest first.
inline Verdict new_bag(Machine& m, const Cell* a) {
    m.bags.emplace_back(1, NIL);
    return verdict(unify(m, a[0], mark_cell(BARRIER, m.bags.size() - 1)));
}

inline Copy& bag_at(Machine& m, Cell bag) {
    if (!is_mark(bag, BARRIER)) throw Stop{PRUNES_TABLE};
    return m.bags[number_of(bag)];
}

inline Verdict add_to_bag(Machine& m, const Cell* a) {
    Copy& bag = bag_at(m, a[0]);
    size_t item = bag.size();
    append_copy(m, a[1], bag, true);
    bag.insert(bag.end(), {is_variable(bag[item]) ? item * sizeof(Cell) : bag[item], bag[0]});
    bag[0] = (bag.size() - 2) * sizeof(Cell) + LIST;
    return SUCCEEDS;
}

// $empty_bag(+Bag, -List, ?Tail)
inline Verdict empty_bag(Machine& m, const Cell* a) {
    Cell list = a[2];
    for (Cell rest = restore(m, bag_at(m, a[0])); rest != NIL;) {
        Cell next = std::exchange(pair_of(rest)[1], list);
        list = std::exchange(rest, next);
    }
    m.bags.resize(number_of(a[0]));
    return verdict(unify(m, a[1], list));
}

inline Cell predicate_key(Cell head) { return is_compound(head) ? functor_of(head) : functor_cell(atom_of(head), 0); }
inline Arguments arguments_or_none(Cell head) { return is_compound(head) ? arguments(head) : Arguments{nullptr, 0}; }

inline Relation* relation_of(Machine& m, Cell head) {
    for (auto* relations : {&m.database.relations, &m.static_relations})
        if (auto found = relations->find(predicate_key(head)); found != relations->end()) return &found->second;
    return nullptr;
}

inline SharedClause stored_clause(Machine& m, Cell head, Cell body) {
    auto clause = std::make_shared<StoredClause>();
    clause->term = copy_of(m, m.new_term(name::NECK, {head, body}));
    for (Cell argument : arguments_or_none(head)) clause->keys.push_back(clause_key(deref(argument)));
    m.copied_bytes += clause->term.size() * sizeof(Cell) + 200;
    return clause;
}

inline Verdict is_dynamic(Machine& m, const Cell* a) {
    return verdict(m.database.relations.count(predicate_key(a[0])));
}
inline Verdict is_stored(Machine& m, const Cell* a) { return verdict(relation_of(m, a[0])); }
inline Verdict generation(Machine& m, const Cell* a) {
    return verdict(unify(m, a[0], integer_cell(m.database.generation)));
}

// $add_clause(+Head, +Body)
template <bool at_front>
Verdict add_clause_2(Machine& m, const Cell* a) {
    m.spend(m.database.add(predicate_key(a[0]), stored_clause(m, a[0], a[1]), at_front).take_work());
    return SUCCEEDS;
}

// $next_clause(+Head, +Generation, +After, -Number), where After is a number or `start`
inline Verdict next_clause(Machine& m, const Cell* a) {
    Relation* relation = relation_of(m, a[0]);
    int64_t after = tag_of(a[2]) == INTEGER ? integer_of(a[2]) : Relation::before_all;
    int64_t number = relation ? relation->next(arguments_or_none(a[0]), integer_of(a[1]), after) : Relation::after_all;
    if (relation) m.spend(relation->take_work());
    return verdict(number != Relation::after_all && unify(m, a[3], integer_cell(number)));
}

// $clause_at(+Number, ?Head, ?Body)
inline Verdict clause_at(Machine& m, const Cell* a) {
    Arguments clause = arguments(restore(m, relation_of(m, a[1])->at(integer_of(a[0]))));
    return verdict(unify(m, a[1], clause[0]) && unify(m, a[2], clause[1]));
}

// $erase(+Number, +Head)
inline Verdict erase(Machine& m, const Cell* a) {
    Relation& relation = *relation_of(m, a[1]);
    m.database.erase(predicate_key(a[1]), relation, integer_of(a[0]));
    m.spend(relation.take_work());
    return SUCCEEDS;
}

// A global variable's value on the heap is [Generation|Value], and holds until nb_setval/2 begins a new generation.
inline Cell generation_of_global(Machine& m, Cell key) {
    auto found = m.database.globals.find(key);
    return integer_cell(found == m.database.globals.end() ? 0 : found->second.generation);
}

inline Verdict b_setval(Machine& m, const Cell* a) {
    if (tag_of(a[0]) != ATOM) return throw_type_error(m, "atom", a[0]);
    m.assign(m.global_values[a[0]], m.new_list(generation_of_global(m, a[0]), a[1]));
    return SUCCEEDS;
}

inline Verdict nb_setval(Machine& m, const Cell* a) {
    if (tag_of(a[0]) != ATOM) return throw_type_error(m, "atom", a[0]);
    m.database.set_global(a[0], copy_of(m, a[1]));
    return SUCCEEDS;
}

// $global(+Key, -Value) fails if there is none.
inline Verdict global(Machine& m, const Cell* a) {
    Cell& current = m.global_values[a[0]];
    if (!current || pair_of(current)[0] != generation_of_global(m, a[0])) {
        auto stored = m.database.globals.find(a[0]);
        if (stored == m.database.globals.end()) return FAILS;
        m.assign(current, m.new_list(generation_of_global(m, a[0]), restore(m, stored->second.value->term)));
    }
    return verdict(unify(m, a[1], pair_of(current)[1]));
}

// The watched calls that are under way are a chain of these.
enum { WATCHED_WORDS, WATCHED_HASH, WATCHED_DEPTH, WATCHED_OUTER, WATCHED_HAS_SUCCEEDED };

// $watch(+Call, +Words, +MayBeCut, -Outer) stops a call that lies within a variant of itself at the same token.
// If a cut may follow, a left recursion can still end, as long as each round has a solution and tokens are left.
inline Verdict watch(Machine& m, const Cell* a) {
    // The first call at a token is hashed only if that is cheap. A loop then shows one round later.
    constexpr size_t first_parts = 32, later_parts = 2000, max_compared = 300;
    Cell outer = m.watched_calls;
    bool is_nested = outer != NIL && arguments(outer)[WATCHED_WORDS] == a[1];
    size_t depth = is_nested ? integer_of(arguments(outer)[WATCHED_DEPTH]) + 1 : 0, rounds_left = 0;
    Cell hash = integer_cell(variant_hash(m, a[0],
                                          depth == 0             ? first_parts
                                          : depth < max_compared ? later_parts
                                                                 : 0) >>
                             4);
    if (depth && integer_of(a[2])) skip_list(m, a[1], rounds_left), rounds_left += 2;
    m.request = predicate_key(a[0]);
    Cell above = outer;
    for (size_t left = hash == integer_cell(0) ? 0 : depth; left--; above = arguments(above)[WATCHED_OUTER])
        if (arguments(above)[WATCHED_HASH] == hash &&
            (arguments(above)[WATCHED_HAS_SUCCEEDED] == NIL || !rounds_left--))
            throw Stop{LOOPS};
    if (depth > m.limits.calls_per_token) throw Stop{DESCENDS_FOREVER};
    m.assign(m.watched_calls, m.new_term(name::TUPLE, {a[1], hash, integer_cell(depth), outer, NIL}));
    return verdict(unify<false>(m, a[3], outer));
}

inline Verdict unwatch(Machine& m, const Cell* a) {
    arguments(m.watched_calls).first[WATCHED_HAS_SUCCEEDED] = integer_cell(1);
    return m.assign(m.watched_calls, a[0]), SUCCEEDS;
}

// $log(+Event, +Number, ?Before, ?After, ?Term)
inline Verdict log(Machine& m, const Cell* a) {
    return log_event(m, Event(integer_of(a[0])), uint32_t(integer_of(a[1])), a[2], a[3], a[4]), SUCCEEDS;
}

// $built(+Constituent) counts one that has been built before.
inline Verdict built(Machine& m, const Cell* a) {
    uint64_t hash = variant_hash(m, a[0], 10000);
    m.rebuilt += hash && !m.seen_constituents.insert(hash).second;
    return SUCCEEDS;
}

// $position(+Words, -Position) is where a list begins, counted back from the end of the input.
inline Verdict position(Machine& m, const Cell* a) {
    size_t length;
    // A rule that leaves [] has taken all of a stream.
    if (skip_list(m, a[0], length) == NIL) look_at(m.input_end);
    return verdict(unify(m, a[1], integer_cell(length > m.input_length ? 0 : m.input_length - length)));
}

}  // namespace wam::built_in

namespace wam {

inline const std::vector<BuiltIn>& built_ins() {
    using namespace built_in;
    static const std::vector<BuiltIn> all = {
        {"is", 2, is},
        {"succ", 2, succ},
        {"plus", 3, plus},
        {"\\=", 2, not_unifiable},
        {"unify_with_occurs_check", 2, unify_with_occurs_check},
        {"compare", 3, compare_3},
        {"=@=", 2, variant},
        {"\\=@=", 2, not_variant},
        {"ground", 1, ground},
        {"copy_term", 2, copy_term},
        {"term_variables", 2, term_variables},
        {"functor", 3, functor},
        {"arg", 3, arg},
        {"=..", 2, univ},
        {"compound_name_arguments", 3, compound_name_arguments},
        {"compound_name_arity", 3, compound_name_arity},
        {"numbervars", 3, numbervars},
        {"duplicate_term", 2, duplicate_term},
        {"setarg", 3, setarg},
        {"nb_setarg", 3, nb_setarg},
        {"is_list", 1, is_proper_list},
        {"memberchk", 2, memberchk},
        {"sort", 2, sort},
        {"sort", 4, sort_4},
        {"msort", 2, msort},
        {"keysort", 2, keysort},
        {"atom_codes", 2, convert<AS_ATOM, AS_CODES>},
        {"atom_chars", 2, convert<AS_ATOM, AS_CHARS>},
        {"atom_string", 2, convert<AS_ATOM, AS_STRING>},
        {"string_codes", 2, convert<AS_STRING, AS_CODES>},
        {"string_chars", 2, convert<AS_STRING, AS_CHARS>},
        {"string_to_atom", 2, convert<AS_STRING, AS_ATOM>},
        {"number_codes", 2, number_text<AS_CODES>},
        {"number_chars", 2, number_text<AS_CHARS>},
        {"atom_number", 2, atom_number},
        {"number_string", 2, number_string},
        {"string_code", 3, string_code},
        {"string_to_list", 2, convert<AS_STRING, AS_CODES>},
        {"name", 2, name_2},
        {"char_code", 2, char_code},
        {"atom_length", 2, text_length},
        {"string_length", 2, text_length},
        {"atom_concat", 3, concat<AS_ATOM>},
        {"string_concat", 3, concat<AS_STRING>},
        {"atomic_list_concat", 2, atomic_list_concat_2},
        {"atomic_list_concat", 3, atomic_list_concat_3},
        {"sub_atom", 5, sub_text<AS_ATOM>},
        {"sub_string", 5, sub_text<AS_STRING>},
        {"split_string", 4, split_string},
        {"text_to_string", 2, text_to_string},
        {"format", 3, format_3},
        {"write", 1, write_1},
        {"upcase_atom", 2, change_case<AS_ATOM, true>},
        {"downcase_atom", 2, change_case<AS_ATOM, false>},
        {"string_upper", 2, change_case<AS_STRING, true>},
        {"string_lower", 2, change_case<AS_STRING, false>},
        {"code_type", 2, character_type<AS_CODES>},
        {"char_type", 2, character_type<AS_CHARS>},
        {"throw", 1, throw_1},
        {"b_setval", 2, b_setval},
        {"nb_setval", 2, nb_setval},
        {"span between", 4, span_between},
        {"pure_input:count_tokens", 2, count_tokens},
        {"pure_input:location", 2, location},
        {"$global", 2, global},
        {"$must_be_list", 1, must_be_list},
        {"$is_text_list", 1, is_text_list},
        {"$skip_list", 3, skip_list_3},
        {"$exit_catch", 2, exit_catch},
        {"$begin_cleanup", 1, begin_cleanup},
        {"$exit_cleanup", 2, exit_cleanup},
        {"$cleanup_reason", 1, cleanup_reason},
        {"$count", 2, count},
        {"$add_new", 2, add_new},
        {"$new_bag", 1, new_bag},
        {"$add_to_bag", 2, add_to_bag},
        {"$empty_bag", 3, empty_bag},
        {"$is_dynamic", 1, is_dynamic},
        {"$is_stored", 1, is_stored},
        {"$generation", 1, generation},
        {"$add_first_clause", 2, add_clause_2<true>},
        {"$add_last_clause", 2, add_clause_2<false>},
        {"$next_clause", 4, next_clause},
        {"$clause_at", 3, clause_at},
        {"$erase", 2, erase},
        {"$watch", 4, watch},
        {"$unwatch", 1, unwatch},
        {"$log", 5, log},
        {"$built", 1, built},
        {"$enter", 3, enter},
        {"$call", 2, call_from},
        {"$expect", 3, expect},
        {"$caller", 1, caller},
        {"$called", 3, called},
        {"$begin_goal", 1, begin_goal},
        {"$end_goal", 1, end_goal},
        {"$position", 2, position},
        {"$visit", 3, visit_3},
    };
    return all;
}

}  // namespace wam
