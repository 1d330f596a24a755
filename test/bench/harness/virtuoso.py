"""A throwaway Virtuoso server on loopback, holding one data set."""
import re
import secrets
import socket
import subprocess
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import Any

from . import machine, ntriples
from .postgres import Server
from .queries import Answer, Query, expect
from .timing import Action, seconds

DRIVER = f"/usr/lib/{sysconfig.get_config_var('MULTIARCH')}/odbc/virtodbcu_r.so"
GRAPH = "urn:bench"
PAGE_BYTES = 8192
BUFFERS = machine.BUFFER_MB * 2**20 // PAGE_BYTES
START_SECONDS = 120
ALL_ROWS = 2**31 - 1

# "localhost" gives it a Unix socket too, as PostgreSQL has; over TCP, some results would wait
# 40 ms for a delayed acknowledgement. By default it sends only a hundred rows a round trip.
SETTINGS = f"""\
[Database]
DatabaseFile = virtuoso.db
[Parameters]
ServerPort = localhost:{{port}}
NumberOfBuffers = {BUFFERS}
MaxDirtyBuffers = {BUFFERS * 3 // 4}
MaxQueryMem = 1G
ThreadsPerQuery = {machine.CORES}
AsyncQueueMaxThreads = {machine.CORES * 2}
CheckpointInterval = 0
DirsAllowed = ., {{folder}}
[Client]
SQL_PREFETCH_ROWS = 10000
SQL_PREFETCH_BYTES = 1000000
"""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Virtuoso:
    def __init__(self, server: Server, name: str) -> None:
        """Starts in the sandbox of `server`, as the same unprivileged user."""
        self.port = free_port()
        self.folder = server.files / f"virtuoso-{name}-{self.port}"
        self.password = "dba"
        server.sandbox("run", "mkdir", str(self.folder))
        (self.folder / "virtuoso.ini").write_text(
            SETTINGS.format(port=self.port, folder=self.folder))
        with (self.folder / "output.log").open("w") as log:
            self.process = subprocess.Popen(
                server.command("run", "env", "-C", str(self.folder), "virtuoso-t", "+foreground"),
                env=server.environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log)

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        Path(f"/tmp/virt_{self.port}").unlink(missing_ok=True)

    def connect(self) -> Any:
        import pyodbc  # The demo and the tests use this package without ODBC installed.

        # As a keyword, pyodbc would rename HOST, and the driver would use its default port.
        address = f"DRIVER={DRIVER};HOST=localhost:{self.port};UID=dba;PWD={self.password}"
        deadline = time.monotonic() + START_SECONDS
        while True:
            try:
                connection = pyodbc.connect(address, autocommit=True)
                break
            except pyodbc.Error:
                if time.monotonic() > deadline or self.process.poll() is not None:
                    raise
                time.sleep(0.2)
        connection.setencoding("utf-8")
        connection.setdecoding(pyodbc.SQL_CHAR, "utf-8")
        return connection

    def load(self, path: Path) -> None:
        """With a loader for each core, and a checkpoint. Splitting the file is not timed."""
        def run_loader(_: int) -> None:
            with closing(self.connect()) as connection:
                connection.execute("rdf_loader_run()")

        def load_parts() -> None:
            self.run(f"ld_dir('{self.folder}', '*.nt', '{GRAPH}')")
            with ThreadPoolExecutor(machine.CORES) as pool:
                list(pool.map(run_loader, range(machine.CORES)))
            self.run("checkpoint")

        subprocess.run(["split", f"--number=l/{machine.CORES}", "--additional-suffix=.nt",
                        path, self.folder / "part"], check=True)
        self.cursor = self.connect().cursor()
        self.password = secrets.token_hex(8)
        self.run(f"user_set_password('dba', '{self.password}')")
        self.load_seconds = seconds(load_parts)
        for part in self.folder.glob("*.nt"):
            part.unlink()
        self.triples = int(self.sparql_rows("SELECT count(*) WHERE { ?s ?p ?o }")[0][0])

    def run(self, sql: str) -> None:
        """Returns when the driver has received every row; no Python object is made for one."""
        if self.cursor.execute(sql).description:
            self.cursor.skip(ALL_ROWS)

    def size(self) -> int:
        """The pages in use; the file is larger."""
        status = "\n".join(str(line) for line, in self.cursor.execute("status('')"))
        pages, free = re.findall(r"(\d+) pages, (\d+) free", status)[0]
        return (int(pages) - int(free)) * PAGE_BYTES

    @staticmethod
    def statement(sparql: str) -> str:
        return f"SPARQL define input:default-graph-uri <{GRAPH}> {sparql}"

    def sparql_rows(self, sparql: str) -> list[tuple[Any, ...]]:
        """Terms come as bare values: compare them with ntriples.value()."""
        return [tuple(row) for row in self.cursor.execute(self.statement(sparql))]

    def sparql_action(self, sparql: str) -> Action:
        """Something to time, run once to warm it. Virtuoso keeps compiled statements."""
        statement = self.statement(sparql)
        self.run(statement)
        return lambda: self.run(statement)

    def check(self, query: Query, rows: list[tuple[Any, ...]]) -> None:
        """Against the right rows, in N-Triples syntax."""
        answer = Answer.of([ntriples.value(term) for term in row] for row in rows)
        what = f"{query.name} on Virtuoso"
        expect(what, Answer.of(self.sparql_rows(query.sparql())), answer)
        expect(f"counting {what}", self.sparql_rows(query.sparql("count(*)"))[0][0], answer.rows)

    def action(self, query: Query, text: bool = False) -> Action:
        return self.sparql_action(query.sparql("" if text else "count(*)"))
