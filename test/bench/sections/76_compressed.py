"""Loading a compressed file, beside decompressing it and then loading it."""
import itertools
import subprocess
from pathlib import Path

from harness.datasets import Bench
from harness.queries import expect
from harness.report import Report, times
from harness.store import Store
from harness.timing import ROUNDS, Timing, seconds

TITLE = "Compressed files"

SUFFIXES = {"gzip": ".gz", "bzip2": ".bz2", "zstd": ".zst"}

# bzip2 takes too long to compress a whole data set.
LINES = 400_000


def decompress(tool: str, path: Path) -> None:
    subprocess.run([tool, "-dc", path], stdout=subprocess.DEVNULL, check=True)


def run(bench: Bench, report: Report) -> None:
    plain = bench.server.files / "sample.nt"
    with bench.wordnet.path.open("rb") as source:
        lines = list(itertools.islice(source, LINES // 10 if bench.small else LINES))
    plain.write_bytes(b"".join(lines))
    for compressor in [subprocess.Popen([tool, "-qkf", plain]) for tool in SUFFIXES]:
        expect("compressing", compressor.wait(), 0)
    archives = {tool: Path(f"{plain}{suffix}") for tool, suffix in SUFFIXES.items()}

    triples = len(set(lines))
    loads = {path: Timing([]) for path in (plain, *archives.values())}
    unpacking = {tool: Timing([]) for tool in archives}
    for _ in range(ROUNDS):
        for path, timing in loads.items():
            store = Store(bench.server, "sample", path)
            expect(f"loading {path.name}", store.triples, triples)
            timing.samples.append(1000 * store.load_seconds)
            store.drop()
        for tool, path in archives.items():
            unpacking[tool].samples.append(1000 * seconds(lambda: decompress(tool, path)))

    rows: list[list[object]] = []
    for tool, path in archives.items():
        cost = loads[path].median / (unpacking[tool].median + loads[plain].median)
        rows.append([tool, loads[path], unpacking[tool], loads[plain], times(cost)])
        report.at_most("Compressed load, against decompressing plus loading", tool, cost, 1.3)
    report.table(f"The first {len(lines):,} lines of WordNet, in milliseconds:",
                 ["Format", "Loading it", "Decompressing it", "Loading the plain file", "Cost"],
                 rows)
