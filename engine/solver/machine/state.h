// The machine's registers and stacks, and the small operations on them.
#pragma once
#include <deque>
#include <memory>
#include <unordered_map>
#include <unordered_set>

#include "areas.h"
#include "containers.h"
#include "database.h"
#include "event_log.h"
#include "instructions.h"
#include "places.h"
#include "visits.h"

namespace wam {

// Why `run` has returned. After the first few, the host deals with the matter and lets it go on.
enum Outcome {
    FINISHED,
    PAUSED,           // to look at the time and for Ctrl-C
    WANTS_PROCEDURE,  // `request` is its number
    WANTS_CLOSURE,    // `request` is a functor, and `context` the caller's
    WANTS_SOLUTIONS,  // `request` is a goal
    OUT_OF_TIME,      // the deadline has passed within an operation, so this run cannot go on
    THREW,            // nothing has caught `ball`
    AREA_FULL,
    OUT_OF_MEMORY,
    OUT_OF_STEPS,
    OVER_BUDGET,
    LOOPS,             // `request` names the nonterminal
    DESCENDS_FOREVER,  // likewise
    CYCLIC_TERM,
    TERM_TOO_LARGE,
    PRUNES_TABLE,
    WANTS_INPUT,  // the run has looked at OPEN_END
};

// Ends a run from within any operation.
struct Stop {
    Outcome outcome;
};

// Stops a run that has looked at OPEN_END.
[[noreturn]] COLD inline void want_input() { throw Stop{WANTS_INPUT}; }

HOT void look_at(Cell term) {
    if (UNLIKELY(term == OPEN_END)) want_input();
}

HOT bool is_end(Cell list) { return list == NIL || list == OPEN_END; }

// The variables of a clause that outlast a call.
struct Frame {
    Frame* previous;
    const Code* continuation;
    Cell slots[];
};

// Where to go on after a failure, and in what state. It shares a stack with the frames.
struct Choice {
    Choice* previous;
    const Code* alternative;
    Frame* frame;
    const Code* continuation;
    Cell *heap_top, *trail_top;
    size_t size;
    Cell saved[];
};

// What to do with each solution of the query.
enum Collecting {
    KEEP_FIRST,  // count them, and leave the first in place
    COPY_ALL,
    COPY_DISTINCT,
    RECORD,  // copy each with its derivation
    LOG,     // keep only the packed events of its derivation
};

struct Limits {
    uint64_t solutions, steps, bytes, term_size, calls_per_token;
    // The steps that may be taken: so many, and so many more for each token that has been reached. 0 is no budget.
    uint64_t budget, budget_per_token;
    // Where the probes begin to take notes.
    uint64_t frontier;
    double deadline;
};

// A call of a nonterminal that has begun. It reads the input, or else the list of the second pass with the number
// `pass`. Its position is -1 if it reads some other list.
struct Activation {
    int32_t caller, nonterminal, position, pass = 0;
};

// A call of a nonterminal on the input, whose arguments may turn out to be the tokens of a second pass.
struct CallOnInput {
    Cell term;
    int32_t activation, position;
};

// A goal has given a list to a nonterminal, and has not succeeded. The `owner` is the activation that has the goal.
struct SecondPass {
    int32_t number = 0, owner = 0, nonterminal = 0;
    uint64_t goal = 0;
    std::unordered_map<Cell, int32_t> positions{};
    std::vector<Cell> tokens{};
    Copy list{};
    // For each token, where it starts and ends in the input, or -1 twice.
    std::vector<int64_t> bounds{};
    size_t frontier = 0;
    std::map<Copy, int64_t> expectations{};
};

// What the built-ins of probes.h have noted.
struct Probes {
    // The furthest position that has been looked at; or, to begin with, one that is known to have been reached.
    size_t frontier, latest;
    int64_t latest_activation;
    // The activation from which the next call is made. Backtracking restores this.
    Cell caller;
    std::vector<Activation> activations;
    // What has been looked for at the frontier, each with the first activation that has.
    std::map<Copy, int64_t> expectations{};
    // The first `call_count` of these lie on the path to where the parse is. Backtracking restores that count.
    std::vector<CallOnInput> calls{};
    Cell call_count = integer_cell(0);
    // How many goals that may make a second pass have begun, the activation of the last, and how many have made one.
    uint64_t goals = 0;
    int32_t goal_owner = -1, passes = 0;
    SecondPass second{};
};

// What profile.h has noted. It has no visits unless the run is profiled.
struct Profile {
    std::vector<Visit> visits;
    // By entry: its tabled predicate, and a hash of its call.
    std::vector<std::pair<uint32_t, uint64_t>> entries;
    hornbeam::IntMap entry_numbers, solution_numbers;
    uint64_t steps = 0;

