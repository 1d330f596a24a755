"""LUBM copied ten times under new university names, beside a single copy."""
import os
import shutil
from pathlib import Path
from statistics import geometric_mean

from harness.datasets import Bench, Dataset, Skipped
from harness.queries import expect
from harness.report import Report, times
from harness.store import Store
from harness.timing import compare

TITLE = "Ten times the data"

COPIES = 10
CHUNK_BYTES = 2**16
# Stands for the copy's number. Replacing one byte by another is far quicker than finding names.
MARK = b"\0"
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
    ten.drop()
