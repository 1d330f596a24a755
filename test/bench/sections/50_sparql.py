"""SPARQL beside Virtuoso, and what sparql() costs over triple_match."""
import re
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

from harness import ntriples
from harness.datasets import Bench, Dataset
from harness.postgres import literal
from harness.queries import FOLDER, Answer, expect
from harness.report import Report, times
from harness.timing import compare

TITLE = "SPARQL"

PRODUCT, VIRTUOSO = "triplestore", "Virtuoso"


class FullQuery(NamedTuple):
    """A file NAME.rq whose first line is "# DATA: title"."""

    name: str
    data: str
    title: str
    text: str

    @staticmethod
    def read(path: Path) -> "FullQuery":
        heading, text = path.read_text().split("\n", 1)
        data, title = heading.removeprefix("# ").split(": ", 1)
        return FullQuery(path.stem, data, title, text)

    @property
    def variables(self) -> list[str]:
        selection = self.text.partition("SELECT")[2].partition("WHERE")[0]
        return re.findall(r"\?(\w+)", re.sub(r"\(\w+\(.*?\) AS", "", selection))


def select(data: Dataset, text: str, variables: list[str], output: str = "*") -> str:
    columns = ", ".join(f"{name} rdfterm" for name in variables)
    return f"SELECT {output} FROM sparql('{data.store.table}', {literal(text)}) AS m({columns})"


def bare_values(rows: list[tuple[Any, ...]]) -> Answer:
    return Answer.of([term and ntriples.value(term) for term in row] for row in rows)


def against_virtuoso(bench: Bench, datasets: list[Dataset], report: Report) -> None:
    queries = [FullQuery.read(path) for path in sorted((FOLDER / "sparql").glob("*.rq"))]
    rows: list[list[object]] = []
    gains = []
    for data in datasets:
        for query in (query for query in queries if query.data == data.query_folder):
            with report.attempt(query.name):
                sql = select(data, query.text, query.variables)
                answer = bare_values(bench.sql.rows(sql))
                expect(f"{query.name} on Virtuoso",
                       Answer.of(data.virtuoso.sparql_rows(query.text)), answer)
                timings = compare({PRODUCT: bench.sql.action(sql),
                                   VIRTUOSO: data.virtuoso.sparql_action(query.text)})
                gains.append(timings[VIRTUOSO] / timings[PRODUCT])
                rows.append([query.name, data.title, query.title, answer.rows, timings[PRODUCT],
                             timings[VIRTUOSO],
                             times(gains[-1]) + ("" if gains[-1] >= 1 else " **slower**")])
    report.at_least("SPARQL queries, against Virtuoso",
                    " and ".join(data.title for data in datasets), geometric_mean(gains), 2)
    report.table("Milliseconds, terms as text:",
                 ["Query", "Data", "What", "Rows", PRODUCT, VIRTUOSO, "Against Virtuoso"], rows)


def against_triple_match(bench: Bench, datasets: list[Dataset], report: Report) -> None:
    rows: list[list[object]] = []
    for data in datasets:
        costs = []
        for query in data.queries():
            sql = select(data, query.sparql(), query.variables)
            expect(f"{query.name} through sparql()", Answer.of(bench.sql.rows(sql)),
                   Answer.of(data.store.rows(query)))
            counting = select(data, query.sparql(), query.variables, "count(*)")
            timings = compare({"sparql": bench.sql.action(counting),
                               "triple_match": data.store.action(query)})
            costs.append(timings["sparql"] / timings["triple_match"])
            rows.append([query.name, timings["sparql"], timings["triple_match"], times(costs[-1])])
        report.at_most("Graph patterns through sparql(), against triple_match", data.title,
                       geometric_mean(costs), 1.1)
    report.table("Milliseconds, rows counted:", ["Query", "sparql", "triple_match", "Cost"], rows)


def run(bench: Bench, report: Report) -> None:
    datasets = [bench.wordnet, *([bench.lubm] if bench.has_lubm else [])]
    against_virtuoso(bench, datasets, report)
    against_triple_match(bench, datasets, report)
