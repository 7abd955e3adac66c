// The records in the log of a profiled run. profile.h writes them, and engine/profile/search_graph.py reads them.
#pragma once
#include <cstdint>

namespace wam {

enum Port {
    CALL_PORT,      // `number` is the entry
    GENERATE_PORT,  // a call runs its clauses
    RULE_PORT,      // `number` is a rule whose first tests have passed
    EXIT_PORT,      // a rule has come to its end
    SOLUTION_PORT,  // `number` is a solution that the clauses have found
    RESUME_PORT,    // they go on after it
    TAKE_PORT,      // `number` is a solution that a call takes
    REDO_PORT,      // backtracking has come to a call
    SUSPEND_PORT,   // a call is left-recursive
    PARSE_PORT,     // the query has a solution
};

// A point in the search tree. `call` is the one whose clauses it lies in, and `steps` are those taken just after it.
struct Visit {
    int32_t port, parent, call, number, position, steps;
};

}  // namespace wam
