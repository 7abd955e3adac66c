"""A grammar, a start term and a strategy, prepared once for any number of sentences."""

import functools
import io
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, Literal

from hornbeam.api.errors import error_for, is_fault
from hornbeam.api.registry import check_name, ignored_options, own_strategy, prolog_fallback
from hornbeam.dsl.analysis.spelling import spelled_out
from hornbeam.dsl.analysis.token_kinds import BYTES, TokenKind, names_carriage_return, token_kind
from hornbeam.dsl.disk.decoding import FilePath, decoded_text, read_input
from hornbeam.dsl.disk.findings import remembered
from hornbeam.dsl.disk.plain import plain_term, term_from
from hornbeam.dsl.model import limits
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.dsl.model.errors import GrammarError
from hornbeam.dsl.model.grammar import Grammar, trusted
from hornbeam.dsl.model.source import LINE_END
from hornbeam.dsl.model.terms import Term
from hornbeam.dsl.notations.start import without_empty_brackets, written_start
from hornbeam.engine.encoding.items import Items
from hornbeam.engine.encoding.options import Options, Setup
from hornbeam.engine.input.document import Document, Input
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.input.sentence import Vocabulary
from hornbeam.engine.native.clock import Clock
from hornbeam.engine.native.locks import new_lock
from hornbeam.engine.native.verdicts import GoalThrew, NoVerdict, Status, Unsupported
from hornbeam.engine.run.answer import Answer
from hornbeam.engine.run.result import Result, Work
from hornbeam.engine.run.runner import Runner
from hornbeam.engine.run.runners import OwnStrategy, Runners

if TYPE_CHECKING:
    from hornbeam.api.explanations import Explainer
    from hornbeam.api.recovery import Recoverer
    from hornbeam.api.streams import StreamReader
    from hornbeam.api.tokens import Tokeniser
    from hornbeam.engine.assist.assistant import Assistant
    from hornbeam.engine.assist.prefix import Prefix
    from hornbeam.engine.assist.repair import Repair
    from hornbeam.engine.lr.wright import WrightTable
    from hornbeam.engine.run.lexing import Lexer

TokenKindName = Literal["words", "atoms", "strings", "codes", "chars", "bytes", "terms"]
# Looking up a member of an enum is slow.
_PARSED, _REJECTED = Status.PARSED, Status.REJECTED


