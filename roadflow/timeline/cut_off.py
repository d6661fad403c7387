"""Exits that closures cut off: nobody is safe at one from which the way on has gone."""

import numpy as np

from roadflow.kernels import Mask
from roadflow.setting import GIVEN, Setting
from roadflow.timeline.closures import Closures


def with_exits_cut_off(setting: Setting, is_used: Mask, closures: Closures) -> Closures:
    """The same closures, with each exit that was found by rule lost once it leads nowhere."""
    layout, whole = setting.roads.layout, setting.roads.whole
    ends = np.minimum(closures.nodes[layout.tail], closures.nodes[layout.graph.head])
    closes = np.full(len(whole.layout.tail), np.inf)
    np.minimum.at(closes, layout.parent, np.minimum(closures.darts, ends))
    if setting.rule.hazard is not None:  # no exit rests on a road that it ever reaches
        closes[setting.rule.hazard.darts] = np.inf
    exits = np.flatnonzero(is_used & (setting.exits.kind < GIVEN))
    nodes = closures.nodes.copy()
    nodes[exits] = np.minimum(nodes[exits], setting.rule.cut_off_at(whole, closes, exits))
    return closures._replace(nodes=nodes)
