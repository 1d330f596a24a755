"""The size of a table whose rows keep being replaced, with autovacuum as its only care."""
import time

from harness.datasets import Bench
from harness.queries import expect
from harness.report import Report, times

TITLE = "Churn"

ROUNDS = 10
LAST_ROUNDS = 3
NAP_SECONDS = 1
TABLE = "churn"


def replace_a_tenth(bench: Bench, tenth: int) -> int:
    """Some subjects each take their neighbour's objects. Returns the change in the row count."""
    chosen = f"abs(hashtext(s::text) % {ROUNDS}) = {tenth}"
    bench.sql.run(f"""
        CREATE TEMP TABLE gone (s rdfterm, p rdfterm, o rdfterm);
        WITH deleted AS (DELETE FROM {TABLE} WHERE {chosen} RETURNING *)
        INSERT INTO gone TABLE deleted;
        CREATE TEMP TABLE fresh AS
        SELECT DISTINCT s, p, lead(o, 1, o) OVER (PARTITION BY p::text COLLATE "C") FROM gone;
        INSERT INTO {TABLE} TABLE fresh""")
    change = bench.sql.value("SELECT (SELECT count(*) FROM fresh) - (SELECT count(*) FROM gone)")
    bench.sql.run("DROP TABLE gone, fresh")
    return int(change)


def let_autovacuum_work(bench: Bench) -> None:
    """Gives it one chance to start, and waits for it if it does."""
    bench.sql.run("SELECT pg_stat_force_next_flush()")
    time.sleep(1.2 * NAP_SECONDS)
    while bench.sql.value(f"SELECT count(*) FROM pg_stat_progress_vacuum "
                          f"WHERE relid = '{TABLE}'::regclass"):
        time.sleep(0.1)


def run(bench: Bench, report: Report) -> None:
    data = bench.lubm1 if bench.small else bench.wordnet
    store = data.load(TABLE)
    count, sizes = data.triples, [store.size()]
    rows: list[list[object]] = [[0, count, sizes[0] / 2**20, times(1), 0]]
    bench.sql.run(f"ALTER SYSTEM SET autovacuum_naptime = {NAP_SECONDS}")
    bench.sql.run("SELECT pg_reload_conf()")
    try:
        for tenth in range(ROUNDS):
            count += replace_a_tenth(bench, tenth)
            let_autovacuum_work(bench)
            sizes.append(store.size())
            vacuums = bench.sql.value(f"SELECT pg_stat_get_autovacuum_count('{TABLE}'::regclass)")
            rows.append([tenth + 1, count, sizes[-1] / 2**20, times(sizes[-1] / sizes[0]), vacuums])
    finally:
        bench.sql.run("ALTER SYSTEM RESET autovacuum_naptime")
        bench.sql.run("SELECT pg_reload_conf()")
    expect("counting the rows", bench.sql.value(f"SELECT count(*) FROM {TABLE}"), count)
    expect("triple_check", bench.sql.rows(f"SELECT triple_check('{TABLE}')"), [])
    store.drop()

    report.table(f"{data.title}, after each round:",
                 ["Round", "Rows", "MB", "Against the start", "Autovacuums so far"], rows)
    report.at_most("Size after ten rounds of churn", data.title, sizes[-1] / sizes[0], 2)
    report.at_most("Growth in the last three rounds", data.title,
                   max(sizes) / max(sizes[:-LAST_ROUNDS]), 1.05)
