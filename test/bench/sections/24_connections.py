"""What the first query of a connection costs beyond a warm one."""
from contextlib import closing
from pathlib import Path
from statistics import median

from harness.datasets import Bench, Dataset
from harness.queries import Query
from harness.report import Report
from harness.timing import Timing, seconds

TITLE = "The first query of a connection"

CONNECTIONS = 5
WARM_RUNS = 3


def first_and_warm(data: Dataset, query: Query) -> tuple[Timing, Timing]:
    """Neither is prepared. The first pays for loading the library and filling every cache."""
    data.store.check(query, data.answer(query))
    sql = data.store.select(query)
    first, warm = Timing([]), Timing([])
    for _ in range(CONNECTIONS):
        with closing(data.bench.server.connect()) as session:
            runs = [1000 * seconds(lambda: session.run(sql)) for _ in range(1 + WARM_RUNS)]
        first.samples.append(runs[0])
        warm.samples.append(median(runs[1:]))
    return first, warm


def page_faults(pid: int) -> int:
    return int(Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[7])


def first_steps(data: Dataset, statements: list[str]) -> list[object]:
    """The time and the page faults of the last statement, in a new connection."""
    timing, faults = Timing([]), []
    for _ in range(CONNECTIONS):
        with closing(data.bench.server.connect()) as session:
            pid = session.connection.get_backend_pid()
            for sql in statements[:-1]:
                session.run(sql)
            before = page_faults(pid)
            timing.samples.append(1000 * seconds(lambda: session.run(statements[-1])))
            faults.append(page_faults(pid) - before)
    return [timing, int(median(faults))]


def breakdown(data: Dataset, report: Report) -> None:
    query = data.queries("selective")[0]
    load = "LOAD 'triplestore'"
    steps = {"Loading the library": [load],
             f"{query.name}, once it is loaded": [load, data.store.select(query)],
             "For comparison: loading PL/pgSQL": ["LOAD 'plpgsql'"],
             f"For comparison: {query.name} on the heap": [data.heap.select(query)]}
    report.table("Where a new connection's time goes:", ["Step", "Milliseconds", "Page faults"],
                 [[name, *first_steps(data, statements)] for name, statements in steps.items()])


def run(bench: Bench, report: Report) -> None:
    rows: list[list[object]] = []
    for data in bench.datasets:
        with report.attempt(data.title):
            extras = []
            for query in data.queries("selective"):
                first, warm = first_and_warm(data, query)
                extras.append(first.median - warm.median)
                rows.append([query.name, first, warm, extras[-1]])
            report.at_most("First query of a connection, beyond a warm one, at worst", data.title,
                           max(extras), 5 if data.known_triples else None, " ms")
    report.table("Selective queries, terms as text, in milliseconds:",
                 ["Query", "First", "Warm", "Difference"], rows)
    breakdown(bench.wordnet, report)