    bool is_on() const { return UNLIKELY(!visits.empty()); }
};

struct Tables;

struct Machine {
    // Constants have the registers from here on.
    static constexpr size_t first_constant = 1 << 14;
    static constexpr int64_t steps_per_poll = 1024, work_per_poll = 1 << 18;

    Cell *heap_top, *heap_limit, *trail_top, *stack_peak;
    // Beyond this, the trail has room for one binding of each cell of the heap.
    Cell* trail_limit;
    // The heap's top at the last choice point. Only a variable below it needs an entry on the trail.
    Cell* heap_mark;
    Frame* frame;
    const Code* continuation;
    Choice *choice, *choice_at_call, *redone;
    // Steps until the next poll.
    int64_t fuel;
    // Cells or characters that operations may handle until the next look at the clock.
    int64_t work_left = work_per_poll;
    const Code* next_instruction;
    std::vector<Cell> registers = std::vector<Cell>(first_constant, NIL);

    // No clause has used any register from this one on.
    size_t registers_used = 0;

    // These are restored on backtracking, through the trail.
    Cell log, watched_calls, generator, made_cycle, last_move, point;
    // So is this list of the choice points that stand for a cleanup, newest first.
    Cell cleanups;

    // The input is one array of list cells, so that a position in it is the list of the remaining tokens.
    Area input, heap, stack, trail, table;
    size_t input_length = 0;
    Places places;
    // NIL or OPEN_END.
    Cell input_end = NIL;
    // Below this, the heap holds the compound tokens of the input.
    Cell* heap_start = nullptr;
    // The heap's top when the table was last used.
    Cell* heap_top_at_table = nullptr;
    Area* full_area = nullptr;

    Atoms atoms;
    std::deque<Procedure> procedures;
    std::deque<std::vector<Code>> blocks;
    std::deque<Copy> constants;
    // By the two halves of a functor and by context, the procedure that a closure stands for.
    hornbeam::IntMap closures;
    // Places to go on at that belong to no procedure.
    const Code *failure, *on_solution, *on_finish, *on_next_solution, *on_table_exit, *on_table_redo, *on_cleaned_up;
    const void* ball_handler;

    Database database;
    std::unordered_map<Cell, Relation> static_relations;
    // Global variables as they stand on the heap.
    std::unordered_map<Cell, Cell> global_values;
    // What the host has said of characters: by type and code, an index into `character_values`.
    hornbeam::IntMap character_types;
    std::vector<Cell> character_values;
    // By code, and 1 for upper case or 0 for lower, the code in that case.
    hornbeam::IntMap other_cases;
    std::vector<Copy> bags;
    // What write/1 has printed since the host last took it.
    std::string printed;
    Probes probes;
    Profile profile;
    std::unique_ptr<Tables> tables;

    Cell request, query;
    uint64_t context;
    Copy ball;
    // Whether the machine is backtracking to a catch/3, and not after a failure.
    bool is_throwing;
    // Whether a cleanup is being entered because of a cut.
    bool is_cutting;
    // Where the last exception or stop came from: the instruction, and then its callers.
    std::vector<const Code*> backtrace;