class Parser:
    """Prepares its tables once. It can be reused, and shared between threads.

    `start` is Prolog text, such as "np(sg,T)". `tokens` is the kind of token that a text is made into: "words",
    "atoms", "strings", "codes", "chars", "bytes" or "terms". With `chars`, the grammar decides between codes and chars.
    `timeout` is in seconds, for each parse and for each lazy read. Without `trust`, the grammar's
    goals cannot touch files, processes or the network. `table` is the kind of LR table, for the
    strategies that have one: "lr0", "slr", "lalr" or "clr". With a `beam`, `auto` on a dense weighted
    grammar drops each phrase whose log probability is so far below the best of its span. `order` and
    `max_reductions` are for `best-first`. With `guess`, an unknown word is taken as any open category.
    `ignore_case` and `split_punctuation` apply to words that the grammar does not have as they stand.
    Under a token layer, `ignore_case` applies to the literals.
    `threads` is how many threads share the cells of a long sentence, under `auto` on a dense weighted grammar.
    `predicates` has Python functions for the grammar's goals to call, under keys such as "known/1".
    `most_reductions` and `most_edits` are the older names of `max_reductions` and `max_edits`.
    """

    _own_strategy: OwnStrategy | None = None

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
        tokens: TokenKindName | None = None,
        predicates: Mapping[str, Callable[..., Any]] | None = None,
        most_reductions: int | None = None,
    ) -> None:
        if not isinstance(grammar, Grammar):
            raise TypeError(f"expected a grammar from hornbeam.load or loads, not {type(grammar).__name__}")
        if timeout is not None and not timeout > 0:
            raise ValueError(f"timeout must be more than 0 seconds, not {timeout}")
        self.strategy = check_name(strategy)
        self._timeout = timeout
        if most_reductions is not None:
            max_reductions = most_reductions
        options = Options(table, beam, order, max_reductions, threads)
        written = _written_start(grammar, start)
        term = without_empty_brackets(written)
        self._bracketed_start = None if term is written else written
        kind = _token_kind(grammar, term, tokens, chars)
        self.grammar = grammar = spelled_out(grammar, kind.kind)
        if ignore_case and grammar.token_layer is not None:
            from hornbeam.api.tokens import with_caseless_literals

            grammar = with_caseless_literals(grammar)
        if predicates is not None and predicates != {}:
            from hornbeam.dsl.model.python_predicates import with_functions

            grammar, predicates = with_functions(grammar, predicates), dict(predicates)
        self.setup = Setup(
            strategy, trusted(grammar) if trust else grammar, term, kind, trust, options, prolog_fallback
        )
        if grammar.delegations and not trust:
            remembered(grammar, term, "needs no trust", self.setup.plan.check_needs_no_trust)
        self.runners = Runners(self.setup, self._own_strategy or own_strategy(strategy))
        for warning in ignored_options(strategy, options, lambda: self.runners.facts.is_dense):
            warnings.warn(warning, stacklevel=3)
        self.runners.prepare()
        self._vocabulary = self.runners.vocabulary
        # Whether a text stays a str, whose characters are the tokens.
        self._takes_text = self.setup.chars and not self._vocabulary.is_learned
        self._tokeniser: Tokeniser | None = None
        if guess or ignore_case or split_punctuation:
            from hornbeam.api import tokens as tokenising

            self._tokeniser = tokenising.Tokeniser(
                grammar, ignore_case, split_punctuation, self._guess if guess else None
            )
        allowances = {"guess": guess, "ignore_case": ignore_case, "split_punctuation": split_punctuation}
        given = self.grammar, strategy, start, chars, timeout, trust
        self._again = functools.partial(
            Parser, *given, tokens=tokens, predicates=predicates, **vars(options), **allowances
        )
        self._lock = new_lock()
        self._cached_assistant: Assistant | None = None
        self._last_prefix: Prefix | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process prepares its own tables."""
        return self._again, ()

    def __repr__(self) -> str:
        return f"<Parser {self.strategy} for {self.grammar.file}>"

    def parse(
        self, sentence: str | Iterable[Any] | Lattice, *, first: bool = False, partial: bool = False
    ) -> Result:
        """Parse a text, a sequence of tokens, which may be Tagged, or a Lattice.

        With `first`, stop at the first parse where the strategy can; the count is then None.
        With `partial`, input may be left over, as with phrase/3.
        """
        try:
            input = self.input(sentence)
        except NoVerdict as fault:
            input = Input([], self.setup.tokens.kind, sentence)
            result = Result(self.strategy, [], Status.ERROR, Work()).stop_with(fault)
        else:
            parse = self.runners.parse_prefixes if partial else self.runners.parse
            result = parse(input, self._timeout, first)
            if input.layer is not None and result.status is _PARSED:
                result = self.lexer.without_stray(input, result)
        result.source = input
        if self._bracketed_start is not None:
            result.bracketed_start = self._bracketed_start
        if type(sentence) is Document:
            result.file = sentence.name
        if result.status is not _PARSED and result.explain is None:
            self.explain(input, result)
        return result

    def input(self, sentence: Any) -> Input:
        """Raises NoVerdict if it cannot be made into tokens."""
        vocabulary, kind, given = self._vocabulary, self.setup.tokens.kind, sentence
        if kind == BYTES and isinstance(sentence, bytes | bytearray | str):
            sentence = vocabulary.characters(sentence)
        if isinstance(sentence, str):
            if len(sentence) > limits.SENTENCE_CHARACTERS:
                raise _Unreadable(f"a sentence may have at most {limits.SENTENCE_CHARACTERS:,} characters")
            if self.setup.has_lexer:
                return self.lexer.input(sentence, self._timeout)
            if self._takes_text and self._tokeniser is None:
                return Input(vocabulary.characters(sentence), kind, given)
        try:
            tokens = vocabulary.split(sentence)
        except GrammarError as fault:
            raise _Unreadable(str(fault)) from None
        return Input(self._tokeniser(tokens) if self._tokeniser else tokens, kind, given)

    @cached_property
    def lexer(self) -> "Lexer":
        """For a grammar with a token layer."""
        from hornbeam.engine.run.lexing import Lexer

        return Lexer(self.setup)

    @property
    def has_effects(self) -> bool:
        """Whether to parse a sentence twice would print twice, or could give two results."""
        return self.runners.facts.has_effects

    def explain(self, input: Input, result: Result) -> None:
        """Let a result find its place and its reasons, should they ever be read."""
        # The explanations would read a grammar with latent annotations as an ordinary one.
        is_rejected = result.status is _REJECTED and self.grammar.learned.latent_cycles is None
        if is_rejected or type(result.stop) is GoalThrew:
            result.explain = lambda result: self._explainer(input, result)

    def read(self, text: str | Iterable[Any], *, partial: bool = False, recover: bool = False) -> Answer:
        """The first answer for a whole text, whose characters stay as they are, or for a sequence of tokens.

        Raises ParseError if it is rejected, and NoVerdict if there is no verdict. With `recover`, a fault costs only
        a phrase that the grammar's directive recover/1 names, and the answer has the `errors`.
        """
        if recover:
            self.check_can_recover(partial)
        if type(text) is not str and isinstance(text, io.IOBase):
            raise TypeError(
                "read takes a text, not an open file; use read_file(path), read(file.read()), "
                "or read_each(file) for one record after another"
            )
        if isinstance(text, str) and type(text) is not Document and self.setup.tokens.kind != BYTES:
            text = Document(text)
        result = self.parse(text, first=True, partial=partial)
        if not result and not (recover and (result := self.recovered(result))):
            raise error_for(result)
        return next(result.answers())

    def check_can_recover(self, partial: bool = False) -> None:
        """Raises ValueError if the grammar names no phrase that a fault may cost."""
        if partial:
            raise ValueError("a partial parse stops before a fault, so it cannot also recover from it")
        if not self.grammar.recovering:
            is_dcg = self.grammar.notation == "dcg"
            raise ValueError(
                f"{self.grammar.file} names no phrase that a fault may cost; "
                f"{'' if is_dcg else 'make it a DCG with hornbeam convert, and '}"
                "add a directive such as :- recover([statement//1])."
            )

    def recovered(self, result: Result) -> Result:
        """For Hornbeam's own tools: make a rejection into a parse with `errors`, if its faults can be skipped."""
        return self._recoverer(result.source, result) if result.source and is_fault(result) else result

    @cached_property
    def _recoverer(self) -> "Recoverer":
        from hornbeam.api.recovery import Recoverer

        return Recoverer(self.runners, self._timeout, lambda: self.assistant)

    def parse_file(
        self, path: FilePath, encoding: str | None = None, *, first: bool = False, partial: bool = False
    ) -> Result:
        """Parse a whole file as one input. Raises GrammarError if it cannot be read."""
        return self.parse(self.file_document(path, encoding), first=first, partial=partial)

    def read_file(
        self, path: FilePath, encoding: str | None = None, *, partial: bool = False, recover: bool = False
    ) -> Answer:
        """As `read`, for a whole file."""
        return self.read(self.file_document(path, encoding), partial=partial, recover=recover)

    def read_each(
        self, source: FilePath | IO[Any], encoding: str | None = None, *, recover: bool = False
    ) -> Iterator[Answer]:
        """Yield the start symbol's first answer again and again, until a file or a pipe ends.

        `source` is a path, or a file that is open for text or for bytes. Places are those of the whole input.
        A record that is rejected or empty raises ParseError, after the answers before it. `recover` is as for `read`.
        """
        if recover:
            self.check_can_recover()
        return self._stream_reader.answers(source, encoding, recover)

    @cached_property
    def _stream_reader(self) -> "StreamReader":
        from hornbeam.api.streams import StreamReader

        own = self._own_strategy or own_strategy(self.strategy)
        return StreamReader(self.runners, own, self.input, self._timeout, self._reads_returns)

    def file_document(self, path: FilePath, encoding: str | None) -> Document:
        data = read_input(path, encoding, self.setup.tokens.kind == BYTES)
        return self.document(data, os.fspath(path), encoding)

    def document(self, data: bytes, name: str, encoding: str | None) -> Document:
        """The content of a file, as this parser reads it."""
        if self.setup.tokens.kind == BYTES:
            return Document(data.decode("latin-1"), name)
        text = decoded_text(data, name, encoding)
        return Document(LINE_END.sub("\n", text) if "\r" in text and not self._reads_returns else text, name)

    @cached_property
    def _reads_returns(self) -> bool:
        grammar, start = self.grammar, self.setup.start
        return remembered(grammar, start, "reads returns", lambda: names_carriage_return(grammar, start))

    def next_words(self, prefix: str | Iterable[Any]) -> list[str]:
        """The words that can continue a prefix. What it shares with the last prefix is not parsed again."""
        with self._lock:
            return self.shared_prefix(prefix, self._timeout).next_words()

    def prefix(self, words: str | Iterable[Any] = ()) -> "Prefix":
        """Begin a sentence, to which words can be fed one at a time."""
        from hornbeam.engine.assist.prefix import Prefix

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
        from hornbeam.engine.assist.backwards import written_or_found
        from hornbeam.engine.assist.sampling import Sampler

        assistant = self.assistant
        if not random:
            yield from written_or_found(assistant, max_length, self._timeout)
            return
        with assistant.working(self._timeout):
            assistant.lexicon.words  # noqa: B018 - it is made now, within the time limit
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
        if self.setup.has_lexer and isinstance(sentence, str):
            return list(self.input(sentence).tokens)
        tokens = self._vocabulary.split(sentence)
        return self._tokeniser(tokens) if self._tokeniser else tokens

    @property
    def assistant(self) -> "Assistant":
        """What next words, repairs and explanations share."""
        from hornbeam.engine.assist.assistant import Assistant

        assistant = self._cached_assistant
        if assistant is None or assistant.rules.bytes() > limits.MEMO_BYTES:
            assistant = self._cached_assistant = Assistant(self.setup, self.parse)
        return assistant

    def shared_prefix(self, words: str | Iterable[Any], timeout: float | None) -> "Prefix":
        """One Prefix serves all calls, so that what they have in common is parsed once."""
        from hornbeam.engine.assist.prefix import Prefix

        if self._last_prefix is None or self._last_prefix.assistant is not self.assistant:
            self._last_prefix = Prefix(self.assistant, timeout)
        self._last_prefix.become(self._tokens(words))
        return self._last_prefix

    def _guess(self, token: Any) -> Any:
        with self.assistant.working(self._timeout):
            return self.assistant.guess(token)

    @cached_property
    def _explainer(self) -> "Explainer":
        from hornbeam.api.explanations import Explainer

        return Explainer(self.runners, self._timeout, lambda: self.assistant)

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

        plan = self.setup.plan
        return WrightTable(plan), Vocabulary(Items(plan, merged=True), self.setup.tokens.kind)


def _written_start(grammar: Grammar, text: str | None) -> Term:
    if text is None or grammar.notation != "dcg":
        return written_start(grammar, text)
    return term_from(
        remembered(grammar, None, f"start {text!r}", lambda: plain_term(written_start(grammar, text)))
    )


def _token_kind(grammar: Grammar, start: Term, stated: str | None, chars: bool) -> TokenKind:
    question = f"kind of token {stated!r} {bool(chars)}"
    return TokenKind._make(
        remembered(grammar, start, question, lambda: tuple(token_kind(grammar, start, stated, chars)))
    )


class MachineParser(Parser):
    """For Hornbeam's own tools: the top-down machine, as a given runner sets it up."""

    def __init__(self, grammar: Grammar, make_runner: Callable[[Setup], Runner], **options: Any) -> None:
        self._own_strategy = OwnStrategy(lambda runners: make_runner(runners.setup), True, True)
        super().__init__(
            grammar, "descent-memo", **{key: value for key, value in options.items() if key != "table"}
        )


class _Unreadable(NoVerdict):
    """An input cannot be made into tokens."""
