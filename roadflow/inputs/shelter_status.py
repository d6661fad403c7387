"""Which shelters of a list are known to be open, and which are safe even inside the zone.

Statuses go by an allow-list: every word of one must be understood, and together they must say
open. So "standby", "open but damaged" and a blank all leave their shelter out.
"""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from roadflow.inputs.cells import (
    Mask,
    find_column,
    is_blank,
    is_number,
    key_of,
    tidy,
    vocabulary,
    words_of,
)

_NAME_FILLER = frozenset(
    words_of(
        "is or yn y n flag shelter shel site facility center centre current currently now today"
        " code desc evac evacuation evacuees activation operation operations capacity occupancy"
        " for to use public"
    )
)
# "Kitchen status" is not the shelter's status.
_OTHER_SUBJECTS = frozenset(
    words_of(
        "kitchen pet pets animal animals generator power wifi internet ada wheelchair shower"
        " showers accessibility geocode geocoding match owner ownership"
    )
)
# "Status update" is, and "status date" is not: only the cells can tell.
_QUALIFIERS = frozenset(words_of("date time hours updated update by source"))
# It may be the state that the shelter lies in, or the condition of its roof.
_MAY_BE_STATUS = frozenset(words_of("state condition"))
_STATUS_OR_PROVINCE = frozenset(words_of("estado stato état"))
_PERCENT = frozenset(["percent", "pct"])
_HARMLESS_WORDS = frozenset(
    words_of(
        "is now currently still and y with shelter evacuees residents people clients general"
        " population space spaces room beds pet pets friendly welcome allowed ada accessible yes"
        " fully"
    )
)
_HARMLESS_PHRASES = re.compile(
    r"\b(not full|no pets|full (service|access)|24 (7|hours|hrs|h)|to (the public|public|all))\b"
)


def shut_shelters(frame: pd.DataFrame) -> dict[str, Mask]:
    """For each column that bears on it, the rows that it does not show to be open."""
    found = {name: _shut_by(frame[name]) for name in frame.columns.drop("geometry")}
    return {name: rows for name, rows in found.items() if rows.any()}


def refuges(frame: pd.DataFrame) -> Mask:
    """The rows that say yes in a column ``refuge``."""
    column = find_column(frame, ["refuge", "is refuge"])
    if column is None:
        return np.zeros(len(frame), np.bool_)
    return _where(frame[column], lambda words: bool(vocabulary.YES.intersection(words[:1])))


def _shut_by(cells: pd.Series) -> Mask:
    """What one column says, read as its name or else its cells suggest."""
    name = set(_words(str(cells.name))) - _NAME_FILLER
    if name & _OTHER_SUBJECTS:
        return np.zeros(len(cells), np.bool_)
    if name & _PERCENT and name - _PERCENT <= {"full", "occupied"}:
        text = cells.astype(str).str.strip(" %").str.replace(",", ".")
        return np.asarray(pd.to_numeric(text, errors="coerce") >= 100)
    if name & vocabulary.SHUT and name <= vocabulary.SHUT | {"date"}:  # a tick, a date or a reason
        return ~(is_blank(cells) | _where(cells, _says_no))
    if name and name <= vocabulary.OPEN | vocabulary.USABLE and not _counts_room(cells):
        return ~(_where(cells, _says_yes) | _where(cells, _says_open))
    if _is_the_status(name, cells) or _lists_the_open(name, cells):
        return ~_where(cells, _says_open)
    # Notes, and even names, may tell of a closure.
    is_shut = _where(cells, _says_shut)
    if name & vocabulary.PLAINLY_OPEN and not name & _QUALIFIERS:  # as "open tonight" does
        is_shut |= _where(cells, _says_no)
    return is_shut


def _lists_the_open(name: set[str], cells: pd.Series) -> bool:
    """Whether a column says of some shelters that they are open, and so not of the others."""
    is_open = _where(cells, lambda words: len(words) == 1 and words[0] in vocabulary.PLAINLY_OPEN)
    if name & (_MAY_BE_STATUS | vocabulary.STATUS):
        return bool(is_open.any() or _where(cells, lambda words: words == ["closed"]).any())
    is_plain = is_open | _where(cells, _says_shut)
    return bool(is_open.any() and 2 * is_plain.sum() >= (~is_blank(cells)).sum())


def _is_the_status(name: set[str], cells: pd.Series) -> bool:
    """As "operational status" and "open/closed" are, and "estado" is not if it says "SP"."""
    if name & _QUALIFIERS:
        return False
    if name and name <= _STATUS_OR_PROVINCE:
        return not all(len(key_of(cell)) == 2 for cell in cells.dropna())
    return bool(name & vocabulary.STATUS or (name & vocabulary.OPEN and name & vocabulary.SHUT))


def _counts_room(cells: pd.Series) -> bool:
    """Whether a column such as "available" holds the places that are left, and not yes and no."""
    filled = cells[~is_blank(cells)]
    is_answer = _where(filled, _says_yes) | _where(filled, _says_no)
    return "available" in words_of(cells.name) and any(map(is_number, filled[~is_answer]))


def _where(cells: pd.Series, holds: Callable[[list[str]], bool]) -> Mask:
    """The cells whose words pass a test. Blanks never do, and nor does a question."""
    texts = [re.sub(r"^([01])\.0$", r"\1", tidy(cell)) for cell in cells.tolist()]
    verdicts = {text: holds(_words(text.replace("?", " maybe"))) for text in set(texts)}
    return np.array([verdicts[text] for text in texts], np.bool_) & ~is_blank(cells)


def _words(text: str) -> list[str]:
    phrase = re.sub(r"\b(at|over) capacity\b", "full", " ".join(words_of(text)))
    return re.sub(r"\bnot (yet )?(open|in use)$", "closed", phrase).split()


def _says_shut(words: list[str]) -> bool:
    is_one_word = len(words) == 1 and words[0] in vocabulary.SHUT
    return is_one_word or bool(vocabulary.OUT_OF_USE.intersection(words))


def _says_yes(words: list[str]) -> bool:
    return len(words) == 1 and words[0] in vocabulary.YES


def _says_no(words: list[str]) -> bool:
    return len(words) == 1 and words[0] in vocabulary.NO


def _says_open(words: list[str]) -> bool:
    telling = set(_HARMLESS_PHRASES.sub("", " ".join(words)).split()) - _HARMLESS_WORDS
    return words == ["yes"] or (bool(telling) and telling <= vocabulary.OPEN)
