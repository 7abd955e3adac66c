"""The machine as Python sees it: terms go in and come out, code is loaded, and a run goes on until it has news."""

import math
from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from fractions import Fraction
from struct import pack
from typing import Any

import cython
from cython.cimports.hornbeam.engine.solver.machine import declarations
from cython.cimports.hornbeam.engine.solver.machine.declarations import (
    ATOM,
    BIG_INTEGER,
    EMPTY_LIST,
    FLOAT,
    INTEGER,
    LIST,
    MARK,
    OPEN_END,
    POSITION,
    RATIONAL,
    REFERENCE,
    STRING,
    STRUCTURE,
    CellAddress,
    Collecting,
    Host,
    Kept,
    Limits,
    PyObject_GC_UnTrack,
    PyUnicode_DATA,
    PyUnicode_KIND,
    Snapshot,
    address,
    arity_of,
    atom_of,
    box_content,
    built_ins,
    dereferenced,
    double_of,
    first_argument,
    functor_cell,
    functor_of,
    index_key,
    instruction_count,
    integer_cell,
    integer_of,
    kind_of,
    max_integer,
    name_of,
    number_of,
    set_stop_class,
    signatures,
    tag_of,
    uint32_t,
    uint64_t,
    vector,
)
from cython.cimports.hornbeam.engine.solver.machine.machine import (
    MAX_FLAT_ITEMS,
    MAX_UNSHARED_PARTS,
    PAST_TAIL,
    ValueVisit,
    Visit,
    popped_tuple,
)

from hornbeam.dsl.model.dicts import DICT
from hornbeam.dsl.model.terms import CONS, NIL, Functor, String, Struct, Term, Var, compound, deref, make_list
from hornbeam.dsl.model.values import Term as Value
from hornbeam.dsl.model.values import ValueBuilder

# Each of these takes its values from an enum in C++.


class Outcome(IntEnum):
    """Why `Machine.run` has returned. state.h explains each."""

    FINISHED = declarations.FINISHED
    PAUSED = declarations.PAUSED
    WANTS_PROCEDURE = declarations.WANTS_PROCEDURE
    WANTS_CLOSURE = declarations.WANTS_CLOSURE
    WANTS_SOLUTIONS = declarations.WANTS_SOLUTIONS
    OUT_OF_TIME = declarations.OUT_OF_TIME
    THREW = declarations.THREW
    AREA_FULL = declarations.AREA_FULL
    OUT_OF_MEMORY = declarations.OUT_OF_MEMORY
    OUT_OF_STEPS = declarations.OUT_OF_STEPS
    OVER_BUDGET = declarations.OVER_BUDGET
    LOOPS = declarations.LOOPS
    DESCENDS_FOREVER = declarations.DESCENDS_FOREVER
    CYCLIC_TERM = declarations.CYCLIC_TERM
    TERM_TOO_LARGE = declarations.TERM_TOO_LARGE
    PRUNES_TABLE = declarations.PRUNES_TABLE
    WANTS_INPUT = declarations.WANTS_INPUT


class Collect(IntEnum):
    """What a run does with each solution of its query."""

    KEEP_FIRST = declarations.KEEP_FIRST
    COPY_ALL = declarations.COPY_ALL
    COPY_DISTINCT = declarations.COPY_DISTINCT
    RECORD = declarations.RECORD
    LOG = declarations.LOG


class Demand(IntEnum):
    """What the goals around a tabled call can see of its solutions. table.h explains each."""

    ALL = declarations.ALL
    FIRST = declarations.FIRST
    ORDERED = declarations.ORDERED


class Port(IntEnum):
    """What a visit in the log of a profiled run records. visits.h explains each."""

    CALL = declarations.CALL_PORT
    GENERATE = declarations.GENERATE_PORT
    RULE = declarations.RULE_PORT
    EXIT = declarations.EXIT_PORT
    SOLUTION = declarations.SOLUTION_PORT
    RESUME = declarations.RESUME_PORT
    TAKE = declarations.TAKE_PORT
    REDO = declarations.REDO_PORT
    SUSPEND = declarations.SUSPEND_PORT
    PARSE = declarations.PARSE_PORT


