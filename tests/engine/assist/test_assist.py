"""Next words, generation, repairs and lattices, against the oracle on random grammars."""

import itertools
import math
from collections import Counter
from functools import cache

import pytest
from conftest import ROOT
from hypothesis import strategies as st
from oracle import Oracle, TooBig, text
from properties import check_all, example_count, pick
from random_grammars import MIXED, WORDS, all_sentences

import hornbeam
from hornbeam import Lattice, Parser, Tagged

GRAMMARS = example_count(40)
LONGEST = 5
CHARTS = ("auto", "earley", "chart", "left-corner", "cky")


@st.composite
def grammars_and_lattices(draw):
    grammar = draw(MIXED)
    chain = [(at, at + 1) for at in range(LONGEST)]
    more = st.lists(st.sampled_from(list(itertools.combinations(range(LONGEST + 1), 2))), max_size=14)
    # Roots of primes have no two sums alike, so one path is the best.
    primes = (n for n in itertools.count(2) if all(n % d for d in range(2, n)))
    arcs = [(a, b, pick(draw, WORDS), -(math.sqrt(next(primes)) % 1)) for a, b in chain + draw(more)]
    return grammar, (arcs, {LONGEST: 0.0, pick(draw, range(1, LONGEST)): -0.5})


# All tests draw the same, so that the oracle works once.
EXAMPLES = grammars_and_lattices()


@cache
def language(drawn):
    """The count of each short sentence of a grammar; None if the oracle cannot do it, or one has no verdict."""
    try:
        oracles = [Oracle(drawn.rules, drawn.start, words) for words in all_sentences(LONGEST)]
    except TooBig:
        return None
    if any(oracle.rests_on_cycle for oracle in oracles):
        return None
    return {tuple(oracle.words): oracle.count() for oracle in oracles if oracle.roots}


def check_languages(check):
    """Calls `check` with each grammar, its language, and a lattice."""

    def check_one(example):
        drawn, lattice = example
        if (counts := language(drawn)) is None:
            return 0
        # A terminal with a variable stands for the constants that a grammar has, so it is given both words.
        check(hornbeam.loads(f":- start({text(drawn.start)}). words(x, y).\n{drawn.source}"), counts, lattice)
        return bool(counts)

    assert check_all(EXAMPLES, GRAMMARS, check_one) > GRAMMARS / 2


def over_words(sentences):
    """A terminal with a variable also lets through words that the oracle is not asked about."""
    return [tuple(words) for words in sentences if set(words) <= set(WORDS)]


def test_generation_is_complete_in_order_and_without_repeats():
    def check(grammar, counts, _):
        parser = Parser(grammar, timeout=60)
        assert over_words(parser.generate(LONGEST)) == sorted(counts, key=lambda words: (len(words), words))
        if counts:
            seed = len(counts)
            drawn = list(itertools.islice(parser.generate(LONGEST, random=True, seed=seed), 10))
            assert len(drawn) == 10 and set(over_words(drawn)) <= counts.keys()
            assert drawn == list(
                itertools.islice(Parser(grammar).generate(LONGEST, random=True, seed=seed), 10)
            )

    check_languages(check)


def test_next_words_are_those_that_begin_a_sentence():
    def check(grammar, counts, _):
        parser = Parser(grammar, timeout=60)

        def can_be_finished(words):
            if any(sentence[: len(words)] == words for sentence in counts):
                return True
            # A witness may be longer than the oracle can go.
            chain = [(at, at + 1, word) for at, word in enumerate(words)]
            rest = [(at, at + 1, word) for at in range(len(words), 30) for word in (*WORDS, "p", "q")]
            return parser.parse(Lattice(chain + rest, finals=range(len(words), 31))).status != "rejected"

        for prefix in map(tuple, all_sentences(3)):
            expected = [word for word in WORDS if can_be_finished((*prefix, word))]
            assert [word for word in parser.next_words(prefix) if word in WORDS] == expected, prefix
            assert parser.prefix(prefix).is_sentence == (prefix in counts)

    check_languages(check)


def distance(a, b):
    row = list(range(len(b) + 1))
    for x in a:
        new = [row[0] + 1]
        for at, y in enumerate(b):
            new.append(min(row[at] + (x != y), row[at + 1] + 1, new[at] + 1))
        row = new
    return row[-1]


