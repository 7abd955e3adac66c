"""`hornbeam.profile`. It stands apart, so that importing Hornbeam does not load the machine."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from hornbeam.dsl.model.grammar import Grammar

if TYPE_CHECKING:
    from hornbeam.profiling.profile import Profile


def profile(
    grammar: Grammar,
    sentences: Iterable[str | Iterable[Any]] | str,
    *,
    start: str | None = None,
    chars: bool = False,
    tokens: str | None = None,
    timeout: float | None = None,
    first: bool = False,
    partial: bool = False,
    trust: bool = False,
    ignore_case: bool = False,
    split_punctuation: bool = False,
) -> "Profile":
    """Find where plain backtracking repeats its work on these inputs, and what would prevent that.

    Raises NoVerdict if one of them is neither parsed nor rejected.
    """
    from hornbeam.profiling.profile import Profile
    from hornbeam.profiling.trials import Trials

    given = [sentences] if isinstance(sentences, str | bytes) else sentences
    inputs = [sentence if isinstance(sentence, str | bytes) else list(sentence) for sentence in given]
    if not inputs:
        raise ValueError("there is no sentence to profile")
    options = {"start": start, "chars": chars, "tokens": tokens, "timeout": timeout, "trust": trust}
    options |= {"ignore_case": ignore_case, "split_punctuation": split_punctuation}
    return Profile(grammar, Trials(inputs, first, partial, options))
