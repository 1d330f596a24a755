"""What commits cost in time and space, and queries a thousand commits back."""
import random
import zlib
from statistics import geometric_mean

from harness.datasets import Bench, Dataset
from harness.postgres import literal
from harness.queries import Answer, expect
from harness.report import Report, times
from harness.timing import Timing, compare, figure, seconds

TITLE = "History"

COMMITS = 1000
CHANGES = 100
TIMED_COMMITS = 30
HISTORY_TABLES = ("triple_history_commits", "triple_history_state")


class Curated:
    """A table with a history. Each edit gives randomly chosen triples another's object."""

    def __init__(self, data: Dataset, table: str, edits: int) -> None:
        self.sql = data.bench.sql
        self.store = data.load(table)
        self.edits = 0
        self.sql.run(f"ALTER TABLE {table} SET (autovacuum_enabled = off)")
        self.first_commit = seconds(self.commit)

        wanted = edits * CHANGES // 2
        one_in = max(data.triples // (2 * wanted), 1)
        with data.path.open("rb") as lines:
            sample = sorted({line for line in lines if zlib.crc32(line) % one_in == 0})
        chosen = [line.decode().rstrip(" .\n").split(" ", 2)
                  for line in random.Random(1).sample(sample, wanted)]
        last_object = {p: o for _, p, o in chosen}
        rows = []
        for number, (s, p, o) in enumerate(chosen):
            terms = ", ".join(map(literal, (s, p, o, last_object[p])))
            rows.append(f"({number // (CHANGES // 2)}, {terms})")
            last_object[p] = o
        self.sql.run(f"CREATE TEMP TABLE {table}_edits "
                     "(n int, s rdfterm, p rdfterm, o rdfterm, new rdfterm);"
                     f"INSERT INTO {table}_edits VALUES {', '.join(rows)};"
                     f"CREATE INDEX ON {table}_edits (n); ANALYZE {table}_edits")

    def edit(self) -> None:
        table = self.store.table
        self.sql.run(f"UPDATE {table} t SET o = new FROM {table}_edits e WHERE n = {self.edits} "
                     "AND t.s = e.s AND t.p = e.p AND t.o = e.o")
        self.edits += 1

    def commit(self) -> None:
        self.sql.run(f"SELECT triple_commit('{self.store.table}', 'edit {self.edits}')")

    def stats(self) -> tuple[int, int]:
        """The changes in all commits, and the bytes that triple_stats gives for them."""
        table = self.store.table
        return self.store.part("history", "entries")[table], self.store.part("history")[table]

    def drop(self) -> None:
        self.sql.run(f"DROP TABLE {self.store.table}, {self.store.table}_edits")


def bytes_on_disk(bench: Bench) -> int:
    bench.sql.run(f"VACUUM {', '.join(HISTORY_TABLES)}")
    return sum(bench.sql.value(f"SELECT pg_total_relation_size('{table}')")
               for table in HISTORY_TABLES)


def time_commits(bench: Bench, report: Report, large: Curated) -> None:
    small = Curated(bench.lubm1, "history_small", TIMED_COMMITS)
    tables = {bench.lubm1.title: small, f"{bench.lubm.title} ": large}
    edits = {table: Timing([]) for table in tables.values()}
    commits = {table: Timing([]) for table in tables.values()}
    for _ in range(TIMED_COMMITS):
        for table in tables.values():
            edits[table].samples.append(1000 * seconds(table.edit))
            commits[table].samples.append(1000 * seconds(table.commit))
    report.table(f"{CHANGES} changes, in milliseconds:",
                 ["Data", "UPDATE", "triple_commit", "The first commit"],
                 [[title.strip(), edits[table], commits[table], figure(1000 * table.first_commit)]
                  for title, table in tables.items()])
    report.at_most(f"A commit of {CHANGES} changes, against LUBM-1", bench.lubm.title,
                   commits[large] / commits[small], 2)
    small.drop()


def measure_space(bench: Bench, report: Report, curated: Curated) -> None:
    table = curated.store.table
    base_changes, base_bytes = curated.stats()
    bench.sql.run(f"VACUUM FULL {', '.join(HISTORY_TABLES)}")
    before = bytes_on_disk(bench)
    for number in range(1, COMMITS + 1):
        curated.edit()
        curated.commit()
        if number % 100 == 0:
            bench.sql.run(f"VACUUM {table}, triple_history_state")
    changes = curated.stats()[0] - base_changes
    committed = bytes_on_disk(bench)
    rollup = seconds(lambda: bench.sql.run(f"SELECT triple_rollup('{table}')"))
    rolled_up = bytes_on_disk(bench)

    without_branch = curated.stats()[1] + curated.store.size()
    bench.sql.run(f"SELECT triple_branch('{table}', 'another')")
    branch = curated.stats()[1] + curated.store.size() - without_branch
    report.note(f"The first commit takes {figure(base_bytes / base_changes)} bytes a triple. "
                f"{COMMITS:,} more, with {changes:,} changes in all, take "
                f"{figure((committed - before) / changes)} bytes a change on disk. Their roll-ups "
                f"take {figure(rollup)} s, and {figure((rolled_up - committed) / changes)} bytes a "
                f"change more. A new branch adds {branch} bytes.")
    report.at_most("Bytes a committed change", bench.lubm.title, (committed - before) / changes, 30,
                   unit="")


def time_queries(bench: Bench, report: Report, curated: Curated) -> None:
    data, store = bench.lubm, curated.store
    revision = f"HEAD~{curated.edits}"
    rows: list[list[object]] = []
    costs = []
    first = seconds(lambda: bench.sql.run(
        f"SELECT FROM triple_match_at('{store.table}', '{revision}', '?s a ?s') AS m(s rdfterm)"))
    for query in data.queries("heavy"):
        def then(text: bool) -> str:
            return store.select(query, text).replace(
                f"triple_match('{store.table}'", f"triple_match_at('{store.table}', '{revision}'")

        expect(f"{query.name} at {revision}", Answer.of(bench.sql.rows(then(True))),
               data.answer(query))
        timings = compare({"now": store.action(query), "then": bench.sql.action(then(False))})
        costs.append(timings["then"] / timings["now"])
        rows.append([query.name, timings["now"], timings["then"], times(costs[-1])])
    report.table(f"{data.title}, rows counted, in milliseconds. A session's first query of "
                 f"`{revision}` takes {figure(1000 * first)} more:",
                 ["Query", "Present", revision, "Cost"], rows)
    report.at_most(f"Heavy queries {COMMITS:,} commits back, against the present", data.title,
                   geometric_mean(costs), 2)
    report.at_most("The worst of those", data.title, max(costs), 2)


def run(bench: Bench, report: Report) -> None:
    curated = Curated(bench.lubm, "history_large", TIMED_COMMITS + COMMITS)
    with bench.sql.setting("synchronous_commit", "off"):
        time_commits(bench, report, curated)
        measure_space(bench, report, curated)
    time_queries(bench, report, curated)
    curated.drop()
