"""What the vector kernels gain, and how far a full scan is from the memory's bandwidth."""
from contextlib import closing
from statistics import geometric_mean

from harness.datasets import Bench, Dataset
from harness.postgres import Session
from harness.queries import expect
from harness.report import Report, times
from harness.timing import Timing, compare, figure

TITLE = "Kernels and scans"

SETTING = "triplestore.enable_vector_kernels"
PROBE_BYTES = 2**30
UNPACKED_TRIPLE_BYTES = 24


def both_ways(vector: Session, scalar: Session, sql: str, count: int) -> tuple[Timing, Timing]:
    for session in (vector, scalar):
        expect(sql, session.value(sql), count)
    timings = compare({session: session.action(sql) for session in (vector, scalar)})
    return timings[vector], timings[scalar]


def memory_bandwidth() -> float:
    """Bytes a millisecond that one core reads, with memchr over far more than the caches hold."""
    memory = b"\1" * PROBE_BYTES
    return PROBE_BYTES / compare({"read": lambda: memory.find(0)})["read"].median


def joins(data: Dataset, scalar: Session, report: Report) -> list[list[object]]:
    timings = {query: both_ways(data.bench.sql, scalar, data.store.select(query, text=False),
                                data.answer(query).rows) for query in data.queries("heavy")}
    report.at_least("Vector kernels against scalar, heavy queries", data.title,
                    geometric_mean(slow / fast for fast, slow in timings.values()), None)
    return [[query.name, fast, slow, times(slow / fast)] for query, (fast, slow) in timings.items()]


def scan(data: Dataset, scalar: Session, bandwidth: float, report: Report) -> list[object]:
    """A pattern that no index or stored count can answer: every triple must be unpacked."""
    sql = data.bench.sql
    loops = sql.value(f"SELECT count(*) FROM {data.heap.table} WHERE s = o")
    one_core = "max_parallel_workers_per_gather"
    with sql.setting(one_core, 0), scalar.setting(one_core, 0):
        fast, slow = both_ways(sql, scalar,
                               f"SELECT triple_count('{data.store.table}', '?x ?p ?x')", loops)
    stored = data.store.part("triples")[data.store.table] / fast.median
    unpacked = data.triples * UNPACKED_TRIPLE_BYTES / fast.median
    report.at_least("Full scan: stored bytes, as a share of memory bandwidth", data.title,
                    100 * stored / bandwidth, None, "%")
    return [data.title, fast, slow, data.triples / fast.median / 1e3, stored / 1e6, unpacked / 1e6]


def run(bench: Bench, report: Report) -> None:
    bandwidth = memory_bandwidth()
    join_rows, scan_rows = [], []
    for data in bench.datasets:
        with report.attempt(data.title), closing(bench.server.connect()) as scalar:
            scalar.run(f"SET {SETTING} = off")
            join_rows += joins(data, scalar, report)
            scan_rows.append(scan(data, scalar, bandwidth, report))
    report.table("Heavy queries, rows counted, in milliseconds:",
                 ["Query", "Vector", "Scalar", "Gain"], join_rows)
    report.table(f"A full scan on one core, which reads memory at {figure(bandwidth / 1e6)} GB/s:",
                 ["Data", "Vector, ms", "Scalar, ms", "Million triples a second", "Stored GB/s",
                  "GB/s as three 64-bit ids"], scan_rows)
