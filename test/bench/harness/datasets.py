"""The data sets. Each file, table and server is made when it is first asked for, then shared."""
import os
import subprocess
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Optional

from . import ntriples, powerlaw, wordnet
from .heap import Heap
from .postgres import Server, Session
from .queries import Answer, Query, expect, read_answers, read_queries
from .store import Store
from .virtuoso import Virtuoso


class Dataset:
    """Sections only read `store`, `heap` and `virtuoso`; one that writes makes a copy."""

    def __init__(self, bench: "Bench", name: str, title: str, write: Callable[[Path], object],
                 query_folder: str, triples: Optional[int] = None) -> None:
        """`triples` is given for the data sets whose answers are on record."""
        self.bench = bench
        self.name = name
        self.title = title
        self.write = write
        self.query_folder = query_folder
        self.known_triples = triples
        self.answers = read_answers(query_folder) if triples else {}

    def queries(self, *kinds: str) -> list[Query]:
        """Of the kinds "heavy", "selective" and "path"; by default the first two."""
        return [query for query in read_queries(self.query_folder)
                if query.kind in (kinds or ("heavy", "selective"))]

    def answer(self, query: Query) -> Answer:
        """The answer on record, or else the heap's."""
        if query.name not in self.answers:
            self.answers[query.name] = Answer.of(self.heap.rows(query))
        return self.answers[query.name]

    @cached_property
    def triples(self) -> int:
        return self.known_triples or self.bench.sql.value(f"SELECT count(*) FROM {self.heap.table}")

    @cached_property
    def path(self) -> Path:
        """The N-Triples file, which the servers may read."""
        path = self.bench.server.files / f"{self.name}.nt"
        self.write(path)
        with path.open("rb") as written:
            os.fsync(written.fileno())  # or the kernel would write it out during a timed load
        return path

    def load(self, table: str) -> Store:
        """A fresh triplestore table with this data."""
        store = Store(self.bench.server, table, self.path)
        expect(f"loading {table}", store.triples, self.triples)
        return store

    @cached_property
    def store(self) -> Store:
        return self.load(self.name)

    @cached_property
    def heap(self) -> Heap:
        return Heap(self.bench.server, f"{self.name}_heap").load(self.path)

    @cached_property
    def virtuoso(self) -> Virtuoso:
        virtuoso = Virtuoso(self.bench.server, self.name)
        self.bench.cleanup.callback(virtuoso.close)
        virtuoso.load(self.path)
        expect(f"loading {self.name} into Virtuoso", virtuoso.triples, self.triples)
        return virtuoso


class Skipped(Exception):
    """What a section needs is not on this machine."""


class Bench:
    """What a section is given. In a small run, `lubm` is LUBM-1 and the third data set shrinks."""

    def __init__(self, server: Server, cleanup: ExitStack, shared: Path, small: bool) -> None:
        self.server = server
        self.cleanup = cleanup
        self.shared = shared
        self.small = small
        self.has_lubm = (shared / "data/lubm-50.nt.zst").exists()
        self.wordnet = Dataset(self, "wordnet", "WordNet",
                               lambda path: ntriples.write(path, wordnet.triples()),
                               "wordnet", 1_221_967)
        nodes = 15_000 if small else 150_000
        self.powerlaw = Dataset(self, "powerlaw", "Power law",
                                lambda path: ntriples.write(path, powerlaw.triples(nodes)),
                                "powerlaw")

    @property
    def sql(self) -> Session:
        """A session that lasts for the section, or until the server restarts."""
        return self.server.sql

    @property
    def datasets(self) -> list[Dataset]:
        return [self.wordnet, *([self.lubm] if self.has_lubm else []), self.powerlaw]

    @cached_property
    def lubm(self) -> Dataset:
        return self.lubm1 if self.small else self.universities(50, 6_654_562)

    @cached_property
    def lubm1(self) -> Dataset:
        return self.universities(1)

    def universities(self, count: int, triples: Optional[int] = None) -> Dataset:
        archive = self.shared / f"data/lubm-{count}.nt.zst"
        if not archive.exists():
            raise Skipped(f"{archive} is missing; set SHARED")

        def unpack(path: Path) -> None:
            with path.open("wb") as output:
                subprocess.run(["zstd", "-dc", archive], stdout=output, check=True)

        return Dataset(self, f"lubm{count}", f"LUBM-{count}", unpack, "lubm", triples)