def test_a_repair_has_the_fewest_edits():
    def check(grammar, counts, _):
        parser = Parser(grammar, timeout=60)
        for words in [*all_sentences(3), ["x", "?"]]:
            fewest = min((distance(words, sentence) for sentence in counts), default=math.inf)
            found = parser.repair(words, 2)
            if found and not over_words([found.result.tokens]):
                assert len(found.edits) <= fewest
            else:
                assert (len(found.edits) if found else math.inf) == (fewest if fewest <= 2 else math.inf), (
                    words
                )
            if found:
                for position, old, new in reversed(found.edits):
                    words[position : position + (old is not None)] = [new] * (new is not None)
                assert words == found.result.tokens and found.result

    check_languages(check)


def test_a_lattice_has_the_parses_of_all_its_paths():
    def check(grammar, counts, lattice):
        arcs, finals = lattice

        def paths(state):
            yield from [((), finals[state])] if state in finals else ()
            for _, target, word, weight in (arc for arc in arcs if arc[0] == state):
                yield from (((word, *words), weight + rest) for words, rest in paths(target))

        parsed = [(words, weight) for words, weight in paths(0) if words in counts]
        for strategy in CHARTS:
            result = Parser(grammar, strategy, timeout=60).parse(Lattice(arcs, 0, finals))
            assert result.count == sum(counts[words] for words, _ in parsed), strategy
            if parsed:
                best = result.best(1)[0]
                assert (tuple(best.leaves()), pytest.approx(best.logprob)) == max(
                    parsed, key=lambda path: path[1]
                )
            if parsed and result.count < math.inf:
                assert math.exp(result.logprob) == pytest.approx(
                    sum(counts[w] * math.exp(p) for w, p in parsed)
                )

    check_languages(check)


ENGLISH = hornbeam.load(ROOT / "examples/english.dcg")


def test_a_word_can_be_fed_and_taken_back_at_the_cost_of_that_word():
    prefix = Parser(ENGLISH).prefix("they")
    assert prefix.next_words() == ["in", "on", "saw", "see", "sing", "with"]
    assert not prefix.feed("sings") and prefix.next_words() == [] and prefix.undo() == "sings"
    assert prefix.feed("sing") and prefix.is_sentence and prefix.words == ["they", "sing"]
    prefix, costs = Parser(hornbeam.loads("s --> s, [x] ; [x].")).prefix(), []
    for _ in range(300):
        before = prefix.columns.steps
        prefix.feed("x")
        costs.append(prefix.columns.steps - before)
    assert costs[-1] == costs[5] > 0


@pytest.mark.parametrize(
    ("grammar", "prefix", "words"),
    [
        ("s --> n(N), v(N). n(N) --> [W], {n(W,N)}. v(N) --> [W], {v(W,N)}. n(he,sg). n(we,pl). n(ye,du). v(is,sg). v(are,pl).", "", "he we"),
        ("s --> n(N), v(N). n(N) --> [W], {n(W,N)}. v(N) --> [W], {v(W,N)}. n(he,sg). n(we,pl). v(is,sg). v(are,pl).", "we", "are"),
        ("s --> l(a,N), l(b,N), l(c,N). l(_,0) --> []. l(W,s(N)) --> [W], l(W,N), {w(W)}. w(a). w(b). w(c).", "a a b", "b"),
        ("s --> [a], !, t. s --> [b]. t --> \\+ [d], [c].", "a", "c"),
        ("s --> [W], {member(W, [red, green])}, [N], {number(N)}.", "", "green red"),
        ("s --> [at], [H], {between(1, 4, H)}.", "at", "1 2 3 4"),
        ("s --> [buy], [K], {integer(K), K > 7}.", "buy", "8"),
        ("s --> [the], [W], {noun(S), atom_concat(S, s, W)}. noun(cat).", "the", "cats"),
        ("s --> many(adj), [dog]. many(_) --> []. many(P) --> call(P), many(P). adj --> [big].", "big", "big dog"),
        ("s --> opt(([very], [big])), sat(n, _). opt(P) --> P ; []. sat(P, X) --> [X], {call(P, X)}. n(cat).", "", "cat very"),
        (":- use_module(library(dcg/high_order)). s --> sequence(e, [and], _), [end]. e(x) --> [x].", "x", "and end"),
        ("s --> aux, [not], [go]. aux --> [will]. aux, [not] --> [wont].", "wont", "go not"),
        ("s --> [a], !, [W], {w(W), phrase(b, [W])}. b --> \\+ [c], [_]. w(b). w(c).", "a", "b"),
        ("s --> [X], {memberchk(X, [a, b])}.", "", "a b"),
        ("s --> [X], {colour(X)}. colour(red) :- !. colour(blue).", "", "blue red"),
        ("s --> [is], [A], {G =.. [A, tom], call(G)}. man(tom).", "is", "man"),
        ("s --> [a], n(N), {N == 1}, [c]. n(1, [b|Rest], Rest).", "a b", "1 a c word"),
        ("s --> [a], dead ; [b]. dead --> [x], dead.", "", "b"),
    ],
)  # fmt: skip
def test_next_words_with_code(grammar, prefix, words):
    assert Parser(hornbeam.loads(grammar)).next_words(prefix) == words.split()