    Limits limits;
    Collecting collecting;
    bool logs_arguments, is_profiled = false;
    uint64_t steps, solutions, rebuilt, furthest, copied_bytes;
    double next_pause;
    // Only a run is ended by the deadline. Its results may be read later.
    bool is_running = false;
    std::vector<Copy> copies;
    // The events of the logged solutions, each list newest first, and where each ends. The last may still be in `log`.
    hornbeam::LongVector<uint64_t> logged_events;
    std::vector<size_t> logged_ends;
    std::unordered_set<std::string> seen_copies;
    std::unordered_set<uint64_t> seen_constituents;
    // The bindings of the first solution, which later backtracking undoes.
    std::vector<std::pair<Cell*, Cell>> first_bindings;
    // What nb_setarg/3 has overwritten since, below the heap's top at that solution.
    std::unordered_map<Cell*, Cell> first_arguments;
    Cell* first_solution_top;

    // Work space.
    std::vector<Cell> todo, marked;
    std::string text, other_text;

    // One step may handle a term of any size, so each loop over a term or a text reports its work here.
    HOT void spend(size_t work) {
        if (UNLIKELY((work_left -= work) < 0)) look_at_clock();
    }

    COLD void look_at_clock() {
        work_left = work_per_poll;
        if (!is_running) return;
        if (hornbeam::now() > limits.deadline) throw Stop{OUT_OF_TIME};
        // This brings the next poll forward, and leaves the number of steps taken as it is.
        steps -= fuel + 1, fuel = -1;
    }

    [[noreturn]] COLD void overflow(Area& area) {
        full_area = &area;
        throw Stop{AREA_FULL};
    }

    // Makes room for `cells` after `top`.
    COLD void extend(Area& area, const Cell* top, size_t cells = 0) {
        size_t bytes = (top - area.base + cells) * sizeof(Cell);
        if (bytes > limits.bytes) throw Stop{OUT_OF_MEMORY};
        if (!area.extend(bytes)) overflow(area);
    }

    COLD void extend_heap(const Cell* top, size_t cells = 0) {
        extend(heap, top, cells);
        extend_trail();
        heap_limit = heap.limit;
    }

    COLD void extend_trail() {
        size_t bindings = heap.limit - heap.base + Area::margin;
        if (!trail.extend((trail_top - trail.base + bindings) * sizeof(Cell))) overflow(heap);
        trail_limit = trail.limit - bindings;
    }

    HOT Cell* allocate(size_t cells) {
        if (UNLIKELY(heap_limit - heap_top < ptrdiff_t(cells))) extend_heap(heap_top, cells);
        return std::exchange(heap_top, heap_top + cells);
    }

    Cell new_variable() { return make_unbound(allocate(1)); }

    Cell new_list(Cell head, Cell tail) {
        Cell* pair = allocate(2);
        pair[0] = head, pair[1] = tail;
        return tagged(pair, LIST);
    }

    // Its arguments are still to be filled in.
    HOT Cell new_compound(uint32_t name, size_t arity) {
        if (name == name::LIST_NAME && arity == 2) return tagged(allocate(2), LIST);
        Cell* place = allocate(arity + 1);
        *place = functor_cell(name, uint32_t(arity));
        return tagged(place, STRUCTURE);
    }

    Cell new_term(uint32_t name, const Cell* args, size_t arity) {
        Cell term = new_compound(name, arity);
        copy_cells(args, arity, arguments(term).first);
        return term;
    }

    Cell new_term(uint32_t name, std::initializer_list<Cell> args) { return new_term(name, args.begin(), args.size()); }

    Cell list_of(const Cell* items, size_t count, Cell tail = NIL) {
        spend(count);
        Cell* pairs = allocate(2 * count);
        for (size_t at = count; at--;) {
            pairs[2 * at] = items[at], pairs[2 * at + 1] = tail;
            tail = tagged(pairs + 2 * at, LIST);
        }
        return tail;
    }

    Cell new_box(Kind kind, std::string_view bytes) {
        Cell mark = mark_cell(kind, bytes.size());
        Cell* place = allocate(box_cells(mark));
        place[box_cells(mark) - 1] = 0;
        place[0] = mark;
        std::memcpy(place + 1, bytes.data(), bytes.size());
        return tagged(place, BOX);
    }

