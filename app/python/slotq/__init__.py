"""Simulated and exact queueing delays side by side, with a verdict.

A model is a dict or the path of a JSON file. `params` replaces some of its params. Every other keyword is the
program's flag of that name, with _ for -: slots=1e9, seed=2 or "random", rare=1e-15, tail_to=1e-20, exact_only=True.
Bad input raises InputError. A disagreement does not raise: see result["verdict"].
"""

import inspect
import json
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, SupportsFloat, Union

from . import _core
from ._core import InputError
from ._result import Result
from ._wording import Wording

__all__ = ["InputError", "Result", "check", "optimize", "run", "simulate", "solve", "sweep"]
__version__ = _core.version

Model = Union[Mapping[str, Any], str, os.PathLike[str]]
Params = Mapping[str, Union[SupportsFloat, str]]
Grid = Mapping[str, Union[Iterable[SupportsFloat], SupportsFloat, str]]
Option = Union[SupportsFloat, str, Sequence[str], Params, None]
Formula = Union[str, SupportsFloat, Callable[..., Any]]


def run(model: Model, params: Params | None = None, **options: Option) -> Result:
    """Simulates and solves the model, and compares the two."""
    return _perform("run", [model], _settings(params, None, options))


def solve(model: Model, params: Params | None = None, **options: Option) -> Result:
    """The exact side alone. Raises RuntimeError if nothing exact is known."""
    return _perform("solve", [model], _settings(params, None, options))


def simulate(model: Model, params: Params | None = None, **options: Option) -> Result:
    """The simulated side alone."""
    return _perform("simulate", [model], _settings(params, None, options))


def sweep(model: Model | Sequence[Model], over: Grid, params: Params | None = None, **options: Option) -> Result:
    """Runs one model, or several, at every point of a grid such as {"rho": [0.5, 0.9], "N": "1:10"}."""
    models = [model] if isinstance(model, (Mapping, str, os.PathLike)) else list(model)
    return _perform("sweep", models, _settings(params, over, options))


def check(model: Model, claims: Mapping[str, Formula] | None = None, over: Grid | None = None,
          params: Params | None = None, **options: Option) -> Result:
    """Tests formulas, such as {"delay.mean": "1/(1-rho)", "content.pgf": lambda z, rho: ...}.

    A function gets the params that its arguments name. That of a pgf also gets z, a complex number, and that of a tail
    or a pmf the integer n, or the time t. Helpers for the formulas go in define={"A(z)": "arrivals.pgf(z)"}.
    """
    settings = _settings(params, over, options)
    functions = {}
    for name, formula in (claims or {}).items():
        if callable(formula):
            functions[name] = formula
        else:
            settings.append(("--claim", f"{name}={_word(formula)}"))
    return _perform("check", [model], settings, functions)


def optimize(model: Model, over: Grid, params: Params | None = None, *, maximize: str | None = None,
             minimize: str | None = None, subject_to: str | Sequence[str] = (), for_each: Grid | None = None,
             **options: Option) -> Result:
    """Finds the best point of a grid, as in optimize(model, {"K": "1:20"}, minimize="K", subject_to="loss<=1e-9").

    That point is result["best"], which is absent if none is feasible. With for_each={"rho": [0.5, 0.9]}, result["points"]
    has the best point for each value of that param.
    """
    if len(for_each or {}) > 1:
        raise InputError(f"for_each takes one param, but it has {', '.join(for_each or {})}. Put the others into over, or loop over them.")
    goal: dict[str, Option] = {"maximize": maximize, "minimize": minimize, "subject_to": subject_to}
    return _perform("optimize", [model], _settings(params, over, goal | options) + _axes("--for-each", for_each))


def _word(value: object) -> str:
    """As it would be typed. An integer stays one, since a seed has more digits than a float."""
    return repr(float(value)) if isinstance(value, SupportsFloat) and not hasattr(value, "denominator") else str(value)


def _axes(flag: str, grid: Grid | None) -> list[tuple[str, str]]:
    settings = []
    for name, values in (grid or {}).items():
        listed = map(_word, values) if isinstance(values, Iterable) and not isinstance(values, str) else iter([_word(values)])
        settings.append((flag, f"{name}={','.join(listed)}"))
    return settings


def _settings(params: Params | None, over: Grid | None, options: Mapping[str, Option]) -> list[tuple[str, str]]:
    settings = [("--set", f"{name}={_word(value)}") for name, value in (params or {}).items()]
    settings += _axes("--over", over)
    for name, option in options.items():
        if isinstance(option, Mapping):
            settings += [("--" + name.replace("_", "-"), f"{key}={_word(value)}") for key, value in option.items()]
        elif isinstance(option, (list, tuple)):
            settings += [("--" + name.replace("_", "-"), _word(one)) for one in option]
        elif option is not None and option is not False:
            settings.append(("--" + name.replace("_", "-"), "true" if option is True else _word(option)))
    return settings


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    return os.fspath(value) if isinstance(value, os.PathLike) else float(value)


def _by_name(claim: str, function: Callable[..., Any], kind: type) -> Callable[..., Any]:
    """The function, taking the params and for a pgf z."""
    arguments = inspect.signature(function).parameters.values()
    takes_all = any(argument.kind is argument.VAR_KEYWORD for argument in arguments)

    on_list = re.fullmatch(r".*\.(?:tail|cdf|pmf)(?:\(([^\W\d]\w*)\))?", claim.strip())
    index = on_list and (on_list[1] or "n")

    def call(params: dict[str, complex], *z: complex) -> Any:
        known = params | {"z": z[0]} if z else params
        if index and index in known and known[index].real.is_integer():
            known[index] = int(known[index].real)
        for argument in arguments:
            if argument.name not in known and argument.default is argument.empty and argument.kind is not argument.VAR_KEYWORD:
                raise InputError(f'the claim about {claim} takes "{argument.name}", but there are only: {", ".join(known)}.')
        try:
            return kind(function(**(known if takes_all else {a.name: known[a.name] for a in arguments if a.name in known})))
        except (ZeroDivisionError, OverflowError) as error:
            if on_list and isinstance(error, OverflowError):
                return math.nan  # that point of the list is left out
            if not z:
                raise
            return complex("nan")  # the search for a pgf's pole may step on it

    return call


def _is_from_library(error: Exception) -> bool:
    """An exception from a claim's function has that function's frame in its traceback, and is the user's own."""
    has_further_frames = error.__traceback__ is not None and error.__traceback__.tb_next is not None
    return not has_further_frames and len(error.args) == 1 and isinstance(error.args[0], str)


def _perform(command: str, models: Sequence[Model], settings: Sequence[tuple[str, str]],
             functions: Mapping[str, Callable[..., Any]] | None = None) -> Result:
    sources = [(b"", json.dumps(model, default=_plain)) if isinstance(model, Mapping) else (os.fsencode(model), None)
               for model in models]
    values, pgfs = [], []
    for name, function in (functions or {}).items():
        text = f"{name}={getattr(function, '__name__', 'function')}"
        if name.strip().endswith((".pgf", ".pgf(z)")):
            pgfs.append((text, name, _by_name(name, function, complex)))
        else:
            values.append((text, name, _by_name(name, function, float)))
    try:
        return Result(_core.perform(command, sources, settings, values, pgfs))
    except (ValueError, RuntimeError) as error:
        if _is_from_library(error):
            wording = Wording([(os.fsdecode(path), text) for path, text in sources], [value for _, value in settings])
            error.args = (wording.message(error.args[0]),)
        raise
