"""A grammar, a start term and a strategy, prepared once for any number of sentences."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from threading import RLock
from typing import TYPE_CHECKING, Any

from hornbeam.api.auto import Auto
from hornbeam.api.registry import check_name, prolog_fallback, runner_for
from hornbeam.api.tokens import Tokeniser
from hornbeam.dsl.analysis.plan import Plan
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.grammar import Grammar
from hornbeam.dsl.notations.start import start_term
from hornbeam.engine.assist.prefix import Prefix
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options, Setup
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.verdicts import NoVerdict, Status, Unsupported
from hornbeam.engine.run.result import Result, Work

if TYPE_CHECKING:
    from hornbeam.engine.assist.assistant import Assistant
    from hornbeam.engine.assist.repair import Repair
    from hornbeam.engine.lr.wright import WrightTable

# Looking up a member of an enum is slow.
_REJECTED = Status.REJECTED


class Parser:
    """Prepares its tables once. It can be reused, and shared between threads.

    `start` is Prolog text, such as "np(sg,T)". With `chars`, a sentence is a text of characters.
    `timeout` is in seconds, for each parse and for each lazy read. Without `trust`, the grammar's
    goals cannot touch files, processes or the network. `table` is the kind of LR table, for the
    strategies that have one: "lr0", "slr", "lalr" or "clr". With a `beam`, `auto` on a dense weighted
    grammar drops each phrase whose log probability is so far below the best of its span. `order` and
    `max_reductions` are for `best-first`. With `guess`, an unknown word is taken as any open category.
    `ignore_case` and `split_punctuation` apply to words that the grammar does not have as they stand. So many
    `threads` share the cells of a long sentence, under `auto` on a dense weighted grammar.
    `most_reductions` and `most_edits` are the older names of `max_reductions` and `max_edits`.
    """

    @collector_paused()
    def __init__(
        self,
        grammar: Grammar,
        strategy: str = "auto",
        start: str | None = None,
        chars: bool = False,
        timeout: float | None = None,
        trust: bool = False,
        *,
        table: str = "slr",
        beam: float | None = None,
        order: str = "probability",
        max_reductions: int = 20,
        guess: bool = False,
        ignore_case: bool = False,
        split_punctuation: bool = False,
        threads: int = 1,
        most_reductions: int | None = None,
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise TypeError(f"expected a grammar from hornbeam.load or loads, not {type(grammar).__name__}")
        if timeout is not None and not timeout > 0:
            raise ValueError(f"timeout must be more than 0 seconds, not {timeout}")
        self.grammar = grammar
        self.strategy = check_name(strategy)
        self._timeout = timeout
        if most_reductions is not None:
            max_reductions = most_reductions
        options = Options(table, beam, order, max_reductions, threads)
        self.setup = Setup(
            strategy, grammar, start_term(grammar, start), chars, trust, options, prolog_fallback
        )
        self.runner = Auto(self.setup) if strategy == "auto" else runner_for(strategy, self.setup)
        self._tokeniser: Tokeniser | None = None
        if guess or ignore_case or split_punctuation:
            self._tokeniser = Tokeniser(
                grammar, ignore_case, split_punctuation, self._guess if guess else None
            )
        allowances = {"guess": guess, "ignore_case": ignore_case, "split_punctuation": split_punctuation}
        self._again = partial(
            Parser, grammar, strategy, start, chars, timeout, trust, **vars(options), **allowances
        )
        self._lock = RLock()
        self._cached_assistant: Assistant | None = None
        self._last_prefix: Prefix | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process prepares its own tables."""
        return self._again, ()

    def __repr__(self) -> str:
        return f"<Parser {self.strategy} for {self.grammar.file}>"

    def parse(self, sentence: str | Iterable[Any] | Lattice, *, first: bool = False) -> Result:
        """Parse a str, split at white space, a sequence of words, which may be Tagged, or a Lattice.

        With `first`, stop at the first parse where the strategy can; the count is then None.
        """
        if type(sentence) is str and len(sentence) > limits.SENTENCE_CHARACTERS:
            message = f"a sentence may have at most {limits.SENTENCE_CHARACTERS:,} characters"
            return Result(self.strategy, [], Status.ERROR, Work(), message)
        result = self.runner.parse(
            sentence if self._tokeniser is None else self._tokens(sentence), self._timeout, first
        )
        if result.status is _REJECTED:
            result.explain_with(self._explain)
        return result

    def next_words(self, prefix: str | Iterable[Any]) -> list[str]:
        """The words that can continue a prefix. What it shares with the last prefix is not parsed again."""
        with self._lock:
            return self.shared_prefix(prefix, self._timeout).next_words()

    def prefix(self, words: str | Iterable[Any] = ()) -> Prefix:
        """Begin a sentence, to which words can be fed one at a time."""
        prefix = Prefix(self.assistant, self._timeout)
        prefix.become(self._tokens(words))
        return prefix

    def repair(
        self, sentence: str | Iterable[Any], max_edits: int = 4, *, most_edits: int | None = None
    ) -> "Repair | None":
        """The fewest insertions, deletions and substitutions that make a sentence parse, if so many are enough."""
        from hornbeam.engine.assist.repair import repair

        tokens, assistant = self._tokens(sentence), self.assistant
        with assistant.working(self._timeout):
            return repair(assistant, tokens, max_edits if most_edits is None else most_edits)

    def generate(
        self, max_length: int | None = None, *, random: bool = False, seed: int | None = None
    ) -> Iterator[list[str]]:
        """The grammar's sentences, shortest first and each once; or, without end, at random and by weight."""
        from hornbeam.engine.assist.generation import sentences
        from hornbeam.engine.assist.sampling import Sampler

        assistant = self.assistant
        with assistant.working(self._timeout):
            words = assistant.lexicon.words
        if not random:
            yield from sentences(assistant, words, max_length, self._timeout)
            return
        sampler = Sampler(assistant, seed, max_length)
        while sampler.has_sentences:
            yield sampler.sentence(self._timeout)

    def prefix_logprob(self, prefix: str | Iterable[Any]) -> float:
        """The log probability that a sentence begins with these words."""
        return self._follow(prefix)[0]

    def next_word_probabilities(self, prefix: str | Iterable[Any]) -> dict[Any, float]:
        """Each word that can come next, likeliest first. None stands for the end of the sentence."""
        return dict(sorted(self._follow(prefix)[1].items(), key=lambda entry: -entry[1]))

    def _tokens(self, sentence: str | Iterable[Any] | Lattice) -> list[Any]:
        tokens = self.runner.vocabulary.split(sentence)
        return self._tokeniser(tokens) if self._tokeniser else tokens

    @property
    def assistant(self) -> "Assistant":
        """What next words, repairs and explanations share."""
        from hornbeam.engine.assist.assistant import Assistant

        assistant = self._cached_assistant
        if assistant is None or assistant.rules.bytes() > limits.MEMO_BYTES:
            assistant = self._cached_assistant = Assistant(self.setup, self.parse)
        return assistant

    def shared_prefix(self, words: str | Iterable[Any], timeout: float | None) -> Prefix:
        """One Prefix serves all calls, so that what they have in common is parsed once."""
        if self._last_prefix is None or self._last_prefix.assistant is not self.assistant:
            self._last_prefix = Prefix(self.assistant, timeout)
        self._last_prefix.become(self._tokens(words))
        return self._last_prefix

    def _guess(self, token: Any) -> Any:
        with self.assistant.working(self._timeout):
            return self.assistant.guess(token)

    def _explain(self, tokens: list[Any], verdict: str) -> str:
        from hornbeam.engine.assist.rejection import explain

        if tokens and type(tokens[0]) is Lattice:
            return "no path of the lattice parses"
        try:
            return explain(self.assistant, tokens, verdict)
        except NoVerdict:
            return verdict

    def _follow(self, prefix: str | Iterable[Any]) -> tuple[float, dict[Any, float]]:
        try:
            table, vocabulary = self._wright
        except Unsupported as refusal:
            raise ValueError(str(refusal)) from None
        words = map(vocabulary.term_for, vocabulary.as_learned(vocabulary.split(prefix)))
        logprob, following = table.follow(words, Clock(self._timeout))
        return logprob, {word if word is None else vocabulary.spell(word): p for word, p in following.items()}

    @cached_property
    def _wright(self) -> "tuple[WrightTable, Vocabulary]":
        from hornbeam.engine.lr.wright import WrightTable

        plan = Plan(self.grammar, self.setup.start)
        return WrightTable(plan), Vocabulary(Items(plan, merged=True), self.setup.chars)
