"""Graph patterns in a warm connection, beside Virtuoso and the heap."""
from statistics import geometric_mean

from harness.datasets import Bench, Dataset
from harness.queries import Query
from harness.report import Report, times
from harness.timing import Timing, compare

TITLE = "Joins"

PRODUCT, VIRTUOSO, HEAP = SYSTEMS = ("triplestore", "Virtuoso", "Heap")
MODES = {False: "rows counted", True: "terms as text"}

Timings = dict[Query, dict[str, Timing]]


def measure(data: Dataset) -> dict[bool, Timings]:
    results: dict[bool, Timings] = {text: {} for text in MODES}
    for query in data.queries():
        data.store.check(query, data.answer(query))
        data.heap.check(query, data.answer(query))
        data.virtuoso.check(query, data.store.rows(query))
        for text in MODES:
            results[text][query] = compare({PRODUCT: data.store.action(query, text),
                                            VIRTUOSO: data.virtuoso.action(query, text),
                                            HEAP: data.heap.action(query, text)})
    return results


def judge(data: Dataset, results: dict[bool, Timings], report: Report) -> None:
    def at_least(measure: str, found: float, target: float) -> None:
        report.at_least(measure, data.title, found, target if data.known_triples else None)

    def gains(kind: str, text: bool, rival: str) -> list[float]:
        return [results[text][query][rival] / results[text][query][PRODUCT]
                for query in data.queries(kind)]

    counted = gains("heavy", False, VIRTUOSO)
    at_least("Heavy queries, counted, against the heap",
             geometric_mean(gains("heavy", False, HEAP)), 10)
    at_least("Heavy queries, counted, against Virtuoso", geometric_mean(counted), 5)
    at_least("The worst of those", min(counted), 1)
    at_least("Heavy queries, as text, against Virtuoso",
             geometric_mean(gains("heavy", True, VIRTUOSO)), 3)
    for text, mode in ((False, "counted"), (True, "as text")):
        at_least(f"Selective queries, {mode}, against Virtuoso",
                 geometric_mean(gains("selective", text, VIRTUOSO)), 1)

    for kind, text in (("heavy", False), ("heavy", True), ("selective", True)):
        for system in SYSTEMS:
            mean = geometric_mean(results[text][query][system].median
                                  for query in data.queries(kind))
            report.bar(f"{kind.capitalize()} queries, {MODES[text]}: milliseconds, geometric mean",
                       data.title, system, mean)


def row(data: Dataset, query: Query, timings: dict[str, Timing]) -> list[object]:
    gains = (timings[rival] / timings[PRODUCT] for rival in (VIRTUOSO, HEAP))
    return [query.name, query.kind, data.answer(query).rows,
            *(timings[system] for system in SYSTEMS),
            *(times(gain) if gain >= 1 else f"{times(gain)} **slower**" for gain in gains)]


def run(bench: Bench, report: Report) -> None:
    rows: dict[bool, list[list[object]]] = {text: [] for text in MODES}
    for data in bench.datasets:
        with report.attempt(data.title):
            results = measure(data)
            judge(data, results, report)
            for text, timings in results.items():
                rows[text] += [row(data, query, timings[query]) for query in timings]
    for text, mode in MODES.items():
        report.table(f"Milliseconds, {mode}:",
                     ["Query", "Kind", "Rows", *SYSTEMS, "Against Virtuoso", "Against the heap"],
                     rows[text])

    virtuoso = bench.wordnet.virtuoso
    floor = compare({PRODUCT: bench.sql.action("SELECT 1"),
                     VIRTUOSO: lambda: virtuoso.run("SELECT 1")})
    report.note(f"Each time includes a round trip: `SELECT 1` takes {floor[PRODUCT]} ms in "
                f"PostgreSQL and {floor[VIRTUOSO]} ms in Virtuoso.")
