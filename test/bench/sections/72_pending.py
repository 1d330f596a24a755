"""Joins while a twentieth of the rows are pending, beside the same rows packed."""
import zlib
from statistics import geometric_mean

from harness import ntriples
from harness.datasets import Bench, Dataset
from harness.postgres import literal
from harness.report import Report, times
from harness.store import Store
from harness.timing import compare, figure

TITLE = "Joins over pending changes"

ONE_IN = 20
ROWS_A_STATEMENT = 20


def load_with_pending(data: Dataset) -> Store:
    """Loads most of the rows, and inserts the rest in statements too small to be packed."""
    bench = data.bench
    packed, pending = bench.server.files / "packed.nt", bench.server.files / "pending.nt"
    with data.path.open("rb") as lines, packed.open("wb") as most, pending.open("wb") as rest:
        for line in lines:
            (most if zlib.crc32(line) % ONE_IN else rest).write(line)

    store = Store(bench.server, "pending", packed)
    bench.sql.run(f"ALTER TABLE {store.table} SET (autovacuum_enabled = off)")
    values = [f"({', '.join(map(literal, triple))})"
              for triple in dict.fromkeys(ntriples.read(pending))]
    with bench.sql.setting("synchronous_commit", "off"):
        for start in range(0, len(values), ROWS_A_STATEMENT):
            bench.sql.run(f"INSERT INTO {store.table} "
                          f"VALUES {', '.join(values[start:start + ROWS_A_STATEMENT])}")
    packed.unlink()
    pending.unlink()
    return store


def run(bench: Bench, report: Report) -> None:
    data = bench.wordnet
    store = load_with_pending(data)
    rows: list[list[object]] = []
    costs = []
    for query in data.queries():
        for system in (data.store, store):
            system.check(query, data.answer(query))
        timings = compare({system: system.action(query) for system in (data.store, store)})
        costs.append(timings[store] / timings[data.store])
        rows.append([query.name, timings[data.store], timings[store], times(costs[-1])])

    share = 100 * store.part("pending", "entries")[store.table] / data.triples
    store.drop()
    report.table(f"{data.title}, rows counted, in milliseconds; {figure(share)}% of the rows are "
                 "pending, by `triple_stats`:", ["Query", "Packed", "Pending", "Cost"], rows)
    report.at_most("Joins with 5% pending, against packed", data.title, geometric_mean(costs), 2)
    report.at_most("The worst of those", data.title, max(costs), 2)
