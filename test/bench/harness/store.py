"""A triplestore table, loaded from a file."""
from contextlib import closing
from pathlib import Path
from typing import Any

from .memory import PeakMemory
from .postgres import Server, literal
from .queries import Answer, Query, expect
from .timing import Action, seconds


class SqlSystem:
    """What the product and the heap baseline have in common: they answer in SQL."""

    server: Server
    table: str

    def select(self, query: Query, text: bool = True) -> str:
        """The SQL that returns every term of the answer as text, or else counts its rows."""
        raise NotImplementedError

    def tables(self) -> list[str]:
        return [self.table]

    def rows(self, query: Query) -> list[tuple[Any, ...]]:
        return self.server.sql.rows(self.select(query))

    def check(self, query: Query, answer: Answer) -> None:
        what = f"{query.name} on {self.table}"
        expect(what, Answer.of(self.rows(query)), answer)
        expect(f"counting {what}", self.server.sql.value(self.select(query, False)), answer.rows)

    def action(self, query: Query, text: bool = False) -> Action:
        return self.server.sql.action(self.select(query, text))

    def size(self) -> int:
        return sum(self.server.sql.value(f"SELECT pg_total_relation_size('{table}')")
                   for table in self.tables())

    def drop(self) -> None:
        self.server.sql.run(f"DROP TABLE {', '.join(self.tables())}")


class Store(SqlSystem):
    """Loads on creation, in a session of its own; `load_seconds` lasts until it is durable."""

    def __init__(self, server: Server, table: str, path: Path) -> None:
        self.server = server
        self.table = table
        with closing(server.connect()) as session:
            def load() -> None:
                session.run(f"SELECT triple_create('{table}')")
                self.triples = int(session.value(
                    f"SELECT added FROM triple_load('{table}', {literal(path)})"))
                session.run("CHECKPOINT")

            session.run(f"DROP TABLE IF EXISTS {table}")
            session.run("CHECKPOINT")
            session.run("SET statement_timeout = '30min'")
            with PeakMemory(session.connection.get_backend_pid()) as memory:
                self.load_seconds = seconds(load)
            self.load_memory = memory.peak
            session.run(f"ANALYZE {table}")

    def select(self, query: Query, text: bool = True) -> str:
        columns = ", ".join(f"{name} rdfterm" for name in query.variables)
        return (f"SELECT {'*' if text else 'count(*)'} "
                f"FROM triple_match('{self.table}', {literal(query.pattern)}) AS m({columns})")

    def indexes(self) -> list[str]:
        return [name for name, in self.server.sql.rows(
            f"SELECT indexrelid::regclass FROM pg_index WHERE indrelid = '{self.table}'::regclass")]

    def part(self, part: str, column: str = "bytes") -> dict[str, int]:
        """One part of triple_stats, for the table and for each index."""
        return {relation: int(amount) for relation, amount in self.server.sql.rows(
            f"SELECT relation, {column} FROM triple_stats('{self.table}') WHERE part = '{part}'")}
