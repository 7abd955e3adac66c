"""A parse tree. Trees can be as deep as a sentence is long, so nothing here recurses.

A parse leaves its tree in one array, a FlatTree. A Tree object is made for a node only when the node is touched.
A user may change that object or its list of children, so a Walk reads the objects where there are any that may have
changed, and the array elsewhere. A tree that is built by hand has only objects.
"""

# The three classes share their fields, which Python code cannot see.
# ruff: noqa: SLF001

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import cython
from cython.cimports.hornbeam.engine.native.tree_nodes import TreeNode
from cython.cimports.hornbeam.engine.reading.tree import (
    CLOSE,
    FINISHED,
    LEAF,
    NO_INDEX,
    OPEN,
    PASS,
    STOP,
    UNDECIDED,
    Frame,
)
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector

from hornbeam.dsl.model import display
from hornbeam.dsl.model.collector import collector_paused
from hornbeam.engine.input.lattice import Lattice
from hornbeam.engine.input.location import Location


class FlatTree:
    """The nodes of one derivation in preorder, with what their numbers refer to."""

    nodes: vector[TreeNode]
    root: int
    labels: list[Any]
    words: list[str]
    # The first of the tokens has the position `first_token`. The vocabulary spells them, if there is one.
    tokens: Any
    first_token: int
    vocabulary: Any
    has_characters: bool
    # Whether the tokens are a str.
    is_text: bool
    # Whether the tokens are the texts that a lexer has matched, and each token rule has its node.
    has_token_rules: bool
    input: Any
    answer: Any
    find_answer: Callable[[], Any] | None
    # The address of each node's object, for as long as something else refers to it.
    live: Any
    # The objects that may differ from their nodes, and a flag for each node once there is such an object.
    kept: "dict[int, Tree] | None"
    is_kept: vector[int]

    def tree_at(self, index: int) -> "Tree":
        if address := self.live[index]:
            return cython.cast(Tree, address)
        tree = Tree.__new__(Tree)
        tree.flat, tree.index, tree._label = self, index, self.labels[self.nodes[index].label]
        tree.has_span, tree.start, tree.end = True, self.nodes[index].start, self.nodes[index].end
        tree._has_characters = self.has_characters
        self.live[index] = cython.cast(cython.p_void, tree)
        return tree

    def word_at(self, position: int) -> Any:
        token = self.tokens[position - self.first_token]
        if self.is_text or self.vocabulary is None:
            return token if type(token) is str else str(token)
        if self.vocabulary.is_learned or (type(token) is str and token.isascii()):
            return str(token)
        return self.vocabulary.spell(self.vocabulary.term_for(token))

    def daughters(self, index: int) -> "list[Tree | str]":
        found, at, position = [], index + 1, self.nodes[index].start
        while True:
            is_last = at == self.nodes[index].after
            while position < (self.nodes[index].end if is_last else self.nodes[at].start):
                found.append(self.word_at(position))
                position += 1
            if is_last:
                return found
            found.append(self.words[~self.nodes[at].label] if self.nodes[at].label < 0 else self.tree_at(at))
            at, position = self.nodes[at].after, self.nodes[at].end


