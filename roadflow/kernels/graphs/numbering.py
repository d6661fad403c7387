"""Finding where ids are in a list of them, without the fixed cost of a call to pandas."""

import numpy as np

from roadflow.kernels.compiling import compiled, inlined
from roadflow.kernels.types import Amounts, Indices

_SCATTER = 0x1E3779B97F4A7C15  # odd, with well-mixed bits


class Numbering:
    """A hash table of distinct integers."""

    def __init__(self, ids: Amounts) -> None:
        self._ids, self._slots = np.array(ids), np.full(2 << len(ids).bit_length(), -1, np.int32)
        _probe(self._ids, self._slots, self._ids, True)

    def find(self, wanted: Amounts) -> Amounts:
        """The place of each, or -1."""
        return _probe(self._ids, self._slots, np.array(wanted), False)


@compiled
def _probe(ids: Amounts, slots: Indices, wanted: Amounts, enter: bool) -> Amounts:
    found, wrap = np.empty(len(wanted), np.int64), len(slots) - 1
    # The first tries come first: with no branch to mispredict, many slots are fetched at once.
    for at in range(len(wanted)):
        found[at] = slots[_scattered(wanted[at]) & wrap]
    missed, count = np.empty(len(wanted), np.int32), 0
    for at in range(len(wanted)):
        missed[count] = at
        count += found[at] < 0 or ids[found[at]] != wanted[at]
    for at in missed[:count]:
        slot = _scattered(wanted[at]) & wrap
        while slots[slot] >= 0 and ids[slots[slot]] != wanted[at]:
            slot = slot + 1 & wrap
        if enter:
            slots[slot] = at
        found[at] = slots[slot]
    return found


@inlined
def _scattered(number: int) -> int:
    return (number ^ number >> 32) * _SCATTER >> 32
