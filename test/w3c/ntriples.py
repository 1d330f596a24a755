"""Terms, and a reader of N-Triples and N-Quads that owes nothing to the extension's."""
import re
from typing import NamedTuple, Optional

XSD_STRING = "http://www.w3.org/2001/XMLSchema#string"


class Term(NamedTuple):
    kind: str  # "iri", "blank" or "literal"
    value: str
    lang: str = ""  # in lower case
    datatype: str = ""  # empty for a plain or language-tagged string


# s, p, o and g; or a solution. None is the default graph, or an unbound variable.
TermRow = tuple[Optional[Term], ...]

TERM = re.compile(
    r'<(?P<iri>[^>]*)>'
    r'|_:(?P<blank>[^\s<"]*[^\s<".])'
    r'|"(?P<literal>(?:[^"\\]|\\.)*)"(?:@(?P<lang>[A-Za-z0-9-]+)|\^\^<(?P<datatype>[^>]*)>)?'
    r'|(?P<comment>#.*)')
ESCAPE = re.compile(r"\\(u.{4}|U.{8}|.)")
LETTERS = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f"}


def literal(value: str, lang: str = "", datatype: str = "") -> Term:
    return Term("literal", value, lang.lower(), "" if datatype == XSD_STRING else datatype)


def _unescape(text: str) -> str:
    return ESCAPE.sub(
        lambda m: chr(int(m[1][1:], 16)) if len(m[1]) > 1 else LETTERS.get(m[1], m[1]), text)


def _term_of(match: "re.Match[str]") -> Term:
    if match["iri"] is not None:
        return Term("iri", _unescape(match["iri"]))
    if match["blank"] is not None:
        return Term("blank", match["blank"])
    return literal(
        _unescape(match["literal"]), match["lang"] or "", _unescape(match["datatype"] or ""))


def parse_term(text: str) -> Term:
    match = TERM.fullmatch(text)
    if match is None:
        raise ValueError(f"not a term: {text!r}")
    return _term_of(match)


def parse_row(fields: tuple[Optional[str], ...]) -> TermRow:
    """A row of rdfterm values as the server writes them."""
    return tuple(None if field is None else parse_term(field) for field in fields)


def parse_document(text: str) -> set[TermRow]:
    """The quads of a document that is known to be valid."""
    quads: set[TermRow] = set()
    for line in re.split(r"[\r\n]", text):
        terms = [_term_of(match) for match in TERM.finditer(line) if not match["comment"]]
        if terms:
            quads.add((*terms, None)[:4])
    return quads
