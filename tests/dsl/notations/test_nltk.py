"""Small grammars in NLTK's notations, as text and as objects, against NLTK's own parsers."""

import itertools
import math
import pickle
import re
import warnings
from contextlib import suppress

import nltk
import pytest
from nltk.grammar import FeatureGrammar

import hornbeam
from hornbeam import Grammar, Parser
from hornbeam.dsl.features import logic
from hornbeam.dsl.model.grammar import Goal

# Each of these is asked for by a rule, and offered by a word.
VALUES = r"""
a ; 'a' ; "a" ; u'a' ; '''a''' ; '\x61' ; A ; '' ; 'a b' ; 'it\'s' ; "it's" ; '\n' ; r'\n' ; '\\n' ; '?x' ; ?x
1 ; 01 ; '1' ; 0 ; -0 ; -1 ; 2 ; True ; 'True' ; False ; None ; 'None' ; none
() ; (/) ; {} ; {/} ; (a) ; (a,) ; (a,b) ; (b,a) ; ('a', b) ; (a+b) ; ((a)+(b)) ; ((a),b) ; (1) ; (True) ; (?x,b)
{a} ; {a,a} ; {a,b} ; {b,a} ; {a+b} ; {{b}+a} ; {{a},b} ; {1,a} ; {a,True} ; {?x} ; (?x+?y) ; ([G=a]) ; ([G=a,H=b])
[] ; [G=a] ; [G=b] ; [H=b] ; [+G] ; [G=1] ; a[] ; a[G=a] ; b[G=a] ; ?t[G=a] ; a[]/b ; a[]/?s ; [*type*=a]
[a] ; [a,b] ; [?x,?x] ; [?x,b] ; [[G=a]] ; [[H=b]] ; [1,-1] ; ['a'] ; [(1)[G=a],->(1)] ; [[],[G=b]]
[G=(1)[],H->(1)] ; [G=[K=a],H=[K=b]] ; [G=?x,H=?x] ; [G=a,H=b]
"""
EXPRESSIONS = r"""
kim ; \x.dog(x) ; \y.dog( y ) ; \x.cat(x) ; \x y.see(x,y) ; \y.\x.see(y,x) ; \x y.see(y,x)
see(kim,lee) ; see(kim)(lee) ; kim & lee ; (kim and lee) ; lee & kim ; all x.dog(x) ; forall y.dog(y)
some x.dog(x) ; iota x.dog(x) ; -kim = lee ; -(kim = lee) ; kim != lee ; \x.x = kim ; \x.(x = kim)
exists x.x = kim ; exists x.dog(x) & cat(kim) ; kim -> lee -> bo ; kim | lee & bo ; \x.dog(x) & bo
cost($5) ; not -kim ; kim <-> lee
"""

