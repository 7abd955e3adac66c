"""Terms as Prolog text. This is the only place where a user's text becomes Prolog source."""

from collections.abc import Callable, Iterable, Iterator
from string import ascii_uppercase
from typing import Any
from unicodedata import category

from hornbeam.dsl.model.deadline import DEADLINE, timed
from hornbeam.dsl.model.dicts import DICT, dict_items
from hornbeam.dsl.model.literals import quote, write_number
from hornbeam.dsl.model.operators import STANDARD, Operators
from hornbeam.dsl.model.terms import CONS, NIL, NUMBERS, String, Struct, Term, Var, deref, list_parts

Names = Callable[[Var], str]
# Text to emit; a term with the highest priority that its place allows; or a compound term as an argument.
_Job = str | tuple[Term, int] | Struct

ARGUMENT = 999
_DICT_VALUE = 599
_SYMBOL_CHARS = frozenset("+-*/\\^<>=~:.?@#$&")
# Unicode's categories of letters, marks, digits and connectors.
_IN_WORDS = frozenset({"Lu", "Ll", "Lt", "Lm", "Lo", "Nl", "Mn", "Mc", "Nd", "Pc"})
_SOLO = ("!", ";", "{}")
_LATIN_DIGITS = frozenset("²³¹¼½¾")
_ROOMY = frozenset({"-->", ":-", "->", "*->", ";", "|", "::", "=>"})


def atom_text(atom: str, cautious: bool = False) -> str:
    """An atom, quoted if it must be. Cautious text does not rely on Unicode's character classes."""
    if atom.isascii():
        is_symbolic = _SYMBOL_CHARS.issuperset(atom) and atom not in ("", ".") and not atom.startswith("/*")
        is_bare = (atom.isidentifier() and atom[0].islower()) or is_symbolic or atom in _SOLO
    else:
        is_bare = not cautious and _is_one_token(atom)
    return atom if is_bare else quote(atom, "'")


def _is_one_token(atom: str) -> bool:
    """Whether SWI-Prolog reads an atom beyond ASCII without quotes: as a word, as symbols or as one character."""
    if category(atom[0]) in ("Ll", "Lt", "Lm", "Lo", "Nl") and not atom[0].isupper():
        return all(category(char) in _IN_WORDS for char in timed(atom))
    if atom in _LATIN_DIGITS:
        return True
    return not atom.startswith("/*") and all(_is_symbol(char) for char in timed(atom))


def _is_symbol(char: str) -> bool:
    return char in "+-*/\\^<>=~:.?@#$&" if char < "\x80" else category(char)[0] in "SP"


def _is_in_words(char: str) -> bool:
    return char == "_" or char.isalnum() if char < "\x80" else category(char) in _IN_WORDS


def letter_names() -> Names:
    """Names variables A, B, ... Z, A1, ... in the order in which they are met."""
    numbers: dict[Var, int] = {}

    def name(variable: Var) -> str:
        turn, letter = divmod(numbers.setdefault(variable, len(numbers)), 26)
        return ascii_uppercase[letter] + str(turn or "")

    return name


def own_names(variable: Var) -> str:
    return variable.name


