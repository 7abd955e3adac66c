// What the host does to the machine: load code and input, start a run, answer its requests, and take its results.
#pragma once
#include "interpreter.h"

namespace wam {

// A term that outlasts its run: a copy, or the very areas that it was built in.
struct Kept {
    Cell term = NIL;
    Copy copy;
    Area input, heap, table;

    // No term in it that shares no part with itself has more cells, the program's constants aside.
    size_t size() const { return copy.size() + (input.touched + heap.touched + table.touched) / sizeof(Cell); }
};

class Host : public Machine {
    // Areas that have grown beyond this are given back after a run, or to its answer.
    static constexpr size_t small_use = 4 << 20;
    const void* const* handlers;
    // What each area has at the start of a run. Only `enlarge` raises these.
    static constexpr size_t first_bytes = 4 << 20;
    size_t heap_bytes = first_bytes, stack_bytes = first_bytes, table_bytes = first_bytes;
    bool is_out_of_time = false;
    // What the run for each record begins with: a procedure, and a copy of its goal and of the query.
    int record_procedure = 0;
    Copy record_goal;

    const Code* stub(Opcode opcode, uint64_t slots = 0) {
        std::vector<Code>& block = blocks.emplace_back(2);
        block[0].number = slots << 32 | slots, block[1].handler = handlers[int(opcode)];
        return &block[1];
    }

    Cell* reserve_input(size_t length) {
        input.reserve(std::max<size_t>(2 * length * sizeof(Cell), 1 << 16));
        input.note_use(input.base + 2 * length);
        input_length = length, input_end = NIL;
        clear_heap();
        return input.base;
    }

public:
    // Whether a run goes on to the next record after each solution. Its query is then a term whose arguments begin with
    // the answer and the position at which that ends, and its goal's last argument is the input.
    bool reads_records = false;
    std::vector<Copy> records;
    std::vector<size_t> record_ends;

    Host() {
        interpret(nullptr, &handlers);
        tables = std::make_unique<Tables>(*this);
        failure = stub(Opcode::fail), on_solution = stub(Opcode::solution), on_finish = stub(Opcode::finish);
        on_next_solution = stub(Opcode::next_solution), on_table_redo = stub(Opcode::table_redo);
        on_table_exit = stub(Opcode::table_exit, EXIT_SLOTS);
        on_cleaned_up = stub(Opcode::cleaned_up, INTERRUPTED_SLOTS);
        ball_handler = handlers[int(Opcode::take_ball)];
        limits = Limits{};
        limits.term_size = limits.bytes = UINT32_MAX;
        reserve_input(0);
    }

    // Code.

    int add_procedure(uint32_t arity) {
        Procedure& procedure = procedures.emplace_back();
        procedure.stub[0].handler = handlers[int(Opcode::undefined)], procedure.stub[1].number = procedures.size() - 1;
        procedure.code = procedure.stub, procedure.arity = arity;
        return int(procedures.size() - 1);
    }

    // Each word has a kind as in instructions.h, or `o` for an opcode. A label is an offset, or all ones for failure.
    // Returns the address of the code.
    uint64_t load(int procedure, const std::vector<uint64_t>& words, const std::string& kinds) {
        std::vector<Code>& block = blocks.emplace_back(words.size());
        for (size_t at = 0; at < words.size(); ++at) {
            uint64_t word = words[at];
            switch (kinds[at]) {
            case 'o': block[at].handler = handlers[word]; break;
            case 'l': block[at].label = word == UINT64_MAX ? failure : &block[word]; break;
            case 'p': block[at].procedure = &procedures[word]; break;
            case 'b': block[at].built_in = &built_ins()[word]; break;
            default: block[at].number = word;
            }
        }
        return reinterpret_cast<uint64_t>(procedures[procedure].code = block.data());
    }

    // Returns its register.
    int add_constant(Cell term) {
        if (is_pointer(term)) {
            Copy& copy = constants.emplace_back(copy_of(*this, term));
            term = relocate(copy.data(), copy.size());
        }
        registers.push_back(term);
        return int(registers.size() - 1);
    }

