"""A result as Python values."""

import json
import math
import os
import warnings
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy

from . import _core, _frame, _plot
from ._wording import Wording

_Made = TypeVar("_Made")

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


def _names(show: str | Sequence[str]) -> list[str]:
    return [show] if isinstance(show, str) else list(show)


class Result(dict[str, Any]):
    """What the program's --json prints, with NumPy arrays for the distributions. It prints as the program's table."""

    def __init__(self, text: bytes) -> None:
        super().__init__(_reworded(text))
        _convert(self)
        self._text = text

    def table(self, show: str | Sequence[str] = (), *, all: bool = False) -> str:
        """The verdict and the main figures as text, or with all=True every figure and the exact methods.

        `show` names further metrics, quantities or formulas, here and in the methods below.
        """
        return self._tables("text", show, all)

    def to_latex(self, show: str | Sequence[str] = (), *, all: bool = False) -> str:
        """The same tables for a paper. They need the LaTeX packages booktabs, graphicx and longtable."""
        return self._tables("latex", show, all)

    def to_html(self, show: str | Sequence[str] = ()) -> str:
        """The whole page of the program's --report. Without gnuplot it has no plots, and a warning says so."""
        page, failure = self._view(lambda: _core.page(self._text, _names(show)), show)
        if failure:
            warnings.warn(failure, RuntimeWarning, stacklevel=2)
        return page

    def plot(self, show: str | Sequence[str] = (), *, pmf: bool = False, ratio: bool = False, ax: Any = None) -> Any:
        """Draws what the program's --plot does with matplotlib, and returns the Axes of the main panel.

        A quantity such as "delay" gives its tail, or with pmf=True its probabilities. In a sweep, a metric such as
        "delay.mean" gives a curve against the first param. ratio=True adds a panel of simulated over exact.
        """
        return _plot.draw(json.loads(self._view(lambda: _core.chart(self._text, _names(show), pmf, ratio), show)), ax)

    def to_frame(self, of: str = "metrics") -> Any:
        """A pandas DataFrame of the "metrics", of the "claims", or of the distribution of a quantity such as "delay"."""
        return _frame.frame_of(self, of)

    def _tables(self, form: str, show: str | Sequence[str], all: bool) -> str:
        return self._view(lambda: _core.tables(self._text, form, _names(show), all, Wording.of_result(self).message), show)

    @staticmethod
    def _view(make: Callable[[], _Made], show: str | Sequence[str]) -> _Made:
        try:
            return make()
        except _core.InputError as error:
            error.args = (Wording([], _names(show)).message(error.args[0]),)
            raise

    def __repr__(self) -> str:
        return self.table()

    def _repr_html_(self) -> str:
        return self._tables("html", (), False)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON as it was computed, in the program's wording, for slotq show and slotq rerun."""
        _core.write_file(os.fsencode(path), self._text)
