"""Just enough N-Triples for the benchmark's own data, which is canonical and has no comments."""
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

Triple = tuple[str, str, str]

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
INTEGER = "<http://www.w3.org/2001/XMLSchema#integer>"
ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}


def write(path: Path, triples: Iterable[Triple]) -> None:
    with path.open("w", encoding="utf-8") as output:
        output.writelines(f"{s} {p} {o} .\n" for s, p, o in triples)


def read(path: Path) -> Iterator[Triple]:
    with path.open(encoding="utf-8") as lines:
        for line in lines:
            s, p, o = line.split(" ", 2)
            yield s, p, o[:-len(" .\n")]


def value(term: str) -> str:
    """An IRI without its brackets, or a literal's lexical form."""
    if term.startswith("<"):
        return term[1:-1]
    return re.sub(r"\\(.)", lambda match: ESCAPES.get(match[1], match[1]), term[1:term.rindex('"')])
