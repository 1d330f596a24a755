"""The pages that a query reads when the shared buffers are empty."""
from itertools import zip_longest
from statistics import geometric_mean

from harness.datasets import Bench, Dataset
from harness.queries import Query, expect
from harness.report import Report, times
from harness.store import SqlSystem

TITLE = "Pages read from a cold cache"

TARGETS = {"selective": 2, "heavy": 10}


def pages_read_so_far(system: SqlSystem) -> int:
    """From the system's tables and their indexes, by any process; catalogs are left out."""
    system.server.sql.run("SELECT pg_stat_force_next_flush()")
    return int(system.server.sql.value(f"""
        SELECT sum(heap_blks_read + coalesce(idx_blks_read, 0)) FROM pg_statio_user_tables
        WHERE relid = ANY ('{{{",".join(system.tables())}}}'::regclass[])"""))


def pages_read(data: Dataset, system: SqlSystem, query: Query) -> int:
    """Writing the heap's SQL looks its constants up, so both sides pay for their dictionary."""
    before = pages_read_so_far(system)
    count = system.server.sql.value(system.select(query, text=False))
    expect(f"counting {query.name} on {system.table}", count, data.answer(query).rows)
    return pages_read_so_far(system) - before


def run(bench: Bench, report: Report) -> None:
    systems = {data: (data.store, data.heap) for data in bench.datasets}
    pages: dict[Query, list[int]] = {}
    for data in systems:
        for query in data.queries():
            data.answer(query)

    # No two data sets share a page, so one restart serves a query of each.
    for queries in zip_longest(*(data.queries() for data in systems)):
        bench.server.restart()
        for data, query in zip(systems, queries):
            if query:
                pages[query] = [pages_read(data, system, query) for system in systems[data]]

    gain = {query: heap / product for query, (product, heap) in pages.items()}
    for data in systems:
        for kind, target in TARGETS.items():
            report.at_least(f"Fewer pages than the heap from a cold cache, {kind} queries",
                            data.title, geometric_mean(gain[query] for query in data.queries(kind)),
                            target if data.known_triples else None)
    report.table("Pages of 8 kB, rows counted:", ["Query", "Kind", "triplestore", "Heap", "Fewer"],
                 [[query.name, query.kind, *pages[query], times(gain[query])]
                  for data in systems for query in data.queries()])
