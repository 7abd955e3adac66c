"""Small grammars, each with something that is hard to show."""

BELLS = "kim saw dogs with bells"
FILES = {
    "pp.dcg": """\
s --> np, vp.
np --> [kim].
np --> det, n.
np --> np, pp.
vp --> v, np.
vp --> vp, pp.
pp --> [with], np.
det --> [the] ; [].
n --> [dogs] ; [bells].
v --> [saw].
""",
    # Readings that differ only in arguments.
    "fo.dcg": "s --> n(N), v(N). n(sg) --> [sheep]. n(pl) --> [sheep]. v(sg) --> [put]. v(pl) --> [put].",
    # A phrase within its namesakes.
    "un.dcg": "s --> n(2). n(2) --> n(1). n(1) --> n(0). n(0) --> [dog].",
    # One empty phrase twice in a reading.
    "ee.dcg": "s --> e, e, [a].\ne --> [].\ne --> f.\nf --> [].",
    "sr.dcg": "s --> a, [y]. s --> [x], [y]. a --> [x].",
    "rr.dcg": "s --> [a], s. s --> [a].",
    "cut.dcg": r"s --> a, [z]. a --> [x], !, b. a --> [x], [y]. b --> \+ [q], [y]. b --> [].",
    "id.dcg": "s --> any_order([v, nom, acc]). v --> [gab]. nom --> [er]. acc --> [es].",
    "sum.dcg": 'sum --> digit, " + ", sum. sum --> digit. digit --> [C], {code_type(C, digit)}.',
    "any.dcg": "s --> [_], [_], [_], [_].",
}
