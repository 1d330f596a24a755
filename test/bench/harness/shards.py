"""Shards on loopback for a throwaway server, laid out as docs/scale-out.md describes."""
import secrets
import socket
import tempfile
from contextlib import ExitStack, closing

from .postgres import Server, Session

NSHARDS = 2
LOOPBACK = "127.0.0.1"


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind((LOOPBACK, 0))
        return int(probe.getsockname()[1])


class Shard:
    """A server in the coordinator's sandbox. Over TCP it asks for a password."""

    def __init__(self, coordinator: Server, number: int) -> None:
        self.coordinator = coordinator
        self.number = number
        self.name = f"shard{number}"
        self.port = free_port()
        self.running = False
        coordinator.sandbox("run", "initdb", "-D", self.name, "-U", "postgres", "-E", "UTF8",
                            "--no-locale", "--no-sync", "--auth-local=trust",
                            "--auth-host=scram-sha-256")

    def start(self) -> None:
        settings = {**self.coordinator.settings, "port": self.port, "listen_addresses": LOOPBACK,
                    "unix_socket_directories": self.coordinator.folder}
        self.coordinator.sandbox(
            "run", "pg_ctl", "-s", "-w", "-D", self.name, "-l", f"{self.name}.log", "start",
            "-o", " ".join(f"-c {name}={value}" for name, value in settings.items()))
        self.running = True

    def stop(self) -> None:
        """As a crash would."""
        if self.running:
            self.coordinator.sandbox("run", "pg_ctl", "-s", "-w", "-D", self.name,
                                     "-m", "immediate", "stop")
        self.running = False

    def connect(self) -> Session:
        return Session(self.coordinator.folder, self.port)

    def run(self, sql: str) -> None:
        with closing(self.connect()) as session:
            session.run(sql)


def start_shards(coordinator: Server, cleanup: ExitStack) -> list[Shard]:
    shards = [Shard(coordinator, number) for number in range(NSHARDS)]
    password = secrets.token_hex(16)
    coordinator.sql.run("""
        CREATE EXTENSION postgres_fdw;
        ALTER DATABASE postgres SET enable_partitionwise_join = on;
        ALTER DATABASE postgres SET enable_partitionwise_aggregate = on""")
    for shard in shards:
        shard.start()
        cleanup.callback(shard.stop)
        shard.run(f"CREATE EXTENSION triplestore; ALTER ROLE postgres PASSWORD '{password}'")
        coordinator.sql.run(f"""
            CREATE SERVER {shard.name} FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
                host '{LOOPBACK}', port '{shard.port}', dbname 'postgres',
                extensions 'triplestore', use_remote_estimate 'true', async_capable 'true',
                fetch_size '10000', batch_size '10000');
            CREATE USER MAPPING FOR CURRENT_USER SERVER {shard.name}
                OPTIONS (password '{password}')""")
    coordinator.disconnect()
    return shards


def create_sharded_table(shards: list[Shard], table: str,
                         columns: str = "s rdfterm, p rdfterm, o rdfterm") -> None:
    """Each server has the parent `table`. Shard N has, and serves, its partition `table`_N."""
    parent = f"CREATE TABLE {table} ({columns}) PARTITION BY HASH (s)"
    coordinator = shards[0].coordinator.sql
    coordinator.run(parent)
    for shard in shards:
        partition = (f"TABLE {table}_{shard.number} PARTITION OF {table} "
                     f"FOR VALUES WITH (MODULUS {len(shards)}, REMAINDER {shard.number})")
        order = "p, o, s, g" if columns.count(",") == 3 else "p, o, s"
        shard.run(f"{parent}; CREATE {partition} USING triplestore; "
                  f"CREATE INDEX ON {table} USING blockmask ({order})")
        coordinator.run(f"CREATE FOREIGN {partition} SERVER {shard.name}")


def fill_directly(shards: list[Shard], table: str, source: str) -> None:
    """Copies each shard's rows of a table on the coordinator to it, one shard after another."""
    for shard in shards:
        with tempfile.TemporaryFile() as rows, closing(shard.connect()) as session:
            shard.coordinator.sql.cursor.copy_expert(
                f"COPY (SELECT * FROM {source} WHERE satisfies_hash_partition("
                f"'{table}'::regclass, {len(shards)}, {shard.number}, s)) TO STDOUT", rows)
            rows.seek(0)
            session.cursor.copy_expert(f"COPY {table}_{shard.number} FROM STDIN", rows)
