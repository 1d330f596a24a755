"""The queries under queries/, and their right answers."""
import csv
import hashlib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from .ntriples import Triple

FOLDER = Path(__file__).parent.parent / "queries"


class Answer(NamedTuple):
    rows: int
    md5: str

    @staticmethod
    def of(rows: Iterable[Sequence[Any]]) -> "Answer":
        """Columns joined by tabs; rows sorted bytewise and joined by newlines."""
        lines = sorted("\t".join(map(str, row)).encode() for row in rows)
        return Answer(len(lines), hashlib.md5(b"\n".join(lines)).hexdigest())


class WrongAnswer(Exception):
    pass


def expect(what: str, found: object, wanted: object) -> None:
    if found != wanted:
        raise WrongAnswer(f"{what} gave {found}, not {wanted}")


@dataclass(frozen=True)
class Query:
    """A file NAME.rq: "# KIND: title", PREFIX lines, and a SELECT * with a pattern a line."""

    name: str
    kind: str
    title: str
    prologue: str
    body: str

    @staticmethod
    def read(path: Path) -> "Query":
        parts = re.fullmatch(r"# (\w+): (.*?)\n(.*)SELECT \* WHERE \{\n(.*)\}\n",
                             path.read_text(), re.DOTALL)
        if not parts:
            raise ValueError(f"{path} is not laid out as a benchmark query")
        return Query(path.stem, *parts.groups())

    @property
    def variables(self) -> list[str]:
        """In alphabetical order, which is the order of the columns in every answer."""
        return sorted(set(re.findall(r"\?(\w+)", self.body)))

    @property
    def pattern(self) -> str:
        return self.prologue + self.body

    @property
    def triples(self) -> list[Triple]:
        """The patterns of a query without paths: "?name", or a term in N-Triples."""
        prefixes = dict(re.findall(r"PREFIX (\w+): <(.*)>", self.prologue))

        def expand(term: str) -> str:
            prefix, _, local = term.partition(":")
            return f"<{prefixes[prefix]}{local}>" if prefix in prefixes else term

        lines = (line.strip(" .").split(" ", 2) for line in self.body.splitlines())
        return [(expand(s), expand(p), expand(o)) for s, p, o in lines]

    def self_join(self, table: str, constant: Callable[[str], str]) -> str:
        """The query in SQL, with a column for each variable."""
        column_of: dict[str, str] = {}
        conditions = ["true"]
        for number, triple in enumerate(self.triples):
            for position, term in zip("spo", triple):
                column = f"t{number}.{position}"
                if not term.startswith("?"):
                    conditions.append(f"{column} = {constant(term)}")
                elif column_of.setdefault(term[1:], column) != column:
                    conditions.append(f"{column} = {column_of[term[1:]]}")
        columns = ", ".join(f"{column_of[name]} AS {name}" for name in self.variables)
        tables = ", ".join(f"{table} t{number}" for number in range(len(self.triples)))
        return f"SELECT {columns} FROM {tables} WHERE {' AND '.join(conditions)}"

    def sparql(self, selection: str = "") -> str:
        selection = selection or " ".join(f"?{name}" for name in self.variables)
        return f"{self.prologue}SELECT {selection} WHERE {{\n{self.body}}}"


def read_queries(folder: str) -> list[Query]:
    return [Query.read(path) for path in sorted((FOLDER / folder).glob("*.rq"))]


def read_answers(folder: str) -> dict[str, Answer]:
    with (FOLDER / folder / "answers.tsv").open() as lines:
        return {row["query"]: Answer(int(row["rows"]), row["md5"])
                for row in csv.DictReader(lines, delimiter="\t")}
