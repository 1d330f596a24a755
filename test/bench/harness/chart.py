"""The chart: a row for each measure, a column for each data set, a bar for each system."""
from collections.abc import Iterable, Sequence
from xml.sax.saxutils import escape

from .report import Bar
from .timing import figure

COLOURS = {"triplestore": "#1f6fd0", "Virtuoso": "#e08a1e", "Heap": "#9aa3ad"}
MARGIN = 20
NAME_WIDTH = 84
COLUMN_WIDTH = 240
VALUE_WIDTH = 62
BAR_HEIGHT = 13
BAR_PITCH = 17
HEADING_HEIGHT = 34


def distinct(names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(names))


def text(x: float, y: float, content: str, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {style}>{escape(content)}</text>'


def svg(bars: Sequence[Bar], footer: str) -> str:
    """Each group of bars has its own linear scale, starting at zero."""
    columns = distinct(bar.data for bar in bars)
    left = {data: MARGIN + NAME_WIDTH + n * COLUMN_WIDTH for n, data in enumerate(columns)}
    width = 2 * MARGIN + NAME_WIDTH + len(columns) * COLUMN_WIDTH
    y = MARGIN + 12
    shapes = [text(left[data], y, data, 'font-size="15" font-weight="bold"') for data in columns]
    y += 10

    for measure in distinct(bar.measure for bar in bars):
        row = [bar for bar in bars if bar.measure == measure]
        shapes.append(f'<path d="M{MARGIN} {y}H{width - MARGIN}" stroke="#d8dde3"/>')
        shapes.append(text(MARGIN, y + 20, measure, 'font-weight="bold"'))
        y += HEADING_HEIGHT - 4
        for system in distinct(bar.system for bar in row):
            shapes.append(text(MARGIN, y + 11, system))
            for bar in (bar for bar in row if bar.system == system):
                longest = max(other.value for other in row if other.data == bar.data)
                length = max(1.0, (COLUMN_WIDTH - VALUE_WIDTH) * bar.value / longest)
                shapes.append(f'<rect x="{left[bar.data]}" y="{y}" width="{length:.1f}" '
                              f'height="{BAR_HEIGHT}" fill="{COLOURS.get(system, "#5c6670")}"/>')
                shapes.append(text(left[bar.data] + length + 5, y + 11, figure(bar.value)))
            y += BAR_PITCH
        y += 8

    shapes.append(text(MARGIN, y + 14, footer, 'font-size="11" fill="#5c6670"'))
    height = y + 10 + MARGIN
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="Helvetica, Arial, sans-serif" '
        'font-size="12.5" fill="#1c2127" role="img">',
        "<title>Size and speed beside Virtuoso and a heap table; shorter bars are better</title>",
        f'<rect width="{width}" height="{height}" rx="6" fill="white"/>',
        *shapes, "</svg>", ""])