# The collector must leave `flat` in place, since __dealloc__ needs it.
@cython.no_gc_clear
@cython.cclass
class Tree:
    """A `label` over `children`, which are trees and words. A whole tree may have a `logprob`."""

    # Its node is at `index` in `flat`, which is None for a tree that is built by hand.
    flat: FlatTree
    index: int

    def __init__(self, label: str, children: "Iterable[Tree | str]" = ()) -> None:
        self._label = label
        self._children: list[Tree | str] | None = list(children)
        self.keep()

    def __dealloc__(self) -> None:
        if self.flat is not None:
            self.flat.live.erase(self.index)

    def keep(self) -> int:
        """Make this object stand for its node from now on. No walk comes to the root from above."""
        flat = self.flat
        if flat is not None and self.index != flat.root:
            if flat.kept is None:
                flat.is_kept.resize(flat.nodes.size())
                flat.kept = {}
            flat.kept[self.index], flat.is_kept[self.index] = self, True
        return 0

    def is_flat(self) -> bool:
        """Whether the array alone says what is beneath this node."""
        if self._children is not None or self.flat is None:
            return False
        if self.flat.kept is not None:
            for at in range(self.index + 1, self.flat.nodes[self.index].after):
                if self.flat.is_kept[at]:
                    return False
        return True

    def is_unchanged(self) -> bool:
        """Whether its leaves are still the tokens that it was made over."""
        node = self.flat.nodes[self.index]
        return self.is_flat() or self.leaves() == self.flat.tokens[node.start : node.end]

    def daughters(self) -> "list[Tree | str]":
        """Return the children, for a caller that will not change the list."""
        if self._children is not None:
            return self._children
        return [] if self.flat is None else self.flat.daughters(self.index)

    @property
    def label(self) -> str:
        return self._label

    @label.setter
    def label(self, label: str) -> None:
        self._label = label
        self.keep()

    @property
    def children(self) -> "list[Tree | str]":
        if self._children is None:
            self._children = self.daughters()
            self.keep()
        return self._children

    @property
    def logprob(self) -> float | None:
        return self._logprob

    @logprob.setter
    def logprob(self, logprob: float | None) -> None:
        self._logprob: float | None = logprob
        self.keep()

    @property
    def has_characters(self) -> bool:
        """Whether its leaves are the characters of a text."""
        return self._has_characters

    @has_characters.setter
    def has_characters(self, has_characters: bool) -> None:
        self._has_characters: bool = has_characters
        self.keep()

    @property
    def span(self) -> tuple[int, int] | None:
        """The positions of its first token and after its last; None in a tree that no parse has made."""
        return (self.start, self.end) if self.has_span else None

    @span.setter
    def span(self, span: tuple[int, int] | None) -> None:
        self.has_span = span is not None
        self.start, self.end = span or (0, 0)
        self.keep()

    @property
    def location(self) -> Location | None:
        """Where it is in the input; None if it has no input, or if the input is a lattice."""
        input = None if self.flat is None or not self.has_span else self.flat.input
        if input is None or (input.is_uncertain and Lattice in map(type, input.tokens)):
            return None
        # A rule can push back words that the input never had.
        length = len(input.tokens)
        location: Location = input.locate(*input.span(min(self.start, length), min(self.end, length)))
        return location

    @property
    def answer(self) -> Any:
        """The answer of the derivation that this tree is part of; None if no result has given the tree."""
        flat = self.flat
        if flat is None:
            return None
        if flat.answer is None and flat.find_answer is not None:
            answer, root = flat.find_answer(), flat.tree_at(flat.root)
            answer.derivation = lambda: root
            flat.answer = answer
        return flat.answer

    def walk(self) -> "Iterator[Tree | str | None]":
        """Each tree and word in reading order, with None where a tree ends."""
        todo: list[Tree | str | None] = [self]
        while todo:
            part = todo.pop()
            yield part
            if isinstance(part, Tree):
                todo.append(None)
                todo += cython.cast(Tree, part).daughters()[::-1]

    def leaves(self) -> list[str]:
        walk, found = _walk_of(self), []
        while (event := walk.step()) != FINISHED:
            if event == LEAF and isinstance(walk.word, str):
                found.append(walk.word)
        return found

    @property
    def text(self) -> str:
        """Its characters; or its words, with a space between them. Under a token layer, the layout within it stays."""
        flat = self.flat
        if flat is not None and flat.has_token_rules and not flat.words and self.is_unchanged():
            return str(flat.input.text_between(flat.nodes[self.index].start, flat.nodes[self.index].end))
        if flat is not None and flat.is_text and self._has_characters and not flat.words and self.is_flat():
            node = flat.nodes[self.index]
            text: str = flat.tokens[node.start - flat.first_token : node.end - flat.first_token]
            return text
        return ("" if self._has_characters else " ").join(self.leaves())

    def find(self, name: str) -> "Tree | None":
        """The first tree with this label, in reading order; it may be this one. Failing that, in any letter case."""
        found = self.matches(name, True)
        return found[0] if found else None

    def find_all(self, name: str) -> "list[Tree]":
        """Each tree with the label that `find` finds, in reading order."""
        return self.matches(name, False)

    def matches(self, name: str, only_first: bool) -> "list[Tree]":
        walk, exact, first_alike = _walk_of(self), [], None
        alike: list[Tree] = []
        walk.lowered = name.lower()
        while (event := walk.step()) != FINISHED:
            if event != OPEN:
                continue
            if (label := walk.label()) == name:
                exact.append(walk.current())
                if only_first:
                    break
            elif not exact:
                if first_alike is None and label.lower() == walk.lowered:
                    first_alike = label
                if label == first_alike and not (only_first and alike):
                    alike.append(walk.current())
        return exact or alike

    def transform(self, functions: Mapping[str, Callable[..., Any]]) -> Any:
        """Build a value from the leaves up.

        The function under a node's label gets the node, and the values of the nearest nodes beneath it that have
        functions. If the root has no function, the result is the list of the topmost values.
        """
        if not isinstance(functions, Mapping):
            raise TypeError(f"transform takes a dict of labels and functions, not {type(functions).__name__}")
        with collector_paused():
            return _transformed(self, _by_label(self, dict(functions)))

    def to_svg(self) -> str:
        return display.drawn("svg", self)

    def to_dot(self) -> str:
        return display.drawn("dot", self)

    def to_latex(self) -> str:
        return display.drawn("latex", self)

    def to_nltk(self) -> Any:
        import nltk

        path = [nltk.Tree("", [])]
        for part in self.walk():
            if part is None:
                path.pop()
            else:
                path[-1].append(nltk.Tree(part.label, []) if isinstance(part, Tree) else part)
                path += path[-1][-1:] if isinstance(part, Tree) else ()
        return path[0][0]

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def _repr_html_(self) -> str:
        """Within the page, and not as an image, it takes the colour of a dark theme's text."""
        return self.to_svg()

    def __str__(self) -> str:
        return _bracketed(self)

    def __repr__(self) -> str:
        return f"<Tree {self}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tree) and _are_equal(self, other)

    def __hash__(self) -> int:
        return _hash(self)

    def __reduce__(self) -> tuple[Any, ...]:
        if self.is_flat():
            return _unpacked, (*_packed(self), self._label, self.span, self._logprob, self._has_characters)
        parts = tuple([(part.label,) if isinstance(part, Tree) else part for part in self.walk()])
        spans = [part.span for part in self.walk() if isinstance(part, Tree)]
        return _unflattened, (parts, self._logprob, spans, self._has_characters)


