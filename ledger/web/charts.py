"""The geometry of a bar chart, which `parts.html` draws as SVG."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

Number = int | Decimal
_LEFT, _TOP, _HEIGHT = 62, 12, 150


@dataclass(frozen=True)
class Bar:
    x: int
    y: int
    width: int
    height: int
    series: int
    label: str
    value: Number


@dataclass(frozen=True)
class Chart:
    width: int
    bars: list[Bar]
    labels: list[tuple[int, str]]
    lines: list[tuple[int, int]]
    """Each grid line's height on the page, and its value."""
    left: int = _LEFT
    bottom: int = _TOP + _HEIGHT


def _step(most: Number) -> int:
    """A round one, of which four reach the largest value."""
    steps: Iterator[int] = (each * 10**power for power in range(20) for each in (1, 2, 5))
    return next(step for step in steps if 4 * step >= most)


def bar_chart(labels: Sequence[str], *series: Sequence[Number], width: int = 640) -> Chart:
    step = _step(max((value for values in series for value in values), default=0))
    slot = (width - _LEFT) // max(1, len(labels))
    thickness = min(36, slot * 7 // 10 // len(series))
    middles = [_LEFT + slot * index + slot // 2 for index in range(len(labels))]
    bars = []
    for number, values in enumerate(series):
        for middle, label, value in zip(middles, labels, values, strict=True):
            height = max(value > 0, int(_HEIGHT * value // (4 * step)))
            x = middle - thickness * len(series) // 2 + thickness * number
            bars.append(
                Bar(x, _TOP + _HEIGHT - height, thickness - 1, height, number, label, value)
            )
    lines = [(_TOP + _HEIGHT - _HEIGHT * count // 4, step * count) for count in range(5)]
    return Chart(width, bars, list(zip(middles, labels, strict=True)), lines)