    int add_tabled(int clauses, int demand, int position, bool ignores_rest, bool is_volatile,
                   const std::vector<uint32_t>& outputs) {
        TabledPredicate predicate{&procedures[clauses], Demand(demand), position, ignores_rest,
                                  is_volatile,          outputs,        {}};
        for (uint32_t at = 0; at < predicate.clauses->arity; ++at)
            if (!std::count(outputs.begin(), outputs.end(), at)) predicate.inputs.push_back(at);
        tables->predicates.push_back(predicate);
        return int(tables->predicates.size() - 1);
    }

    void add_closure(Cell functor, int caller_context, int procedure) {
        closures.put(name_of(functor), arity_of(functor), caller_context, procedure);
    }

    // The database.

    void declare(Cell functor, bool is_dynamic) {
        if (is_dynamic)
            database.declare(functor);
        else
            static_relations.try_emplace(functor);
    }

    void add_clause(Cell head, Cell body) {
        Cell functor = built_in::predicate_key(head);
        SharedClause clause = built_in::stored_clause(*this, head, body);
        if (database.relations.count(functor))
            database.add(functor, std::move(clause), false);
        else
            static_relations[functor].add(database.new_number(false), std::move(clause), 0);
    }

    Snapshot snapshot() { return database.snapshot(); }
    void restore_snapshot(const Snapshot& earlier) { database.restore(earlier); }

    std::vector<Cell> dynamic_functors() const {
        std::vector<Cell> functors;
        for (auto& [functor, relation] : database.relations) functors.push_back(functor);
        return functors;
    }

    // All that goals have changed: for each dynamic predicate the list of a fresh head and its clauses, and then
    // Key-Value for each global variable.
    Cell database_as_term() {
        std::vector<Cell> parts;
        for (auto& [functor, relation] : database.relations) {
            Cell head =
                arity_of(functor) ? new_compound(name_of(functor), arity_of(functor)) : atom_cell(name_of(functor));
            for (Cell& argument : built_in::arguments_or_none(head)) make_unbound(&argument);
            std::vector<Cell> clauses{head};
            relation.each([&](const Copy& clause) { clauses.push_back(restore(*this, clause)); });
            parts.push_back(list_of(clauses.data(), clauses.size()));
        }
        for (auto& [key, global] : database.globals)
            parts.push_back(new_term('-', {key, restore(*this, global.value->term)}));
        return list_of(parts.data(), parts.size());
    }

    // Input.

    void clear_heap() {
        heap.reserve(heap_bytes);
        heap_start = heap_top = heap.base, heap_limit = heap.limit;
        trail.reserve(heap.capacity() + heap_bytes);
        trail_top = trail.base;
        extend_trail();
    }

    // Characters of one, two or four bytes each.
    void set_text(const void* characters, int width, size_t length, bool as_atoms) {
        Cell* pairs = reserve_input(length);
        auto fill = [&](auto* codes) {
            for (size_t at = 0; at < length; ++at) {
                pairs[2 * at] = as_atoms ? atom_cell(atoms.character(codes[at])) : integer_cell(codes[at]);
                pairs[2 * at + 1] = tagged(pairs + 2 * at + 2, LIST);
            }
        };
        if (width == 1)
            fill(static_cast<const uint8_t*>(characters));
        else if (width == 2)
            fill(static_cast<const uint16_t*>(characters));
        else
            fill(static_cast<const uint32_t*>(characters));
        if (length) pairs[2 * length - 1] = NIL;
    }

    void begin_tokens(size_t length) { reserve_input(length); }

    void set_token(size_t position, Cell token) {
        input.base[2 * position] = token, input.base[2 * position + 1] = input_at(position + 1);
        heap_start = heap_top;
    }

    // After the tokens have been set: more may follow them.
    void leave_input_open() {
        input_end = OPEN_END;
        if (input_length) input.base[2 * input_length - 1] = OPEN_END;
    }

    // Running.

