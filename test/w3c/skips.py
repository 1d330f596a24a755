"""The lists of tests that are known to fail: test/w3c/*.skips.

A line is a test's name, white space, and the reason. A listed test still runs, and
fails the run if it passes, so the lists cannot go stale.
"""
from pathlib import Path


def read_skips(path: Path) -> dict[str, str]:
    skips: dict[str, str] = {}
    for line in path.read_text(encoding="utf-8").splitlines() if path.exists() else []:
        if line.strip() and not line.startswith("#"):
            name, *reason = line.split(maxsplit=1)
            if not reason:
                raise ValueError(f"{path}: {name} has no reason")
            skips[name] = reason[0]
    return skips