def test_generation_follows_code_recursion_and_weights():
    counted = Parser(hornbeam.loads("s --> r(3). r(0) --> []. r(N) --> {N > 0, M is N - 1}, [x], r(M)."))
    assert list(counted.generate(8)) == [["x"] * 3]
    ambiguous = Parser(hornbeam.loads("s --> s, s ; [x] ; []."))
    assert [len(words) for words in itertools.islice(ambiguous.generate(), 30)] == list(range(30))
    weighted = Parser(hornbeam.loads("0.8 :: s --> [a]. 0.2 :: s --> [b]."))
    drawn = Counter(words[0] for words in itertools.islice(weighted.generate(random=True, seed=1), 1000))
    assert 750 < drawn["a"] < 850 and drawn.total() == 1000
    explosive = Parser(hornbeam.loads("0.999 :: s --> s, s, s. 0.001 :: s --> [x]."))
    assert len(next(explosive.generate(9, random=True, seed=1))) <= 9


def test_every_strategy_explains_a_rejection_alike_and_only_when_asked(strategy):
    parser = Parser(
        hornbeam.loads("s --> n(N), v(N).\nn(pl) --> [they].\nv(sg) --> [sings].\nv(pl) --> [sing]."),
        strategy,
    )
    result = parser.parse("they sings")
    assert result.status == "rejected" and parser._cached_assistant is None
    assert result.message.splitlines() == [
        "no parse: 'sings' (word 2) cannot follow 'they'",
        "  expected: 'sing' (v)",
        "  clash: s -> n v (<string>:1) needs v(pl), but 'sings' is v(sg): sg against pl",
        "  phrases: [n they] [v sings]",
    ]


@pytest.mark.parametrize(
    ("grammar", "format", "sentence", "part"),
    [
        ("S -> N[NUM=?n] V[NUM=?n]\nN[NUM=pl] -> 'we'\nV[NUM=sg] -> 'is'\nV[NUM=pl] -> 'are'", "fcfg", "we is", "needs V[NUM='pl'], but 'is' is V[NUM='sg']: sg against pl, in NUM"),
        ("S -> V[AGR=[A=1, +B]]\nV[AGR=[A=1, -B]] -> 'is'", "fcfg", "is", ": - against +, in AGR.B"),
        ("s --> n(A), n(B), {A < B}. n(N) --> [N], {number(N)}.", "dcg", "3 2", "needs {3<2}, which fails"),
        ("s --> [a], \\+ [b], [_].", "dcg", "a b", "refuses these words; see s//0 (<string>:1)"),
        ("s --> [W], {n(W)}. n(horse).", "dcg", "hrose", "unknown word 'hrose'; did you mean 'horse'?"),
        ('s --> "ab".', "dcg", "ab", "see --chars"),
        ("s --> [a]. t --> [b].", "dcg", "b", "only in rules that take no part"),
        ("s --> t, [c]. t, [b] --> [a].", "dcg", "a", "no parse"),
    ],
)  # fmt: skip
def test_a_rejection_names_its_cause(grammar, format, sentence, part):
    assert part in Parser(hornbeam.loads(grammar, format)).parse(sentence).message


def test_given_and_guessed_categories(strategy):
    result = Parser(ENGLISH, strategy, guess=True).parse(["i", Tagged("fish", "noun", "verb"), "a", "zib"])
    if strategy in CHARTS:
        assert result.categories() == {1: ["verb"], 3: ["noun"]}
        assert [str(tree) for tree in result.trees()] == [
            "(sentence (np (pronoun i)) (vp (verb fish) (np (det a) (noun zib))))"
        ]
    else:
        assert result.status == "unsupported" and "try left-corner" in result.message


def test_a_tag_may_be_a_terminal_or_have_no_rules_but_must_exist():
    parser = Parser(hornbeam.loads("s --> n(pl), [v]."))
    assert parser.parse([Tagged("we", "n(pl)"), Tagged("go", "v")]).count == 1
    assert parser.parse([Tagged("he", "n(sg)"), Tagged("go", "v")]).count == 0
    with pytest.raises(hornbeam.GrammarError, match="no category adj"):
        parser.parse([Tagged("we", "adj")])