# A grammar for each line, with ;; for the end of one of its own lines.
CFGS = r"""
S -> 'a' S 'b' |
S -> | 'a' | S 'b'
S ->A 'b' ;; A -> 'a'
S -> A'b'|"a""a" ;; A ->'a'
%start B ;; A -> 'a' ;; B -> A 'b'
% start A ;; %  start  B ;; A -> 'a' ;; B -> 'b'
# one \ ;;   # two ;; S -> 'a' ;; ;; 	S -> 'b'
S -> 'a' \ ;;   'b' \ ;; | 'b'
S \ ;; -> 'a' \ ;; ;; S -> 'b'
S -> 'a \ ;;   b' | 'b'
S -> '#' | '|' 'a' | '->' | '%' | '[1]'
S -> '\' | "'" '"' | '\n'
S -> A- B--C ;; A- -> 'a' ;; B--C -> 'b'
S -> call phrase true ;; call -> 'a' ;; phrase -> 'b' ;; true ->
S -> 1 _ | Ü ;; 1 -> '1' | '01' ;; _ -> '1.0' ;; Ü -> 'ü'
S -> A/B^<C> / ;; A/B^<C> -> 'a' ;; / -> 'b'
S -> a A ;; a -> 'A' ;; A -> 'a' | 'S'
S -> 'a' | 'a' | Missing
S -> 'a b' | 'a'
"""
FCFGS = r"""
S -> A[+F] ;; A[F=True] -> 'a' ;; A[F=1] -> 'b' ;; A[-F] -> 'c' ;; A[F='+'] -> 'd'
S -> A[F=?x] A[F=?x] ;; A[+F] -> 'a' ;; A[F=1] -> 'b' ;; A[-F] -> 'c' ;; A[F=0] -> 'd'
S -> A A/B ;; A -> 'a' ;; A/B -> 'b' ;; A/C -> 'c' ;; A/?x -> 'd'
S -> A/?x B/?x ;; A/N[F=1] -> 'a' ;; B/N[F=2] -> 'b' ;; B/M -> 'c' ;; B/N/M -> 'd' ;; B/N -> 'e'
S -> A[*slash*=B] ;; A/B -> 'a' ;; [*type*=A]/B -> 'b' ;; A[-*slash*] -> 'c'
S -> A[F=?x]/?x ;; A[F=B]/B -> 'a' ;; A[F=C]/B -> 'b'
%start S[F=a] ;; S[F=?x] -> A[F=?x] ;; A[F=a] -> 'a' ;; A[F=b] -> 'b' ;; S/A -> 'c'
S[F=a] -> 'a' ;; S[F=b] -> 'b' ;; S -> 'c'
S -> (1)A[F=(2)B[], G -> (2)] ;; A[F=[K=1], G=[K=2]] -> 'a' ;; A[F=[K=1], G=[L=2]] -> 'b'
S -> A[F=(1)N[]]/N[G->(1)] ;; A[F=[K=1]]/N[G=[K=2]] -> 'a' ;; A[F=[K=1]]/N -> 'b'
S -> -A- B- 1 ;; -A- -> 'a' ;; B-[] -> 'b' ;; 1 -> 'c'
S -> A[ a+b = 1 , é.?=x, ] ;; A[a+b=1] -> 'a' ;; A[é.?=y] -> 'b'
S -> A[F \ ;; = \ ;; a, \ ;; +G\ ;; ] ;; A[F=a, H=<P( \ ;; a)>] -> 'a' ;; A[-G] -> 'b'
S -> '\' | "'" | '\n' | '#' 'a'
%start S ;; S[F=(?x+?y)] -> A[F=?x] A[F=?y] ;; A[F=(a,1)] -> 'a' ;; A[F=None] -> 'b' ;; A[F=()] -> 'c'
S -> B[F=(a,b)] ;; B[F=(?x+?y)] -> A[F=?x] A[F=?y] ;; A[F=a] -> 'a' ;; A[F=(b)] -> 'b' ;; A[F=(a,b)] -> 'c' ;; A[F=()] -> 'd' ;; A -> 'e'
S -> B[F=(a,b)] ;; B[F=(?x,?y)] -> A[F=?x] A[F=?y] ;; A[F=a] -> 'a' ;; A[F=b] -> 'b'
S -> B[F={b,a}] ;; B[F={?x,?y}] -> A[F=?x] A[F=?y] ;; A[F=a] -> 'a' ;; A[F=b] -> 'b'
S -> B[F={c,b,a}] ;; B[F={?x+?y}] -> B[F=?x] A[F=?y] ;; B[F={}] -> ;; A[F=a] -> 'a' ;; A[F={b,a}] -> 'b' ;; A[F={c}] -> 'c'
S -> B[F={(a),2,z,{a}}] ;; B[F={?x+z+?y}] -> A[F=?x] A[F=?y] ;; A[F={{a},2}] -> 'a' ;; A[F=(a)] -> 'b'
S -> W[F=?w] W[F=?w] ;; W[F=(?w+?x)] -> W[F=?w] A[F=?x] ;; W[F=(?x)] -> A[F=?x] ;; A[F=a] -> 'a' ;; A[F=b] -> 'b'
S -> C[G=((a,a),b)] ;; C[G=(?x,b)] -> B[F=?x] ;; B[F=(?x+?x)] -> A[F=?x] ;; A[F=a] -> 'a' ;; A[F=b] -> 'b'
S -> A[F=<dog(kim)>] ;; A[F=<\x.dog(x)(kim)>] -> 'a' ;; A[F=<\x.dog(x)(lee)>] -> 'b'
S -> A[F=?x] B[F=(?x,b)] ;; A[F=a] -> 'a' ;; B[F=(a,b)] -> 'b' ;; B -> 'c'
%start S ;; S[F=?x] -> A[F=[?x, b]] ;; A[F=[[1,'x'], ?y]] -> 'a' ;; A[F=[{b,True}, b]] -> 'b'
"""
PCFGS = r"""
S -> S S [0.4] | 'a' [.5] | 'b' [0.1]
S -> [0.25] 'a' | 'b' [0.5] S [0.75]
S -> A [1.] ;; A -> 'a' [0.5] \ ;; | 'b' A[0.5]
"""