class Walk:
    """Goes through a tree in reading order, without making objects.

    Given the `wanted` labels or a `lowered` one, it passes over the words, and over the array's other nodes.
    """

    frames: vector[Frame]
    # The objects among the frames. `flat` is the array of the last of them.
    path: list[Tree]
    flat: FlatTree
    first: Tree | None
    # The next index into the array or into a list of children, and the next token.
    at: int
    position: int
    # What the last step met: a tree, or else a node of the array; or a word.
    tree: Tree | None
    node: int
    word: Any
    wanted: dict[str, Any] | None
    lowered: str | None
    # For each label of one array, whether to stop there.
    decisions: vector[int]
    decided_for: FlatTree | None

    def step(self) -> int:
        if self.frames.empty():
            first, self.first = self.first, None
            return FINISHED if first is None else self.enter(first)
        node = self.frames.back().node
        if node == NO_INDEX:
            children = cython.cast(Tree, self.path[-1]).daughters()
            if self.at >= len(children):
                return self.leave()
            self.word = children[self.at]
            self.at += 1
            return self.enter(self.word) if isinstance(self.word, Tree) else LEAF
        mother = self.flat.nodes[node]
        if self.wanted is not None or self.lowered is not None:
            self.at = self.next_stop(mother.after)
        elif self.position < (mother.end if self.at == mother.after else self.flat.nodes[self.at].start):
            self.word = self.flat.word_at(self.position)
            self.position += 1
            return LEAF
        if (at := self.at) == mother.after:
            return self.leave()
        daughter = self.flat.nodes[at]
        if daughter.label < 0:
            self.at, self.position, self.word = daughter.after, daughter.end, self.flat.words[~daughter.label]
            return LEAF
        if self.flat.kept is not None and self.flat.is_kept[at]:
            self.at, self.position = daughter.after, daughter.end
            return self.enter(self.flat.kept[at])
        self.frames.push_back(Frame(at, NO_INDEX, 0))
        self.tree, self.node, self.at, self.position = None, at, at + 1, daughter.start
        return OPEN

    def enter(self, tree: Tree) -> int:
        has_list = tree._children is not None or tree.flat is None
        self.frames.push_back(Frame(NO_INDEX if has_list else tree.index, self.at, self.position))
        self.path.append(tree)
        self.tree, self.flat, self.at = tree, tree.flat, 0
        if not has_list:
            self.at, self.position = tree.index + 1, tree.flat.nodes[tree.index].start
        return OPEN

    def leave(self) -> int:
        frame = self.frames.back()
        self.frames.pop_back()
        if frame.at == NO_INDEX:
            self.tree, self.node, self.position = None, frame.node, self.flat.nodes[frame.node].end
        else:
            self.tree, self.at, self.position = self.path.pop(), frame.at, frame.position
            if self.path:
                self.flat = cython.cast(Tree, self.path[-1]).flat
        return CLOSE

    def next_stop(self, limit: int) -> int:
        """Return the next node before `limit` that has a wanted label, or whose label may have changed."""
        flat = self.flat
        if self.decided_for is not flat:
            self.decided_for = flat
            self.decisions.assign(len(flat.labels), UNDECIDED)
        has_kept = flat.kept is not None
        for at in range(self.at, limit):
            if (label := flat.nodes[at].label) < 0:
                continue
            if self.decisions[label] == UNDECIDED:
                text = flat.labels[label]
                is_wanted = text.lower() == self.lowered if self.wanted is None else text in self.wanted
                self.decisions[label] = STOP if is_wanted else PASS
            if self.decisions[label] == STOP or (has_kept and flat.is_kept[at]):
                return at
        return limit

    def label(self) -> str:
        return self.flat.labels[self.flat.nodes[self.node].label] if self.tree is None else self.tree._label

    def current(self) -> Tree:
        return self.flat.tree_at(self.node) if self.tree is None else self.tree


