"""LUBM copied ten times under new university names, beside a single copy."""
import os
import shutil
from math import log
from pathlib import Path
from statistics import geometric_mean

from harness.datasets import Bench, Dataset, Skipped
from harness.queries import expect
from harness.report import Report, times
from harness.store import Store
from harness.timing import compare, figure

TITLE = "Ten times the data"

COPIES = 10
CHUNK_BYTES = 2**16
# Stands for the copy's number. Replacing one byte by another is far quicker than finding names.
MARK = b"\0"
ESTIMATED = {"1 billion": 10**9, "20 billion": 20 * 10**9}
TARGETS = {"heavy": 12, "selective": 1.5}


def write_copies(source: Path, path: Path) -> None:
    """University7 becomes University1007 in the second copy, University2007 in the third..."""
    marked = []
    with source.open("rb") as lines, path.open("wb") as output:
        while chunk := lines.read(CHUNK_BYTES) + lines.readline():
            output.write(chunk)
            for name in (b".University", b'"University'):
                chunk = chunk.replace(name, name + MARK + b"00")
            marked.append(chunk)
        for copy in range(1, COPIES):
            output.writelines(chunk.replace(MARK, b"%d" % copy) for chunk in marked)
        output.flush()
        os.fsync(output.fileno())


def load_copies(data: Dataset) -> Store:
    server = data.bench.server
    needed = 1.5 * COPIES * data.path.stat().st_size
    if shutil.disk_usage(server.files).free < needed:
        raise Skipped(f"it needs {needed / 2**30:.0f} GB of free disk")
    path = server.files / "copies.nt"
    try:
        write_copies(data.path, path)
        store = Store(server, "copies", path)
    finally:
        path.unlink(missing_ok=True)
    expect("loading the copies", store.triples, COPIES * data.triples)
    return store


def duration(seconds: float) -> str:
    return f"{figure(seconds / 60)} min" if seconds < 5400 else f"{figure(seconds / 3600)} h"


def estimates(one: Store, ten: Store, wordnet: Store) -> list[list[object]]:
    """Where lines through the measured points lead, straight ones and ones that bend as they do."""
    added = ten.triples - one.triples
    bytes_slope = (ten.size() - one.size()) / added
    time_slope = (ten.load_seconds - one.load_seconds) / added
    bend = max(1.0, log(ten.load_seconds / one.load_seconds, COPIES))
    rows: list[list[object]] = []
    for title, base, size, time in (
            ("LUBM", ten, bytes_slope, time_slope),
            ("WordNet", wordnet, wordnet.size() / wordnet.triples,
             wordnet.load_seconds / wordnet.triples)):
        for name, triples in ESTIMATED.items():
            further = triples - base.triples
            straight = base.load_seconds + further * time
            rows.append([f"like {title}", name,
                         f"{figure((base.size() + further * size) / 2**30)} GB", duration(straight),
                         duration(straight * (triples / base.triples) ** (bend - 1))])
    return rows


def run(bench: Bench, report: Report) -> None:
    data = bench.lubm
    one, ten = data.store, load_copies(data)
    label = f"{data.title} × {COPIES}"
    rows: list[list[object]] = [["Triples", one.triples, ten.triples, times(COPIES)]]
    for measure, small, large, target in (
            ("Load time, s", one.load_seconds, ten.load_seconds, 12),
            ("Peak memory of the load, MB", one.load_memory / 2**20, ten.load_memory / 2**20, 1.25),
            ("Size, MB", one.size() / 2**20, ten.size() / 2**20, None)):
        rows.append([measure, small, large, times(large / small)])
        report.at_most(f"Growth at ten times the data: {measure.split(',')[0].lower()}", label,
                       large / small, target)

    with report.attempt("the queries"):
        for kind, target in TARGETS.items():
            growths = []
            for query in data.queries(kind):
                answer = data.answer(query)
                one.check(query, answer)
                # The copies share no university, and the selective queries name the first.
                if kind == "selective":
                    ten.check(query, answer)
                else:
                    expect(f"counting {query.name} on the copies",
                           bench.sql.value(ten.select(query, text=False)), COPIES * answer.rows)
                timings = compare({store: store.action(query) for store in (one, ten)})
                growths.append(timings[ten] / timings[one])
                rows.append([f"{query.name} ({kind}), ms", timings[one], timings[ten],
                             times(growths[-1])])
            report.at_most(f"Growth at ten times the data: {kind} queries", label,
                           geometric_mean(growths), target)
    report.table("Queries count their rows.", ["", data.title, label, "Growth"], rows)
    report.note("### A billion triples and beyond")
    report.table("**Estimates, not measurements**, for one table with two orders on this machine:",
                 ["Data", "Triples", "Estimated size", "Estimated load", "If it slows as it grows"],
                 estimates(one, ten, bench.wordnet.store))
    ten.drop()