def texts(block):
    return [line.replace(" ;;", "\n") for line in block.strip().splitlines()]


def items(block):
    return [item.strip() for item in re.split(r" ; |\n", block.strip())]


def both(text, notation, theirs):
    with warnings.catch_warnings(action="ignore"):
        return [
            Parser(hornbeam.loads(text, notation)),
            Parser(pickle.loads(pickle.dumps(Grammar.from_nltk(theirs)))),
        ]


def sentences(grammar):
    """All up to the length at which there would be too many."""
    words = sorted({part for rule in grammar.productions() for part in rule.rhs() if isinstance(part, str)})
    lengths = (length for length in range(5) if len(words) ** length < 30)
    return [list(found) for length in lengths for found in itertools.product(words, repeat=length)]


def shape(tree):
    if isinstance(tree, str):
        return tree
    if isinstance(tree, hornbeam.Tree):
        return [tree.label, *map(shape, tree.children)]
    label = tree.label()
    return [label if isinstance(label, str) else label[nltk.featstruct.TYPE], *map(shape, tree)]


def unifies(one, other):
    # NLTK fails with an error on a list against a structure that has features.
    with suppress(TypeError):
        return nltk.unify(one, other) is not None
    return False


def shapes(trees):
    return sorted(map(shape, trees), key=repr)


@pytest.mark.parametrize("text", texts(CFGS))
def test_cfg(text):
    theirs = nltk.CFG.fromstring(text)
    parsers = both(text, "cfg", theirs)
    wanted = [(words, shapes(nltk.ChartParser(theirs).parse(words))) for words in sentences(theirs)]
    assert any(trees for _, trees in wanted)
    for parser in parsers:
        assert [(words, shapes(parser.parse(words).trees())) for words, _ in wanted] == wanted


@pytest.mark.parametrize("text", texts(FCFGS))
def test_fcfg(text):
    theirs = FeatureGrammar.fromstring(text)
    parsers, parsed = both(text, "fcfg", theirs), 0
    for words in sentences(theirs):
        trees = list(nltk.FeatureChartParser(theirs).parse(words))
        parsed += len(trees)
        roots = {repr(tree.label()) for tree in trees}
        for result in (parser.parse(words) for parser in parsers):
            assert shapes(result.trees()) == shapes(trees), words
            if not theirs.start().keys() - {nltk.featstruct.TYPE}:
                assert set(map(str, result.answers())) == roots
    assert parsed


@pytest.mark.parametrize("text", texts(PCFGS))
def test_pcfg(text):
    theirs = nltk.PCFG.fromstring(text)
    parsers = both(text, "pcfg", theirs)
    for words in sentences(theirs)[1:]:
        wanted = [math.log(tree.prob()) for tree in nltk.ViterbiParser(theirs).parse(words)]
        for parser in parsers:
            assert [tree.logprob for tree in parser.parse(words).best(1)] == pytest.approx(wanted)


@pytest.mark.parametrize("values", [items(VALUES), [f"<{text}>" for text in items(EXPRESSIONS)]])
def test_which_values_match(values):
    rules = [f"S -> R{at}\nR{at} -> A[F={value}]\nA[F={value}] -> 'w{at}'" for at, value in enumerate(values)]
    text = "\n".join(rules)
    theirs = FeatureGrammar.fromstring(text)
    asked, offered = [rule.rhs()[0] for rule in theirs.productions()[1::3]], theirs.productions()[2::3]
    parsers = both(text, "fcfg", theirs)
    for value, rule in zip(values, offered, strict=True):
        found = rule.lhs().rename_variables()
        wanted = {other for other, daughter in zip(values, asked, strict=True) if unifies(daughter, found)}
        for parser in parsers:
            trees = parser.parse(rule.rhs()).trees()
            assert {values[int(tree.children[0].label[1:])] for tree in trees} == wanted, value


