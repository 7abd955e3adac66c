"""Labelled brackets, scored as EVALB scores them with Collins's parameters."""

import operator
from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import accumulate

from hornbeam.engine.reading.tree import Tree
from hornbeam.learn.treebanks import is_tag, phrase_label

_PUNCTUATION = (",", ":", "``", "''", ".")
_SAME = {"PRT": "ADVP"}


@dataclass
class Score:
    """Counts of gold, proposed and matched brackets. The score of a corpus is the sum of its sentences'."""

    sentences: int = 0
    parsed: int = 0
    logprob: float = 0.0
    matched: int = 0
    gold: int = 0
    proposed: int = 0
    # How many sentences got no verdict, by status.
    undecided: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(
        cls, gold: Iterable[Hashable], proposed: Iterable[Hashable] | None, logprob: float = 0.0
    ) -> "Score":
        """A sentence without a parse proposes None, and counts against recall."""
        wanted, found = Counter(gold), Counter(proposed or ())
        return cls(
            1, int(proposed is not None), logprob, (wanted & found).total(), wanted.total(), found.total()
        )

    def __add__(self, other: "Score") -> "Score":
        return Score(*map(operator.add, vars(self).values(), vars(other).values()))

    def percentages(self) -> dict[str, float]:
        return {
            "precision": 100 * self.matched / max(self.proposed, 1),
            "recall": 100 * self.matched / max(self.gold, 1),
            "f1": 200 * self.matched / max(self.gold + self.proposed, 1),
        }


def brackets(tree: Tree, gold_tags: list[str], has_tags: bool) -> list[tuple[str, int, int]]:
    """Without the root, the tags if it `has_tags`, and the punctuation, which the gold tags tell.

    Labels are cleaned here too, as a grammar may have its own function tags.
    """
    before = list(accumulate((tag not in _PUNCTUATION for tag in gold_tags), initial=0))
    found, position = [], 0
    path: list[tuple[Tree, int]] = []
    for part in tree.walk():
        if isinstance(part, Tree):
            path.append((part, before[position]))
        elif part is not None:
            position += 1
        else:
            node, start = path.pop()
            label = phrase_label(node.label)
            if start < before[position] and label and not (has_tags and is_tag(node)):
                found.append((_SAME.get(label, label), start, before[position]))
    return found
