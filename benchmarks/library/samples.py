"""Grammars that come with SWI-Prolog, each with a rule that calls it and with seeded texts for it."""

import random
from collections.abc import Callable
from typing import NamedTuple

WORDS = """harbour lantern meadow copper signal orchard window thistle granite ferry compass ledger willow
    anchor pebble quarry saddle timber valley furnace""".split()  # noqa: SIM905


class Library(NamedTuple):
    # The file's name within SWI-Prolog's library folder.
    file: str
    # Clauses that define document//1 through the library's own rules.
    rules: str
    # The function makes one piece of a text, such as a line.
    piece: Callable[[random.Random], str]

    def text(self, size):
        chance, pieces = random.Random(1), []
        while size > 0:
            pieces.append(self.piece(chance))
            size -= len(pieces[-1])
        return "".join(pieces)


def words(chance, least, most, between=" "):
    return between.join(chance.choices(WORDS, k=chance.randint(least, most)))


def selection(chance, depth):
    fields = []
    for name in chance.sample(WORDS, chance.randint(1, 4)):
        if chance.random() < 0.3:
            value = chance.choice(
                [chance.randint(1, 999), f'"{words(chance, 1, 3)}"', "$id", "true", "[1, 2.5]"]
            )
            name += f"({chance.choice(WORDS)}: {value})"
        if depth < 3 and chance.random() < 0.35:
            name += " " + selection(chance, depth + 1)
        fields.append("  " * depth + name + "\n")
    return "{\n" + "".join(fields) + "  " * (depth - 1) + "}"


def query(chance):
    kind = chance.choice(["query", "mutation"])
    return f"# {words(chance, 2, 5)}\n{kind} {words(chance, 1, 2, '_')}($id: ID!) {selection(chance, 1)}\n"


def header_field(chance):
    word, number = chance.choice(WORDS), chance.randint(1, 9999)
    fields = [
        f"Host: {word}.example.org:{number}",
        f"Content-Length: {number}",
        f"Content-Type: text/{word}; charset=UTF-8",
        f"Accept: text/html, application/{word};q=0.{number % 9 + 1}, */*;q=0.1",
        f"Cookie: {word}={number}; session={words(chance, 1, 3, '-')}",
        f"Set-Cookie: {word}={number}; Path=/{words(chance, 1, 2, '/')}; Secure",
        f"Range: bytes={number}-{2 * number}",
        f"User-Agent: {word.title()}/{number % 10}.0 ({words(chance, 2, 4)})",
        f"X-{word.title()}: {words(chance, 1, 6)}",
    ]
    return chance.choice(fields) + "\r\n"


def address(chance):
    port = chance.choice(["", "", f":{chance.randint(1000, 9999)}"])
    search = "&".join(
        f"{key}={words(chance, 1, 2, '%20')}" for key in chance.sample(WORDS, chance.randint(1, 3))
    )
    ending = chance.choice(["", f"?{search}", f"?{search}#{chance.choice(WORDS)}"])
    host = f"{words(chance, 1, 2, '.')}.example.org"
    return f"{chance.choice(['http', 'https'])}://{host}{port}/{words(chance, 1, 4, '/')}{ending}\n"


def record(chance):
    price, remark = f"{chance.randint(0, 999)}.{chance.choice([25, 5, 75])}", words(chance, 1, 3, ", ")
    return f'{chance.randint(1, 99999)},{chance.choice(WORDS)},{price},"{remark}",{words(chance, 1, 4)}\n'


def wiki_block(chance):
    def line():
        marked = chance.choice(["*{}*", "_{}_", "={}=", "`{}`", "{}/2", "{},", "({})"]).format(
            chance.choice(WORDS)
        )
        return f"{words(chance, 2, 5).capitalize()} {marked} {words(chance, 1, 4)}."

    blocks = [
        "\n".join(line() for _ in range(3)),
        "\n".join(line() for _ in range(2)),
        "\n".join(f"  * {line()}" for _ in range(3)) + f"\n\n{line()}",
        f"## {words(chance, 1, 3).title()}",
        f"==\n{words(chance, 2, 4)}\n==",
        "\n".join(f"| {words(chance, 3, 3, ' | ')} |" for _ in range(2)),
    ]
    return chance.choice(blocks) + "\n\n"


def statement(chance):
    first, second, third = chance.sample(WORDS, 3)
    statements = [
        f"var {first} = {second}.{third}({chance.randint(0, 999)}, '{words(chance, 1, 3)}');",
        f"function {first}({second}, {third}) {{ return {second} * 2.5 + {third}[31]; }}",
        f'if ({first} >= {chance.randint(0, 99)} && !{second}) {{ {third} += "{words(chance, 1, 4)}"; }}',
        f"/* {words(chance, 2, 8)} */",
    ]
    return chance.choice(statements) + "\n"


LIBRARIES = {
    "graphql": Library(
        "http/graphql",
        "document(Document) --> remainder(Codes), { graphql_read_document(codes(Codes), Document, []) }.",
        query,
    ),
    "http_header": Library(
        "http/http_header", "document(Fields) --> http_header:header(Fields).", header_field
    ),
    "url": Library(
        "url",
        """document([Parts|More]) -->
               string_without(`\\n`, Line), `\\n`, !, { once(phrase(url:url(Parts), Line)) }, document(More).
           document([]) --> [].""",
        address,
    ),
    "csv": Library("csv", "document(Rows) --> csv(Rows).", record),
    "wiki": Library(
        "pldoc/doc_wiki",
        "document(Dom) --> remainder(Codes), { wiki_codes_to_dom(Codes, [], Dom) }.",
        wiki_block,
    ),
    "javascript": Library(
        "http/js_grammar",
        """document([Token|Tokens]) --> js_token(Token), !, document(Tokens).
           document([]) --> [].""",
        statement,
    ),
}
