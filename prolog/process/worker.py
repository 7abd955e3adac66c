"""The one SWI-Prolog process that all Prolog strategies share. It is started, and restarted, on demand."""

import atexit
import os
import select
import subprocess
import sys
import weakref
from collections.abc import Callable
from itertools import count
from threading import RLock

from hornbeam.dsl.model import limits
from hornbeam.dsl.model.terms import NIL, String, Struct, Term, args_of, list_parts
from hornbeam.engine.native.verdicts import NoVerdict, OutOfTime, Unsupported
from hornbeam.prolog.process import host, wire

# How long after its time limit Prolog may take to answer, before it is taken to be stuck.
_GRACE_SECONDS = 1.0
_STATE_IS_LOST = (
    "SWI-Prolog has stopped since the last sentence, and what the grammar had asserted there is lost; "
    "the next parse begins again with the grammar as it was loaded"
)
_TREES_ARE_LOST = (
    "SWI-Prolog has stopped since this parse, and its trees are lost; "
    "the grammar has side effects, so the parse is not repeated"
)


class NoSwiProlog(Unsupported):
    """SWI-Prolog is needed, and cannot be started."""

    def __init__(self, message: str = "") -> None:
        how = "brew install swi-prolog" if sys.platform == "darwin" else "sudo apt install swi-prolog-nox"
        super().__init__(
            message or f"SWI-Prolog is not installed; get it with '{how}' or from swi-prolog.org"
        )


class _Process:
    """A running host.py, its pipes and the modules it has loaded. Only the process that started it may use it."""

    def __init__(self) -> None:
        self.owner = os.getpid()
        self.loaded: set[str] = set()
        theirs_in, self._requests = os.pipe()
        self._replies, theirs_out = os.pipe()
        self._reader = wire.reader(self._replies)
        # -P keeps this folder off the path. A session of its own keeps the terminal's Ctrl-C from it.
        # What a goal prints goes to standard error.
        command = [sys.executable, "-P", host.__file__, str(theirs_in), str(theirs_out), str(self.owner)]
        self._child = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=2,
            pass_fds=(theirs_in, theirs_out),
            start_new_session=True,
        )
        os.close(theirs_in)
        os.close(theirs_out)

    def is_usable(self) -> bool:
        return self.owner == os.getpid() and self._child.poll() is None

    def exchange(self, request: Term, limit: float | None) -> Term:
        data = memoryview(wire.message(request))
        try:
            while data:
                data = data[os.write(self._requests, data) :]
        except BrokenPipeError:
            raise self._death() from None
        # poll, as select cannot take the high numbers of a program with many open files.
        replies = select.poll()
        replies.register(self._replies, select.POLLIN)
        if not replies.poll(None if limit is None else min(1000 * (limit * 1.1 + _GRACE_SECONDS), 2**31 - 1)):
            raise OutOfTime.after(limit or 0)
        if (reply := wire.receive(self._reader)) is None:
            raise self._death()
        return reply

    def _death(self) -> NoVerdict:
        status = self._child.wait()
        if status == host.NO_SWI_PROLOG and not self.loaded:
            return NoSwiProlog()
        return NoVerdict(
            f"SWI-Prolog stopped with {f'signal {-status}' if status < 0 else f'status {status}'}"
        )

    def end(self) -> None:
        if self.owner == os.getpid():
            self._child.kill()
            self._child.wait()
        os.close(self._requests)
        os.close(self._replies)


class Worker:
    """SWI-Prolog in a child process, started on demand and again after a failure. One question runs at a time."""

    def __init__(self) -> None:
        self._lock = RLock()
        self._process: _Process | None = None
        self._numbers = count(1)
        self._unused: list[str] = []
        self._forgotten: list[int] = []

    def module(self, text_for: Callable[[str], str], keeps_state: bool) -> "Module":
        name = f"hornbeam_grammar_{next(self._numbers)}"
        module = Module(self, name, text_for(name), keeps_state)
        weakref.finalize(module, self._unused.append, name)
        return module

    def ask(self, module: "Module", question: Term | None, limit: float | None) -> Term:
        """Load the module if need be, and put the question to it. Any mishap ends the process."""
        with self._lock:
            is_loaded = self._process and self._process.is_usable() and module.name in self._process.loaded
            if module.has_state and not is_loaded:
                module.has_state = False
                raise NoVerdict(_STATE_IS_LOST)
            try:
                process = self._ready(module)
                if question is None:
                    return NIL
                module.has_state = module.keeps_state
                seconds = Struct("inferences", limits.PROLOG_INFERENCES) if limit is None else float(limit)
                return process.exchange(Struct("ask", module.name, seconds, question), limit)
            except BaseException:
                self.stop()
                raise

    def new_key(self) -> int:
        """Return a key under which a run can leave its derivations in the process."""
        return next(self._numbers)

    def recorded(self, key: int, limit: float | None) -> Term:
        """Fetch the derivations that a run has left under a key."""
        with self._lock:
            found: Term = NIL
            try:
                if self._process is not None and self._process.is_usable():
                    found = self._process.exchange(Struct("recorded", key), limit)
            except BaseException:
                self.stop()
                raise
        if found is NIL:
            raise NoVerdict(_TREES_ARE_LOST)
        return found

    def forget(self, key: int) -> None:
        """A finaliser may call this at any time, so the process is only told before the next question."""
        self._forgotten.append(key)

    def _ready(self, module: "Module") -> _Process:
        if self._process is None or not self._process.is_usable():
            self.stop()
            self._process = _Process()
        process = self._process
        while self._forgotten:
            process.exchange(Struct("forget", self._forgotten.pop()), None)
        while self._unused:
            if (name := self._unused.pop()) in process.loaded:
                process.exchange(Struct("unload", name), None)
                process.loaded.remove(name)
        if module.name not in process.loaded:
            request = Struct("load", module.name, String(module.text))
            complaints, _ = list_parts(process.exchange(request, None))
            process.loaded.add(module.name)
            for kind, text in map(args_of, complaints):
                if kind == "error" and type(text) is String:
                    raise NoVerdict(f"SWI-Prolog could not load the grammar: {' '.join(text.text.split())}")
        return process

    def stop(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.end()

    def after_fork(self) -> None:
        self._lock = RLock()
        self.stop()


class Module:
    """A compiled grammar. It is unloaded from the worker once nothing refers to it."""

    def __init__(self, worker: Worker, name: str, text: str, keeps_state: bool) -> None:
        self._worker, self.name, self.text = worker, name, text
        # Whether its goals can change the database, and whether they may have done so in the present process.
        self.keeps_state, self.has_state = keeps_state, False

    def load(self) -> None:
        self._worker.ask(self, None, None)

    def ask(self, question: Term, limit: float | None) -> Term:
        return self._worker.ask(self, question, limit)


WORKER = Worker()
atexit.register(WORKER.stop)
os.register_at_fork(after_in_child=WORKER.after_fork)
