"""Draws the table's main figures as bars, in SVG."""

import math
from html import escape

# The figure that stands for a measurement, and whether more of it is better.
HEADLINES = {
    "echo": ("median, ms", False),
    "echo-video": ("median, ms", False),
    "scroll": ("kB/s", False),
    "scroll-4k": ("updates/s", True),
    "video": ("frames/s", True),
    "game": ("frames/s", True),
    "launch": ("ms", False),
    "firefox": ("kB", False),
    "kate": ("kB", False),
}
COLUMNS, WIDTH, LABEL, BAR, ROW = 3, 300, 80, 150, 18


def panel(title, values, x, y):
    yield f'<text x="{x}" y="{y}" font-weight="bold">{escape(title)}</text>'
    largest = max(values.values())
    for row, (peer, value) in enumerate(values.items(), 1):
        top, length = y + row * ROW, max(1, round(BAR * value / largest))
        colour = "#d9730d" if peer == "mws" else "#8a94a6"
        yield f'<text x="{x}" y="{top}">{peer}</text>'
        yield f'<path d="M{x + LABEL} {top - 4}h{length}" stroke="{colour}" stroke-width="12"/>'
        shown = f"{value:.0f}" if value >= 100 else f"{value:.3g}"
        yield f'<text x="{x + LABEL + length + 5}" y="{top}">{shown}</text>'


def draw(results):
    """`results` is {(measurement, link): {peer: figures or None}}."""
    panels = []
    for (name, link), by_peer in results.items():
        figure, more_is_better = HEADLINES.get(name, (None, None))
        values = {p: f[figure] for p, f in by_peer.items() if f and 0 < f.get(figure, 0) < math.inf}
        if len(values) > 1:
            panels.append((f"{name}, {link}: {figure} {'↑' if more_is_better else '↓'}", values))
    step = ROW * (2 + max((len(values) for _, values in panels), default=0))
    size = f'width="{COLUMNS * WIDTH}" height="{math.ceil(len(panels) / COLUMNS) * step + ROW}"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">',
        f'<rect {size} fill="white"/>',
    ]
    for number, (title, values) in enumerate(panels):
        lines += panel(title, values, number % COLUMNS * WIDTH + 12, number // COLUMNS * step + 24)
    return "\n".join([*lines, "</svg>\n"])
