// The loop that runs instructions. instructions.h says what each means.
#pragma once
#include "scanning.h"

namespace wam {

// Runs from `next_instruction` until it has something to tell. Without a machine, it gives the address of each handler.
#if defined(__GNUC__) && !defined(__clang__)
// These would merge the jumps at the ends of the instructions, which the processor then could not predict.
__attribute__((optimize("no-gcse", "no-crossjumping")))
#endif
inline Outcome interpret(Machine* machine, const void* const** handlers = nullptr) {
    static const void* const addresses[] = {
#define X(name, operands) &&do_##name,
        INSTRUCTIONS(X)
#undef X
    };
    if (!machine) return *handlers = addresses, FINISHED;
    Machine& m = *machine;
    Cell* const X = m.registers.data();
    const Code* P = m.next_instruction;
    // The heap's top. Whatever else may use the heap is called through OUTSIDE.
    Cell* H = m.heap_top;
    const Procedure* callee;

#define N(at) P[at].number
#define R(at) X[P[at].number]
#define GO(target)         \
    do {                   \
        P = (target);      \
        goto * P->handler; \
    } while (false)
#define NEXT(words) GO(P + (words))
#define OUTSIDE(statement)      \
    do {                        \
        m.heap_top = H;         \
        m.next_instruction = P; \
        statement;              \
        H = m.heap_top;         \
    } while (false)
#define RETURN(outcome, next)        \
    do {                             \
        m.heap_top = H;              \
        m.next_instruction = (next); \
        return outcome;              \
    } while (false)
#define ENTER(target)                                              \
    do {                                                           \
        callee = (target);                                         \
        m.choice_at_call = m.choice;                               \
        if (UNLIKELY(--m.fuel < 0 || H > m.heap_limit)) goto poll; \
        GO(callee->code);                                          \
    } while (false)

    GO(P);

do_move:
    R(1) = R(2);
    NEXT(3);
do_load:
    R(1) = m.frame->slots[N(2)];
    NEXT(3);
do_save:
    m.frame->slots[N(1)] = R(2);
    NEXT(3);
do_move_two:
    R(1) = R(2), R(3) = R(4);
    NEXT(5);
do_load_two:
    {
        const Cell* slots = m.frame->slots;
        R(1) = slots[N(2)], R(3) = slots[N(4)];
        NEXT(5);
    }
do_load_three:
    {
        const Cell* slots = m.frame->slots;
        R(1) = slots[N(2)], R(3) = slots[N(4)], R(5) = slots[N(6)];
        NEXT(7);
    }
do_save_two:
    {
        Cell* slots = m.frame->slots;
        slots[N(1)] = R(2), slots[N(3)] = R(4);
        NEXT(5);
    }
do_save_three:
    {
        Cell* slots = m.frame->slots;
        slots[N(1)] = R(2), slots[N(3)] = R(4), slots[N(5)] = R(6);
        NEXT(7);
    }
do_put_variable:
    R(1) = make_unbound(H++);
    NEXT(2);
do_put_saved_variable:
    R(1) = m.frame->slots[N(2)] = make_unbound(H++);
    NEXT(3);
do_put_list:
    H[0] = R(2), H[1] = R(3);
    R(1) = tagged(H, LIST);
    H += 2;
    NEXT(4);
do_put_structure:
    {
        size_t arity = N(3);
        H[0] = N(2);
        for (size_t at = 0; at < arity; ++at) H[1 + at] = R(4 + at);
        R(1) = tagged(H, STRUCTURE);
        H += 1 + arity;
        NEXT(4 + arity);
    }
do_unify:
    m.heap_top = H;
    if (!unify(m, R(1), R(2))) goto do_fail;
    NEXT(3);
do_unify_input:
    m.heap_top = H;
    if (!unify<false>(m, R(1), R(2))) goto do_fail;
    NEXT(3);
do_get_list:
    {
        Cell term = deref(R(1));
        if (is_list(term)) {
            R(2) = pair_of(term)[0], R(3) = pair_of(term)[1];
        } else {
            look_at(term);
            if (!is_variable(term)) goto do_fail;
            m.bind(term, tagged(H, LIST));
            R(2) = make_unbound(H), R(3) = make_unbound(H + 1);
            H += 2;
        }
        NEXT(4);
    }
do_get_list_with:
    {
        Cell term = deref(R(1)), head = deref(R(2));
        if (is_list(term)) {
            m.heap_top = H;
            if (pair_of(term)[0] != head && !unify(m, pair_of(term)[0], head)) goto do_fail;
            R(3) = pair_of(term)[1];
        } else {
            look_at(term);
            if (!is_variable(term)) goto do_fail;
            H[0] = head, R(3) = make_unbound(H + 1);
            if (UNLIKELY(head == term || (is_compound(head) && occurs_near_top(m, term, head))))
                m.assign(m.made_cycle, 1);
            m.bind(term, tagged(H, LIST));
            H += 2;
        }
        NEXT(4);
    }
do_get_structure:
    {
        Cell term = deref(R(1));
        size_t arity = N(3);
        if (is_variable(term)) {
            m.bind(term, tagged(H, STRUCTURE));
            *H++ = N(2);
            for (size_t at = 0; at < arity; ++at) R(4 + at) = make_unbound(H++);
        } else {
            if (!has_functor(term, N(2))) goto do_fail;
            for (size_t at = 0; at < arity; ++at) R(4 + at) = address(term)[1 + at];
        }
        NEXT(4 + arity);
    }
do_read_list:
    {
        Cell term = deref(R(1));
        if (!is_list(term)) GO(is_variable(term) ? P[5].label : (look_at(term), P[4].label));
        R(2) = pair_of(term)[0], R(3) = pair_of(term)[1];
        NEXT(6);
    }
do_read_structure:
    {
        Cell term = deref(R(1));
        if (!has_functor(term, N(2))) GO(is_variable(term) ? P[4].label : P[3].label);
        for (size_t at = 0; at < N(5); ++at) R(6 + at) = address(term)[1 + at];
        NEXT(6 + N(5));
    }
do_read_constant:
    {
        Cell term = deref(R(1));
        if (term != R(2)) GO(is_variable(term) ? P[4].label : (look_at(term), P[3].label));
        NEXT(5);
    }
do_test_bound:
    if (is_variable(deref(R(1)))) GO(P[2].label);
    NEXT(3);
do_test_type:
    // Whatever the open end holds, it is no variable.
    if (N(2) != IS_VARIABLE) look_at(deref(R(1)));
    if (!(type_of(deref(R(1))) & N(2))) GO(P[3].label);
    NEXT(4);
do_test_order:
    {
        Cell a = deref(R(1)), b = deref(R(2));
        bool only_equality = N(3) == EQUAL || N(3) == (LESS | GREATER);
        m.heap_top = H;
        if (a != b) look_at_both(m, a, b);
        Order order = a == b ? EQUAL : only_equality && !(is_pointer(a) && is_pointer(b)) ? LESS : compare(m, a, b);
        if (!(order & N(3))) GO(P[4].label);
        NEXT(5);
    }
do_test_value:
    {
        Cell a = deref(R(1)), b = deref(R(2));
        unsigned order = LIKELY(tag_of(a) == INTEGER && tag_of(b) == INTEGER)
                             ? unsigned(order_of(int64_t(a), int64_t(b)))
                             : order_of_values(a, b);
        if (LIKELY(order & N(3))) NEXT(7);
        if (order) GO(P[5].label);
        // Outside a clause's first tests there is nowhere else to go, and the host decides.
        if (P[6].label != m.failure) GO(P[6].label);
        OUTSIDE(m.request = m.new_term(uint32_t(N(4)), {a, b}));
        RETURN(WANTS_SOLUTIONS, P + 7);
    }
do_test_character:
    {
        int known = built_in::known_type(m, uint32_t(N(2)), deref(R(1)), 0);
        if (LIKELY(known >= 0)) GO(m.character_values[known] ? P + 6 : P[4].label);
        if (P[5].label != m.failure) GO(P[5].label);
        OUTSIDE(m.request = m.new_term(uint32_t(N(3)), {R(1), atom_cell(uint32_t(N(2)))}));
        RETURN(WANTS_SOLUTIONS, P + 6);
    }
    Cell function;
    const Code* operands;
do_add:
    {
        Cell a = deref(R(2)), b = deref(R(3));
        if (int64_t sum = integer_of(a) + integer_of(b);
            LIKELY(tag_of(a) == INTEGER && tag_of(b) == INTEGER && fits(sum))) {
            R(1) = integer_cell(sum);
            NEXT(4);
        }
        function = functor_cell('+', 2), operands = P + 2;
        goto apply_function;
    }
do_subtract:
    {
        Cell a = deref(R(2)), b = deref(R(3));
        if (int64_t rest = integer_of(a) - integer_of(b);
            LIKELY(tag_of(a) == INTEGER && tag_of(b) == INTEGER && fits(rest))) {
            R(1) = integer_cell(rest);
            NEXT(4);
        }
        function = functor_cell('-', 2), operands = P + 2;
        goto apply_function;
    }
do_apply:
    function = N(2), operands = P + 3;
apply_function:
    {
        Cell args[] = {X[operands[0].number], X[operands[1].number]};
        Number value;
        int parts_left = max_expression_parts;
        if (LIKELY(apply(function, args[0], args[1], value, parts_left))) {
            OUTSIDE(R(1) = value.cell(m));
            GO(operands + 2);
        }
        R(1) = make_unbound(H++);
        OUTSIDE(m.request = m.new_term(name::IS, {R(1), m.new_term(name_of(function), args, arity_of(function))}));
        RETURN(WANTS_SOLUTIONS, operands + 2);
    }
do_built_in:
    {
        Cell args[5];
        size_t arity = N(2);
        for (size_t at = 0; at < arity; ++at) {
            args[at] = deref(R(3 + at));
            if (UNLIKELY(args[at] == OPEN_END) && !P[1].built_in->is_internal()) want_input();
        }
        Verdict verdict;
        OUTSIDE(verdict = P[1].built_in->function(m, args));
        if (LIKELY(verdict == SUCCEEDS)) {
            P += 3 + arity;
            // Returning from a deep recursion can run many long built-ins, with no call and so no poll between them.
            if (UNLIKELY(m.fuel < 0) && hornbeam::now() > m.next_pause) RETURN(PAUSED, P);
            GO(P);
        }
        if (LIKELY(verdict == FAILS)) goto do_fail;
        if (verdict == DEFERS) {
            OUTSIDE(m.request = goal_from_registers(m, m.atoms.intern(P[1].built_in->name), P + 2));
            RETURN(WANTS_SOLUTIONS, P + 3 + arity);
        }
        if (verdict == HAS_SOLUTIONS) {
            OUTSIDE(P = first_solution(m, P + 2));
            GO(P);
        }
        note_backtrace(m, P);
        if (unwind_to_catch(m)) goto do_fail;
        RETURN(THREW, m.on_finish);
    }
do_foreign:
    OUTSIDE(m.request = goal_from_registers(m, name_of(N(1)), P + 2));
    RETURN(WANTS_SOLUTIONS, P + 3 + N(2));
do_next_solution:
    OUTSIDE(P = next_solution(m));
    GO(P);
do_reserve:
    if (m.heap_limit - H < ptrdiff_t(N(1))) m.extend_heap(H, N(1));
    NEXT(2);
do_allocate:
    m.push_frame(N(1));
    NEXT(2);
do_put_and_call:
    R(1) = m.frame->slots[N(2)] = make_unbound(H++);
    m.continuation = P + 5;
    ENTER(P[3].procedure);
do_call:
    m.continuation = P + 3;
    ENTER(P[1].procedure);
do_execute:
    ENTER(P[1].procedure);
do_deallocate_execute:
    m.pop_frame();
    ENTER(P[1].procedure);
do_deallocate_proceed:
    m.pop_frame();
    if (LIKELY(H <= m.heap_limit)) GO(m.continuation);
    goto do_proceed;
do_unify_and_proceed:
    m.heap_top = H;
    if (!unify<false>(m, R(1), R(2))) goto do_fail;
    if (LIKELY(H <= m.heap_limit)) GO(m.continuation);
do_proceed:
    if (UNLIKELY(H > m.heap_limit)) m.extend_heap(H);
    GO(m.continuation);
do_execute_closure:
    {
        m.heap_top = H;
        Procedure* found = enter_closure(m, N(1), N(2), P[3].procedure);
        if (UNLIKELY(!found)) RETURN(WANTS_CLOSURE, P);
        ENTER(found);
    }
do_jump:
    GO(P[1].label);
do_jump_at_frontier:
    if (Cell list = deref(R(1)); !m.is_input(list) || m.position_of(list) >= m.probes.frontier) GO(P[2].label);
    NEXT(3);
do_fail:
    {
        Choice* choice = m.redone = m.choice;
        m.undo(choice->trail_top);
        H = choice->heap_top, m.frame = choice->frame, m.continuation = choice->continuation;
        copy_cells(choice->saved, choice->size, X);
        m.cut_to(m.choice_at_call = choice->previous);
        P = choice->alternative;
        if (LIKELY(--m.fuel >= 0)) GO(P);
        bool pauses;
        OUTSIDE(pauses = wants_pause(m));
        if (pauses) RETURN(PAUSED, P);
        GO(P);
    }
do_try_unless_unbound:
    if (is_variable(deref(R(1)))) NEXT(4);
    ++P;
do_try_else:
    {
        size_t size = N(1);
        Cell* saved = m.push_choice(P[2].label, size, H);
        copy_cells(X, size, saved);
        NEXT(3);
    }
do_cut:
    m.cut_to(m.choice_at_call);
    NEXT(1);
do_get_barrier:
    R(1) = m.barrier_for(m.choice_at_call);
    NEXT(2);
do_get_choice:
    R(1) = m.barrier_for(m.choice);
    NEXT(2);
do_cut_to:
    {
        m.next_instruction = P;
        Choice* survivor = m.choice_at(deref(R(1)));
        if (UNLIKELY(m.cleanups != NIL) && pending_cleanup(m) > survivor) goto clean_up;
        m.cut_to(std::min(m.choice, survivor));
        NEXT(2);
    }
clean_up:
    OUTSIDE(P = interrupt_for_cleanup(m, P));
    GO(P);
do_cleaned_up:
    GO(resume_after_cleanup(m));
do_soft_cut:
    {
        m.next_instruction = P;
        Choice* choice = m.choice_at(deref(R(1)));
        if (choice == m.choice)
            m.cut_to(choice->previous);
        else
            choice->alternative = m.failure;
        NEXT(2);
    }
do_take_ball:
    if (!std::exchange(m.is_throwing, false)) goto do_fail;
    OUTSIDE(R(1) = restore(m, m.ball));
    NEXT(2);
do_switch_on_key:
    {
        Cell term = deref(R(1));
        if (is_variable(term)) GO(P[2].label);
        look_at(term);
        // Pairs of a key and a label, in the order of the keys.
        const Code* pairs = P + 5;
        Cell key = index_key(term);
        size_t count = N(4) / 2;
        for (size_t half = count / 2; half; half = (count -= half) / 2)
            if (pairs[2 * half].number <= key) pairs += 2 * half;
        GO(pairs->number == key ? pairs[1].label : P[3].label);
    }
do_switch_on_token:
    {
        Cell list = deref(R(1));
        if (UNLIKELY(!is_list(list))) GO(list == NIL ? P[5].label : P[4].label);
        Cell token = X[N(2)] = deref(pair_of(list)[0]);
        X[N(2) + 1] = pair_of(list)[1];
        if (uint64_t index = character_index(token, N(3)); index < N(7)) GO(P[8 + index].label);
        GO(is_variable(token) ? P[4].label : P[6].label);
    }
do_scan:
    {
        Cell list = deref(R(1));
        Run run{N(3), P + 5, N(2) == N(1) ? 0 : deref(R(2))};
        if (run.stop && !can_stop_run(run.stop)) NEXT(5 + set_words);
        if (LIKELY(m.is_input(list))) {
            const Cell* end = run.end_in_input(m, pair_of(list));
            m.fuel -= (end - pair_of(list)) / 2;
            R(1) = end == pair_of(list) ? list : end[-1];
        } else {
            m.fuel -= run.take<false>(list, nullptr);
            R(1) = list;
        }
        NEXT(5 + set_words);
    }
do_scan_into:
    {
        Cell list = deref(R(1)), output = deref(R(2));
        Run run{N(4), P + 6, N(3) == N(1) ? 0 : deref(R(3))};
        if (!is_variable(output) || (run.stop && !can_stop_run(run.stop))) NEXT(6 + set_words);
        if (LIKELY(m.is_input(list))) {
            const Cell *token = pair_of(list), *end = run.end_in_input(m, token);
            if (end > token) {
                if (UNLIKELY(m.heap_limit - H < end - token)) m.extend_heap(H, end - token);
                m.fuel -= (end - token) / 2;
                m.bind(output, tagged(H, LIST));
                for (; token < end; token += 2, H += 2) H[0] = *token, H[1] = tagged(H + 2, LIST);
                R(1) = end[-1], R(2) = make_unbound(H - 1);
            }
        } else {
            if (UNLIKELY(m.heap_limit - H < 2 * max_scanned)) m.extend_heap(H, 2 * max_scanned);
            if (ptrdiff_t count = run.take<true>(list, H)) {
                m.fuel -= count;
                m.bind(output, tagged(H, LIST));
                H += 2 * count;
                R(1) = list, R(2) = make_unbound(H - 1);
            }
        }
        NEXT(6 + set_words);
    }
do_note:
    {
        Cell list = deref(R(2));
        uint64_t event = integer_of(R(1));
        if (LIKELY(m.is_input(list)))
            event += (pair_of(list) - m.input.base) / 2;
        else if (list == NIL)
            event += m.input_length;
        else
            OUTSIDE(event = event_at(m, event, list));
        m.extend_log(H, event);
        H += 2;
        NEXT(3);
    }
do_table_call:
    OUTSIDE(P = table_call(m, uint32_t(N(1))));
    m.heap_top_at_table = H;
    GO(P);
do_table_exit:
    OUTSIDE(P = table_exit(m));
    m.heap_top_at_table = H;
    GO(P);
do_table_redo:
    OUTSIDE(P = table_redo(m));
    m.heap_top_at_table = H;
    GO(P);
do_undefined:
    if (m.procedures[N(1)].code != P) GO(m.procedures[N(1)].code);
    m.request = N(1);
    RETURN(WANTS_PROCEDURE, P);
do_solution:
    {
        bool wants_more;
        OUTSIDE(wants_more = collect_solution(m));
        if (wants_more) goto do_fail;
    }
do_finish:
    if (UNLIKELY(m.cleanups != NIL)) {
        P = m.on_finish;
        goto clean_up;
    }
    RETURN(FINISHED, m.on_finish);

poll:
    {
        bool pauses;
        note_progress(m, callee->arity);
        OUTSIDE(pauses = wants_pause(m));
        if (pauses) RETURN(PAUSED, callee->code);
        GO(callee->code);
    }
#undef N
#undef R
#undef GO
#undef NEXT
#undef OUTSIDE
#undef RETURN
#undef ENTER
}

}  // namespace wam
