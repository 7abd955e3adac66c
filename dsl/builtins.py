"""What is known about SWI-Prolog's built-in predicates."""

from hornbeam.dsl.terms import Key


def is_harmless(key: Key) -> bool:
    return key in (("true", 0), ("!", 0), ("=", 2))


HARMLESS_LIBRARIES = frozenset({"lists"})
