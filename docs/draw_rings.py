"""Draw the figure of rings and a saddle: ``python docs/draw_rings.py``."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

LIMIT = 5
IN, OUT, RING = "#0072b2", "#d55e00", "#333333"
CORNERS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])  # counter-clockwise


def arrow(ax: Axes, start: np.ndarray, end: np.ndarray, color: str, bend: float = 0) -> None:
    """An arc between two points, stopping short of both."""
    patch = FancyArrowPatch(tuple(start), tuple(end), arrowstyle="-|>", shrinkA=5, shrinkB=5)
    patch.set(color=color, connectionstyle=f"arc3,rad={bend}", mutation_scale=14, linewidth=1.6)
    ax.add_patch(patch)


def spokes(ax: Axes, inflows: list[int], radius: float) -> None:
    """The four edges of the vertex, each with its flow."""
    for corner, amount in zip(CORNERS, inflows, strict=True):
        ends, color = (2.3 * corner, radius * corner), IN if amount > 0 else OUT
        arrow(ax, *(ends if amount > 0 else ends[::-1]), color)
        x, y = 1.7 * corner + 0.25 * np.abs(corner[::-1])
        ax.text(x, y, str(abs(amount)), color=color, ha="center", va="center")


def vertex(ax: Axes, inflows: list[int]) -> None:
    """The vertex as it is in the original graph."""
    spokes(ax, inflows, 0.3)
    ax.text(0, 0, "v", ha="center", va="center", bbox={"boxstyle": "circle,pad=0.5", "fc": "white"})


def ring(ax: Axes, inflows: list[int]) -> None:
    """Its ring, with the least flows that balance the edges."""
    spokes(ax, inflows, 0.9)
    carried = np.cumsum(inflows) - np.cumsum(inflows).min()
    for here, there, amount in zip(CORNERS, np.roll(CORNERS, -1, axis=0), carried, strict=True):
        arrow(ax, 0.9 * here, 0.9 * there, RING if amount else "#aaaaaa", bend=0.4)
        x, y = 0.92 * (here + there)
        ax.text(x, y, f"{amount}/{LIMIT}", ha="center", va="center")
    ax.scatter(*(0.9 * CORNERS.T), color=RING, zorder=3)


def main() -> None:
    """Write ``images/rings.png`` beside this script."""
    plain, saddle = [3, 2, -1, -4], [5, -5, 5, -5]
    panels = [
        (vertex, plain, f"A vertex of capacity {LIMIT}"),
        (ring, plain, "Its ring keeps the limit"),
        (vertex, saddle, "A saddle: in, out, in, out"),
        (ring, saddle, "Its ring passes 10: excess 5"),
    ]
    figure = Figure(figsize=(11, 3), layout="constrained")
    for ax, (draw, inflows, title) in zip(figure.subplots(1, 4), panels, strict=True):
        draw(ax, inflows)
        ax.set(title=title, xlim=(-2.4, 2.4), ylim=(-2.4, 2.4), aspect="equal")
        ax.set_axis_off()
    figure.savefig(Path(__file__).parent / "images" / "rings.png", dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    main()
