"""The W3C's test manifests, which are Turtle and are read by the server."""
from collections import defaultdict
from pathlib import Path
from typing import Iterator, Optional

from ntriples import Term, parse_row
from session import Session, text

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
MF = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"

# Where the suites are published. Expected results depend on it, as the base of each file.
PUBLISHED = "https://w3c.github.io/rdf-tests/"


class Manifest:
    def __init__(self, session: Session, root: Path, name: str) -> None:
        """Read the manifest at `name`, a path within the unpacked suites at `root`."""
        self.root = root
        self.iri = PUBLISHED + name
        self._objects: dict[tuple[Term, str], list[Term]] = defaultdict(list)
        document = text((root / name).read_text(encoding="utf-8"))
        for row in session.query(
                f"SELECT s, p, o FROM triple_parse({document}, 'turtle', {text(self.iri)})"):
            subject, predicate, value = parse_row(row)
            assert subject and predicate and value
            self._objects[subject, predicate.value].append(value)

    def objects(self, subject: Term, predicate: str) -> list[Term]:
        return self._objects.get((subject, predicate), [])

    def optional(self, subject: Term, predicate: str) -> Optional[Term]:
        return next(iter(self.objects(subject, predicate)), None)

    def one(self, subject: Term, predicate: str) -> Term:
        (value,) = self.objects(subject, predicate)
        return value

    def members(self, head: Term) -> Iterator[Term]:
        """The items of a collection."""
        while head.value != RDF + "nil":
            yield self.one(head, RDF + "first")
            head = self.one(head, RDF + "rest")

    def listed(self, predicate: str) -> list[Term]:
        """What the manifest lists under mf:entries, or under mf:include."""
        return [member for (_, key), heads in self._objects.items() if key == predicate
                for head in heads for member in self.members(head)]

    def entries(self) -> list[Term]:
        return self.listed(MF + "entries")

    def type_of(self, entry: Term) -> str:
        """The local name of the entry's type, such as TestTurtleEval."""
        return self.one(entry, RDF + "type").value.rpartition("#")[2]

    def path(self, iri: Term) -> Path:
        """The local copy of a file that the manifest names."""
        return self.root / iri.value.removeprefix(PUBLISHED)
