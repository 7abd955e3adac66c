// How a tabled call is run.
//
//   call      a call has an entry                        =>  it takes the entry's solutions in turn
//   generate  it has taken them all, and there may be more  =>  its clauses are run, and known solutions are skipped
//   suspend   it lies within a call with the same entry   =>  the rest of its clause is kept, as a consumer
//   resume    a consumer has not seen a solution          =>  it goes on with that one
//   complete  no clause or consumer has more to do        =>  the entry is complete, with all that waited for it
//
// A predicate that gives its longest solutions first gives none, except to consumers, until its entry is complete.
//
// Each function returns the instruction to go on at.
#pragma once
#include "profile.h"
#include "table.h"

namespace wam {

// What the choice point of a tabled call saves. It is changed in place, so backtracking does not restore it.
struct TabledCall {
    static constexpr uint32_t unmarked = UINT32_MAX;
    // The call's variables as one term, and its input.
    Cell variables, position;
    // The machine's registers at the call.
    Cell log, parent;
    uint32_t entry, last_given = 0;
    // How far its clauses have come among the entry's solutions, and which was the last when it met itself.
    uint32_t last_found = 0, last_known = 0;
    // Once it is part of a left recursion: where the recursive entries and the consumers within it begin.
    uint32_t first_entry = unmarked, first_consumer = unmarked;
    // Where the search for a consumer with work to do goes on.
    uint32_t next_consumer = 0;
    bool is_generating = false, depends_on_older = false;
};

// The slots of the frame that a tabled clause returns to.
enum { EXIT_VARIABLES, EXIT_ENTRY, EXIT_CALL, EXIT_SLOTS };

// An entry of the log is a packed event. Under RECORD it is tuple(Event, Number, Before, After, Term).
using hornbeam::Event;
using hornbeam::USE_SOLUTION;

// Adds the position of any list to an event. A list that a clause has built may still be the rest of the input.
COLD inline uint64_t event_at(Machine& m, uint64_t event, Cell list) {
    constexpr size_t max_built = 256;
    constexpr uint64_t off_input = hornbeam::packed_event(hornbeam::OFF_INPUT, 0);
    size_t built = 0;
    Cell rest = list;
    for (; is_list(rest) && !m.is_input(rest) && built < max_built; rest = arguments(rest)[1]) ++built;
    if ((rest != NIL && !m.is_input(rest)) || m.position_of(rest) < built) return off_input;
    size_t position = m.position_of(rest) - built;
    for (size_t at = position; list != rest; list = arguments(list)[1], ++at)
        if (compare(m, arguments(list)[0], m.input.base[2 * at]) != EQUAL) return off_input;
    return event + position;
}

inline void log_event(Machine& m, Event event, uint32_t number, Cell before, Cell after, Cell term) {
    Cell entry = m.new_term(name::TUPLE,
                            {integer_cell(event), integer_cell(number), before, after, m.logs_arguments ? term : NIL});
    m.assign(m.log, m.new_list(entry, m.log));
}

// The solutions that the log names.
inline void append_used_solutions(Machine& m, std::vector<uint32_t>& used) {
    for (Cell rest = m.log; rest != NIL; rest = deref(pair_of(rest)[1])) {
        m.spend(1);
        Cell entry = deref(pair_of(rest)[0]);
        if (tag_of(entry) != INTEGER) {
            if (arguments(entry)[0] == integer_cell(USE_SOLUTION))
                used.push_back(uint32_t(integer_of(arguments(entry)[1])));
        } else if (hornbeam::kind_of_event(integer_of(entry)) == USE_SOLUTION) {
            used.push_back(hornbeam::solution_of_event(integer_of(entry)));
        }
    }
}

inline TabledCall& call_of(Choice* choice) { return *reinterpret_cast<TabledCall*>(choice->saved); }

// A helper's table is the grammar's own, and its work counts as that of the rule around it.
inline bool is_profiled(Machine& m, const Entry& entry) {
    return m.profile.is_on() && m.tables->predicate_of(entry).position >= 0;
}

// Binds a caller's variables to a solution. A recorded derivation leaves the outputs to whoever reads it.
inline const Code* give(Machine& m, const Entry& entry, uint32_t number, Cell variables) {
    Tables& tables = *m.tables;
    Solution& solution = tables.at<Solution>(number);
    Arguments unbound = arguments(variables);
    bool is_helper = tables.predicate_of(entry).position < 0, records = m.collecting >= RECORD && !is_helper;
    if (records) unbound.count = tables.at<Pattern>(entry.pattern).input_variables;
    tables.slots.clear();
    --m.fuel;
    if (is_profiled(m, entry)) visit(m, TAKE_PORT, profiled_number(m.profile.solution_numbers, number), 0, 1);
    for (size_t at = 0; at < unbound.count; ++at)
        if (!unify<false>(m, unbound.first[at], tables.thaw(solution.values[at]))) return m.failure;
    if (records && m.collecting == RECORD)
        log_event(m, USE_SOLUTION, number, NIL, NIL, variables);
    else if (!is_helper && (solution.links || entry.is_recursive()))
        m.extend_log(m.allocate(2), hornbeam::packed_event(USE_SOLUTION, number));
    return m.continuation;
}

inline const Code* suspend(Machine& m, Entry& entry, uint32_t last_fed, Cell variables) {
    Tables& tables = *m.tables;
    std::vector<Cell>& parts = tables.suspended;
    size_t first = parts.size();
    Numbering numbering(m);
    const Code* continuation = m.continuation;
    for (Frame* frame = m.frame;; continuation = frame->continuation, frame = frame->previous) {
        for (size_t at = slots_in_use(continuation); at--;)
            parts.push_back(tables.freeze(frame->slots[at], numbering).term);
        parts.push_back(reinterpret_cast<Cell>(continuation));
        if (continuation == m.on_table_exit) break;
    }
    parts.push_back(tables.freeze(m.log, numbering).term);
    parts.push_back(tables.freeze(variables, numbering).term);
    m.spend(parts.size() - first);
    std::reverse(parts.begin() + first, parts.end());
    tables.consumers.push_back(Consumer{tables.offset_of(&entry), last_fed, first, parts.size(), m.point});
    if (is_profiled(m, entry)) visit(m, SUSPEND_PORT);
    return m.failure;
}

inline const Code* resume(Machine& m, Consumer& consumer, uint32_t solution) {
    Tables& tables = *m.tables;
    m.spend(consumer.last - consumer.first);
    consumer.last_fed = solution;
    if (m.profile.is_on()) m.assign(m.point, consumer.point);
    tables.slots.clear();
    const Cell* part = tables.suspended.data() + consumer.first;
    Cell variables = tables.thaw(*part++);
    m.assign(m.log, tables.thaw(*part++));
    m.assign(m.generator, m.barrier_for(m.choice));
    while (part < tables.suspended.data() + consumer.last) {
        const Code* continuation = reinterpret_cast<const Code*>(*part++);
        m.push_frame(frame_size(continuation));
        for (size_t at = 0; at < slots_in_use(continuation); ++at) m.frame->slots[at] = tables.thaw(*part++);
        m.continuation = continuation;
    }
    return give(m, tables.at<Entry>(consumer.entry), solution, variables);
}

// A call has met an unfinished entry. No call from there to here can be complete before the oldest of them is.
inline void join_recursion(Machine& m, const Entry& met) {
    Tables& tables = *m.tables;
    uint32_t first_entry = TabledCall::unmarked, first_consumer = TabledCall::unmarked;
    Cell oldest = m.generator;
    for (;; oldest = call_of(m.choice_at(oldest)).parent) {
        TabledCall& call = call_of(m.choice_at(oldest));
        m.spend(1);
        first_entry = std::min(first_entry, call.first_entry),
        first_consumer = std::min(first_consumer, call.first_consumer);
        bool leads = met.is_recursive() && !call.depends_on_older && call.first_entry < met.status;
        if (leads || call.entry == tables.offset_of(&met)) break;
        call.depends_on_older = true;
    }
    first_entry = std::min(first_entry, uint32_t(tables.recursive_entries.size()));
    first_consumer = std::min(first_consumer, uint32_t(tables.consumers.size()));
    for (Cell barrier = m.generator; barrier >= oldest; barrier = call_of(m.choice_at(barrier)).parent) {
        TabledCall& call = call_of(m.choice_at(barrier));
        Entry& entry = tables.at<Entry>(call.entry);
        call.first_entry = first_entry, call.first_consumer = first_consumer;
        if (entry.status != Entry::INCOMPLETE) continue;
        call.last_known = entry.last_solution;
        tables.recursive_entries.push_back(call.entry);
        entry.status = uint32_t(tables.recursive_entries.size());
    }
}

// Runs the clauses on a copy of the call, whose ground parts are the table's own.
inline const Code* generate(Machine& m, TabledCall& call, Entry& entry) {
    Tables& tables = *m.tables;
    const Pattern& pattern = tables.at<Pattern>(entry.pattern);
    const TabledPredicate& predicate = tables.predicates[pattern.predicate];
    Cell* registers = m.registers.data();
    tables.slots.clear();
    for (size_t at = 0; at < predicate.inputs.size(); ++at)
        registers[predicate.inputs[at]] = tables.thaw(pattern.inputs[at]);
    if (call.position) registers[predicate.position] = call.position;
    Cell variables = m.new_compound(name::TUPLE, tables.slots.size() + predicate.outputs.size());
    Cell* next = copy_cells(tables.slots.data(), tables.slots.size(), arguments(variables).first);
    for (uint32_t output : predicate.outputs) registers[output] = make_unbound(next++);

    call.is_generating = true;
    if (is_profiled(m, entry)) visit(m, GENERATE_PORT);
    m.assign(entry.is_running, 1);
    m.assign(m.generator, m.barrier_for(m.choice));
    if (m.log != NIL) m.assign(m.log, NIL);
    m.push_frame(EXIT_SLOTS);
    m.frame->slots[EXIT_VARIABLES] = variables;
    m.frame->slots[EXIT_ENTRY] = integer_cell(call.entry);
    m.frame->slots[EXIT_CALL] = m.generator;
    m.continuation = m.on_table_exit;
    m.choice_at_call = m.choice;
    return predicate.clauses->code;
}

// With the call's choice point on top: gives its next known solution, or else finds more.
inline const Code* next_from_table(Machine& m) {
    Tables& tables = *m.tables;
    TabledCall& call = call_of(m.choice);
    Entry& entry = tables.at<Entry>(call.entry);
    if (entry.is_recursive() || (entry.is_running && !entry.is_complete())) {
        m.cut_to(m.choice->previous);
        join_recursion(m, entry);
        return suspend(m, entry, call.last_given, call.variables);
    }
    uint32_t solution = tables.after(entry, call.last_given);
    if (!entry.is_complete() && (!solution || tables.predicate_of(entry).is_longest_first))
        return generate(m, call, entry);
    // A profile must see whether the caller asks for more.
    if (!solution || (entry.is_complete() && solution == entry.last_solution && !m.profile.is_on()))
        m.cut_to(m.choice->previous);
    return solution ? give(m, entry, call.last_given = solution, call.variables) : m.failure;
}

// Growing calls at one position have entries of their own, so only their depth shows that they will not end.
inline void check_depth(Machine& m, const TabledCall& call, uint32_t predicate) {
    if (m.tables->entry_count < m.tables->next_depth_check || !call.position) return;
    m.tables->next_depth_check = m.tables->entry_count + m.limits.calls_per_token;
    size_t depth = 0;
    for (Cell above = call.parent; above && call_of(m.choice_at(above)).position == call.position; ++depth)
        above = call_of(m.choice_at(above)).parent;
    if (depth >= m.limits.calls_per_token) m.request = integer_cell(predicate), throw Stop{DESCENDS_FOREVER};
}

// The pattern of the call in the registers, and its variables as one term.
inline uint32_t pattern_of_call(Machine& m, uint32_t number, bool has_position, Cell& variables) {
    Tables& tables = *m.tables;
    const TabledPredicate& predicate = tables.predicates[number];
    const Cell* registers = m.registers.data();
    Cell* start = tables.top;
    Pattern& pattern = tables.add<Pattern>(predicate.inputs.size());
    Numbering numbering(m);
    uint64_t hash = 0;
    for (size_t at = 0; at < predicate.inputs.size(); ++at) {
        bool is_position = has_position && int(predicate.inputs[at]) == predicate.position;
        Frozen input =
            is_position ? Frozen{mark_cell(POSITION, 0), 0} : tables.freeze(registers[predicate.inputs[at]], numbering);
        pattern.inputs[at] = input.term, hash = mix(hash, input.hash);
    }
    pattern.predicate = number, pattern.input_variables = uint32_t(numbering.size());
    variables = m.new_compound(name::TUPLE, numbering.size() + predicate.outputs.size());
    copy_cells(numbering.variables(), numbering.size(), arguments(variables).first);
    uint32_t known = Tables::intern(tables.patterns, number, hash, tables.offset_of(&pattern), [&](uint32_t other) {
        return tables.are_equal(tables.at<Pattern>(other).inputs, pattern.inputs, predicate.inputs.size());
    });
    if (known != tables.offset_of(&pattern)) tables.top = start;
    return known;
}

// The step that has made the call is the callee's.
COLD inline void visit_call(Machine& m, const Entry& entry, Cell position) {
    constexpr size_t max_hashed_parts = 1000;
    uint32_t predicate = m.tables->at<Pattern>(entry.pattern).predicate;
    int32_t number = profiled_number(m.profile.entry_numbers, m.tables->offset_of(&entry));
    if (size_t(number) == m.profile.entries.size()) {
        Cell call = m.new_term(name::TUPLE, m.registers.data(), m.tables->predicates[predicate].clauses->arity);
        uint64_t hash = variant_hash(m, call, max_hashed_parts);
        m.profile.entries.emplace_back(predicate, hash ? hash : mix(entry.pattern, position));
    }
    visit(m, CALL_PORT, number, position, 1);
}

inline const Code* table_call(Machine& m, uint32_t number) {
    Tables& tables = *m.tables;
    TabledPredicate& predicate = tables.predicates[number];
    Cell* registers = m.registers.data();
    Cell position = predicate.position < 0 ? 0 : deref(registers[predicate.position]), variables;
    if (position != m.input_end && !m.is_input(position)) position = 0;

    Cell rest = predicate.ignores_rest ? std::exchange(registers[predicate.inputs.back()], m.new_variable()) : 0;
    bool is_usual = position && predicate.inputs.size() == 2 && is_variable(deref(registers[predicate.inputs[1]]));
    uint32_t known = is_usual ? predicate.usual_pattern : 0;
    if (known) {
        variables = m.new_compound(name::TUPLE, 1 + predicate.outputs.size());
        arguments(variables).first[0] = registers[predicate.inputs[1]];
    } else {
        known = pattern_of_call(m, number, position, variables);
        if (is_usual) predicate.usual_pattern = known;
    }
    Cell* outputs = arguments(variables).end() - predicate.outputs.size();
    if (rest) outputs[-1] = rest;
    for (uint32_t output : predicate.outputs) *outputs++ = registers[output];

    size_t place = position ? m.position_of(position) : 0;
    Entry& found = tables.entry_for(m, known, place);
    bool is_stale = predicate.is_volatile &&
                    (found.is_complete() || (found.last_solution && !found.is_running && !found.is_recursive()));
    Entry& entry = is_stale ? tables.renewed(found, place) : found;
    if (is_profiled(m, entry))
        visit_call(m, entry, position);
    else if (entry.is_complete() && entry.listed <= 1)
        return entry.last_solution ? give(m, entry, entry.last_solution, variables) : m.failure;
    Cell* saved = m.push_choice(m.on_table_redo, sizeof(TabledCall) / sizeof(Cell), m.heap_top);
    TabledCall& call = *new (saved) TabledCall{variables, position, m.log, m.generator, tables.offset_of(&entry)};
    if (!entry.last_solution && !entry.is_complete()) check_depth(m, call, number);
    return next_from_table(m);
}

// Enters the solution that `variables` now have, and its derivation. Returns the solution.
inline uint32_t enter_solution(Machine& m, Entry& entry, Cell variables, TabledCall* call) {
    Tables& tables = *m.tables;
    Demand demand = tables.predicate_of(entry).demand;
    size_t inputs = tables.at<Pattern>(entry.pattern).input_variables;
    // A helper's solutions are a set, and have no derivations.
    bool records = m.collecting >= RECORD && tables.predicate_of(entry).position >= 0;
    Cell* start = tables.top;
    uint64_t hash = 0;
    tables.values.clear();
    {
        Numbering numbering(m);
        for (size_t at = 0; at < (records ? inputs : arguments(variables).count); ++at) {
            Frozen value = tables.freeze(arguments(variables).first[at], numbering);
            tables.values.push_back(value.term);
            if (at < inputs) hash = mix(hash, value.hash);
        }
    }
    // Clauses that are run again find the known solutions first, and in the same order.
    uint32_t solution = call && demand != ALL ? tables.after(entry, call->last_found) : 0;
    if (solution && (!entry.is_recursive() || solution <= call->last_known) &&
        tables.are_equal(tables.at<Solution>(solution).values, tables.values.data(), inputs)) {
        tables.top = start, ++m.rebuilt;
        return call->last_found = solution;
    }
    solution = tables.find_solution(entry, inputs, hash);
    bool is_new = !solution || (demand == ORDERED && !entry.is_recursive());
    if (is_new) {
        solution = tables.add_solution(entry);
        if (call) call->last_found = solution;
    } else {
        const Cell* known = tables.at<Solution>(solution).values;
        tables.has_packed_outputs |=
            demand != FIRST && !tables.are_equal(known, tables.values.data(), tables.values.size());
        tables.top = start;
        if (demand == FIRST) return solution;
    }
    if (is_new && !records && (m.log == NIL || demand == FIRST)) return solution;

    Solution& found = tables.at<Solution>(solution);
    std::vector<uint32_t>& parts = tables.parts_used;
    parts.clear();
    if (!is_new && !found.links) tables.add_link(found, parts, 0);
    append_used_solutions(m, parts);
    Cell pair = !records ? NIL : m.collecting == LOG ? m.log : m.new_term(name::TUPLE, {variables, m.log});
    Numbering numbering(m);
    tables.add_link(found, parts, tables.freeze(pair, numbering).term);
    return solution;
}

// If the solution goes to the caller now, a choice point without an entry tells when that comes back for more.
COLD inline void visit_solution(Machine& m, uint32_t solution, bool goes_on) {
    visit(m, SOLUTION_PORT, profiled_number(m.profile.solution_numbers, solution));
    if (goes_on) return visit(m, RESUME_PORT);
    new (m.push_choice(m.on_table_redo, sizeof(TabledCall) / sizeof(Cell), m.heap_top)) TabledCall{};
    m.assign(m.point, m.profile.visits[m.point].call);
}

// False if the choice point is that of visit_solution.
COLD inline bool visit_redo(Machine& m) {
    Cell point = m.point;
    uint32_t entry = call_of(m.redone).entry;
    if (entry && !is_profiled(m, m.tables->at<Entry>(entry))) return true;
    if (!entry) m.assign(m.point, m.profile.visits[point].call);
    visit(m, REDO_PORT, 0, 0, 1);
    m.assign(m.point, point);
    if (!entry) visit(m, RESUME_PORT);
    return entry;
}

inline const Code* table_exit(Machine& m) {
    Tables& tables = *m.tables;
    const Cell* slots = m.frame->slots;
    Entry& entry = tables.at<Entry>(uint32_t(integer_of(slots[EXIT_ENTRY])));
    // A consumer that has been resumed has no call to return to.
    Choice* choice = is_mark(slots[EXIT_CALL], BARRIER) ? m.choice_at(slots[EXIT_CALL]) : nullptr;
    if (entry.is_complete()) {
        // A later call has run the clauses to their end.
        if (choice) m.cut_to(choice);
        return m.failure;
    }
    if (m.made_cycle) throw Stop{CYCLIC_TERM};
    TabledCall* call = choice ? &call_of(choice) : nullptr;
    uint32_t solution = enter_solution(m, entry, slots[EXIT_VARIABLES], call);
    // Where the clauses have no choice left, failing completes the entry and frees all their memory.
    bool goes_on = !call || entry.is_recursive() || m.choice == choice || solution <= call->last_given ||
                   tables.predicate_of(entry).demand == ALL || tables.predicate_of(entry).is_longest_first;
    if (is_profiled(m, entry)) visit_solution(m, solution, goes_on);
    if (goes_on) return m.failure;
    m.assign(entry.is_running, 0);
    m.assign(m.generator, call->parent);
    m.assign(m.log, call->log);
    m.pop_frame();
    // Another call may have found solutions before this one, but they came in the same order.
    return give(m, entry, call->last_given = solution, call->variables);
}

// A consumer within the leader of a left recursion that has a solution to see, taking turns.
inline Consumer* consumer_with_work(Machine& m, TabledCall& leader) {
    Tables& tables = *m.tables;
    size_t count = tables.consumers.size() - leader.first_consumer;
    for (size_t tried = 0; tried < count; ++tried, ++leader.next_consumer) {
        m.spend(1);
        if (leader.next_consumer >= count) leader.next_consumer = 0;
        Consumer& consumer = tables.consumers[leader.first_consumer + leader.next_consumer];
        if (tables.after(tables.at<Entry>(consumer.entry), consumer.last_fed)) return &consumer;
    }
    return nullptr;
}

inline void end_recursion(Tables& tables, const TabledCall& leader) {
    tables.recursive_entries.resize(leader.first_entry);
    if (leader.first_consumer < tables.consumers.size())
        tables.suspended.resize(tables.consumers[leader.first_consumer].first);
    tables.consumers.resize(leader.first_consumer);
}

inline const Code* table_redo(Machine& m) {
    Tables& tables = *m.tables;
    if (m.profile.is_on() && !visit_redo(m)) return m.failure;
    m.cut_to(m.redone);
    TabledCall& call = call_of(m.choice);
    Entry& entry = tables.at<Entry>(call.entry);
    if (call.is_generating && call.depends_on_older) {
        m.cut_to(m.choice->previous);
        return suspend(m, entry, call.last_given, call.variables);
    }
    if (call.is_generating) {
        if (call.first_entry != TabledCall::unmarked) {
            if (Consumer* consumer = consumer_with_work(m, call))
                return resume(m, *consumer, tables.after(tables.at<Entry>(consumer->entry), consumer->last_fed));
            for (size_t at = call.first_entry; at < tables.recursive_entries.size(); ++at)
                tables.complete(m, tables.at<Entry>(tables.recursive_entries[at]));
            end_recursion(tables, call);
        }
        tables.complete(m, entry);
        call.is_generating = false;
    }
    return next_from_table(m);
}

// An exception is leaving this call, so nothing waits for it any longer.
inline void abandon(Machine& m, Choice* choice) {
    TabledCall& call = call_of(choice);
    if (!call.is_generating || call.first_entry == TabledCall::unmarked || call.depends_on_older) return;
    Tables& tables = *m.tables;
    for (size_t at = call.first_entry; at < tables.recursive_entries.size(); ++at)
        tables.at<Entry>(tables.recursive_entries[at]).status = Entry::INCOMPLETE;
    end_recursion(tables, call);
}

}  // namespace wam
