#!/usr/bin/env python3
"""Runs the W3C suites through SQL, in a scratch database of a running server."""
import argparse
import doctest
import importlib
import re
import shlex
import sys
from collections import Counter
from pathlib import Path
from typing import Optional

import isomorphism
from case import Case, Failure
from session import Session, SqlError
from skips import read_skips

HERE = Path(__file__).parent
DATABASE = "w3c"


def failure_of(case: Case) -> Optional[str]:
    try:
        case.run()
    except (Failure, SqlError) as error:
        return str(error)
    return None


def run_suite(suite: str, session: Session, root: Path, only: str) -> "Counter[str]":
    skips = read_skips(HERE / f"{suite}.skips")
    tally: "Counter[str]" = Counter()
    for case in importlib.import_module(f"suite_{suite}").cases(session, root):
        reason = skips.pop(case.name, None)
        if not re.search(only, f"{suite}/{case.name}"):
            continue
        failure = failure_of(case)
        if reason is not None and failure is not None:
            tally["skipped"] += 1
            print(f"ok {case.name} # skip {reason}")
        elif reason is not None or failure is not None:
            tally["failed"] += 1
            print(f"not ok {case.name}: {failure or 'it passes, so take it off the skip list'}")
        else:
            tally["passed"] += 1
    for name in skips:
        tally["failed"] += 1
        print(f"not ok {name}: it is on the skip list, but there is no such test")
    return tally


def connect(psql: list[str]) -> Session:
    session = Session([*psql, "-d", "postgres"])
    session.query(f"DROP DATABASE IF EXISTS {DATABASE}")
    session.query(f"CREATE DATABASE {DATABASE}")
    session.close()
    session = Session([*psql, "-d", DATABASE])
    session.query("CREATE EXTENSION triplestore")
    return session


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path, help="the folder with the unpacked suites")
    parser.add_argument("--psql", default="psql", help="the command that starts psql")
    parser.add_argument("--only", default="", help="a regular expression for SUITE/TEST")
    options = parser.parse_args()

    failed = doctest.testmod(isomorphism).failed
    session = connect(shlex.split(options.psql))
    for module in sorted(HERE.glob("suite_*.py")):
        suite = module.stem.removeprefix("suite_")
        tally = run_suite(suite, session, options.root, options.only)
        print(f"{suite}: {tally['passed']} passed, {tally['failed']} failed, "
              f"{tally['skipped']} skipped")
        failed += tally["failed"]
    session.close()
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
