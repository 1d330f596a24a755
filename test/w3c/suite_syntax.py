"""The RDF 1.1 suites for N-Triples, N-Quads, Turtle, TriG and RDF/XML.

Each document goes through triple_parse, unless SQL's text cannot hold it, and through
triple_load. A valid one is also loaded without naming its format, and exported and read again.
"""
from functools import partial
from pathlib import Path
from typing import Callable, Iterator, NamedTuple, Optional

from case import Case, Failure, expect_isomorphic
from manifest import MF, RDF, Manifest
from ntriples import TermRow, parse_document, parse_row
from session import Session, SqlError, bytea, text

# The folder, the format, and how many tests the manifest lists.
SUITES = [
    ("rdf-n-triples", "ntriples", 70),
    ("rdf-n-quads", "nquads", 87),
    ("rdf-turtle", "turtle", 313),
    ("rdf-trig", "trig", 356),
    ("rdf-xml", "rdfxml", 166),
]

# Data exceptions, and "feature not supported".
REFUSALS = ("22", "0A")


class Document(NamedTuple):
    content: bytes
    format: str
    base: str


Reader = Callable[[Session, Document], set[TermRow]]


def parse(session: Session, document: Document) -> set[TermRow]:
    arguments = ", ".join(map(text, [document.content.decode(), document.format, document.base]))
    return set(map(parse_row, session.query(f"SELECT * FROM triple_parse({arguments})")))


def load(session: Session, document: Document, detect: bool = False) -> set[TermRow]:
    session.query("DELETE FROM syntax")
    session.query(f"SELECT triple_load('syntax', lo_from_bytea(0, {bytea(document.content)}), "
                  f"{text(None if detect else document.format)}, {text(document.base)})")
    return set(map(parse_row, session.query("SELECT * FROM syntax")))


def exported(session: Session, format_name: str) -> set[TermRow]:
    lines = f"SELECT string_agg(line, E'\\n') FROM triple_export('syntax', '{format_name}') line"
    return set(map(parse_row, session.query(
        f"SELECT * FROM triple_parse(({lines}), '{format_name}')")))


def readers_of(document: Document) -> list[Reader]:
    return [load] if b"\0" in document.content else [load, parse]


def check_refused(session: Session, document: Document) -> None:
    for read in readers_of(document):
        try:
            read(session, document)
        except SqlError as error:
            if not error.sqlstate.startswith(REFUSALS):
                raise
        else:
            raise Failure(f"{read.__name__} accepted it")


def check_read(session: Session, document: Document, result: Optional[bytes]) -> None:
    # XML that never mentions RDF is read only when it is said to be RDF/XML.
    detect = document.format != "rdfxml" or RDF.encode() in document.content
    expected = load(session, document, detect)
    if result is not None:
        expect_isomorphic("the first load", expected, parse_document(result.decode()))
    for read in readers_of(document):
        expect_isomorphic(read.__name__, read(session, document), expected)
    for format_name in ("nquads", "trig"):
        expect_isomorphic(f"export as {format_name}", exported(session, format_name), expected)


def cases(session: Session, root: Path) -> Iterator[Case]:
    session.query("SELECT triple_create('syntax', quads => true)")
    for folder, format_name, count in SUITES:
        manifest = Manifest(session, root, f"rdf/rdf11/{folder}/manifest.ttl")
        entries = manifest.entries()
        if len(entries) != count:
            raise Failure(f"{folder} lists {len(entries)} tests, not {count}")

        for entry in entries:
            action = manifest.one(entry, MF + "action")
            document = Document(manifest.path(action).read_bytes(), format_name, action.value)
            name = f"{folder}/{entry.value.rpartition('#')[2]}"
            if "Negative" in manifest.type_of(entry):
                yield Case(name, partial(check_refused, session, document))
                continue

            # A line-based document is its own expected result.
            result = manifest.optional(entry, MF + "result")
            expected = (manifest.path(result).read_bytes() if result
                        else document.content if format_name in ("ntriples", "nquads") else None)
            yield Case(name, partial(check_read, session, document, expected))