def test_allowances_for_case_and_punctuation():
    grammar = hornbeam.loads("s --> [kim, came, at, 'p.m.', !] ; ['US', us].")
    parser = Parser(grammar, ignore_case=True, split_punctuation=True)
    assert parser.parse("Kim CAME at p.m.!") and parser.parse("US us") and not parser.parse("us us")


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("0 1 she 0.5\n0 1 they\n1 2 <eps> 1\n2 3 sings\n3 0.25\n", -1.75),
        ("0 1 a she 0.5\n1 2 b sings\n2\n", -0.5),
        ("0 1 she\n1 0 sings\n1\n", "cycle through state"),
        ("0 1 she 0.5\n1 2 sings\n", "no final state"),
        ("0 1 she\none 2 sings\n2\n", "a.fst:2:1: expected FROM TO WORD"),
        ("0 1 she\n5\n", "no path"),
    ],
)
def test_openfst_files(tmp_path, text, outcome):
    (tmp_path / "a.fst").write_text(text)
    if isinstance(outcome, str):
        with pytest.raises(hornbeam.GrammarError, match=outcome):
            Lattice.read(tmp_path / "a.fst")
    else:
        (best,) = Parser(ENGLISH).parse(Lattice.read(tmp_path / "a.fst")).best(5)
        assert (best.leaves(), best.logprob) == (["she", "sings"], outcome)


def test_four_columns_of_numbers_must_be_said_to_be_an_acceptor_or_a_transducer(tmp_path, cli):
    lattice, symbols = tmp_path / "a.fst", tmp_path / "words"
    lattice.write_text("0 1 1 3\n1 2 2 4\n2\n")
    symbols.write_text("she 1\nsings 2\nthey 3\nsing 4\n")
    with pytest.raises(hornbeam.GrammarError, match=r"1:1: this is ambiguous(?s:.*)--transducer"):
        Lattice.read(lattice, symbols)
    for transducer, arcs in ((False, [("she", -3), ("sings", -4)]), (True, [("they", 0), ("sing", 0)])):
        assert [arc[2:] for arc in Lattice.read(lattice, symbols, transducer=transducer).arcs] == arcs
    command = ("parse", "examples/english.dcg", "--lattice", lattice, "--symbols", symbols)
    assert cli(*command).returncode == 2 and "they" in cli(*command, "--transducer").stdout


def test_a_repair_keeps_tags_and_a_guess_that_a_goal_needs_is_an_error():
    found = Parser(ENGLISH).repair(["a", Tagged("x", "noun"), "sees", "dog"])
    assert [edit[:2] for edit in found.edits] == [(3, None)]
    adding = Parser(hornbeam.loads("s(V) --> n(A), {V is A + 1}. n(1) --> [one]."), guess=True).parse("two")
    assert adding.status == "error" and "instantiation" in adding.message


def test_generation_and_repair_follow_closures_and_pushback():
    text = """:- use_module(library(dcg/high_order)).
        s --> sequence([<], item, [and], [>], _).
        item(x) --> aux, [not].
        aux --> [will].
        aux, [not] --> [wont]."""
    parser = Parser(hornbeam.loads(text), timeout=60)
    assert [" ".join(words) for words in parser.generate(4)] == ["< >", "< wont >", "< will not >"]
    assert [edit.new for edit in parser.repair("< wont wont >").edits] == ["and"]
    assert "(word 3) cannot follow '< wont'" in parser.parse("< wont will not >").message


def test_closures_that_grow_without_end_are_taken_as_unknown():
    parser = Parser(hornbeam.loads("s --> p(a). p(G) --> call(G), [x] ; [y], p((G, G)). a --> [a]."))
    assert {"a", "y"} <= set(parser.next_words("y"))
    assert list(parser.generate(4)) == [["a", "x"], ["y", "a", "a", "x"]]


def test_the_tools_see_through_the_dcg_libraries():
    text = """:- use_module(library(dcg/basics)), use_module(library(dcg/high_order)).
        list(L) --> sequence(`[`, item, `,`, `]`, L).
        item(N) --> integer(N) ; list(N)."""
    parser = Parser(hornbeam.loads(text), chars=True, timeout=60)
    assert "".join(parser.next_words("[1")) == ",0123456789]"
    assert "1:4: found ',', expected '+', '-', '[' or a digit" in parser.parse("[1,,2]").message
    assert len(parser.repair("[1,,2]").edits) == 1
    assert "--chars" in Parser(hornbeam.loads(text)).assistant.blind_spots(None)[-1].text
