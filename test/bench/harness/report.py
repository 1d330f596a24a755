"""What a section found: tables, targets and bars for the chart, and their Markdown."""
import re
import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple, Optional

from .datasets import Skipped
from .timing import figure


class Target(NamedTuple):
    measure: str
    data: str
    target: str
    found: str
    verdict: str


class Bar(NamedTuple):
    """Less is better."""

    measure: str
    data: str
    system: str
    value: float


def cell(value: object) -> str:
    if isinstance(value, float):
        return figure(value)
    return f"{value:,}" if isinstance(value, int) else str(value).replace("|", "\\|")


def times(ratio: float) -> str:
    return f"{figure(ratio)}×"


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    """Columns of figures are aligned to the right."""
    cells = [[cell(value) for value in row] for row in rows]
    rule = ["--:" if all(re.match(r"[-+\d]|$", row[column]) for row in cells) else "---"
            for column in range(len(header))]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *cells])


@dataclass
class Report:
    title: str
    blocks: list[str] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)
    failed: bool = False

    def note(self, text: str) -> None:
        self.blocks.append(text)

    def table(self, caption: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        """A cell is a string, an integer, a float or a Timing."""
        self.blocks += [caption, markdown_table(header, rows)]

    def at_least(self, measure: str, data: str, found: float, target: Optional[float],
                 unit: str = "×") -> None:
        """A line of the summary. With no target, the figure is only shown."""
        self.judge(measure, data, found, "≥", target, unit)

    def at_most(self, measure: str, data: str, found: float, target: Optional[float],
                unit: str = "×") -> None:
        self.judge(measure, data, found, "≤", target, unit)

    def judge(self, measure: str, data: str, found: float, sign: str, target: Optional[float],
              unit: str) -> None:
        wanted = verdict = ""
        if target is not None:
            wanted = f"{sign} {target:g}{unit}"
            met = found >= target if sign == "≥" else found <= target
            verdict = "met" if met else "**MISSED**"
        self.targets.append(Target(measure, data, wanted, figure(found) + unit, verdict))

    def bar(self, measure: str, data: str, system: str, value: float) -> None:
        self.bars.append(Bar(measure, data, system, value))

    @contextmanager
    def attempt(self, what: str) -> Iterator[None]:
        """Reports a failure in the block, and lets the section go on."""
        try:
            yield
        except Skipped as reason:
            self.note(f"Skipped {what}: {reason}.")
        except Exception as error:
            traceback.print_exc()
            self.failed = True
            message = f"{type(error).__name__}: {error}".splitlines()[0]
            self.note(f"**FAILED** ({what}): `{message}`")
            self.targets.append(Target(self.title, what, "", "", "**FAILED**"))

    def markdown(self) -> str:
        return "\n\n".join(self.blocks)


def summary(reports: Sequence[Report]) -> str:
    targets = []
    for report in reports:
        measures = [target.measure for target in report.targets]
        targets += sorted(report.targets, key=lambda target: measures.index(target.measure))
    return markdown_table(["Measure", "Data", "Target", "Measured", ""], targets)


def splice(page: str, name: str, title: str, content: str) -> str:
    """Replaces what stands between a pair of markers, adding the pair at the end if need be."""
    start, end = f"<!-- bench:{name} -->", f"<!-- /bench:{name} -->"
    if start not in page:
        page += f"\n## {title}\n\n{start}\n{end}\n"
    return f"{page[:page.index(start)]}{start}\n\n{content}\n\n{page[page.index(end):]}"
