"""The space that each system takes, and the time that it takes to load."""
from harness.datasets import Bench, Dataset
from harness.report import Report

TITLE = "Size and loading"

# Bytes a triple, dictionary and both orders included.
TOTAL_TARGETS = {"wordnet": 12.0, "lubm50": 6.5}


def sizes(data: Dataset, report: Report) -> list[object]:
    store = data.store
    product, virtuoso, heap = (size / data.triples for size in
                               (store.size(), data.virtuoso.size(), data.heap.size()))
    orders = {name: size / data.triples for name, size in store.part("triples").items()}
    dictionary = sum(store.part("dictionary").values()) / data.triples
    target = TOTAL_TARGETS.get(data.name)

    report.at_most("Bytes a triple, in all", data.title, product, target, " B")
    report.at_most("Bytes a triple, the larger order alone", data.title, max(orders.values()),
                   2 if target else None, " B")
    report.at_least("Smaller than the heap", data.title, heap / product, 8 if target else None)
    for system, size in (("triplestore", product), ("Virtuoso", virtuoso), ("Heap", heap)):
        report.bar("Bytes a triple, with dictionary and indexes", data.title, system, size)
    return [data.title, data.triples, orders[store.table], orders[store.indexes()[0]], dictionary,
            product, virtuoso, heap]


def loads(data: Dataset, report: Report) -> list[object]:
    product, virtuoso = data.store.load_seconds, data.virtuoso.load_seconds
    report.at_least("Loading, against Virtuoso", data.title, virtuoso / product,
                    3 if data.known_triples else None)
    for system, seconds in (("triplestore", product), ("Virtuoso", virtuoso)):
        report.bar("Loading N-Triples until durable: seconds", data.title, system, seconds)
    return [data.title, product, round(data.triples / product),
            data.store.load_memory / 2**20, virtuoso]


def run(bench: Bench, report: Report) -> None:
    size_rows, load_rows = [], []
    for data in bench.datasets:
        with report.attempt(data.title):
            size_rows.append(sizes(data, report))
            load_rows.append(loads(data, report))
    report.table("Bytes a triple:",
                 ["Data", "Triples", "(p, s, o)", "(p, o, s)", "Dictionary", "triplestore, in all",
                  "Virtuoso", "Heap"], size_rows)
    report.table("One load of each file:",
                 ["Data", "triplestore, s", "Triples a second", "Peak memory, MB", "Virtuoso, s"],
                 load_rows)
