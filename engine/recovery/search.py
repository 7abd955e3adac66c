"""Finds each fault of an input, and an edit after which the parse can go on.

The method is that of Burke and Fisher. At a fault, one lexeme is inserted, deleted or replaced, there or a little
before, and the edit after which the parse gets furthest wins. So an `if` with a broken header still has its `end`, and
the faults in its body are found. If no such edit helps, an open phrase is masked up to where the parse can resume.

A trial parses only a short way past the fault. It also leaves out the whole phrases that come before each open one.
An edit gets no trial if the rules never put its tokens side by side, or if another of its kind has had one.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from typing import Any, NamedTuple

from hornbeam.dsl.analysis.skipping import FILLER, mark
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.terms import Nonterminal
from hornbeam.engine.recovery.drafts import Draft, Edit, Edits, Source, with_edits
from hornbeam.engine.recovery.spellings import Spellings
from hornbeam.engine.recovery.trials import Stop, Trials

# All these count lexemes. Edits that parse a whole window are tried on one that is so many times as long.
_WINDOW, _GROWTH = 24, 8
# The search for the next fault begins with so many.
_FIRST_STRETCH = 512
# An edit has helped if the parse goes on so far after it.
_MIN_RUN = 3
# An edit may lie so far before its fault.
_LOOK_BACK = 3
# A mask may end at each of so many lexemes after its fault, and then at so many beginnings of lines.
_NEAR_ENDS, _FAR_ENDS = 60, 200
# A parse that stops so near to the end of a window may have stopped because of that end.
_MARGIN = 8
# So many edits go on to a longer window, and so many earlier faults may get another edit.
_MAX_RIVALS, _MAX_REVISED = 6, 3
_MAX_OPEN_PHRASES = 3


class Phrase(NamedTuple):
    """A nonterminal that was being read, and the offset at which it began."""

    key: Nonterminal
    start: int


@dataclass
class Fault:
    """`before` has the edits with which the parse came to this fault, and `edit` takes it further."""

    offset: int
    before: Edits
    stop: Stop
    # The recovering phrases that were being read. The latest comes first.
    phrases: list[Phrase]
    # Like `before`, but more of the earlier phrases are left out.
    shortened: Edits = ()
    edit: Edit = field(init=False)
    # Other edits after which the parse gets just as far.
    rivals: list[Edit] = field(default_factory=list)
    # By the identity of an edit, which is kept for that: the longest window that it has had, and how far it has got.
    tried: dict[int, tuple[Edit, int, int]] = field(default_factory=dict)
    # By such an identity and a lexeme, the phrases that are open there.
    left_open: dict[tuple[int, int], Any] = field(default_factory=dict)
    # What may stand at each offset.
    insertable: dict[int, list[Any]] = field(default_factory=dict)


class Outside(Exception):
    """A fault lies outside every recovering phrase."""

    def __init__(self, fault: Fault) -> None:
        self.fault = fault


class FaultSearch:
    """`spellings` gives the tokens to insert for terminals. `seconds` gives the time left, or raises OutOfTime."""

    def __init__(
        self,
        source: Source,
        trials: Trials,
        spellings: Spellings,
        seconds: Callable[[], float | None],
        may_shorten: bool,
    ) -> None:
        self._source, self._trials, self._spellings, self._seconds = source, trials, spellings, seconds
        self._grammar, self._may_shorten = trials.setup.grammar, may_shorten
        self.faults: list[Fault] = []
        # The offsets of the faults that must be masked, as a smaller edit has turned out to lie in no phrase.
        self.to_mask: set[int] = set()
        # Where the input that has been searched ends.
        self.limit = source.length
        # Whether there were so many faults that the last one has cost all the rest.
        self.has_given_up = False

    def run(self, record: Nonterminal | None = None) -> None:
        """Fill `faults`. With a `record`, stop after the first such phrase. Raises Outside and NoVerdict."""
        source, edits, lexeme, passed = self._source, Edits(), 0, 0
        self.faults, self.limit, self.has_given_up = [], source.length, False
        while found := self._next_stop(edits, lexeme, passed):
            draft, stop = found
            fault = self._fault(draft, stop, edits)
            begun = _start_of_record(draft, stop, record) if record and self.faults else -1
            if begun >= max(self._end_of_edits(), 1):
                self.limit = begun
                return
            if (revised := self._revised(fault)) is not None:
                edits, passed = revised, 0
            elif not fault.phrases or stop.thrown:
                raise Outside(fault)
            else:
                self.has_given_up = len(self.faults) + 1 >= limits.RECOVERED_ERRORS
                fault.shortened = self._shortened(fault, draft)
                fault.edit, *fault.rivals = self._best_edits(fault)
                self.faults.append(fault)
                edits = with_edits(fault.shortened, fault.edit)
                passed = fault.tried[id(fault.edit)][2] - _MARGIN if id(fault.edit) in fault.tried else 0
            lexeme = source.lexeme_at(max(fault.offset, self._end_of_edits()))

    def _end_of_edits(self) -> int:
        return max((fault.edit.end for fault in self.faults), default=0)

    def all_edits(self) -> Edits:
        return with_edits((), *(fault.edit for fault in self.faults))

    # Trials

    def _stop(
        self, edits: Edits, limit: int, is_detailed: bool = False, passed: int = 0
    ) -> tuple[Draft, Stop | None]:
        """A parse that does not get beyond the lexeme `passed` is said to stop there."""
        draft = Draft(self._source, edits, limit)
        # The probes need take no notes on the way to the last edit. A parse that stops earlier has not passed it.
        frontier = max(draft.position_of_last_edit - 1, self._position(draft, passed))
        return draft, self._trials.stop(draft.input, frontier, is_detailed, self._seconds())

    def _position(self, draft: Draft, lexeme: int) -> int:
        return draft.position(self._source.start_of(lexeme)) if lexeme > 0 else 0

    def _reach(self, edits: Edits, last: int, passed: int = 0) -> int:
        """Return the lexeme at which the parse stops, up to `last`. A parse of all the input goes one past its end."""
        return self._reached(*self._stop(edits, self._source.start_of(last), passed=passed), last)

    def _reached(self, draft: Draft, stop: Stop | None, last: int) -> int:
        source = self._source
        if stop is None:
            return last if last < source.count else source.count + 1
        if stop.thrown:
            return -1
        reached = source.lexeme_at(draft.offset(stop.position))
        return min(reached, last)

    def _reach_of(self, fault: Fault, edit: Edit, last: int, to_match: int) -> int:
        """As `_reach`, for one edit at a fault. A parse that has stopped well within its window is not run again.

        Probes are slow where they take notes, so of a reach below `to_match` only that much is found out.
        """
        _, window, reach = fault.tried.get(id(edit), (edit, -1, 0))
        if window == last or reach < min(window, last) - _MARGIN:
            return reach
        if last < min(window, reach):
            return last
        passed = max(min(reach, last) - _MARGIN, min(to_match, last) - 1)
        reach = self._reach(with_edits(fault.shortened, edit), last, passed)
        fault.tried[id(edit)] = edit, last, reach
        return reach

    def _next_stop(self, edits: Edits, lexeme: int, passed: int) -> tuple[Draft, Stop] | None:
        """Find the next fault after a lexeme. The parse is known to get beyond the lexeme `passed`."""
        source, size = self._source, _FIRST_STRETCH
        while True:
            last = max(lexeme, passed) + size
            draft = Draft(source, edits, source.start_of(last))
            stop = self._trials.stop(draft.input, self._position(draft, passed), True, self._seconds())
            if last >= source.count or (
                stop and draft.offset(stop.position) < source.start_of(last - _MARGIN)
            ):
                return stop and (draft, stop)
            passed, size = last - 2 * _MARGIN, size * 4

    def _fault(self, draft: Draft, stop: Stop, edits: Edits) -> Fault:
        paths = stop.paths()
        open_ones = {each for path in paths for each in path if each[0] in self._grammar.recovering}
        depth = {each: len(path) - at for path in paths for at, each in enumerate(path)}
        ordered = sorted(open_ones, key=lambda each: (each[1], depth[each], each[0]), reverse=True)
        phrases = [Phrase(key, draft.offset(position)) for key, position in ordered]
        return Fault(draft.offset(stop.position), edits, stop, list(dict.fromkeys(phrases)))

    def _shortened(self, fault: Fault, draft: Draft) -> Edits:
        """Leave out what lies between the start of each open phrase and that of its caller, if the fault stays."""
        if not self._may_shorten:
            return fault.before
        source, stop, cuts = self._source, fault.stop, []
        path = max(([each for each in path if each[1] < stop.position] for path in stop.paths()), key=len)
        for (key, position), (_, first) in pairwise(path):
            if key in self._grammar.recovering and draft.offset(first) < draft.offset(position):
                cuts.append(Edit(draft.offset(first), draft.offset(position)))
        lexeme, edits = source.lexeme_at(fault.offset), fault.before

        def keeps_fault(edits: Edits) -> bool:
            shorter, again = self._stop(edits, source.start_of(lexeme + _MARGIN), passed=lexeme - 1)
            return again is not None and shorter.offset(again.position) == fault.offset

        if not cuts or keeps_fault(with_edits(edits, *cuts)):
            return with_edits(edits, *cuts)
        for cut in reversed(cuts):
            if keeps_fault(with_edits(edits, cut)):
                edits = with_edits(edits, cut)
        return edits

    # The choice of an edit

    def _best_edits(self, fault: Fault) -> list[Edit]:
        """Return the edits after which the parse gets furthest. The first is the likeliest."""
        source, lexeme = self._source, self._source.lexeme_at(fault.offset)
        if not self.has_given_up:
            if fault.offset not in self.to_mask:
                reach, best = self._best_small_edits(fault)
                if self._has_helped(lexeme, reach):
                    return best
                if lexeme == source.count and (closing := self._closing(fault)):
                    return [closing]
            for end in self._ends(lexeme):
                reach, best = self._race(fault, self._masks(fault, fault.phrases[:_MAX_OPEN_PHRASES], end))
                if self._has_helped(end, reach) or (reach > end + 1 and source.is_keyword(end)):
                    return best
        # The input may have to end in a certain way, as with a bracket.
        for end in range(source.count, max(source.count - _MARGIN, lexeme - 1), -1):
            for edit in self._masks(fault, fault.phrases, end):
                if self._reach(with_edits(fault.shortened, edit), source.count) > source.count:
                    return [edit]
        raise Outside(fault)

    def _has_helped(self, lexeme: int, reach: int) -> bool:
        """Say whether a parse has gone on from a lexeme for some way, or to another line."""
        source = self._source
        if reach >= lexeme + _MIN_RUN or reach > source.count:
            return True
        return any(map(source.begins_line, range(lexeme + 1, min(reach + 1, source.count))))

    def _best_small_edits(self, fault: Fault) -> tuple[int, list[Edit]]:
        source, lexeme = self._source, self._source.lexeme_at(fault.offset)
        reach, best = -1, list[Edit]()
        for at in self._places(fault):
            if not (edits := list(self._small_edits(fault, at))):
                continue
            reach, leading = self._race(fault, [*best, *edits])
            is_new, best = leading[:1] != best[:1], leading
            if is_new and reach >= min(lexeme + _WINDOW, source.count + 1) and self._is_sure(fault, best[0]):
                return reach, best
        # Any replacement would also mend some other fault far away, such as a missing `end`, and so hide that.
        if reach < lexeme + _WINDOW and lexeme < source.count:
            start, end = source.starts[lexeme], source.ends[lexeme]
            words = self._spellings.worth_trying(self._insertable(fault, start), end)
            replacements = [Edit(start, end, word) for word in words]
            reach, best = self._race(fault, [*best, *replacements])
        return reach, best

    def _is_sure(self, fault: Fault, edit: Edit) -> bool:
        """Say whether the parse goes on for long after an edit, and leaves the phrases that were open."""
        source, edits = self._source, with_edits(fault.shortened, edit)
        last = source.lexeme_at(fault.offset) + _WINDOW * _GROWTH
        _, window, reach = fault.tried[id(edit)]
        if reach < min(window, last) - _MARGIN:
            return False
        draft, stop = self._stop(edits, source.start_of(last), True, min(reach, last) - _MARGIN)
        if window < (end := min(last, source.count)):
            fault.tried[id(edit)] = edit, end, self._reached(draft, stop, end)
        if stop is None:
            return True
        if stop.position < len(draft.input.tokens) or last >= source.count:
            return False
        return all(phrase.start > fault.offset for phrase in self._fault(draft, stop, edits).phrases)

    def _race(self, fault: Fault, edits: Iterable[Edit]) -> tuple[int, list[Edit]]:
        """Try edits on longer and longer windows. Return how far the best ones get, and those edits."""
        source, rivals = self._source, list(edits)
        lexeme = source.lexeme_at(max([fault.offset, *(edit.end for edit in rivals)]))
        size = _WINDOW
        while rivals:
            last = min(lexeme + size, source.count)
            reach, reaches = -1, []
            for edit in rivals:
                reaches.append(self._reach_of(fault, edit, last, reach))
                reach = max(reach, reaches[-1])
            rivals = [edit for edit, own in zip(rivals, reaches, strict=True) if own == reach]
            if size == _WINDOW and reach > source.lexeme_at(fault.offset):
                rivals = self._distinct(fault, rivals, min(reach, last))
            if len(rivals) == 1 or reach < last or last == source.count:
                return (reach, rivals) if rivals else (-1, [])
            size *= _GROWTH
        return -1, []

    def _distinct(self, fault: Fault, edits: list[Edit], last: int) -> list[Edit]:
        """Of the edits at one place that leave the same phrases open, as all operators do, keep the first."""
        kept: dict[Any, Edit] = {}
        for edit in edits:
            if len(edits) == 1 or len(kept) == _MAX_RIVALS:
                return list(kept.values()) or edits
            if (id(edit), last) not in fault.left_open:
                draft, stop = self._stop(
                    with_edits(fault.shortened, edit), self._source.start_of(last), True, last - 1
                )
                path = max(stop.paths(), key=len, default=[]) if stop else []
                fault.left_open[id(edit), last] = tuple((key, draft.offset(at)) for key, at in path)
            kept.setdefault(fault.left_open[id(edit), last], edit)
        return list(kept.values())

    def _places(self, fault: Fault) -> Iterator[int]:
        """Yield the lexemes at which an edit may help: the fault, those just before it, and the open phrases."""
        source, lexeme = self._source, self._source.lexeme_at(fault.offset)
        earlier = [edit for edit in fault.shortened if edit.start <= fault.offset]
        floor = max([fault.phrases[-1].start, *(edit.end for edit in earlier)])
        near = [
            at for at in range(lexeme, max(lexeme - _LOOK_BACK, 0) - 1, -1) if source.start_of(at) >= floor
        ]
        beginnings = [source.lexeme_at(phrase.start) for phrase in fault.phrases[:_MAX_OPEN_PHRASES]]
        # If no sentence has the refused token after the one before it, an edit must touch one of the two.
        is_local = fault.offset > floor and not self._spellings.may_meet(fault.offset - 1, fault.offset)
        for at in near[:2] if is_local else dict.fromkeys(near + beginnings):
            if not any(edit.start <= source.start_of(at) < edit.end for edit in earlier):
                yield at

    def _small_edits(self, fault: Fault, lexeme: int) -> Iterator[Edit]:
        """Yield the edits at one lexeme, the likeliest first."""
        source = self._source
        words = self._insertable(fault, start := source.start_of(lexeme))
        if lexeme < source.count:
            end = source.ends[lexeme]
            yield from (Edit(start, end, word) for word in source.resembled(lexeme, words))
        if start >= fault.offset or self._spellings.may_meet(fault.offset - 1, fault.offset):
            yield from (Edit(start, start, word) for word in self._spellings.worth_trying(words, start))
        if lexeme < source.count:
            # A stray lexeme between two phrases costs neither.
            yield from self._masks(fault, [each for each in fault.phrases if each.start == start], lexeme + 1)
            yield Edit(start, source.ends[lexeme])

    def _insertable(self, fault: Fault, offset: int) -> list[Any]:
        """Return what may stand at an offset."""
        if offset not in fault.insertable:
            fault.insertable[offset] = self._expected_words(fault, offset)
        return fault.insertable[offset]

    def _expected_words(self, fault: Fault, offset: int) -> list[Any]:
        source, stop = self._source, fault.stop
        if offset != fault.offset:
            # The draft could be a sentence without this token, which no rule expects.
            _, found = self._stop(with_edits(fault.shortened, Edit(offset, offset, FILLER)), offset, True)
            stop = found or stop
        words = self._spellings(stop.expected())
        if not source.is_text:
            return words
        # After the opening of a comment or a string, anything would parse.
        return [word for word in words if not self._takes_anything(fault, offset, "".join(word))]

    def _takes_anything(self, fault: Fault, offset: int, word: str) -> bool:
        edits = with_edits(fault.shortened, Edit(offset, offset, word + FILLER))
        draft, stop = self._stop(edits, offset)
        return stop is None or stop.position == len(draft.input.tokens)

    def _ends(self, lexeme: int) -> Iterator[int]:
        """Yield the lexemes at which the parse might resume."""
        source, near = self._source, min(lexeme + _NEAR_ENDS, self._source.count)
        yield from range(lexeme, near + 1)
        yield from islice(filter(source.begins_line, range(near + 1, source.count)), _FAR_ENDS)

    def _masks(self, fault: Fault, phrases: list[Phrase], lexeme: int) -> Iterator[Edit]:
        """Yield a mask for each phrase, which ends before a lexeme. A trial needs only its mark."""
        source = self._source
        end = source.start_of(lexeme)
        for key, start in phrases:
            if start < end:
                yield Edit(start, end, mark(self._grammar, key))

    def _closing(self, fault: Fault) -> Edit | None:
        """At the end of the input several phrases may be open. Return an insertion that closes the innermost."""
        source = self._source
        inner = [phrase for phrase in fault.phrases if phrase.start < source.length]
        for word in self._insertable(fault, source.length):
            edits = with_edits(fault.shortened, edit := Edit(source.length, source.length, word))
            draft, stop = self._stop(edits, source.length, True)
            if stop and stop.position == len(draft.input.tokens):
                left = [
                    each for each in self._fault(draft, stop, edits).phrases if each.start < source.length
                ]
                if set(left) < set(inner):
                    return edit
        return None

    def _revised(self, fault: Fault) -> Edits | None:
        """A fault may come of a wrong choice at an earlier one. Make a better choice, and return all the edits."""
        source, lexeme = self._source, self._source.lexeme_at(fault.offset)
        last = min(lexeme + _WINDOW, source.count)
        for number in reversed(range(len(self.faults))[-_MAX_REVISED:]):
            earlier = self.faults[number]
            later = [each.edit for each in self.faults[number + 1 :]]
            for rival in earlier.rivals:
                edits = with_edits(earlier.shortened, rival, *later)
                if self._reach(edits, last, lexeme - 1) > min(lexeme + _MIN_RUN, source.count):
                    earlier.edit, earlier.rivals = rival, []
                    for each in self.faults[number + 1 :]:
                        each.rivals = []
                    return edits
        return None


def _start_of_record(draft: Draft, stop: Stop, record: Nonterminal) -> int:
    """Return the offset of the latest record that was being read."""
    starts = [[start for key, start in path if key == record][-1:] for path in stop.paths()]
    return max((draft.offset(start) for found in starts for start in found), default=0)
