"""The SPARQL 1.0 and 1.1 suites: syntax, queries, result formats and updates.

A SELECT or ASK query is run once for each of the formats that lose nothing, and a SELECT
query also through sparql(). Terms must be the very same, except that where a query computes
values, or an expected TSV file abbreviates them, numbers of one datatype are compared by value.
"""
import re
from functools import partial
from pathlib import Path
from typing import Callable, Iterator, Optional
from urllib.parse import urljoin

from case import Case, Failure, expect_isomorphic
from manifest import MF, Manifest
from ntriples import Term, TermRow, literal, parse_document, parse_row
from results import READERS, Result, Solutions, by_value, read_result_set
from session import Session, SqlError, bytea, text

QT = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#"
UT = "http://www.w3.org/2009/sparql/tests/test-update#"
LABEL = "http://www.w3.org/2000/01/rdf-schema#label"

# The folder, and how many tests its manifests list.
SUITES = [("sparql10", 482), ("sparql11", 505)]
FORMATS = {".srx": "xml", ".srj": "json", ".tsv": "tsv", ".csv": "csv"}

# A syntax error, or a variable that is not grouped.
REFUSALS = ("42601", "42803")


class Test:
    def __init__(self, session: Session, manifest: Manifest, entry: Term) -> None:
        self.session = session
        self.manifest = manifest
        self.entry = entry
        self.action = manifest.one(entry, MF + "action")

    def read(self, file: Term) -> str:
        return self.manifest.path(file).read_bytes().decode()

    def request(self, file: Term) -> str:
        return text(f"BASE <{file.value}> {self.read(file)}")

    def value(self, expression: str) -> str:
        return self.session.query(f"SELECT {expression}")[0][0] or ""

    def load(self, file: Term, graph: Optional[str]) -> None:
        content = bytea(self.manifest.path(file).read_bytes())
        self.session.query(f"SELECT triple_load('dataset', lo_from_bytea(0, {content}), "
                           f"base => {text(file.value)}, graph => rdf_iri({text(graph)}))")

    def stored(self) -> set[TermRow]:
        return set(map(parse_row, self.session.query("SELECT * FROM dataset")))

    def check_syntax(self) -> None:
        kind = self.manifest.type_of(self.entry)
        try:
            form = self.value(f"sparql_form({self.request(self.action)})")
        except SqlError as error:
            if "Negative" in kind and error.sqlstate in REFUSALS:
                return
            raise
        if "Negative" in kind or (form == "update") != self.action.value.endswith(".ru"):
            raise Failure(f"it was accepted as {form}")

    def load_for_query(self, query: Term) -> None:
        self.session.query("DELETE FROM dataset")
        for file in self.manifest.objects(self.action, QT + "data"):
            self.load(file, None)
        named = {file.value for file in self.manifest.objects(self.action, QT + "graphData")}
        for reference in re.findall(r"(?im)^\s*FROM\s+(?:NAMED\s+)?<(.*?)>", self.read(query)):
            named.add(urljoin(query.value, reference))
        for name in named:
            self.load(Term("iri", name), name)

    def parse_graph(self, file: Term) -> set[TermRow]:
        syntax = "rdfxml" if file.value.endswith(".rdf") else "turtle"
        return set(map(parse_row, self.session.query(
            f"SELECT * FROM triple_parse({text(self.read(file))}, '{syntax}', "
            f"{text(file.value)})")))

    def expected_file(self) -> Path:
        return self.manifest.path(self.manifest.one(self.entry, MF + "result"))

    def compare(self, what: str, query: Term, actual: Result, expected: Result) -> None:
        if isinstance(actual, bool) or isinstance(expected, bool):
            if actual != expected:
                raise Failure(f"{what} gave {actual} for {expected}")
            return
        if sorted(actual.variables) != sorted(expected.variables):
            raise Failure(f"{what} gave the variables {actual.variables} for {expected.variables}")

        source = self.read(query)
        both = [result.rows(expected.variables) for result in (actual, expected)]
        if re.search(r"(?i)\bAS\s+\?", source) or self.expected_file().suffix == ".tsv":
            both = [[tuple(map(by_value, row)) for row in rows] for rows in both]
        if self.manifest.optional(self.entry, MF + "resultCardinality"):
            both = [list(set(rows)) for rows in both]
        if re.search(r"(?i)ORDER\s+BY[^}]*$", source):
            both = [[(literal(str(n)), *row) for n, row in enumerate(rows)] for rows in both]
        expect_isomorphic(what, *both)

    def select(self, query: Term, variables: list[str]) -> Solutions:
        columns = ", ".join(f'"{name}" rdfterm' for name in variables)
        rows = self.session.query(
            f"SELECT * FROM sparql('dataset', {self.request(query)}) AS m({columns})")
        return Solutions(variables, [
            {name: term for name, term in zip(variables, parse_row(row)) if term} for row in rows])

    def check_query(self) -> None:
        query = self.manifest.one(self.action, QT + "query")
        file = self.manifest.one(self.entry, MF + "result")
        given = FORMATS.get(self.expected_file().suffix)
        arguments = f"'dataset', {self.request(query)}"
        self.load_for_query(query)

        expected = (READERS[given](self.read(file)) if given
                    else read_result_set(self.parse_graph(file)))
        if expected is None:
            graph = self.parse_graph(file)
            rows = self.session.query(f"SELECT *, NULL FROM sparql_construct({arguments})")
            expect_isomorphic("sparql_construct", map(parse_row, rows), graph)
            document = self.value(f"sparql_document({arguments}, 'ntriples')")
            expect_isomorphic("ntriples", parse_document(document), graph)
            return

        for name in ["csv"] if given == "csv" else ["xml", "json", "tsv"]:
            document = self.value(f"sparql_document({arguments}, '{name}')")
            self.compare(name, query, READERS[name](document), expected)
        if isinstance(expected, bool):
            self.compare("sparql_ask", query, self.value(f"sparql_ask({arguments})") == "t",
                         expected)
        elif given != "csv" and expected.variables:
            self.compare("sparql", query, self.select(query, expected.variables), expected)

    def load_for_update(self, state: Term) -> None:
        self.session.query("DELETE FROM dataset")
        for file in self.manifest.objects(state, UT + "data"):
            self.load(file, None)
        for graph in self.manifest.objects(state, UT + "graphData"):
            self.load(self.manifest.one(graph, UT + "graph"), self.manifest.one(graph, LABEL).value)

    def check_update(self) -> None:
        self.load_for_update(self.manifest.one(self.entry, MF + "result"))
        expected = self.stored()
        self.load_for_update(self.action)
        before = len(self.stored())
        request = self.request(self.manifest.one(self.action, UT + "request"))
        growth = int(self.value(f"added - removed FROM sparql_update('dataset', {request})"))
        expect_isomorphic("sparql_update", self.stored(), expected)
        if before + growth != len(expected):
            raise Failure(f"the counts tell of {growth} more rows, not {len(expected) - before}")


def check_for(kind: str) -> Callable[[Test], None]:
    if "Syntax" in kind:
        return Test.check_syntax
    return Test.check_update if "Update" in kind else Test.check_query


def cases(session: Session, root: Path) -> Iterator[Case]:
    session.query("SELECT triple_create('dataset', quads => true)")
    for suite, count in SUITES:
        listed = 0
        for path in sorted((root / "sparql" / suite).glob("*/manifest.ttl")):
            manifest = Manifest(session, root, str(path.relative_to(root)))
            for entry in manifest.entries():
                listed += 1
                name = f"{suite}/{path.parent.name}/{entry.value.rpartition('#')[2]}"
                yield Case(name, partial(check_for(manifest.type_of(entry)),
                                         Test(session, manifest, entry)))
        if listed != count:
            raise Failure(f"{suite} lists {listed} tests, not {count}")