def _walk_of(tree: Tree) -> Walk:
    walk = Walk.__new__(Walk)
    walk.first, walk.path = tree, []
    return walk


def flat_tree(
    nodes: vector[TreeNode], labels: list[Any], words: list[str], tokens: Any, has_characters: bool
) -> FlatTree:
    """It takes the nodes over, and leaves their vector empty."""
    flat = FlatTree.__new__(FlatTree)
    flat.nodes.swap(nodes)
    flat.labels, flat.words, flat.tokens, flat.has_characters = labels, words, tokens, has_characters
    flat.is_text = isinstance(tokens, str)
    return flat


def tree_of_nodes(
    nodes: vector[TreeNode], labels: list[Any], words: list[str], input: Any, vocabulary: Any
) -> Tree:
    """Make a tree over an Input, whose tokens the Vocabulary spells. The vector of nodes is left empty."""
    flat = flat_tree(nodes, labels, words, input.tokens, input.has_characters)
    flat.input, flat.vocabulary = input, vocabulary
    return flat.tree_at(0)


def tree_of_rows(rows: Iterable[Iterable[int]], labels: list[Any], tokens: list[str]) -> Tree:
    """Make a tree of words, for a caller that is not compiled. Each row has the fields of a TreeNode."""
    nodes = cython.declare(vector[TreeNode])
    for label, start, end, after in rows:
        nodes.push_back(TreeNode(label, start, end, after))
    return flat_tree(nodes, labels, [], tokens, False).tree_at(0)


