"""What a suite gives the runner.

A suite is a module test/w3c/suite_NAME.py with a function
`cases(session: Session, root: Path) -> Iterator[Case]`. Its known failures are in NAME.skips.
"""
from typing import Callable, Iterable, NamedTuple

from isomorphism import isomorphic
from ntriples import TermRow


class Failure(Exception):
    """The result is not the expected one."""


class Case(NamedTuple):
    name: str  # unique, without white space
    run: Callable[[], None]  # fails by raising Failure or SqlError


def expect_isomorphic(what: str, actual: Iterable[TermRow], expected: Iterable[TermRow]) -> None:
    got, wanted = list(actual), list(expected)
    if not isomorphic(got, wanted):
        extra = [row for row in got if row not in wanted][:3]
        missing = [row for row in wanted if row not in got][:3]
        raise Failure(f"{what} gave {len(got)} rows for {len(wanted)}, "
                      f"with {extra} and without {missing}")
