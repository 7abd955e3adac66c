"""The code of a procedure: switches on the next token and on bound arguments, and chains of the clauses that remain.

Within a chain, a clause's guard fails straight to the next clause. A choice point is only pushed once the guard has
been passed, and not even then if the clause is sure to reach its cut.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import NamedTuple

from hornbeam.dsl.model.terms import CONS, Term, Var, is_a, variables
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.solver.compiler.assembly import FAIL, Assembler, Label
from hornbeam.engine.solver.compiler.lookahead import (
    CHARACTERS,
    END,
    SwitchKey,
    Tokens,
    is_immediate,
    switch_key,
)
from hornbeam.engine.solver.compiler.loops import Loop, LoopFinder
from hornbeam.engine.solver.compiler.procedures import Clause, Instruction, Procedure, leading_tests
from hornbeam.engine.solver.compiler.registers import ClauseCoder
from hornbeam.engine.solver.compiler.steps import Known, Layout, lay_out

# Each clause with a variable is in the chain of every key. Beyond so many links in all, an argument is not switched on.
_MAX_LINKS = 20_000
# A clause for any token is in the chain of every token. Beyond so many links, several tokens share one chain.
_MAX_TOKEN_LINKS = 100_000
_MAX_SWITCHED_ARGUMENTS = 3
# After one key has matched, only a chain longer than this is switched on again.
_SHORT_CHAIN = 4
# Where a guard cannot tell, a longer chain is compiled as a whole, with switches of its own.
_MAX_SHARED_CHAIN = 64

# Clauses by number, each with what is known of the input when it is entered.
Link = tuple[int, Known]
Chain = tuple[Link, ...]


@dataclass(eq=False, slots=True)
class _Suffix:
    """The end of a chain as a linked list, made once, so that a chain of n clauses does not cost n tuples."""

    link: Link
    rest: "_Suffix | None"
    # Whether one of its clauses finds the next token in the registers.
    needs_token: bool

    def clauses(self) -> Iterator[int]:
        suffix: _Suffix | None = self
        while suffix:
            yield suffix.link[0]
            suffix = suffix.rest


class Dispatch(NamedTuple):
    """By clause, the tokens for which it is worth trying. With `loops`, a run of characters is taken in one loop."""

    tokens: Tokens
    viable: list[int]
    loops: LoopFinder | None
    # Whether every clause is tried at the frontier of the probes.
    stops_at_frontier: bool


class ProcedureCoder:
    """Without `has_guards`, it makes no assumption, and so serves where a guard cannot tell."""

    def __init__(
        self,
        assembler: Assembler,
        procedure: Procedure,
        clauses: list[Clause],
        has_guards: bool,
        clock: Clock,
    ) -> None:
        self._clock = clock
        self._suffixes: dict[tuple[Link, _Suffix | None], _Suffix] = {}
        self._assembler, self._procedure, self._clauses = assembler, procedure, clauses
        self._has_guards = has_guards and not procedure.keeps_choice
        self._code: list[Instruction] = []
        self._labels: dict[Hashable, Label] = {}
        self._unwritten: list[tuple[Label, Callable[[], None]]] = []
        self._layouts: dict[Hashable, Layout] = {}
        self._unguarded: dict[tuple[int, ...], Procedure] = {}
        others = [at for at in range(procedure.arity) if at not in (procedure.position, procedure.rest)]
        keyed = [at for at in others if any(type(clause.args[at]) is not Var for clause in clauses)]
        self._switchable = () if procedure.keeps_choice else tuple(keyed[:_MAX_SWITCHED_ARGUMENTS])

    def instructions(self, dispatch: Dispatch | None = None) -> list[Instruction]:
        everything = tuple((at, Known.NOTHING) for at in range(len(self._clauses)))
        if dispatch and self._has_guards and self._is_worth(dispatch):
            self._switch_on_token(dispatch, everything)
        elif everything:
            self._choose(everything, self._switchable, frozenset())
        else:
            self._code.append(("fail",))
        while self._unwritten:
            self._clock.check()
            label, write = self._unwritten.pop()
            self._code.append(("label", label))
            write()
        return self._code

    def _label(self, write: Callable[..., None], chain: Chain | _Suffix | None, *more: Hashable) -> Label:
        """Of the code that `write` makes for a chain. It is written only once."""
        self._clock.check()
        key = (write, chain, *more)
        if chain and key not in self._labels:
            self._labels[key] = Label()
            self._unwritten.append((self._labels[key], partial(write, chain, *more)))
        return self._labels[key] if chain else FAIL

    def _layout(self, link: Link, bound: frozenset[int] | None) -> Layout:
        bound = bound if self._has_guards else None
        if (link, bound) not in self._layouts:
            self._layouts[link, bound] = lay_out(
                self._clauses[link[0]], self._procedure.position, link[1], bound, self._clock
            )
        return self._layouts[link, bound]

    # The next token

    def _is_worth(self, dispatch: Dispatch) -> bool:
        if len(self._clauses) == 1:
            if leading_tests(self._clauses[0], self._token(0)):
                return True
            return bool(dispatch.loops and any(dispatch.loops.loops(self._clauses, CHARACTERS)))
        return any(tokens != -1 for tokens in dispatch.viable)

    def _token(self, clause: int) -> Term | None:
        """The terminal that a clause begins with, or None."""
        words = self._clauses[clause].args[self._procedure.position or 0]
        return words.args[0] if is_a(words, CONS, 2) else None

    def _passing(self, clause: int) -> int:
        """The viable tokens that are sure to pass a clause's first terminal and its tests."""
        token, passing = self._token(clause), -1
        for goal in leading_tests(self._clauses[clause], token):
            passing &= goal.test.passes if goal.test else 0
        return passing if type(token) is Var or is_immediate(token) else 0

    def _switch_on_token(self, dispatch: Dispatch, everything: Chain) -> None:
        viable, passing = dispatch.viable, [self._passing(at) for at in range(len(self._clauses))]

        def chain_for(candidates: list[int], token: int) -> Chain:
            self._clock.check()
            known = (
                Known.NOTHING
                if self._token(at) is None
                else Known.TOKEN
                if passing[at] & token
                else Known.LIST
                for at in candidates
            )
            return tuple(zip(candidates, known, strict=True))

        def label(chain: Chain) -> Label:
            return self._label(self._choose, chain, self._switchable, frozenset())

        open_clauses = [at for at, tokens in enumerate(viable) if tokens < 0]
        otherwise = chain_for(open_clauses, END << 1)
        by_class = {
            characters: chain_for([at for at, tokens in enumerate(viable) if tokens & characters], characters)
            for characters in _classes([*viable, *passing])
        }
        named: dict[SwitchKey, list[int]] = {}
        for at, tokens in enumerate(viable):
            for key, _ in dispatch.tokens.named_in(tokens):
                self._clock.check()
                named.setdefault(key, []).append(at)
        unknown = self._label(self._without_guards, self._linked(everything))
        if dispatch.stops_at_frontier:
            self._code.append(("jump_at_frontier", self._procedure.position, unknown))
        elif dispatch.loops:
            self._scan(dispatch.loops, by_class, () if named else otherwise)

        table = [FAIL] * 256
        for characters, chain in by_class.items():
            target = label(chain)
            for code in _members(characters):
                table[code] = target
        on_other = Label() if named else label(otherwise)
        at_end = label(tuple((at, Known.NOTHING) for at, tokens in enumerate(viable) if tokens & END))
        position, arity = self._procedure.position, self._procedure.arity
        table = [] if list(by_class.values()) == [otherwise] else table
        self._code.append(
            (
                "switch_on_token",
                position,
                arity,
                dispatch.tokens.character_tag,
                unknown,
                at_end,
                on_other,
                table,
            )
        )
        if named:
            self._code.append(("label", on_other))
            targets: dict[SwitchKey, Label] = {}
            for keys in _groups(list(named), 1 + len(named) * len(open_clauses) // _MAX_TOKEN_LINKS):
                candidates = sorted({*open_clauses, *(at for key in keys for at in named[key])})
                # In a shared chain, each clause must test the token again.
                targets |= dict.fromkeys(
                    keys, label(chain_for(candidates, END << 1 if len(keys) == 1 else 0))
                )
            self._switch_on_key(arity, FAIL, label(otherwise), targets)

    def _scan(self, finder: LoopFinder, by_class: dict[int, Chain], otherwise: Chain) -> None:
        """One loop for the tokens whose only effect is that the procedure calls itself on the rest."""
        loops: dict[Loop, int] = {}
        for characters, chain in [*by_class.items(), (END, otherwise)]:
            plain = self._loop(chain[0][0]) if chain and chain[0][1] is Known.TOKEN else None
            if plain and (plain[1] or len(chain) == 1):
                found = [(Loop(plain[0]), characters)]
            else:
                found = list(finder.loops([self._clauses[at] for at, _ in chain], characters & CHARACTERS))
            for loop, members in found:
                loops[loop] = loops.get(loop, 0) | members
        position, tag = self._procedure.position, finder.tokens.character_tag
        for (output, stop), members in loops.items():
            flags = bytes(members >> code & 1 for code in range(264))
            words = [int.from_bytes(flags[at : at + 8], "little") for at in range(0, len(flags), 8)]
            front = ("scan", position) if output is None else ("scan_into", position, output)
            self._code.append((*front, position if stop is None else stop, tag, words))

    def _loop(self, number: int) -> tuple[int | None, bool] | None:
        """Of a clause that takes a token and recurs: the argument that collects such tokens, and whether it cuts."""
        clause, token, position = self._clauses[number], self._token(number), self._procedure.position
        actions = [goal.action for goal in clause.goals[len(leading_tests(clause, token)) :]]
        if actions not in (["!", self._procedure], [self._procedure]):
            return None
        again, output = clause.goals[-1].args, None
        for at, (old, new) in enumerate(zip(clause.args, again, strict=True)):
            is_consed = (
                is_a(old, CONS, 2)
                and old.args[1] is new
                and type(old.args[0]) is type(token)
                and old.args[0] == token
            )
            if is_consed and (at == position or output is None):
                output = output if at == position else at
            elif old is not new:
                return None
        is_linear = all(type(arg) is Var for arg in again) and len(variables(*again)) == len(again)
        return (output, len(actions) == 2) if is_linear and token not in again else None

    # Arguments

    def _switch_on_key(
        self, register: int, on_variable: Label, otherwise: Label, targets: dict[SwitchKey, Label]
    ) -> None:
        # The linker sorts the pairs, as only it knows the keys' values.
        pairs = [word for key, label in targets.items() for word in (self._assembler.switch_key(key), label)]
        self._code.append(("switch_on_key", register, on_variable, otherwise, pairs))

    def _choose(self, chain: Chain, switchable: tuple[int, ...], bound: frozenset[int]) -> None:
        is_settled = len(chain) <= (_SHORT_CHAIN if bound else 1)
        if (
            switchable
            and not is_settled
            and self._procedure.position is not None
            and len(chain) <= _SHORT_CHAIN
        ):
            is_settled = self._layout(chain[0], bound).commits
        for at, argument in enumerate(() if is_settled else switchable):
            keys = [
                None if type(arg := self._clauses[n].args[argument]) is Var else switch_key(arg)
                for n, _ in chain
            ]
            places: dict[SwitchKey | None, list[int]] = {None: []}
            for place, key in enumerate(keys):
                places.setdefault(key, []).append(place)
            if len(places) == 1 or len(places) * len(places[None]) > _MAX_LINKS:
                continue
            later = switchable[at + 1 :]
            targets = {
                key: self._label(
                    self._choose,
                    tuple(chain[place] for place in sorted({*found, *places[None]})),
                    later,
                    bound | {argument},
                )
                for key, found in places.items()
            }
            keyed = {key: label for key, label in targets.items() if key is not None}
            return self._switch_on_key(
                argument, self._label(self._choose, chain, later, bound), targets[None], keyed
            )
        return self._try(self._linked(chain), bound)

    # Chains

    def _linked(self, chain: Chain) -> _Suffix:
        rest: _Suffix | None = None
        for link in reversed(chain):
            if (link, rest) not in self._suffixes:
                self._suffixes[link, rest] = _Suffix(link, rest, bool(link[1] or (rest and rest.needs_token)))
            rest = self._suffixes[link, rest]
        assert rest is not None
        return rest

    def _try(self, chain: _Suffix, bound: frozenset[int]) -> None:
        link, rest = chain.link, chain.rest
        layout = self._layout(link, bound if rest else None)
        coder = ClauseCoder(self._assembler, layout, self._code, self._clock)
        needs_choice = bool(rest) and not (layout.commits and layout.is_nothing_left)
        following = self._label(self._try, rest, bound) if needs_choice or layout.guard else FAIL
        if layout.guard:
            coder.guard(following, self._label(self._in_doubt, chain))
        saved = self._procedure.arity + (2 if rest and rest.needs_token else 0)
        if needs_choice and layout.commits and layout.output:
            self._code.append(
                ("try_unless_unbound", layout.parameters.index(layout.output), saved, following)
            )
        elif needs_choice:
            self._code.append(("try_else", saved, following))
        if id(layout) in self._labels:
            self._code.append(("jump", self._labels[id(layout)]))
        else:
            self._code.append(("label", self._labels.setdefault(id(layout), Label())))
            coder.body()

    def _in_doubt(self, chain: _Suffix) -> None:
        """Go on where a guard cannot tell. The switches have been passed, so a short chain needs none again."""
        numbers = tuple(islice(chain.clauses(), _MAX_SHARED_CHAIN + 1))
        if len(numbers) > _MAX_SHARED_CHAIN:
            self._without_guards(chain)
        else:
            self._code.append(("execute", self._one_by_one(numbers)))

    def _one_by_one(self, numbers: tuple[int, ...]) -> Procedure:
        """Return a procedure with the code of the first clause only, so that chains share the code of their ends."""

        def instructions() -> list[Instruction]:
            code: list[Instruction] = []
            if rest := numbers[1:]:
                code.append(("try_else", procedure.arity, following := Label()))
            layout = lay_out(self._clauses[numbers[0]], procedure.position, Known.NOTHING, None, self._clock)
            ClauseCoder(self._assembler, layout, code, self._clock).body()
            if rest:
                code += [("label", following), ("execute", self._one_by_one(rest))]
            return code

        procedure = self._procedure
        if numbers not in self._unguarded:
            self._unguarded[numbers] = Procedure(
                procedure.name, procedure.arity, make_instructions=instructions
            )
        return self._unguarded[numbers]

    def _without_guards(self, chain: _Suffix) -> None:
        procedure = self._procedure

        def instructions() -> list[Instruction]:
            clauses = [self._clauses[at] for at in chain.clauses()]
            coder = ProcedureCoder(self._assembler, procedure, clauses, has_guards=False, clock=self._clock)
            return coder.instructions()

        self._code.append(
            ("execute", Procedure(procedure.name, procedure.arity, make_instructions=instructions))
        )


def _classes(sets: list[int]) -> list[int]:
    """The characters, in groups that none of these sets divides."""
    classes = [CHARACTERS]
    for tokens in {tokens & CHARACTERS for tokens in sets}:
        classes = [part for group in classes for part in (group & tokens, group & ~tokens) if part]
    return classes


def _groups(keys: list[SwitchKey], size: int) -> list[list[SwitchKey]]:
    return [keys[at : at + size] for at in range(0, len(keys), size)]


def _members(bits: int) -> list[int]:
    return [at for at, digit in enumerate(reversed(f"{bits:b}")) if digit == "1"]
