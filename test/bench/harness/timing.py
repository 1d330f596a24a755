"""Wall-clock times, as medians with their spread."""
import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

Action = Callable[[], object]
Key = TypeVar("Key")

ROUNDS = 3
TURN_SECONDS = 0.05


def figure(value: float) -> str:
    """Three significant digits, and never an exponent."""
    if abs(value) >= 99.95:
        return f"{value:,.0f}"
    return f"{value:#.3g}" if abs(value) >= 0.1 else f"{value:.3f}"


@dataclass
class Timing:
    """Samples in milliseconds. Dividing one timing by another gives the ratio of the medians."""

    samples: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.samples)

    def __truediv__(self, other: "Timing") -> float:
        return self.median / other.median

    def __str__(self) -> str:
        """The median, and half the interquartile range as a share of it."""
        if len(self.samples) < 2:
            return figure(self.median)
        low, _, high = statistics.quantiles(self.samples, method="inclusive")
        return f"{figure(self.median)} ±{(high - low) / 2 / self.median:.0%}"


def seconds(action: Action) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def compare(actions: Mapping[Key, Action], rounds: int = ROUNDS) -> dict[Key, Timing]:
    """Times warm actions in turns, so that a drift in the machine's speed touches all alike.

    In its turn an action runs at least once, and again until TURN_SECONDS have passed.
    """
    timings = {key: Timing([]) for key in actions}
    for _ in range(rounds):
        for key, action in actions.items():
            spent = 0.0
            while spent < TURN_SECONDS:
                sample = seconds(action)
                timings[key].samples.append(1000 * sample)
                spent += sample
    return timings