    // Before the terms of a query are built.
    void reset(bool uses_table) {
        stack.reserve(stack_bytes);
        if (uses_table) table.reserve(table_bytes);
        heap_top = heap_start, trail_top = trail.base, stack_peak = stack.base;
        frame = new (stack.base) Frame{reinterpret_cast<Frame*>(stack.base), on_solution};
        continuation = on_solution;
        choice = new (frame->slots)
            Choice{reinterpret_cast<Choice*>(frame->slots), on_finish, frame, on_solution, heap_top, trail_top, 0};
        log = watched_calls = cleanups = NIL;
        heap_top_at_table = first_solution_top = nullptr;
        generator = made_cycle = last_move = point = 0;
        if (profile.is_on()) profile = Profile{};
        if (is_profiled) profile.visits.push_back(Visit{GENERATE_PORT, -1, -1, 0, 0, 0});
        steps = solutions = rebuilt = furthest = copied_bytes = 0;
        // A small budget brings the first poll forward.
        fuel = limits.budget ? std::min<int64_t>(limits.budget, steps_per_poll) : steps_per_poll;
        steps -= steps_per_poll - fuel, work_left = work_per_poll;
        is_throwing = is_cutting = is_out_of_time = false;
        probes = Probes{limits.frontier, 0, 0, integer_cell(0), {Activation{0, -1, 0}}};
        tables->reset(*this);
        for (auto& [functor, relation] : database.relations) relation.forget_erased();
        todo.clear(), marked.clear(), bags.clear(), copies.clear(), first_bindings.clear(), backtrace.clear();
        global_values.clear(), logged_events.clear(), logged_ends.clear();
        if (!first_arguments.empty()) first_arguments = {};
        if (!seen_copies.empty()) seen_copies = {};
        if (!seen_constituents.empty()) seen_constituents = {};
    }

    // Calls a procedure with the arguments of `goal`. A solution is what `wanted` then is.
    void start(int procedure, Cell goal, Cell wanted) {
        records.clear(), record_ends.clear();
        if (reads_records) record_procedure = procedure, record_goal = copy_of(*this, new_list(goal, wanted), true);
        enter(procedure, goal, wanted);
    }

    void enter(int procedure, Cell goal, Cell wanted) {
        std::copy(arguments(goal).begin(), arguments(goal).end(), registers.begin());
        query = wanted;
        choice->heap_top = heap_mark = heap_start, choice->trail_top = trail_top;
        choice_at_call = choice;
        next_instruction = procedures[procedure].code;
    }

    // Keeps the solution that has been found, unless it is empty. Returns false if no record can follow it.
    bool begin_next_record() {
        if (!solutions) return false;
        size_t end = integer_of(arguments(deref(query))[1]);
        if (end <= (record_ends.empty() ? 0 : record_ends.back())) return false;
        records.push_back(std::move(copies[0])), record_ends.push_back(end);
        if (end == input_length) return false;
        reset(table.base != nullptr);
        Arguments parts = arguments(restore(*this, record_goal));
        arguments(parts[0]).end()[-1] = input_at(end);
        enter(record_procedure, parts[0], parts[1]);
        return true;
    }

    int run() {
        if (is_out_of_time) return OUT_OF_TIME;
        next_pause = hornbeam::now() + 0.05;
        struct Running {
            bool& flag;
            ~Running() { flag = false; }
        } running{is_running = true};
        try {
            Outcome outcome = interpret(this);
            while (reads_records && outcome == FINISHED && begin_next_record())
                outcome = record_ends.size() % 64 == 0 && wants_pause(*this) ? PAUSED : interpret(this);
            if (outcome != FINISHED) return outcome;
            for (auto [place, value] : first_arguments) *place = value;
            for (auto [place, value] : first_bindings) *place = value;
            bytes_in_use(*this);
            return outcome;
        } catch (Stop stop) {
            note_backtrace(*this, next_instruction);
            bytes_in_use(*this);
            if (stop.outcome == AREA_FULL) full_area->note_use(full_area->limit);
            is_out_of_time = stop.outcome == OUT_OF_TIME;
            return stop.outcome;
        }
    }

    // The reply to WANTS_SOLUTIONS: a list of instances of the goal.
    void reply(Cell found) {
        std::string_view name = atoms.text(name_of(functor_of(request)));
        if (arguments(request).count == 2 && (name == "code_type" || name == "char_type"))
            built_in::remember_type(*this, name == "code_type" ? built_in::AS_CODES : built_in::AS_CHARS, request,
                                    found);
        bool to_upper = name == "upcase_atom" || name == "string_upper";
        if (found != NIL && (to_upper || name == "downcase_atom" || name == "string_lower"))
            built_in::remember_cases(*this, to_upper, arguments(found)[0]);
        if (!take_solution(*this, request, found)) next_instruction = failure;
    }

    // False if nothing catches it.
    bool reply_by_throwing(Cell thrown) {
        throw_term(*this, thrown);
        note_backtrace(*this, next_instruction - 1);
        next_instruction = failure;
        return unwind_to_catch(*this);
    }

