"""On-line parsing: the words of a sentence so far, and what can follow them."""

from typing import TYPE_CHECKING, Any

from hornbeam.dsl.model.terms import Struct
from hornbeam.engine.assist.columns import Columns

if TYPE_CHECKING:
    from hornbeam.engine.assist.assistant import Assistant

# A search for a way to finish the sentence gives it the benefit of the doubt after so many items.
_MAX_SEARCHED = 20_000


class Prefix:
    """Feed it words, take them back, and ask what can come next. It is true while a sentence can begin so.

    `push`, `next_tokens` and `can_finish` are for a caller that is within `assistant.working` already.
    """

    def __init__(self, assistant: "Assistant", timeout: float | None) -> None:
        self.assistant, self._rules, self._timeout = assistant, assistant.rules, timeout
        self._words: list[Any] = []
        with assistant.working(timeout):
            self.columns = Columns(assistant.rules, assistant.goals)
        # By start: for an item or a category, whether it can lead to a whole sentence.
        self._leads: list[dict[int, bool]] = [{}]

    @property
    def words(self) -> list[Any]:
        return list(self._words)

    def __repr__(self) -> str:
        return f"<Prefix {' '.join(map(str, self._words))!r}>"

    def __bool__(self) -> bool:
        with self.assistant.working(self._timeout):
            return self.can_finish()

    @property
    def is_sentence(self) -> bool:
        return self.columns.is_complete and self.assistant.accepts(self.words)

    def feed(self, word: Any) -> bool:
        """Add a word, even an impossible one. Returns whether a sentence can begin so."""
        with self.assistant.working(self._timeout):
            self.push(word)
            return self.can_finish()

    def undo(self) -> Any:
        """Take back the last word, and return it."""
        if not self._words:
            raise IndexError("there is no word to take back")
        self.columns.undo()
        self._leads.pop()
        return self._words.pop()

    def next_words(self) -> list[str]:
        """The words that can come next, in alphabetical order."""
        with self.assistant.working(self._timeout):
            return list(map(str, self.next_tokens()))

    def become(self, words: list[Any]) -> None:
        """Change only the words that differ."""
        while self._words != words[: len(self._words)]:
            self.undo()
        with self.assistant.working(self._timeout):
            for word in words[len(self._words) :]:
                self.push(word)

    def push(self, word: Any, predicts: bool = True) -> None:
        (token,) = self.assistant.vocabulary.as_learned([*self._words[-1:], word])[-1:]
        self.columns.feed(self.assistant.labels(token), predicts)
        self._words.append(word)
        self._leads.append({})

    def next_tokens(self) -> list[Any]:
        assistant, rules, wanted = self.assistant, self._rules, self.columns.wanted()
        words = {assistant.token(rules.meanings[symbol]) for symbol in wanted if symbol > rules.any_word}
        if rules.is_plain:
            return sorted(words, key=str)
        for symbol in (each for each in wanted if type(rules.meanings[each]) is Struct):
            waiting = self.columns.waiting_for(symbol, self.columns.position)
            words.update(assistant.token(rules.daughter_at(slot).term) for _, _, slot in waiting)
        for _, _, slot in self.columns.waiting_for(rules.any_word, self.columns.position):
            words.update(assistant.lexicon.fitting[rules.daughter_at(slot)])
        fitting: list[Any] = []
        for alike in filter(
            None, (words.intersection(found) for found in assistant.lexicon.classes.values())
        ):
            self.push(next(iter(alike)), predicts=False)
            try:
                fitting += alike if self.can_finish() else ()
            finally:
                self.undo()
        return sorted(fitting, key=str)

    def can_finish(self) -> bool:
        unfinished = self.columns.unfinished()
        if self.columns.is_complete or self._rules.is_plain:
            return self.columns.is_complete or bool(unfinished)
        return self._leads_on(unfinished)

    def _leads_on(self, items: list[tuple[int, int]]) -> bool:
        """Whether any of some items can be finished, and then a rule that waits for it, and so on to the top."""
        rules, futures = self._rules, self.assistant.futures
        came_from: dict[tuple[int, int], Any] = dict.fromkeys(items)
        todo = list(came_from)
        while todo:
            item, start = state = todo.pop()
            known = self._leads[start].get(item)
            endings = futures.endings(item) if known is None else []
            if known or 0 in endings or len(came_from) > _MAX_SEARCHED:
                while state is not None:
                    self._leads[state[1]][state[0]] = True
                    state = came_from[state]
                return True
            for category in endings:
                for caller, origin, slot in self.columns.waiting_for(rules.symbol_at(category), start):
                    if (after := (rules.advance(caller, category, slot), origin)) not in came_from and after[
                        0
                    ] >= 0:
                        came_from[after] = state
                        todo.append(after)
        for item, start in came_from:
            self._leads[start][item] = False
        return False