class Writer:
    """`spaced` is the style of source code; without it, text is as from `writeq/1`."""

    def __init__(self, operators: Operators, names: Names, spaced: bool = False, quoted: bool = True) -> None:
        self._operators = operators
        self._names = names
        self._spaced = spaced
        self._quoted = quoted
        self._comma = ", " if spaced else ","
        self._atoms: dict[str, str] = {}

    def write(self, term: Term, priority: int = 1200) -> str:
        done: list[str] = []
        jobs: list[_Job] = [(term, priority)]
        self._check = DEADLINE.get()
        while jobs:
            self._step(jobs, done)
        return "".join(done)

    def pieces(self, term: Term, priority: int) -> Iterator[str]:
        """Yield the text of a term from left to right. A term that shares its parts may have too much to finish."""
        done: list[str] = []
        jobs: list[_Job] = [(term, priority)]
        self._check = DEADLINE.get()
        while jobs:
            del done[:-1]
            known = len(done)
            self._step(jobs, done)
            yield from done[known:]

    def _step(self, jobs: list[Any], done: list[str]) -> None:
        """Do the last job."""
        job = jobs.pop()
        if type(job) is Struct or type(job) is tuple:
            if self._check is not None:
                self._check()
            parts = (
                self._compound(job, ARGUMENT) if type(job) is Struct else self._expand(deref(job[0]), job[1])
            )
            while parts:
                jobs.append(parts.pop())
        elif job:
            text = job if type(job) is str else str(job)
            if done:
                last = done[-1]
                if _would_fuse(last[-1], text[0]):
                    done.append(" ")
            done.append(text)

    def _atom(self, atom: str) -> str:
        if not self._quoted:
            return atom
        text = self._atoms.get(atom)
        if text is None:
            text = self._atoms[atom] = atom_text(atom, self._spaced)
        return text

    def _compound(self, term: Struct, priority: int) -> list[_Job]:
        return self._special(term) or self._with_operator(term, priority) or self._canonical(term)

    def _expand(self, term: Term, priority: int) -> list[_Job]:
        if type(term) is str:
            is_operand = priority < ARGUMENT or (self._spaced and priority > ARGUMENT)
            return (
                ["(", self._atom(term), ")"] if is_operand and self._is_operator(term) else [self._atom(term)]
            )
        if type(term) is Struct:
            return self._compound(term, priority)
        if type(term) is Var:
            return [self._names(term)]
        if type(term) is String:
            return [quote(term.text, '"') if self._quoted else term.text]
        return [write_number(term) if isinstance(term, NUMBERS) else "[]"]

    def _add_arguments(self, jobs: list[_Job], terms: Iterable[Term]) -> None:
        """The jobs hold the opening bracket so far."""
        for term in terms:
            if self._check is not None:
                self._check()
            if len(jobs) > 1:
                jobs.append(self._comma)
            if type(term) is Struct:
                jobs.append(term)
            elif type(term) is str:
                jobs.append(self._atom(term))
            elif type(term) is int and -1_000_000_000 < term < 1_000_000_000:
                jobs.append(str(term))
            else:
                jobs.append((term, ARGUMENT))

    def _canonical(self, term: Struct) -> list[_Job]:
        jobs: list[_Job] = [self._atom(term.name) + "("]
        self._add_arguments(jobs, term.args)
        jobs.append(")")
        return jobs

    def _special(self, term: Struct) -> list[_Job]:
        if term.name == CONS and len(term.args) == 2:
            items, tail = list_parts(term)
            jobs: list[_Job] = ["["]
            self._add_arguments(jobs, items)
            jobs += ("]",) if tail is NIL else ("|", (tail, ARGUMENT), "]")
            return jobs
        if term.name == "{}" and len(term.args) == 1:
            return ["{", (term.args[0], 1200), "}"]
        if term.name == DICT and (pairs := dict_items(term)) is not None:
            return self._dict(deref(term.args[0]), pairs)
        return []

    def _dict(self, tag: Term, pairs: list[tuple[Term, Term]]) -> list[_Job]:
        if not isinstance(tag, (str, Var)):
            return []
        jobs: list[_Job] = []
        for key, value in timed(pairs):
            jobs += (self._comma, (key, ARGUMENT), ":", *self._operand(value, _DICT_VALUE))
        is_operator = tag in self._operators or tag in _SOLO
        name = (
            self._names(tag) if isinstance(tag, Var) else quote(tag, "'") if is_operator else self._atom(tag)
        )
        return [name + "{", *jobs[1:], "}"]

    def _with_operator(self, term: Struct, priority: int) -> list[_Job]:
        name, args, operators = term.name, term.args, self._operators
        # A quoted atom is never read as an operator.
        if not self._is_operator(name) or (self._atom(name) != name and name not in ",|"):
            return []
        jobs: list[_Job]
        if len(args) == 2 and (operator := operators.infix.get(name)):
            left, right = self._operand(args[0], operator.left), self._operand(args[1], operator.right)
            jobs = [*left, self._infix(name, operator.priority, right[0] == "("), *right]
        elif len(args) == 1 and (operator := operators.prefix.get(name)):
            # SWI-Prolog reads $ as an operator only in some places.
            if self._spaced and (name == "$" or isinstance(_leftmost(args[0], operators), NUMBERS)):
                return []
            right = self._operand(args[0], operator.right)
            jobs = [name + " " if self._needs_gap(name, args[0], right[0] == "(") else name, *right]
        elif len(args) == 1 and (operator := operators.postfix.get(name)):
            jobs = [*self._operand(args[0], operator.left), name]
        else:
            return []
        return ["(", *jobs, ")"] if operator.priority > priority else jobs

    def _operand(self, term: Term, priority: int) -> list[_Job]:
        term = deref(term)
        if self._priority(term) > priority:
            return ["(", self._atom(term) if type(term) is str else (term, 1200), ")"]
        return [(term, priority)]

    def _priority(self, term: Term) -> int:
        operators = self._operators
        if type(term) is str:
            return 1201 if self._is_operator(term) else 0
        if type(term) is not Struct or len(term.args) not in (1, 2):
            return 0
        if len(term.args) == 2:
            operator = operators.infix.get(term.name)
        else:
            operator = operators.prefix.get(term.name) or operators.postfix.get(term.name)
        return operator.priority if operator else 0

    def _is_operator(self, name: str) -> bool:
        return (
            name in self._operators.infix or name in self._operators.prefix or name in self._operators.postfix
        )

    def _infix(self, name: str, priority: int, before_bracket: bool) -> str:
        if name == ",":
            return self._comma
        if name[0].isalpha() or (self._spaced and (priority >= 700 or name in _ROOMY)):
            return f" {name} "
        return name

    def _needs_gap(self, name: str, operand: Term, bracketed: bool) -> bool:
        """Whether a prefix operator would otherwise be read as a functor, a sign or a dict's tag."""
        first = _leftmost(operand, self._operators)
        if bracketed or name[0].isalpha() or (self._spaced and name != "-"):
            return True
        if first is not deref(operand) and self._priority(first):
            return True
        return (name == "-" and isinstance(first, NUMBERS)) or (type(first) is Struct and first.name == "{}")


def _leftmost(term: Term, operators: Operators) -> Term:
    """The operand with which a term's text begins."""
    term = deref(term)
    while type(term) is Struct:
        table = operators.infix if len(term.args) == 2 else operators.postfix
        if len(term.args) not in (1, 2) or term.name not in table:
            break
        left = deref(term.args[0])
        inner = type(left) is Struct and (operators.infix.get(left.name) or operators.prefix.get(left.name))
        if inner and inner.priority > table[term.name].left:
            return left
        term = left
    return term


def _would_fuse(last: str, first: str) -> bool:
    if _is_symbol(last):
        return _is_symbol(first)
    return _is_in_words(last) and (_is_in_words(first) or first == "'")


def write(term: Term, operators: Operators = STANDARD, names: Names | None = None) -> str:
    """A term as `writeq/1` prints it, with its variables named A, B, ... unless `names` is given."""
    return Writer(operators, names or letter_names()).write(term)
