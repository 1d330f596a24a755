"""Single-row inserts from pgbench, into WordNet and into its heap baseline."""
import itertools
import re

from harness import machine
from harness.datasets import Bench
from harness.heap import Heap
from harness.queries import expect
from harness.report import Report, times
from harness.store import Store
from harness.timing import Timing

TITLE = "Single-row inserts"

ROUNDS = 3
SECONDS = 1

# A new subject each time, one of 20 predicates and one of 10,000 objects.
VARIABLES = "\\set s random(1, 1000000000000000)\n\\set p random(1, 20)\n\\set o random(1, 10000)\n"
IRIS = [f"'http://example.org/new/{name}' || :{name}" for name in "spo"]


def product_insert(store: Store) -> str:
    return f"INSERT INTO {store.table} VALUES ({', '.join(f'rdf_iri({iri})' for iri in IRIS)})"


def heap_insert(bench: Bench, heap: Heap) -> str:
    bench.sql.run(f"""
        CREATE OR REPLACE FUNCTION intern(wanted text) RETURNS integer LANGUAGE plpgsql AS $$
        DECLARE
            result integer;
        BEGIN
            WHILE result IS NULL LOOP
                SELECT id INTO result FROM {heap.terms} WHERE term = wanted;
                IF NOT FOUND THEN
                    INSERT INTO {heap.terms} (term) VALUES (wanted)
                    ON CONFLICT DO NOTHING RETURNING id INTO result;
                END IF;
            END LOOP;
            RETURN result;
        END $$""")
    values = ", ".join(f"intern('<' || {iri} || '>')" for iri in IRIS)
    return f"INSERT INTO {heap.table} VALUES ({values}) ON CONFLICT DO NOTHING"


def pgbench(bench: Bench, insert: str, seed: int) -> tuple[int, float]:
    """The transactions done, and how many a second."""
    script = bench.server.files / "insert.pgbench"
    script.write_text(f"{VARIABLES}{insert};\n")
    output = bench.server.sandbox("run", "pgbench", "--no-vacuum", "--protocol=prepared",
                                  f"--client={machine.CORES}", f"--time={SECONDS}",
                                  f"--random-seed={seed}", f"--file={script}", quiet=True)
    done, rate = re.findall(r"(?s)actually processed: (\d+).*tps = ([\d.]+)", output)[0]
    return int(done), float(rate)


def run(bench: Bench, report: Report) -> None:
    data = bench.wordnet
    store, heap = data.load("inserts"), data.heap.copy("inserts_heap")
    inserts = {store.table: product_insert(store), heap.table: heap_insert(bench, heap)}
    expected = dict.fromkeys(inserts, data.triples)
    seeds = itertools.count(1)
    rows: list[list[object]] = []
    try:
        for commit in ("off", "on"):
            bench.sql.run(f"ALTER ROLE postgres SET synchronous_commit = {commit}")
            rates = {table: Timing([]) for table in inserts}
            for seed in itertools.islice(seeds, ROUNDS):
                for table, insert in inserts.items():
                    done, rate = pgbench(bench, insert, seed)
                    expected[table] += done
                    rates[table].samples.append(rate)
            gain = rates[store.table] / rates[heap.table]
            rows.append([commit, rates[store.table], rates[heap.table], times(gain)])
            report.at_least(f"Single-row inserts against the heap, synchronous_commit {commit}",
                            data.title, gain, 1)
    finally:
        bench.sql.run("ALTER ROLE postgres RESET synchronous_commit")
    for table, count in expected.items():
        expect(f"counting {table}", bench.sql.value(f"SELECT count(*) FROM {table}"), count)
    store.drop()
    heap.drop()
    report.table(f"Transactions a second, from {machine.CORES} clients:",
                 ["`synchronous_commit`", "triplestore", "Heap", "Ratio"], rows)
