"""A slow parser that is plainly right, and shares no code with Hornbeam.

A term is a tuple (name, *arguments), or a str for a variable. A rule is (head, body), where the body
holds terms, and words as one-element lists.

As in Prolog, there is no occurs check. The cyclic term that solves X = f(X) is ("=", "X", ("f", "X")).
"""

import itertools
import math
from functools import cache


class TooBig(Exception):
    pass


def resolve(term, bindings, inside=()):
    if not isinstance(term, str):
        return (term[0], *(resolve(argument, bindings, inside) for argument in term[1:]))
    if term in inside or term not in bindings:
        return term
    value = resolve(bindings[term], bindings, (*inside, term))
    return ("=", term, value) if term in variables(value) else value


def has_cycle(bindings):
    return any(name in variables(resolve(value, bindings, (name,))) for name, value in bindings.items())


def opened(term, bindings):
    """Without the equations of its cycles, which are added to the bindings."""
    if isinstance(term, str):
        return term
    if term[0] == "=":
        bindings.setdefault(term[1], opened(term[2], bindings))
        return term[1]
    return (term[0], *(opened(argument, bindings) for argument in term[1:]))


def variables(term):
    return [term] if isinstance(term, str) else [v for argument in term[1:] for v in variables(argument)]


def renamed(term, names):
    mapping = dict(zip(dict.fromkeys(variables(term)), names, strict=False))

    def walk(part):
        return mapping[part] if isinstance(part, str) else (part[0], *map(walk, part[1:]))

    return walk(term)


def unify(a, b, bindings):
    bindings = dict(bindings)
    todo, seen = [(a, opened(b, bindings))], set()
    while todo:
        a, b = todo.pop()
        if a == b or (a, b) in seen:
            continue
        seen.add((a, b))
        if a in bindings or b in bindings:
            todo.append((bindings.get(a, a), bindings.get(b, b)))
        elif isinstance(a, str) or isinstance(b, str):
            bindings.update({a: b} if isinstance(a, str) else {b: a})
        elif a[0] == b[0] and len(a) == len(b):
            todo += zip(a[1:], b[1:], strict=True)
        else:
            return None
    return bindings


def text(term):
    return (
        term
        if isinstance(term, str)
        else term[0] + (f"({','.join(map(text, term[1:]))})" if term[1:] else "")
    )


class Oracle:
    """Applies every rule everywhere until nothing is new. A node is (term, start, end)."""

    def __init__(self, rules, start, words):
        self.rules, self.words = rules, words
        self.links = {}
        # The nodes that a cyclic term has been made for, in one of the ways to build them.
        self.cyclic = set()
        size = -1
        while size != (size := sum(map(len, self.links.values()))):
            if size > 400 or any(len(text(term)) > 150 for term, _, _ in self.links):
                raise TooBig
            known = list(self.links)
            for (number, (head, body)), at in itertools.product(enumerate(rules), range(len(words) + 1)):
                for end, daughters, bindings in itertools.islice(self.match(body, at, {}, known), 1000):
                    node = (self.canonical(head, bindings), at, end)
                    ways = self.links.setdefault(node, set())
                    if (number, daughters) not in ways and has_cycle(bindings):
                        self.cyclic.add(node)
                    ways.add((number, daughters))
        found = list(self.match([start], 0, {}, list(self.links)))
        self.roots = [daughters[0] for end, daughters, _ in found if end == len(words)]
        self.answers = {
            text(self.canonical(start, bindings)) for end, _, bindings in found if end == len(words)
        }
        self.rests_on_cycle = not self.cyclic.isdisjoint(self.used_nodes()) or any(
            has_cycle(bindings) for end, _, bindings in found if end == len(words)
        )

    def used_nodes(self):
        used = list(self.roots)
        for node in used:
            below = {part for _, daughters in self.links[node] for part in daughters if part in self.links}
            used += below.difference(used)
        return used

    def canonical(self, term, bindings):
        return renamed(
            resolve(term, bindings), (f"{chr(65 + n % 26)}{n // 26 or ''}" for n in itertools.count())
        )

    def match(self, body, at, bindings, known):
        if not body:
            yield at, (), bindings
            return
        if isinstance(body[0], list):
            options = [
                (word, at + 1, unify(body[0][0], (word,), bindings)) for word in self.words[at : at + 1]
            ]
        else:
            apart = [
                (node, renamed(node[0], (f"_{len(body)}_{n}" for n in itertools.count())))
                for node in known
                if node[1] == at
            ]
            options = [(node, node[2], unify(body[0], term, bindings)) for node, term in apart]
        for daughter, middle, extended in options:
            for end, rest, final in (
                self.match(body[1:], middle, extended, known) if extended is not None else ()
            ):
                yield end, (daughter, *rest), final

    def count(self):
        inside = set()

        @cache
        def ways(node):
            if isinstance(node, str) or node in inside:
                return 1 if isinstance(node, str) else math.inf
            inside.add(node)
            return sum(math.prod(map(ways, daughters)) for _, daughters in self.links[node])

        return sum(map(ways, self.roots))

    def derivations(self, node=None, depth=math.inf):
        """Each as (tree, the numbers of its rules), down to a depth."""
        if node is None:
            return [found for root in self.roots for found in self.derivations(root, depth)]
        if isinstance(node, str):
            return [(node, ())]
        return [
            (
                f"({' '.join([node[0][0], *(tree for tree, _ in parts)])})",
                sum((used for _, used in parts), (number,)),
            )
            for number, daughters in (self.links[node] if depth else ())
            for parts in itertools.product(*(self.derivations(daughter, depth - 1) for daughter in daughters))
        ]