def attach(tree: Tree, input: Any, answer: Any, find_answer: Callable[[], Any] | None) -> Tree:
    """Make a tree the root of its derivation. Tell it its Input, and its Answer or else how to find that."""
    root = cython.cast(Tree, tree)
    if input is not None and input.layer is not None and not root.flat.has_token_rules:
        tree = root = _with_token_rules(root, input)
    flat = root.flat
    flat.root, flat.input, flat.answer, flat.find_answer = root.index, input, answer, find_answer
    if input is not None and isinstance(input.tokens, str):
        flat.tokens, flat.is_text = input.tokens, True
    return tree


def _with_token_rules(root: Tree, input: Any) -> Tree:
    """Copy a tree over the tokens of a token layer, and put a node over each token that a token rule has made."""
    old, labels, length = root.flat, list(root.flat.labels), len(input.tokens)
    names, classes = input.token_rules()
    rules, first_name = cython.cast(cython.p_int, cython.cast(cython.p_char, classes)), len(labels)
    labels += names
    nodes = cython.declare(vector[TreeNode])
    # The open nodes of the copy. Until one is closed, its `after` is that of the original.
    path = cython.declare(vector[cython.int])
    words: list[str] = []
    at, position = root.index, old.nodes[root.index].start
    while at == root.index or not path.empty():
        last = NO_INDEX if path.empty() or nodes[path.back()].after != at else path.back()
        limit = old.nodes[at].start if last == NO_INDEX else nodes[last].end
        while position < min(limit, length):
            if rules[position] >= 0:
                nodes.push_back(
                    TreeNode(first_name + rules[position], position, position + 1, nodes.size() + 1)
                )
            position += 1
        if last != NO_INDEX:
            nodes[last].after, position = nodes.size(), nodes[last].end
            path.pop_back()
            continue
        node = old.nodes[at]
        if node.label >= 0 and (at == root.index or (old.kept is not None and old.is_kept[at])):
            node.label = len(labels)
            labels.append(old.tree_at(at)._label)
        elif node.label < 0 and node.end != node.start + 1:
            words.append(old.words[~node.label])
            node.label = -len(words)
        elif node.label < 0:
            # This leaf only spells the token at its place.
            at += 1
            continue
        path.push_back(nodes.size())
        nodes.push_back(node)
        at, position = at + 1, node.start if node.label >= 0 else node.end
    flat = flat_tree(nodes, labels, words, input.lexemes, False)
    flat.has_token_rules = True
    tree = flat.tree_at(0)
    tree._logprob = root._logprob
    return tree


def derivation_key(tree: Tree) -> bytes:
    """Return what tells two trees from forests apart, also where they differ only in which rule made a node."""
    flat = cython.cast(Tree, tree).flat
    return cython.cast(cython.p_char, flat.nodes.data())[: flat.nodes.size() * cython.sizeof(TreeNode)]


def _transformed(tree: Tree, functions: dict[str, Any]) -> Any:
    walk = _walk_of(tree)
    values: list[Any] = []
    walk.wanted = functions
    has_function = tree._label in functions
    # For each tree that is open, how many values there were before it.
    firsts = cython.declare(vector[cython.Py_ssize_t])
    while (event := walk.step()) != FINISHED:
        if event == OPEN:
            firsts.push_back(len(values))
        elif event == CLOSE:
            first, size = firsts.back(), len(values)
            firsts.pop_back()
            if (function := functions.get(walk.label())) is None:
                continue
            if size == first:
                values.append(function(walk.current()))
            elif size == first + 1:
                values[first] = function(walk.current(), values[first])
            elif size == first + 2:
                last = values.pop()
                values[first] = function(walk.current(), values[first], last)
            else:
                values[first:] = [function(walk.current(), *values[first:])]
    return values[0] if has_function else values


def _by_label(tree: Tree, functions: dict[str, Any]) -> dict[str, Any]:
    """A key that is no label of the grammar stands for the label that `find` takes it for."""
    labels = set() if tree.flat is None else set(tree.flat.labels)
    found = dict(functions)
    for key, function in functions.items():
        if not isinstance(key, str):
            raise TypeError(f"a key of transform is a label, which is a str; not {key!r}")
        if not callable(function):
            raise TypeError(f"transform needs a function for {key!r}, not {function!r}")
        if key not in labels and (alike := tree.find(str(key))) is not None:
            found.setdefault(alike.label, function)
    return found


