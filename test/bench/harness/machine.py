"""The cores and memory that every system is given."""
import os
import re
from pathlib import Path

CORES = len(os.sched_getaffinity(0))
BUFFER_MB = 2048
LOAD_MB = 256

POSTGRES_SETTINGS = {
    "shared_buffers": f"{BUFFER_MB}MB",
    "maintenance_work_mem": f"{LOAD_MB}MB",
    "work_mem": "256MB",
    "max_parallel_workers_per_gather": CORES,
    "max_parallel_maintenance_workers": CORES,
    "max_wal_size": "8GB",
    # These two help the heap: everything is cached, and compiling costs more than it saves.
    "random_page_cost": 1.1,
    "jit": "off",
    # A runaway query fails its section and lets the others run.
    "statement_timeout": "120s",
}


def description() -> str:
    models = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return f"{CORES} cores of {(models or [os.uname().machine])[0]}, {memory / 2**30:.0f} GB"
