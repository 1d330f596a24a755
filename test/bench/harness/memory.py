"""The peak memory of a backend and its parallel workers, sampled from /proc."""
import re
import threading
from pathlib import Path

SAMPLE_SECONDS = 0.05


def memory_in_use(backend: int) -> int:
    """Private memory and dynamic shared segments, in bytes; the shared buffers are left out."""
    def read(process: object, name: str) -> str:
        try:
            return Path(f"/proc/{process}/{name}").read_text()
        except OSError:
            return ""

    def field(process: object, name: str) -> int:
        match = re.search(rf"^{name}:\s*(\d+)", read(process, "status"), re.MULTILINE)
        return int(match[1]) if match else 0

    postmaster = field(backend, "PPid")
    workers = [child for child in read(postmaster, f"task/{postmaster}/children").split()
               if f"parallel worker for PID {backend} " in read(child, "cmdline")]
    total = sum(1024 * field(process, "RssAnon") for process in [backend, *workers])
    for segment in set(re.findall(r"/dev/shm/PostgreSQL\.\d+", read(backend, "maps"))):
        try:
            total += Path(segment).stat().st_size
        except FileNotFoundError:
            pass
    return total


class PeakMemory:
    """A context manager; `peak` is in bytes."""

    def __init__(self, backend: int) -> None:
        self.backend = backend
        self.peak = 0
        self.done = threading.Event()
        self.sampler = threading.Thread(target=self.sample)

    def sample(self) -> None:
        while not self.done.wait(SAMPLE_SECONDS):
            self.peak = max(self.peak, memory_in_use(self.backend))

    def __enter__(self) -> "PeakMemory":
        self.sampler.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.done.set()
        self.sampler.join()