def _are_equal(tree: Tree, other: Tree) -> bool:
    walk, other_walk = _walk_of(tree), _walk_of(other)
    while (event := walk.step()) == other_walk.step():
        if event == FINISHED:
            return True
        if event == OPEN and walk.label() != other_walk.label():
            return False
        if event == LEAF and walk.word != other_walk.word:
            return False
    return False


def _hash(tree: Tree) -> int:
    walk, digest = _walk_of(tree), 0
    while (event := walk.step()) != FINISHED:
        part = 0 if event == CLOSE else hash(walk.label() if event == OPEN else walk.word)
        digest = (digest ^ part) * 1_000_003 + event
    return digest >> 1


def _bracketed(tree: Tree) -> str:
    walk, parts, chunks = _walk_of(tree), [], []
    while (event := walk.step()) != FINISHED:
        if event == CLOSE:
            parts.append(")")
        else:
            parts.append(" (" if event == OPEN else " ")
            parts.append(walk.label() if event == OPEN else _as_leaf(walk.word))
        # A list of all the parts would take several times the memory of the text.
        if len(parts) > 10_000:
            chunks.append("".join(parts))
            parts = []
    return "".join(chunks + parts)[1:]


def _as_leaf(word: str) -> str:
    """Brackets are spelled as in the Penn Treebank. A last backslash must not seem to escape one."""
    text = cython.declare(str, word if type(word) is str else str.__str__(word))
    if "(" in text or ")" in text:
        text = text.replace("(", "-LRB-").replace(")", "-RRB-")
    return text + " " if text.endswith("\\") else text


def _packed(tree: Tree) -> tuple[bytes, list[str], list[str], Any, int]:
    """Return the part of the array that a tree covers, with only the labels, words and tokens that it uses."""
    flat, words = tree.flat, []
    labels: dict[str, int] = {}
    nodes = cython.declare(vector[TreeNode])
    first = last = flat.nodes[tree.index].start
    for at in range(tree.index, flat.nodes[tree.index].after):
        node = flat.nodes[at]
        if node.label < 0:
            words.append(flat.words[~node.label])
            node.label = -len(words)
        else:
            node.label = labels.setdefault(flat.labels[node.label], len(labels))
        node.after -= tree.index
        first, last = min(first, node.start), max(last, node.end)
        nodes.push_back(node)
    last = min(last, flat.first_token + len(flat.tokens))
    if flat.is_text:
        tokens: Any = str(flat.tokens[first - flat.first_token : last - flat.first_token])
    else:
        tokens = [flat.word_at(at) for at in range(first, last)]
    data = cython.cast(cython.p_char, nodes.data())[: nodes.size() * cython.sizeof(TreeNode)]
    return data, list(labels), words, tokens, first


# Pickles name the two functions below.


def _unpacked(
    data: bytes,
    labels: list[str],
    words: list[str],
    tokens: Any,
    first_token: int,
    label: str,
    span: tuple[int, int] | None,
    logprob: float | None,
    has_characters: bool,
) -> Tree:
    nodes = cython.declare(vector[TreeNode])
    nodes.resize(len(data) // cython.sizeof(TreeNode))
    memcpy(nodes.data(), cython.cast(cython.p_char, data), nodes.size() * cython.sizeof(TreeNode))
    flat = flat_tree(nodes, labels, words, tokens, has_characters)
    flat.first_token = first_token
    tree = flat.tree_at(0)
    tree.label, tree.span, tree.logprob = label, span, logprob
    return tree


def _unflattened(
    parts: tuple[tuple[str] | str | None, ...],
    logprob: float | None,
    spans: Iterable[Any] = (),
    has_characters: bool = False,
) -> Tree:
    path, spans = [Tree("")], iter(spans)
    for part in parts[:-1]:
        if part is None:
            path.pop()
        elif isinstance(part, str):
            path[-1].children.append(part)
        else:
            path.append(Tree(part[0]))
            path[-1].span, path[-1].has_characters = next(spans, None), has_characters
            path[-2].children.append(path[-1])
    path[1].logprob = logprob
    return path[1]
