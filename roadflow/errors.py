"""The errors and warnings that roadflow raises."""

import warnings


class RoadflowError(Exception):
    """Base of every error that roadflow raises on purpose."""


class InputError(RoadflowError, ValueError):
    """An argument or a file cannot be used. The message names the cause and the way out."""


class DownloadError(RoadflowError):
    """OpenStreetMap data could not be fetched whole."""


class RoadflowWarning(UserWarning):
    """The answer rests on something that the user should check."""


def warn(message: str) -> None:
    """Issue a `RoadflowWarning`."""
    warnings.warn(message, RoadflowWarning, stacklevel=3)
