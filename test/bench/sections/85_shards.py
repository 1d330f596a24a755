"""WordNet on two shards of this machine, through a coordinator, beside a single table."""
from contextlib import ExitStack
from statistics import geometric_mean

from harness.datasets import Bench
from harness.postgres import literal
from harness.queries import Query, expect
from harness.report import Report, times
from harness.shards import Shard, create_sharded_table, fill_directly, start_shards
from harness.store import Store
from harness.timing import Action, compare, seconds

TITLE = "Shards"


class ShardedStore(Store):
    def __init__(self, shards: list[Shard], table: str) -> None:
        self.server = shards[0].coordinator
        self.shards = shards
        self.table = table
        create_sharded_table(shards, table)

    def time_load(self, write: Action, triples: int) -> float:
        """Seconds until an empty table is full, packed and durable."""
        def load() -> None:
            write()
            for shard in self.shards:
                shard.run(f"VACUUM ANALYZE {self.table}")
                shard.run("CHECKPOINT")

        self.server.sql.run(f"TRUNCATE {self.table}")
        with self.server.sql.setting("statement_timeout", "30min"):
            spent = seconds(load)
        expect("loading the shards", self.server.sql.value(f"SELECT count(*) FROM {self.table}"),
               triples)
        return spent

    def rows_sent(self, query: Query) -> int:
        plan = self.server.sql.rows(
            f"SELECT triple_explain('{self.table}', {literal(query.pattern)})")
        return sum(int(line.rpartition("=")[2][:-1]) for line, in plan if line.startswith("Fetch "))


def run(bench: Bench, report: Report) -> None:
    data = bench.wordnet
    single = data.store
    with ExitStack() as cleanup:
        shards = start_shards(bench.server, cleanup)
        cleanup.callback(lambda: bench.sql.run(
            "DROP EXTENSION postgres_fdw CASCADE; ALTER DATABASE postgres RESET ALL"))
        sharded = ShardedStore(shards, "sharded")
        loads: dict[str, Action] = {
            "`triple_load` on the coordinator, s":
                lambda: bench.sql.run(f"SELECT triple_load('sharded', {literal(data.path)})"),
            "`COPY` to each shard, s": lambda: fill_directly(shards, "sharded", single.table)}
        rows: list[list[object]] = []
        for title, write in loads.items():
            spent = sharded.time_load(write, data.triples)
            rows.append([title, single.load_seconds, spent, times(spent / single.load_seconds), ""])
        for kind in ("heavy", "selective"):
            ratios = []
            for query in data.queries(kind):
                sharded.check(query, data.answer(query))
                timings = compare({store: store.action(query) for store in (single, sharded)})
                ratios.append(timings[sharded] / timings[single])
                rows.append([f"{query.name} ({kind}), ms", timings[single], timings[sharded],
                             times(ratios[-1]), sharded.rows_sent(query)])
            report.at_most(f"Two shards, time against one table: {kind} queries", data.title,
                           geometric_mean(ratios), None)
        sharded.drop()
    report.table("Queries count their rows.",
                 ["", "One table", "Two shards", "Ratio", "Rows sent by the shards"], rows)