class Order(IntEnum):
    """The bits in the mask of an instruction that compares two terms."""

    LESS = declarations.LESS
    EQUAL = declarations.EQUAL
    GREATER = declarations.GREATER


class TermType(IntEnum):
    """The bits in the mask of an instruction that tests the type of a term."""

    VARIABLE = declarations.IS_VARIABLE
    ATOM = declarations.IS_ATOM
    NIL = declarations.IS_NIL
    INTEGER = declarations.IS_INTEGER
    RATIONAL = declarations.IS_RATIONAL
    FLOAT = declarations.IS_FLOAT
    STRING = declarations.IS_STRING
    COMPOUND = declarations.IS_COMPOUND


# Constants have the registers from this one on.
FIRST_CONSTANT = declarations.first_constant
# The tags of the two kinds of character.
CODE_TAG, ATOM_TAG = INTEGER, ATOM


class Stopped(Exception):
    """The machine has met a limit outside `run`. Its argument is the outcome."""


def _instructions() -> dict[str, tuple[int, str]]:
    return {
        signatures[at].name.decode(): (at, signatures[at].operands.decode())
        for at in range(instruction_count())
    }


def _natives() -> dict[Functor, int]:
    return {(built_ins()[at].name.decode(), built_ins()[at].arity): at for at in range(built_ins().size())}


# By name, each instruction's number and the kinds of its operands.
INSTRUCTIONS = _instructions()
# The built-ins that are written in C++, with their numbers.
NATIVE_BUILT_INS = _natives()
set_stop_class(Stopped)


class KeptTerm:
    """A term that has outlasted its run, and is still in the machine's form."""

    kept: Kept
    machine: "Machine"

    def term(self, suffix: Callable[[int], Term] | None = None) -> Term:
        """A recorded derivation has positions in place of the input, which `suffix` turns into lists."""
        return self.machine.get(self.kept.term, self.kept.size(), {}, suffix)

    @cython.locals(builder=ValueBuilder)
    def value(self, builder: ValueBuilder) -> Any:
        return self.machine.get_value(self.kept.term, self.kept.size(), builder)


class DatabaseSnapshot:
    """The dynamic predicates and global variables, as they once were."""

    snapshot: Snapshot


