"""Labels that keep clear of one another, of symbols and, where they can, of busy roads."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import IdentityTransform
from scipy.spatial import KDTree

from roadflow.render import palette
from roadflow.render.cells import Array, Floats
from roadflow.render.figure.lettering import lettering, wrapped

# In points.
_REACHES = (8.5, 15.0, 24.0, 36.0, 52.0, 72.0, 100.0)
_PADDING = 1.6
_SYMBOL = 5.0
_TURNS = np.linspace(0, 2 * np.pi, 16, endpoint=False)


class Label(NamedTuple):
    """A name, with a figure under it, for a point in data coordinates."""

    xy: Floats
    name: str
    note: str
    colour: str


class Labels(Artist):
    """Placed when drawn, so that they stay apart at any size and zoom, or else left out.

    `symbols` are points that must stay uncovered, and `busy` those that had better.
    """

    zorder = 9

    def __init__(
        self,
        ax: Axes,
        labels: Sequence[Label],
        symbols: Floats,
        busy: Floats,
        furniture: Sequence[Artist],
    ) -> None:
        super().__init__()
        self._ax, self._labels, self._symbols, self._busy = ax, labels, symbols, busy
        self._furniture = furniture
        self._texts = [
            (
                Text(**lettering(wrapped(name, 24, 3), 6.1, colour, weight="bold")),
                Text(**lettering(wrapped(note, 34, 1), 6.0)),
            )
            for _, name, note, colour in labels
        ]
        self.set_in_layout(False)
        ax.add_artist(self)
        for text in self.get_children():
            text.set(figure=ax.figure, transform=IdentityTransform())

    def get_children(self) -> list[Artist]:
        """The texts. After drawing, those that found no room are not visible."""
        return [text for pair in self._texts for text in pair]

    def draw(self, renderer: Any) -> None:
        """Place the labels in order, each where it costs least."""
        point, to_screen = renderer.points_to_pixels(1.0), self._ax.transData.transform
        symbols, busy = to_screen(self._symbols), to_screen(self._busy)
        taken = [np.array(item.get_window_extent(renderer).extents) for item in self._furniture]
        leaders = np.empty((0, 2))
        for label, (name, note) in zip(self._labels, self._texts, strict=True):
            anchor = to_screen(label.xy)
            for text in (name, note):
                text.set(visible=True, verticalalignment="top")
            upper, lower = (text.get_window_extent(renderer).size for text in (name, note))
            size = np.array(
                [max(upper[0], lower[0]), upper[1] + (lower[1] + point) * bool(label.note)]
            )
            boxes, reach = _candidates(anchor, size + 2 * _PADDING * point, point)
            paths = anchor + np.linspace(0.1, 1, 24)[:, None, None] * (
                _nearest(boxes, anchor) - anchor
            )
            blocked = _outside(boxes, np.array(self._ax.bbox.extents), 2 * point)
            blocked |= _count(boxes, leaders, point) > 0
            for box in taken:
                blocked |= _overlap(boxes, box, point)
                blocked |= ((paths > box[:2]) & (paths < box[2:])).all(axis=2).any(axis=0)
            others = symbols[np.hypot(*(symbols - anchor).T) > _SYMBOL * point]
            crossed = _passes(paths, others, 0.7 * _SYMBOL * point) + _passes(
                paths, leaders, 2 * point
            )
            cost = reach**1.15 + 150 * _count(boxes, symbols, _SYMBOL * point) + 45 * crossed
            cost = cost + 7 * _count(boxes, busy, point) ** 0.75
            if blocked.all() or not self._ax.bbox.contains(*anchor):
                name.set_visible(False)
                note.set_visible(False)
                continue
            best = int(np.where(blocked, np.inf, cost).argmin())
            taken.append(boxes[best])
            leaders = np.vstack([leaders, paths[:, best]])
            self._paint(renderer, label, (name, note), boxes[best], upper[1])

    def _paint(
        self, renderer: Any, label: Label, texts: tuple[Text, Text], box: Floats, drop: float
    ) -> None:
        point, anchor = renderer.points_to_pixels(1.0), self._ax.transData.transform(label.xy)
        end = _nearest(box[None], anchor)[0]
        start = anchor + (end - anchor) * min(_SYMBOL * point / np.hypot(*(end - anchor)), 1)
        leader = Line2D(*np.transpose([start, end]), color=label.colour, linewidth=0.65)
        leader.set_path_effects([withStroke(linewidth=1.7, foreground=palette.WHITE)])
        card = Rectangle((box[0], box[1]), *(box[2:] - box[:2]), fc=palette.WHITE, alpha=0.86, lw=0)
        left, top = box[0] + _PADDING * point, box[3] - _PADDING * point
        texts[0].set_position((left, top))
        texts[1].set_position((left, top - drop - point))
        for part in (leader, card):
            part.set(figure=self._ax.figure, transform=IdentityTransform())
        for artist in (leader, card, *texts):
            artist.draw(renderer)


def _candidates(anchor: Floats, size: Floats, point: float) -> tuple[Floats, Floats]:
    """Boxes all round a point, and how far from it each is."""
    reach = np.repeat(_REACHES, len(_TURNS))
    way = np.tile(np.column_stack([np.cos(_TURNS), np.sin(_TURNS)]), (len(_REACHES), 1))
    centre = anchor + way * reach[:, None] * point + np.clip(way * 2, -1, 1) * size / 2
    return np.hstack([centre - size / 2, centre + size / 2]), reach


def _nearest(boxes: Floats, point: Floats) -> Floats:
    return np.clip(point, boxes[:, :2], boxes[:, 2:])


def _outside(boxes: Floats, frame: Floats, margin: float) -> Array:
    beyond = (boxes[:, :2] < frame[:2] + margin) | (boxes[:, 2:] > frame[2:] - margin)
    return np.asarray(beyond.any(axis=1))


def _overlap(boxes: Floats, box: Floats, margin: float) -> Array:
    meet = (boxes[:, :2] < box[2:] + margin) & (boxes[:, 2:] > box[:2] - margin)
    return np.asarray(meet.all(axis=1))


def _passes(paths: Floats, points: Floats, margin: float) -> Array:
    """Which leaders, each a column of points, come near any of `points`."""
    distance = KDTree(points).query(paths, distance_upper_bound=margin)[0]
    return np.asarray(np.isfinite(distance).any(axis=0), np.int64)


def _count(boxes: Floats, points: Floats, margin: float) -> Array:
    low, high = boxes[:, :2] - margin, boxes[:, 2:] + margin
    near = points[((points > low.min(axis=0)) & (points < high.max(axis=0))).all(axis=1), None]
    return np.asarray(((near > low) & (near < high)).all(axis=2).sum(axis=0))