@pytest.mark.parametrize("text", items(EXPRESSIONS))
def test_logic_has_nltks_precedence(text):
    read = nltk.sem.Expression.fromstring
    assert read(logic.show(logic.read(text))) == read(text)


def test_a_value_that_is_never_compared_needs_no_goal():
    grammar = hornbeam.loads("%start S\nS[F=(?x+?y)] -> S[F=?x] S[F=?y]\nS[F=a] -> 'a'", "fcfg")
    assert not any(type(item) is Goal for rule in grammar.rules for item in rule.body)
    assert Parser(grammar).parse("a " * 20).count == 1767263190


@pytest.mark.parametrize(
    ("notation", "text", "warning"),
    [
        ("pcfg", "S -> A [1]\nA -> 'a'", ":2: a rule for A has no weight, so it weighs 1; NLTK reads 0"),
        ("cfg", "S -> 'New York'", "'New York' has a space"),
        ("fcfg", "S -> 'New York'", "'New York' has a space"),
        ("cfg", "S -> ''", "'' matches no word"),
        ("fcfg", "S -> A[F=(?x,b)]\nA -> 'a'", "equals no other value"),
        ("fcfg", "S[F=(?x+b)] -> A[F=?x]\nA -> 'a'", "F is left out of the start category"),
        ("fcfg", "S -> B[F=<P(a)>]\nB[F=<P(?x)>] -> A[F=?x]\nA[F=<a>] -> 'a'", "NLTK reduces them first"),
    ],
)
def test_warnings(notation, text, warning):
    with pytest.warns(hornbeam.GrammarWarning, match=warning):
        hornbeam.loads(text, notation)


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("S[F=(1)[G->(1)]] -> 'a'", "cannot hold itself"),
        ("S[F=(1)[], G=(1)[]] -> 'a'", r"tag \(1\) is given twice"),
        ("S[F=a, F=a] -> 'a'", "F is given twice"),
        ("S[F=N[sg]] -> 'a'", "needs a name and a value"),
        ("S[F='\\x'] -> 'a'", "not a string"),
        ("S[F=(a}] -> 'a'", "1:7"),
        ("S--> 'a'", "DCG"),
        ("%start a.b\nS -> 'a'", "needs a name"),
    ],
)
def test_faults(text, problem):
    with pytest.raises(hornbeam.GrammarError, match=problem):
        hornbeam.loads(text, "fcfg")


@pytest.mark.parametrize("tokens", ["chars", "codes", "bytes"])
def test_a_terminal_is_spelled_in_each_kind_of_character(tokens):
    parser = Parser(hornbeam.loads("S -> 'né' S | 'e'", "cfg"), tokens=tokens)
    assert pickle.loads(pickle.dumps(parser)).parse("nénée").count == 1 and not parser.parse("ne")


def test_objects_hold_what_no_text_can(strategy):
    tree = nltk.Tree.fromstring("""(S (PRP$ it's") (, ,) (! a) ({} b) ([] c))""")
    tree.chomsky_normal_form()
    grammar = Grammar.from_nltk(nltk.induce_pcfg(nltk.Nonterminal("S"), tree.productions()))
    parser = Parser(grammar, strategy)
    assert shapes(parser.parse(tree.leaves()).trees()) == [shape(tree)]
    assert parser.parse(tree.leaves()[:2]).expected == ["a"]


def test_what_from_nltk_refuses():
    with pytest.raises(TypeError, match="not str"):
        Grammar.from_nltk("S -> 'a'")
    start = nltk.Nonterminal("S")
    with pytest.raises(hornbeam.GrammarError, match=r"<nltk>:2:1: a terminal must be a str or an int"):
        Grammar.from_nltk(nltk.CFG(start, [nltk.Production(start, [("a", "DT")])]))
    with pytest.raises(hornbeam.GrammarError, match="cannot hold itself"):
        Grammar.from_nltk(FeatureGrammar.fromstring("S[F=(1)[G->(1)]] -> 'a'"))
