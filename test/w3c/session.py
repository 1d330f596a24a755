"""One psql session, which runs a statement at a time."""
import csv
import io
import subprocess
import uuid
from typing import Optional

Row = tuple[Optional[str], ...]


class SqlError(Exception):
    """The server refused a statement."""

    def __init__(self, sqlstate: str, message: str) -> None:
        super().__init__(f"{sqlstate}: {message}")
        self.sqlstate = sqlstate


class SessionLost(Exception):
    """psql has ended, as it does when the server crashes."""


def bytea(data: bytes) -> str:
    """An SQL expression for these bytes."""
    return f"'\\x{data.hex()}'::bytea"


def text(value: Optional[str]) -> str:
    """An SQL expression for this text, which psql passes on without reading it."""
    return "NULL::text" if value is None else f"convert_from({bytea(value.encode())}, 'UTF8')"


class Session:
    def __init__(self, psql: list[str]) -> None:
        self.mark = uuid.uuid4().hex
        self.null = f"null-{self.mark}"
        self.process = subprocess.Popen(
            [*psql, "-X", "-q", "-t", "--csv", "-P", f"null={self.null}"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        self.query("SET client_encoding = 'UTF8'")

    def query(self, statement: str) -> list[Row]:
        """The rows of one statement, as text. Raises SqlError if it fails."""
        assert self.process.stdin is not None
        self.process.stdin.write(
            f"{statement};\n\\echo {self.mark}\n\\echo :SQLSTATE :LAST_ERROR_MESSAGE\n"
            f"\\echo {self.mark}\n".encode())
        self.process.stdin.flush()
        output = self._read_to_mark()
        sqlstate, _, message = self._read_to_mark().strip().partition(" ")
        if sqlstate != "00000":
            raise SqlError(sqlstate, message)
        return [tuple(None if field == self.null else field for field in row or [""])
                for row in csv.reader(io.StringIO(output, newline=""))]

    def _read_to_mark(self) -> str:
        assert self.process.stdout is not None
        lines: list[bytes] = []
        for line in self.process.stdout:
            if line.strip() == self.mark.encode():
                return b"".join(lines).decode()
            lines.append(line)
        raise SessionLost("the connection to the server was lost")

    def close(self) -> None:
        self.process.communicate()
