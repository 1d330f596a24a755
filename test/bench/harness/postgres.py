"""A throwaway PostgreSQL server with the extension, and connections to it."""
import itertools
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Optional

import psycopg2

from .timing import Action

CHECKOUT = Path(__file__).resolve().parents[3]
RECOVERY_SECONDS = 120


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


class Session:
    """One connection, in autocommit mode."""

    def __init__(self, socket_folder: Path, port: int = 5432) -> None:
        self.connection = psycopg2.connect(host=str(socket_folder), port=port, user="postgres",
                                           dbname="postgres")
        self.connection.autocommit = True
        self.cursor = self.connection.cursor()
        self.statement_numbers = itertools.count()

    def close(self) -> None:
        self.connection.close()

    def run(self, sql: str) -> None:
        """Returns when libpq holds the whole result; no Python object is made for a row."""
        self.cursor.execute(sql)

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        self.run(sql)
        return self.cursor.fetchall()

    def value(self, sql: str) -> Any:
        return self.rows(sql)[0][0]

    def prepare(self, sql: str) -> str:
        """Prepares a statement, and returns the one that executes it."""
        name = f"statement{next(self.statement_numbers)}"
        self.run(f"PREPARE {name} AS {sql}")
        return f"EXECUTE {name}"

    def action(self, sql: str) -> Action:
        """Something to time: the statement, prepared and run once to warm it."""
        statement = self.prepare(sql)
        self.run(statement)
        return lambda: self.run(statement)

    @contextmanager
    def setting(self, name: str, value: object) -> Iterator[None]:
        self.run(f"SET {name} = {literal(value)}")
        try:
            yield
        finally:
            if not self.connection.closed:
                self.run(f"RESET {name}")


class Server:
    """A context manager: the server, its sandbox and every file in it are gone afterwards."""

    def __init__(self, name: str, settings: Mapping[str, object]) -> None:
        self.environment = {**os.environ, "SANDBOX": name}
        self.folder = Path(self.sandbox("path").strip()) / "work"
        self.files = self.folder / "files"
        self.settings = settings
        self.session: Optional[Session] = None

    def __enter__(self) -> "Server":
        os.umask(0o022)
        # The caller's settings for libpq could lead to another server.
        for name in ("PGHOSTADDR", "PGSERVICE"):
            os.environ.pop(name, None)
        self.sandbox("remove")
        try:
            self.sandbox("stage")
            self.sandbox("run", "mkdir", str(self.files))
            self.start()
            self.sql.run("CREATE EXTENSION triplestore")
        except BaseException:
            self.sandbox("remove")
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.disconnect()
        self.sandbox("remove")

    def command(self, *arguments: str) -> list[str]:
        return [str(CHECKOUT / "test/sandbox"), *arguments]

    def sandbox(self, *arguments: str, quiet: bool = False) -> str:
        """The command's output. With `quiet`, its messages are shown only if it fails."""
        result = subprocess.run(self.command(*arguments), env=self.environment, text=True,
                                stdout=subprocess.PIPE, stderr=subprocess.PIPE if quiet else None)
        if result.returncode and quiet:
            sys.stderr.write(result.stderr)
        result.check_returncode()
        return result.stdout

    def start(self) -> None:
        options = (f"-c {name}={value}" for name, value in self.settings.items())
        self.sandbox("start", *options)

    def restart(self) -> None:
        """Empties the shared buffers, and ends every session."""
        self.disconnect()
        self.sandbox("stop")
        self.start()

    def connect(self) -> Session:
        """A new session. Waits for a server that is recovering from a crash."""
        deadline = time.monotonic() + RECOVERY_SECONDS
        while True:
            try:
                return Session(self.folder)
            except psycopg2.OperationalError:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.5)

    @property
    def sql(self) -> Session:
        """The current session, opened when it is first needed."""
        if self.session is None or self.session.connection.closed:
            self.session = self.connect()
        return self.session

    def disconnect(self) -> None:
        if self.session is not None:
            self.session.close()