class Machine:
    """Runs one query at a time. Its atoms, code and database last from one to the next."""

    host: Host

    def __init__(self) -> None:
        # By atom, its text once that has been asked for.
        self.names: list[str | None] = []
        # The variables of the goal that the host has been asked to solve.
        self.variable_cells: dict[Var, int] = {}
        self.host.reset(False)

    def atom(self, name: str) -> int:
        return self.host.atom_for(name.encode("utf-8", "surrogatepass"))

    def name(self, atom: int) -> str:
        while len(self.names) <= atom:
            self.names.append(None)
        text = self.names[atom]
        if text is None:
            text = self.names[atom] = self.host.atom_text(atom).decode("utf-8", "surrogatepass")
        return text

    def put(self, term: Term, cells: dict[Var, int]) -> int:
        """Build a term on the heap. `cells` has the variables that are there already."""
        root = 0
        places = cython.declare(vector[CellAddress])
        places.push_back(cython.address(root))
        todo = [term]
        parts = 0
        built: dict[int, int] = {}
        while todo:
            part, place = deref(todo.pop()), places.back()
            places.pop_back()
            if type(part) is Struct:
                struct = part
                parts += len(struct.args)
                if parts > MAX_UNSHARED_PARTS and id(struct) in built:
                    place[0] = built[id(struct)]
                    continue
                cell = self.host.new_compound(atom_of(self.atom(struct.name)), len(struct.args))
                if parts > MAX_UNSHARED_PARTS:
                    built[id(struct)] = cell
                for at in range(len(struct.args) - 1, -1, -1):
                    todo.append(struct.args[at])
                    places.push_back(first_argument(cell) + at)
            elif type(part) is not Var:
                cell = self.put_constant(part)
            elif part in cells:
                cell = cells[part]
            else:
                cells[part] = cell = self.host.new_variable()
            place[0] = cell
        return root

    def put_constant(self, term: Term) -> int:
        if type(term) is str:
            return self.atom(term)
        if type(term) is int and -max_integer <= term <= max_integer:
            return integer_cell(term)
        if term is NIL:
            return EMPTY_LIST
        if type(term) is float:
            return self.host.new_float(term)
        if type(term) is String:
            return self.host.box_for(STRING, term.text.encode("utf-8", "surrogatepass"))
        if not isinstance(term, int | Fraction):
            raise TypeError(f"{term!r} is not a constant")
        digits = f"{term:x}" if type(term) is int else f"{term.numerator:x}/{term.denominator:x}"
        return self.host.box_for(
            BIG_INTEGER if type(term) is int else RATIONAL, pack("d", _nearest_float(term)) + digits.encode()
        )

    def get(
        self, cell: int, max_size: int, variables: dict[int, Var], suffix: Callable[[int], Term] | None
    ) -> Term:
        """Make a Python term. Beyond `max_size` parts, each shared part is made only once, and a cycle is refused."""
        root = cell
        done: list[Term] = []
        known: dict[int, Term] | None = None
        path = cython.declare(vector[Visit])
        while True:
            cell = dereferenced(cell)
            tag = tag_of(cell)
            if tag == REFERENCE:
                done.append(variables.get(cell) or variables.setdefault(cell, Var()))
            elif tag != STRUCTURE and tag != LIST:
                done.append(self.get_constant(cell, suffix))
            elif known is not None and cell in known:
                done.append(known[cell])
            else:
                path.push_back(Visit(cell, 0))
                if max_size:
                    max_size -= 1
                elif known is None:
                    self.host.check_acyclic(root)
                    known = {}
            while not path.empty():
                functor = functor_of(path.back().term)
                arity = arity_of(functor)
                if path.back().done < cython.cast(cython.size_t, arity):
                    break
                first = len(done) - arity
                made = compound(self.name(name_of(functor)), tuple(done[first:]))
                del done[first:]
                done.append(made)
                if known is not None:
                    known[path.back().term] = made
                path.pop_back()
            if path.empty():
                return done[0]
            cell = first_argument(path.back().term)[path.back().done]
            path.back().done = path.back().done + 1

    def get_value(self, cell: int, max_size: int, builder: ValueBuilder) -> Any:
        """What `builder.of_term` would make of the term, without making that first."""
        done: list[Any] = []
        variables: dict[int, Var] = {}
        path = cython.declare(vector[ValueVisit])
        dict_functor = functor_cell(atom_of(self.atom(DICT)), 2)
        # A compound without such a part can be in no cycle, so Python's collector need never visit it.
        mutable_parts, is_plain = 0, not builder.functions
        while True:
            cell = dereferenced(cell)
            tag = tag_of(cell)
            if tag == ATOM and cell != EMPTY_LIST:
                name = self.name(atom_of(cell))
                done.append(name if is_plain else builder.atom(name))
            elif tag == INTEGER:
                done.append(integer_of(cell))
            elif tag == LIST or (tag == STRUCTURE and functor_of(cell) != dict_functor):
                path.push_back(ValueVisit(cell, len(done), mutable_parts, tag == LIST))
            else:
                mutable_parts += 1
                if cell == EMPTY_LIST:
                    done.append([])
                elif tag in (REFERENCE, STRUCTURE):
                    done.append(builder.of_term(self.get(cell, max_size, variables, None)))
                else:
                    done.append(builder.constant(self.get_constant(cell, None)))
            builder.count(1)
            # Finish the compounds that have all their parts, up to one that has another.
            while not path.empty():
                cell, first = path.back().term, path.back().first
                if path.back().is_list and tag_of(cell) == LIST:
                    path.back().term = dereferenced(first_argument(cell)[1])
                    cell = first_argument(cell)[0]
                    break
                if path.back().is_list and cell != EMPTY_LIST and cell != PAST_TAIL:
                    path.back().term = PAST_TAIL
                    break
                if not path.back().is_list and len(done) - first < arity_of(functor_of(cell)):
                    cell = first_argument(cell)[len(done) - first]
                    break
                if path.back().is_list:
                    parts = done[first:]
                    del done[first:]
                    done.append(parts if cell == EMPTY_LIST else builder.improper_list(parts))
                    mutable_parts += 1
                else:
                    args = popped_tuple(done, first)
                    value = builder.compound(self.name(name_of(functor_of(cell))), args)
                    if is_plain and mutable_parts == path.back().mutable_parts:
                        PyObject_GC_UnTrack(args)
                        PyObject_GC_UnTrack(value)
                    done.append(value)
                path.pop_back()
            if path.empty():
                return done[0]

    def get_constant(self, cell: int, suffix: Callable[[int], Term] | None) -> Term:
        if tag_of(cell) == ATOM:
            return NIL if cell == EMPTY_LIST else self.name(atom_of(cell))
        if tag_of(cell) == INTEGER:
            return integer_of(cell)
        if cell == OPEN_END:
            raise Stopped(Outcome.WANTS_INPUT)
        if tag_of(cell) == MARK:
            return suffix(number_of(cell)) if suffix and kind_of(cell) == POSITION else NIL
        kind = kind_of(address(cell)[0])
        if kind == FLOAT:
            return double_of(cell)
        content: bytes = box_content(cell)
        if kind == STRING:
            return String(content.decode("utf-8", "surrogatepass"))
        parts = [int(digits, 16) for digits in content[8:].split(b"/")]
        return parts[0] if kind == BIG_INTEGER else Fraction(parts[0], parts[1])

    # Code

    def add_procedure(self, arity: int) -> int:
        return self.host.add_procedure(arity)

    def load(self, procedure: int, words: list[int], kinds: str) -> int:
        """Returns the address of the code."""
        return self.host.load(procedure, words, kinds.encode())

    def note_registers(self, count: int) -> None:
        """Some code uses so many."""
        self.host.registers_used = max(self.host.registers_used, cython.cast(cython.size_t, count))

    def add_constant(self, term: Term) -> int:
        """Returns its register."""
        top = self.host.heap_top
        register = self.host.add_constant(self.put(term, {}))
        self.host.heap_top = top
        return register

    def atom_number(self, name: str) -> int:
        return atom_of(self.atom(name))

    def functor(self, key: Functor) -> int:
        return functor_cell(atom_of(self.atom(key[0])), key[1])

    def switch_key(self, key: Functor | Term) -> int:
        """Of a name and arity, or of a constant."""
        if isinstance(key, tuple):
            return LIST if key == (CONS, 2) else self.functor(key)
        top = self.host.heap_top
        cell = index_key(self.put_constant(key))
        self.host.heap_top = top
        return cell

    def add_tabled(
        self,
        clauses: int,
        demand: int,
        position: int,
        ignores_rest: bool,
        is_volatile: bool,
        outputs: list[int],
    ) -> int:
        return self.host.add_tabled(clauses, demand, position, ignores_rest, is_volatile, outputs)

    def add_closure(self, procedure: int) -> None:
        """The reply to WANTS_CLOSURE."""
        self.host.add_closure(self.host.request, self.host.context, procedure)

    # The database

    def add_relation(self, key: Functor, clauses: Iterable[tuple[Term, Term]], is_dynamic: bool) -> None:
        self.host.declare(self.functor(key), is_dynamic)
        top = self.host.heap_top
        for head, body in clauses:
            cells: dict[Var, int] = {}
            self.host.add_clause(self.put(head, cells), self.put(body, cells))
            self.host.heap_top = top

    @cython.locals(taken=DatabaseSnapshot)
    def snapshot(self) -> DatabaseSnapshot:
        taken = DatabaseSnapshot()
        taken.snapshot = self.host.snapshot()
        return taken

    @cython.locals(taken=DatabaseSnapshot)
    def restore(self, taken: DatabaseSnapshot) -> None:
        self.host.restore_snapshot(taken.snapshot)

    @cython.locals(functor=uint64_t)
    def dynamic_keys(self) -> list[Functor]:
        return sorted(
            [(self.name(name_of(functor)), arity_of(functor)) for functor in self.host.dynamic_functors()]
        )

    def database(self) -> Term:
        """A list: for each dynamic predicate a list of its head and clauses, and Key-Value for each global variable."""
        self.host.reset(False)
        return self.get(self.host.database_as_term(), self.host.max_term_size(), {}, None)

    # Running

    def set_text(self, text: str, as_atoms: bool) -> None:
        self.host.set_text(PyUnicode_DATA(text), PyUnicode_KIND(text), len(text), as_atoms)

    def set_tokens(self, tokens: Sequence[Any]) -> None:
        """Each token is a ground term, or a value that `is_simple`."""
        self.host.begin_tokens(len(tokens))
        atoms: dict[str, int] = {}
        for at, token in enumerate(tokens):
            self.host.set_token(at, self.put_token(token, atoms))

    def set_places(
        self, offset: int, line: int, column: int, bounds: tuple[Sequence[int], Sequence[int]] | None
    ) -> None:
        """Say where the input begins in its stream, and where its tokens start and end if spans count characters."""
        self.host.places.offset, self.host.places.line, self.host.places.column = offset, line, column - 1
        self.host.places.starts = () if bounds is None else bounds[0]
        self.host.places.ends = () if bounds is None else bounds[1]
        self.host.places.line_starts.clear()

    def set_lines(self, file: str, line_starts: list[int]) -> None:
        """From now until the next input, lazy_list_location//1 needs no help."""
        self.host.places.file, self.host.places.line_starts = self.atom(file), line_starts

    def leave_input_open(self) -> None:
        """More may follow the tokens that have been set. A run that looks beyond them ends with WANTS_INPUT."""
        self.host.leave_input_open()

    def put_token(self, token: Any, atoms: dict[str, int]) -> int:
        """`atoms` has the cells of the atoms that have been met. The recursion is no deeper than a simple value."""
        if type(token) is str:
            known = atoms.get(token)
            if known is None:
                known = atoms[token] = self.atom(token)
            return known
        if type(token) is not Value:
            return self.put(token, {}) if type(token) is Struct else self.put_constant(token)
        value = token
        cell = self.host.new_compound(atom_of(self.put_token(value.name, atoms)), len(value.args))
        for at in range(len(value.args)):
            first_argument(cell)[at] = self.put_token(value.args[at], atoms)
        return cell

    @cython.locals(limits=Limits, collecting=cython.int)
    def configure(self, limits: Any, collecting: int, logs_arguments: bool) -> None:
        self.host.limits = limits
        self.host.collecting = cython.cast(Collecting, collecting)
        self.host.logs_arguments = logs_arguments

    def start(
        self, procedure: int, goal: Term, wanted: Term, input_at: dict[Var, int], uses_table: bool
    ) -> None:
        """Call a procedure with the arguments of `goal`. `input_at` binds variables to positions in the input."""
        self.host.reset(uses_table)
        cells = {variable: self.host.input_at(position) for variable, position in input_at.items()}
        self.host.start(procedure, self.put(goal, cells), self.put(wanted, cells))

    @cython.locals(outcome=cython.int)
    def run(self) -> int:
        with cython.nogil:
            outcome = self.host.run()
        return outcome  # noqa: RET504 - it becomes a Python object only once the GIL is back

    @property
    def wanted_number(self) -> int:
        return self.host.request

    @property
    def wanted_key(self) -> Functor:
        return self.name(name_of(self.host.request)), arity_of(self.host.request)

    def wanted_nonterminal(self, tabled: list[Functor]) -> Functor:
        """After DESCENDS_FOREVER, which names a tabled predicate by its number."""
        return (
            tabled[integer_of(self.host.request)] if tag_of(self.host.request) == INTEGER else self.wanted_key
        )

    @property
    def wanted_context(self) -> int:
        return self.host.context

    def wanted_goal(self) -> Term:
        variables: dict[int, Var] = {}
        goal = self.get(self.host.request, MAX_UNSHARED_PARTS, variables, None)
        self.variable_cells = {variable: cell for cell, variable in variables.items()}
        return goal

    def reply(self, solutions: list[tuple[Term | None, ...]]) -> None:
        """The reply to WANTS_SOLUTIONS: the arguments of each solution, where None is the argument that was given."""
        goal = self.host.request
        name, arity = self.name(name_of(functor_of(goal))), arity_of(functor_of(goal))
        given = [Var() for _ in range(arity)]
        for at, variable in enumerate(given):
            self.variable_cells[variable] = first_argument(goal)[at]
        instances = [
            compound(name, tuple([given[at] if value is None else value for at, value in enumerate(values)]))
            for values in solutions
        ]
        self.host.reply(self.put(make_list(instances), self.variable_cells))

    def wanted_functor(self) -> int:
        """Return the name and arity of the goal of WANTS_SOLUTIONS, as `functor` gives them."""
        return functor_of(self.host.request)

    @cython.locals(builder=ValueBuilder)
    def wanted_value(self, builder: ValueBuilder) -> Any:
        return self.get_value(self.host.request, MAX_UNSHARED_PARTS, builder)

    @cython.locals(
        variables=list, values=list, items=list, cell=uint64_t, at=cython.size_t, seen=cython.size_t
    )
    def wanted_flat_values(self, variables: list[Any]) -> tuple[Any, ...] | None:
        """The quick way to that goal's arguments, if they are atoms, integers, lists of those, or `variables`."""
        values: list[Any] = []
        cells = cython.declare(vector[uint64_t])
        for at in range(arity_of(functor_of(self.host.request))):
            cell = dereferenced(first_argument(self.host.request)[at])
            if tag_of(cell) == REFERENCE:
                seen = 0
                while seen < cells.size() and cells[seen] != cell:
                    seen += 1
                if seen == cells.size():
                    cells.push_back(cell)
                values.append(variables[seen])
            elif _is_plain(cell):
                values.append(self.get_constant(cell, None))
            else:
                items: list[Term] = []
                # The bound also ends a cyclic list.
                while tag_of(cell) == LIST and len(items) < MAX_FLAT_ITEMS:
                    if not _is_plain(dereferenced(first_argument(cell)[0])):
                        return None
                    items.append(self.get_constant(dereferenced(first_argument(cell)[0]), None))
                    cell = dereferenced(first_argument(cell)[1])
                if cell != EMPTY_LIST:
                    return None
                values.append(items)
        return tuple(values)

    def reply_with_instances(self, instances: Term) -> None:
        """The reply to WANTS_SOLUTIONS: a list of terms, each of which is unified with the goal in turn."""
        if instances is NIL:
            self.host.reply(EMPTY_LIST)
        else:
            self.host.reply(self.put(instances, {}))

    def reply_by_throwing(self, ball: Term) -> bool:
        """False if nothing catches it."""
        return self.host.reply_by_throwing(self.put(ball, self.variable_cells))

    @property
    def last_move(self) -> int:
        """A number for a tracer's use, which backtracking restores."""
        return self.host.last_move

    def set_last_move(self, move: int) -> None:
        self.host.set_last_move(move)

    def enlarge(self) -> bool:
        """After AREA_FULL; false if there can be no more room. The input must then be set again."""
        return self.host.enlarge()

    def release_large_areas(self) -> None:
        self.host.release_large_areas()

    # Probes

    @property
    def furthest(self) -> int:
        """A position that the run has reached. It is noted only now and then, and another thread may ask for it."""
        return self.host.furthest

    @property
    def frontier(self) -> int:
        return self.host.probes.frontier

    @property
    def latest_probe(self) -> tuple[int, int]:
        """Its position and its activation."""
        return self.host.probes.latest, self.host.probes.latest_activation

    def take_expectations(self) -> list[tuple[KeptTerm, int]]:
        activations = list(self.host.export_expectations())
        return list(zip(self.take_copies(), activations, strict=True))

    def take_second_pass(self) -> tuple[KeptTerm, list[int]] | None:
        """Return the list of a second pass that has failed, and the start and the end of each token in the input.

        The frontier and the expectations are then those of that pass.
        """
        if not self.host.has_second_pass():
            return None
        bounds = list(self.host.export_second_pass())
        return self.take_copies()[0], bounds

    @cython.locals(number=cython.int)
    def activations_from(self, number: int) -> list[tuple[int, int, bool]]:
        """For an activation and each of its callers: the nonterminal, the position, and if it is in a second pass."""
        found = []
        while number > 0:
            activation = self.host.probes.activations[number]
            found.append((activation.nonterminal, activation.position, activation.second_pass != 0))
            number = activation.caller
        return found

    # Profiles

    def set_profiled(self, is_profiled: bool) -> None:
        self.host.is_profiled = is_profiled

    def take_profile(self) -> tuple[list[tuple[int, int]], bytes]:
        """The entries and the visits of profile.h."""
        entries = list(self.host.profiled_entries())
        return entries, self.host.take_visits()

    def take_printed(self) -> str:
        """Return what write/1 has printed on the machine since the last call."""
        return str(self.host.take_printed().decode("utf-8", "surrogatepass"))

    # Results

    @property
    def counts(self) -> tuple[int, int, int, int, int]:
        """Solutions, steps, the deepest stack in cells, the table's records, and repeated constituents."""
        host = cython.address(self.host)
        return host.solutions, host.steps_taken(), host.stack_size(), host.table_size(), host.rebuilt

    @property
    def has_packed_outputs(self) -> bool:
        return self.host.has_packed_outputs()

    @property
    def lasting_bytes(self) -> int:
        return self.host.lasting_bytes()

    def backtrace(self) -> list[int]:
        return list(self.host.backtrace_addresses())

    def ball(self) -> Term:
        return self.get(self.host.thrown_term(), MAX_UNSHARED_PARTS, {}, None)

    @cython.locals(kept=KeptTerm)
    def take_first(self) -> KeptTerm:
        kept = KeptTerm()
        kept.machine = self
        self.host.keep_first(kept.kept)
        return kept

    @cython.locals(kept=KeptTerm)
    def take_copies(self) -> list[KeptTerm]:
        found = []
        for at in range(self.host.copies.size()):
            kept = KeptTerm()
            kept.machine = self
            self.host.keep_copy(at, kept.kept)
            found.append(kept)
        self.host.copies.clear()
        return found

    def begin_records(self) -> None:
        """Until `take_records`, a run that has a solution goes on from the end of that solution. See host.h."""
        self.host.reads_records = True
        self.host.record_ends.clear()

    @cython.locals(kept=KeptTerm)
    def take_records(self) -> tuple[list[KeptTerm], list[int]]:
        """Return the answers that the run has found before it ended or was stopped, and where each ends."""
        self.host.reads_records = False
        found = []
        for at in range(self.host.record_ends.size()):
            kept = KeptTerm.__new__(KeptTerm)
            kept.machine = self
            self.host.keep_record(at, kept.kept)
            found.append(kept)
        return found, list(self.host.record_ends)

    def small_count(self) -> int | None:
        """Of derivations, unless it is beyond 64 bits or infinite."""
        count = self.host.small_count()
        return count if count else None

    def forest(self, with_records: bool) -> tuple[list[int], int]:
        """As `export_forest` in host.h gives it."""
        numbers = cython.declare(vector[uint32_t])
        size = self.host.export_forest(numbers, with_records)
        return list(numbers), size


def _is_plain(cell: int) -> bool:
    return tag_of(cell) == INTEGER or (tag_of(cell) == ATOM and cell != EMPTY_LIST)


def _nearest_float(number: int | Fraction) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
