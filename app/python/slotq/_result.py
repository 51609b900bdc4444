"""A result as Python values."""

import json
import math
import os
from typing import Any

import numpy

from . import _core
from ._wording import Wording

_ARRAYS = ("pmf", "tail", "tail_std_error", "grid")
_NUMBERS = ("exact", "value", "claimed", "simulated")


def _convert(part: Any) -> None:
    if isinstance(part, list):
        for item in part:
            _convert(item)
    if not isinstance(part, dict):
        return
    for key, value in part.items():
        if key in _ARRAYS and isinstance(value, list):
            part[key] = numpy.array(value, dtype=float)  # a null becomes NaN
        elif key == "sample_path":
            part[key] = numpy.array(value)
        elif key in _NUMBERS and value == "inf":
            part[key] = math.inf
        elif key not in ("model", "request"):
            _convert(value)


def _reworded(text: bytes) -> dict[str, Any]:
    result: dict[str, Any] = json.loads(text)
    Wording.of_result(result).reword(result)
    return result


class Result(dict[str, Any]):
    """What the program's --json prints, with NumPy arrays for the distributions. It prints as the program's table."""

    def __init__(self, text: bytes) -> None:
        super().__init__(_reworded(text))
        _convert(self)
        self._text = text

    def table(self, all: bool = False) -> str:
        """The verdict and the main figures as text, or with all=True every figure and the exact methods."""
        return _core.table(self._text, all, Wording.of_result(self).message)

    def __repr__(self) -> str:
        return self.table()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON as it was computed, in the program's wording, for slotq show and slotq rerun."""
        _core.write_file(os.fsencode(path), self._text)
