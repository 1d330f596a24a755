"""WordNet on two shards of this machine, through a coordinator, beside a single table."""
from contextlib import ExitStack
from statistics import geometric_mean

from harness.datasets import Bench
from harness.postgres import literal
from harness.queries import Query, expect
from harness.report import Report, times
from harness.shards import Shard, create_sharded_table, start_shards
from harness.store import Store
from harness.timing import compare, seconds

TITLE = "Shards"


class ShardedStore(Store):
    def __init__(self, shards: list[Shard], table: str, bench: Bench) -> None:
        self.server = bench.server
        self.table = table
        create_sharded_table(shards, table)

        def load() -> None:
            self.triples = int(bench.sql.value(
                f"SELECT added FROM triple_load('{table}', {literal(bench.wordnet.path)})"))
            for shard in shards:
                shard.run(f"VACUUM ANALYZE {table}")
                shard.run("CHECKPOINT")

        self.load_seconds = seconds(load)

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
        sharded = ShardedStore(shards, "sharded", bench)
        expect("loading the shards", sharded.triples, data.triples)
        rows: list[list[object]] = [["Load, s", single.load_seconds, sharded.load_seconds,
                                     times(sharded.load_seconds / single.load_seconds), ""]]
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
