"""A grammar, a start term and a strategy, prepared once for any number of sentences."""

from collections.abc import Iterable, Iterator
from functools import cached_property, partial
from threading import RLock
from typing import TYPE_CHECKING, Any

from hornbeam.auto import Auto
from hornbeam.dsl import limits
from hornbeam.dsl.collector import collector_paused
from hornbeam.dsl.grammar import Grammar
from hornbeam.dsl.plan import Plan
from hornbeam.dsl.start import start_term
from hornbeam.engine.assist.prefix import Prefix
from hornbeam.engine.clock import Clock
from hornbeam.engine.lattice import Lattice
from hornbeam.engine.options import Options, Setup
from hornbeam.engine.result import Result, Work
from hornbeam.engine.rules import Rules
from hornbeam.engine.sentence import Vocabulary
from hornbeam.engine.verdicts import NoVerdict, Status, Unsupported
from hornbeam.registry import check_name, prolog_fallback, runner_for
from hornbeam.tokens import Tokeniser

if TYPE_CHECKING:
    from hornbeam.engine.assist.assistant import Assistant
    from hornbeam.engine.assist.repair import Repair
    from hornbeam.engine.lr.wright import WrightTable


class Parser:
    """Prepares its tables once. It can be reused, and shared between threads.

    `start` is Prolog text, such as "np(sg,T)". With `chars`, a sentence is a text of characters.
    `timeout` is in seconds, for each parse and for each lazy read. Without `trust`, the grammar's
    goals cannot touch files, processes or the network. `table` is the kind of LR table, for the
    strategies that have one: "lr0", "slr", "lalr" or "clr". With a `beam`, `auto` on a dense weighted
    grammar drops each phrase whose log probability is so far below the best of its span. `order` and
    `most_reductions` are for `best-first`. With `guess`, an unknown word is taken as any open category.
    `ignore_case` and `split_punctuation` apply to words that the grammar does not have as they stand. So many
    `threads` share the cells of a long sentence, under `auto` on a dense weighted grammar.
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
        most_reductions: int = 20,
        guess: bool = False,
        ignore_case: bool = False,
        split_punctuation: bool = False,
        threads: int = 1,
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise TypeError(f"expected a grammar from hornbeam.load or loads, not {type(grammar).__name__}")
        if timeout is not None and not timeout > 0:
            raise ValueError(f"timeout must be more than 0 seconds, not {timeout}")
        self.grammar = grammar
        self.strategy = check_name(strategy)
        self._timeout = timeout
        options = Options(table, beam, order, most_reductions, threads)
        self._setup = Setup(
            strategy, grammar, start_term(grammar, start), chars, trust, options, prolog_fallback
        )
        self._runner = Auto(self._setup) if strategy == "auto" else runner_for(strategy, self._setup)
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
        self._helper: Assistant | None = None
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
        result = self._runner.parse(
            sentence if self._tokeniser is None else self._tokens(sentence), self._timeout, first
        )
        if result._count == 0:
            result._explain = self._explain
        return result

    def next_words(self, prefix: str | Iterable[Any]) -> list[str]:
        """The words that can continue a prefix. What it shares with the last prefix is not parsed again."""
        with self._lock:
            return self._shared_prefix(prefix, self._timeout).next_words()

    def prefix(self, words: str | Iterable[Any] = ()) -> Prefix:
        """Begin a sentence, to which words can be fed one at a time."""
        prefix = Prefix(self._assistant, self._timeout)
        prefix._become(self._tokens(words))
        return prefix

    def repair(self, sentence: str | Iterable[Any], most_edits: int = 4) -> "Repair | None":
        """The fewest insertions, deletions and substitutions that make a sentence parse, if so many are enough."""
        from hornbeam.engine.assist.repair import repair

        tokens, assistant = self._tokens(sentence), self._assistant
        with assistant.working(self._timeout):
            return repair(assistant, tokens, most_edits)

    def generate(
        self, max_length: int | None = None, *, random: bool = False, seed: int | None = None
    ) -> Iterator[list[str]]:
        """The grammar's sentences, shortest first and each once; or, without end, at random and by weight."""
        from hornbeam.engine.assist.generation import sentences
        from hornbeam.engine.assist.sampling import Sampler

        assistant = self._assistant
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
        tokens = self._runner.vocabulary.split(sentence)
        return self._tokeniser(tokens) if self._tokeniser else tokens

    @property
    def _assistant(self) -> "Assistant":
        from hornbeam.engine.assist.assistant import Assistant

        helper = self._helper
        if helper is None or helper.rules.bytes() > limits.MEMO_BYTES:
            helper = self._helper = Assistant(self._setup, self.parse)
        return helper

    def _shared_prefix(self, words: str | Iterable[Any], timeout: float | None) -> Prefix:
        if self._last_prefix is None or self._last_prefix._assistant is not self._assistant:
            self._last_prefix = Prefix(self._assistant, timeout)
        self._last_prefix._become(self._tokens(words))
        return self._last_prefix

    def _guess(self, token: Any) -> Any:
        with self._assistant.working(self._timeout):
            return self._assistant.guess(token)

    def _explain(self, tokens: list[Any], verdict: str) -> str:
        from hornbeam.engine.assist.rejection import explain

        if tokens and type(tokens[0]) is Lattice:
            return "no path of the lattice parses"
        try:
            return explain(self._assistant, tokens, verdict)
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

        plan = Plan(self.grammar, self._setup.start)
        return WrightTable(plan), Vocabulary(Rules(plan, merged=True), self._setup.chars)
