"""A grammar from trees, by relative frequency."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hornbeam.dsl.model.unknown_words import shapes
from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.listing import Counts, Symbol
from hornbeam.learn.treebanks import is_tag, tagged

# A word seen no more often than this also stands for the unknown words of its shape.
_RARE = 2
# A word seen no more often than this may also have the tags that its shape has.
_UNCOMMON = 5


@dataclass(frozen=True)
class Recipe:
    """`vertical` is how many labels a nonterminal has, its own and its ancestors'. `horizontal` is how many
    of the daughters so far a rule remembers; None keeps rules whole. `tag_length` cuts each tag short."""

    tags: bool = False
    vertical: int = 1
    horizontal: int | None = None
    tag_length: int | None = None

    def directives(self) -> list[str]:
        if self.tags:
            words = [f"word_length({self.tag_length})"] if self.tag_length else []
        else:
            words = ["unknown_words(shapes)"]
        return ["labels(annotated)", *words]


def estimate(trees: list[Tree], recipe: Recipe) -> Counts:
    counts: Counts = defaultdict(Counter)
    for tree in trees:
        for head, body in _rules(tree, (), recipe):
            counts[head][body] += 1
    if not recipe.tags:
        _add_lexicon(counts, trees, recipe)
    return counts


def _symbol(tree: Tree, ancestors: tuple[str, ...], recipe: Recipe) -> Symbol:
    if not is_tag(tree):
        return "^".join([tree.label, *ancestors])
    tag = tree.label[: recipe.tag_length]
    return (tag,) if recipe.tags else f"{tag}^"


def _rules(
    tree: Tree, ancestors: tuple[str, ...], recipe: Recipe
) -> Iterator[tuple[str, tuple[Symbol, ...]]]:
    name = head = str(_symbol(tree, ancestors, recipe))
    above = (tree.label, *ancestors)[: recipe.vertical - 1]
    children = [child for child in tree.children if isinstance(child, Tree)]
    body = [_symbol(child, above, recipe) for child in children]
    seen: list[str] = []
    while recipe.horizontal is not None and len(body) > 2:
        first = body.pop(0)
        seen.append(first[0] if isinstance(first, tuple) else first.partition("^")[0])
        rest = " ".join([f"@{name}", *seen[len(seen) - min(len(seen), recipe.horizontal) :]])
        yield head, (first, rest)
        head = rest
    yield head, tuple(body)
    for child in children:
        if not is_tag(child):
            yield from _rules(child, above, recipe)


def _add_lexicon(counts: Counts, trees: list[Tree], recipe: Recipe) -> None:
    uses = [
        (word, f"{tag[: recipe.tag_length]}^", at == 0)
        for tree in trees
        for at, (word, tag) in enumerate(tagged(tree))
    ]
    frequency = Counter(word for word, _, _ in uses)
    by_shape: dict[str, Counter[str]] = defaultdict(Counter)
    for word, tag, is_first in uses:
        counts[tag][((word,),)] += 1
        for shape in shapes(word, is_first) if frequency[word] <= _RARE else ():
            by_shape[shape][tag] += 1
    for shape, tags in by_shape.items():
        for tag, count in tags.items():
            counts[tag][((shape,),)] += count / 4
    for word, is_first in {
        word: is_first for word, _, is_first in uses if frequency[word] <= _UNCOMMON
    }.items():
        tags = next((by_shape[shape] for shape in shapes(word, is_first) if shape in by_shape), Counter())
        for tag, count in tags.items():
            if count > 0.05 * tags.total():
                counts[tag][((word,),)] += 0.3 * count / tags.total()