    Cell new_float(double value) { return new_box(FLOAT, {reinterpret_cast<char*>(&value), sizeof value}); }
    Cell new_atom(std::string_view written) { return atom_cell(atoms.intern(written)); }

    HOT bool is_input(Cell cell) const { return is_list(cell) && input.holds(cell); }
    size_t position_of(Cell list) const { return is_end(list) ? input_length : (pair_of(list) - input.base) / 2; }
    Cell input_at(size_t position) const {
        return position == input_length ? input_end : tagged(input.base + 2 * position, LIST);
    }

    // No variable is on the trail twice, so the room beyond `trail_limit` is enough, and this needs no check.
    HOT void bind(Cell variable, Cell value) {
        Cell* place = reinterpret_cast<Cell*>(variable);
        *place = value;
        if (place < heap_mark) *trail_top++ = variable;
    }

    // An assignment that backtracking undoes. On the trail, the old value lies under the address plus one.
    HOT void assign(Cell& place, Cell value) {
        if (UNLIKELY(trail_top > trail_limit)) extend_trail();
        *trail_top++ = std::exchange(place, value);
        *trail_top++ = reinterpret_cast<Cell>(&place) + 1;
    }

    // Puts a pair from the top of the heap in front of the log. A log that is newer than the last choice point has
    // been trailed already.
    HOT void extend_log(Cell* pair, uint64_t event) {
        pair[0] = integer_cell(event), pair[1] = log;
        if (LIKELY(log - reinterpret_cast<Cell>(heap_mark) < Cell(pair - heap_mark) * sizeof(Cell)))
            log = tagged(pair, LIST);
        else
            assign(log, tagged(pair, LIST));
    }

    HOT void undo(Cell* mark) {
        Cell* top = trail_top;
        while (top > mark) {
            Cell entry = *--top;
            *address(entry) = entry & 1 ? *--top : entry;
        }
        trail_top = top;
    }

    HOT Cell* stack_top() const {
        return std::max(choice->saved + choice->size, frame->slots + frame_size(continuation));
    }

    HOT void raise_stack_peak(Cell* top) {
        if (UNLIKELY(top > stack.limit)) extend(stack, top);
        stack_peak = top;
    }

    HOT void push_frame(size_t slots) {
        Cell* top = stack_top();
        if (UNLIKELY(top + slots > stack_peak)) raise_stack_peak(top + slots);
        frame = new (top) Frame{frame, continuation};
    }

    HOT void pop_frame() { continuation = frame->continuation, frame = frame->previous; }

    // The caller fills in what it saves.
    HOT Cell* push_choice(const Code* alternative, size_t size, Cell* top_of_heap) {
        Cell* top = stack_top();
        if (UNLIKELY(top + size > stack_peak)) raise_stack_peak(top + size);
        choice = new (top) Choice{choice, alternative, frame, continuation, top_of_heap, trail_top, size};
        heap_mark = top_of_heap;
        return choice->saved;
    }

    HOT void cut_to(Choice* survivor) { choice = survivor, heap_mark = survivor->heap_top; }

    Cell barrier_for(const Choice* point) const {
        return mark_cell(BARRIER, reinterpret_cast<const Cell*>(point) - stack.base);
    }

    Choice* choice_at(Cell barrier) const {
        if (UNLIKELY(!is_mark(barrier, BARRIER))) throw Stop{PRUNES_TABLE};
        return reinterpret_cast<Choice*>(stack.base + number_of(barrier));
    }
};

// How a built-in ends. One that defers leaves its goal to the host, which knows every mode and every error.
// One that has solutions puts them in `request`, as a list of tuples of its arguments.
enum Verdict { FAILS, SUCCEEDS, DEFERS, THROWS, HAS_SOLUTIONS };

HOT Verdict verdict(bool succeeds) { return Verdict(succeeds); }

struct BuiltIn {
    const char* name;
    uint32_t arity;
    // The arguments are dereferenced.
    Verdict (*function)(Machine&, const Cell*);

    // One with such a name takes OPEN_END as a position, or else calls `look_at` itself.
    bool is_internal() const { return std::strpbrk(name, "$ :"); }
};

}  // namespace wam
