"""The code of one program on one machine. It comes from the cache if that has it, and else from the compiler.

The compiler cannot add to an image that another process has made, as it needs all that it knew then. So if a cached
image lacks something, the program is compiled anew, with all that the old image had, and replaces it in the cache.
The new image also gets code that no run has called yet, so that it seldom has to be replaced in its turn.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from hornbeam.dsl.disk import cache
from hornbeam.dsl.model.terms import Functor
from hornbeam.engine.native.verdicts import LimitReached
from hornbeam.engine.solver.compiler.image import Image
from hornbeam.engine.solver.machine.machine import Stopped
from hornbeam.engine.solver.search.linker import Linked, Linker

if TYPE_CHECKING:
    from hornbeam.engine.solver.compiler.program import Program

# So many words of new code are loaded in advance. Other code, and all from the cache, waits until it is called.
_MAX_PRELOADED_WORDS = 100_000
# A grammar that calls its input as goals has no end of closures.
_MAX_CACHED_ENTRIES = 2_000
# An image that is replaced gains at least so many words, if the program has them.
_MIN_WORDS_AHEAD = 20_000
_UNSOUND = (LookupError, OverflowError, TypeError, ValueError)


class Replaced(Exception):
    """A cached image has been given up in the middle of a run, which must therefore begin again."""


class Entry(NamedTuple):
    """A procedure that a run can begin with, by the request that makes it."""

    code: "Code"
    request: tuple[Any, ...]


def closure_request(key: Functor, demand: int, outputs: tuple[int, ...] = ()) -> tuple[Any, ...]:
    return "closure", key, int(demand), outputs


class Code:
    """`name` is that of its entry in the cache, if it may have one."""

    def __init__(self, linker: Linker, make_program: "Callable[[Image], Program]", name: str | None) -> None:
        self._linker, self._make_program, self._name = linker, make_program, name
        self._program: Program | None = None
        image = Image.decode(data) if name and (data := cache.fetch(name)) else None
        self._linked = Linked(image or Image())
        self._is_unsaved = False
        # By request, the machine's number for its procedure.
        self.numbers: dict[tuple[Any, ...], int] = {}
        if image is None:
            self.program()

    @property
    def image(self) -> Image:
        return self._linked.image

    def program(self) -> "Program":
        """Return the compiler, which takes the place of a cached image."""
        if self._program is None:
            old, image = self.image, Image()
            program = self._make_program(image)
            self._program, self._linked, self.numbers = program, Linked(image), {}
            # Whatever goes wrong here is reported by the run that comes to it.
            with suppress(LimitReached, Stopped, RecursionError, *_UNSOUND):
                for request in old.entries:
                    image.entries[request] = program.entry(request)
                program.compile_named(old.demanded)
        return self._program

    def number(self, request: tuple[Any, ...]) -> int:
        """Return the machine's number for the procedure that a run begins with."""
        if (number := self.numbers.get(request)) is None:
            try:
                number = self._entry(request, preloads=request[0] == "start")
            except Replaced:
                number = self._entry(request, preloads=request[0] == "start")
            self.numbers[request] = number
            self.save()
        return number

    def closure(self, request: tuple[Any, ...]) -> int:
        """As `number`, within a run. Raises Replaced."""
        return self._entry(request, preloads=False)

    def _entry(self, request: tuple[Any, ...], preloads: bool) -> int:
        if request not in self.image.entries:
            self.image.entries[request] = self._compiler().entry(request)
        try:
            if preloads and self._program:
                self._preload()
            return self._linker.procedure(self._linked, self.image.entries[request])
        except _UNSOUND:
            self._compiler()
            raise

    def _preload(self) -> None:
        words = 0
        for symbol, block in self.image.blocks.items():
            if symbol not in self._linked.loaded and (words := words + len(block[0])) <= _MAX_PRELOADED_WORDS:
                # The run that comes to this procedure reports it.
                with suppress(Stopped):
                    self._linker.load(self._linked, symbol)

    def load(self, symbol: int) -> None:
        """Give the machine a procedure that a run has called. Raises Replaced."""
        if symbol not in self.image.blocks:
            if self._program is None:
                self._replace_with_larger()
            self._compiler().compile_symbol(symbol)
        try:
            self._linker.load(self._linked, symbol)
        except _UNSOUND:
            self._compiler()
            raise

    def _replace_with_larger(self) -> None:
        """Replace a cached image with a larger one, and raise Replaced."""
        words = sum(len(block[0]) for block in self.image.blocks.values())
        program, self._is_unsaved = self.program(), True
        # The run that comes to a faulty procedure reports it.
        with suppress(LimitReached, Stopped, RecursionError, *_UNSOUND):
            program.compile_ahead(max(words, _MIN_WORDS_AHEAD))
        raise Replaced

    def _compiler(self) -> "Program":
        """Return the compiler of the present image. If that is from the cache, replace it and raise Replaced."""
        self._is_unsaved = True
        if self._program is None:
            self.program()
            raise Replaced
        return self._program

    def save(self) -> None:
        if self._name and self._is_unsaved and len(self.image.entries) <= _MAX_CACHED_ENTRIES:
            self._is_unsaved = False
            cache.store(self._name, self.image.encode())