    std::string take_printed() { return std::exchange(printed, {}); }

    void set_last_move(uint64_t move) { assign(last_move, move); }

    // After AREA_FULL. False if that area is as large as all memory may be.
    bool enlarge() {
        size_t& bytes = full_area == &heap ? heap_bytes : full_area == &stack ? stack_bytes : table_bytes;
        if (full_area->capacity() >= limits.bytes) return false;
        bytes = std::min<size_t>(6 * full_area->capacity(), limits.bytes);
        return true;
    }

    // Results.

    uint64_t steps_taken() const { return steps + steps_per_poll - fuel; }
    uint64_t stack_size() const { return stack_peak - stack.base; }
    uint64_t table_size() const { return tables->entry_count + tables->solution_count + tables->link_count; }
    bool has_packed_outputs() const { return tables->has_packed_outputs; }

    // Six integers for each visit.
    std::string take_visits() {
        std::vector<Visit> visits = std::exchange(profile, Profile{}).visits;
        return {reinterpret_cast<char*>(visits.data()), visits.size() * sizeof(Visit)};
    }

    std::vector<std::pair<uint32_t, uint64_t>> profiled_entries() const { return profile.entries; }

    std::vector<uint64_t> backtrace_addresses() const {
        std::vector<uint64_t> found;
        for (const Code* place : backtrace) found.push_back(reinterpret_cast<uint64_t>(place));
        return found;
    }

    Cell thrown_term() { return heap_top = heap_start, restore(*this, ball); }

    void keep_copy(size_t number, Kept& kept) {
        kept.copy = std::move(copies[number]);
        kept.term = relocate(kept.copy.data(), kept.copy.size());
    }

    void keep_record(size_t number, Kept& kept) {
        kept.copy = std::move(records[number]);
        kept.term = arguments(relocate(kept.copy.data(), kept.copy.size()))[0];
    }

    // Makes them the copies, and gives the activation of each.
    std::vector<int64_t> export_expectations() {
        std::vector<int64_t> activations;
        copies.clear();
        for (auto& [copy, activation] : probes.expectations) copies.push_back(copy), activations.push_back(activation);
        return activations;
    }

    // Puts the notes of the second pass in place of the input's, makes its list the only copy, and gives its bounds.
    std::vector<int64_t> export_second_pass() {
        SecondPass& second = probes.second;
        probes.frontier = probes.latest = second.frontier, probes.latest_activation = second.owner;
        probes.expectations = std::move(second.expectations);
        copies.clear(), copies.push_back(std::move(second.list));
        return std::exchange(second, {}).bounds;
    }
    bool has_second_pass() const { return probes.second.number != 0; }

    // A large answer takes the areas along, as copying it would take as long as parsing did.
    void keep_first(Kept& kept) {
        if (heap.touched + table.touched + input.touched > small_use) {
            kept.term = query;
            kept.input.swap(input), kept.heap.swap(heap), kept.table.swap(table);
            reserve_input(0);
        } else {
            heap_top = std::max(heap_top, heap.base + heap.touched / sizeof(Cell));
            copies.assign(1, copy_of(*this, query));
            keep_copy(0, kept);
        }
    }

    // The number of derivations of all solutions; 0 if it needs more than 64 bits, or if there is a cycle.
    uint64_t small_count() {
        const std::vector<uint32_t>& roots = tables->root_links;
        if (roots.empty()) return solutions;
        const auto& nodes = tables->forest();
        hornbeam::LongVector<uint64_t> counts;
        counts.reserve(nodes.size());
        auto product = [&](const uint32_t* parts, uint32_t size) {
            uint64_t ways = 1;
            for (uint32_t at = 0; at < size; ++at) {
                size_t part = tables->node_number(parts[at]);
                ways = hornbeam::capped_product(ways, part < counts.size() ? counts[part] : UINT64_MAX);
            }
            return ways;
        };
        for (uint32_t solution : nodes) {
            uint64_t ways = 0;
            for (uint32_t link = tables->at<Solution>(solution).links; link; link = tables->at<Link>(link).next)
                ways = hornbeam::capped_sum(ways, product(tables->at<Link>(link).parts, tables->at<Link>(link).count));
            counts.push_back(std::max<uint64_t>(ways, 1));
        }
        uint64_t total = solutions;
        for (size_t at = 0; at < roots.size(); at += roots[at] + 1)
            total = hornbeam::capped_sum(total - (total != UINT64_MAX), product(roots.data() + at + 1, roots[at]));
        return total == UINT64_MAX ? 0 : total;
    }

    // The packed forest, as numbers. Parts come first, except in a cycle. First come the query's links and then, for
    // each node, the number of its links and those links. A link is the number of its parts, and those nodes. A node
    // without links has one derivation. With `records`, each link of a node is also put among the copies. Returns how
    // many numbers are the query's.
    size_t export_forest(std::vector<uint32_t>& numbers, bool records) {
        const auto& nodes = tables->forest();
        auto add_link = [&](const uint32_t* parts, uint32_t count) {
            numbers.push_back(count);
            for (uint32_t at = 0; at < count; ++at) numbers.push_back(tables->node_number(parts[at]));
        };
        const std::vector<uint32_t>& roots = tables->root_links;
        for (size_t at = 0; at < roots.size(); at += roots[at] + 1) add_link(roots.data() + at + 1, roots[at]);
        for (uint32_t solution : nodes) {
            std::vector<const Link*> links;
            for (uint32_t link = tables->at<Solution>(solution).links; link; link = links.back()->next)
                links.push_back(&tables->at<Link>(link));
            numbers.push_back(uint32_t(links.size()));
            for (auto link = links.rbegin(); link != links.rend(); ++link) {
                add_link((*link)->parts, (*link)->count);
                if (!records) continue;
                heap_top = heap_start;
                tables->slots.clear();
                copies.push_back(copy_of(*this, tables->thaw((*link)->record), true));
            }
        }
        return roots.size();
    }

    // After a run under LOG that has stopped at its last solution. So many of the first solutions are left out.
    void export_log(hornbeam::Derivations& derivations, size_t skipped) {
        auto add = [&](uint64_t event) {
            if (hornbeam::kind_of_event(event) == USE_SOLUTION)
                event = hornbeam::packed_event(USE_SOLUTION, tables->node_number(hornbeam::solution_of_event(event)));
            derivations.add_event(event);
        };
        auto add_link = [&](Cell events) {
            for (; events != NIL; events = pair_of(events)[1]) add(integer_of(pair_of(events)[0]));
            derivations.end_link();
        };
        // Pages that are not written to cost nothing.
        derivations.reserve(logged_events.size() + ((heap_top - heap.base) + (tables->top - table.base)) / 2);
        std::vector<Cell> records;
        for (uint32_t solution : tables->forest()) {
            for (uint32_t link = tables->at<Solution>(solution).links; link; link = tables->at<Link>(link).next)
                records.push_back(tables->at<Link>(link).record);
            for (; !records.empty(); records.pop_back()) add_link(records.back());
            derivations.end_node();
        }
        for (size_t root = skipped; root < logged_ends.size(); ++root) {
            for (size_t at = root ? logged_ends[root - 1] : 0; at < logged_ends[root]; ++at) add(logged_events[at]);
            derivations.end_link();
        }
        add_link(log);
        derivations.end_node();
    }

    // Between sentences.
    void release_large_areas() {
        for (Area* area : {&input, &heap, &stack, &trail, &table})
            if (area->touched > small_use || area->capacity() > 16 * small_use) area->release();
        bags = {}, copies = {}, first_bindings = {};
        logged_events.clear(), logged_events.shrink_to_fit();
        heap_bytes = stack_bytes = table_bytes = first_bytes;
        reserve_input(0);
        reset(false);
    }

    // Building terms.

    Cell atom_for(const std::string& written) { return new_atom(written); }
    Cell box_for(int kind, const std::string& bytes) { return new_box(Kind(kind), bytes); }
    std::string atom_text(uint32_t atom) const { return std::string(atoms.text(atom)); }
    void check_acyclic(Cell term) { must_be_acyclic(*this, term); }
    size_t max_term_size() const { return max_unshared_size(*this); }

    size_t lasting_bytes() const { return atoms.bytes() + character_types.bytes() + closures.bytes(); }
};

inline std::string box_content(Cell box) { return std::string(box_bytes(box)); }
inline Cell* first_argument(Cell compound) { return arguments(compound).first; }
inline size_t instruction_count() { return sizeof signatures / sizeof *signatures; }

}  // namespace wam
