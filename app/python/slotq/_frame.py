"""A result as a pandas DataFrame, with one observation in each row."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from ._core import InputError
from ._optional import optional_module

Part = Mapping[str, Any]
Row = dict[str, Any]

_OF_SEARCH = ("objective", "margin", "feasible")
_OF_CLAIM = ("at", "claimed", "exact", "simulated", "std_error", "deviation", "relative_error")


def _points(result: Part) -> list[Part]:
    return list(result.get("points", [result]))


def _metric_rows(point: Part) -> Iterator[Row]:
    start = {"load": point.get("load", math.nan)} | {key: point[key] for key in _OF_SEARCH if key in point}
    entries = point.get("metrics", {}) | {f"difference.{name}": gap for name, gap in point.get("differences", {}).items()}
    if "error" in point:
        entries = {None: {"reason": point["error"]}} | entries
    for name, entry in entries.items():
        sim = entry.get("sim", {})
        low, high = sim.get("ci", (None, None))
        numbers = {"exact": entry.get("exact"), "estimate": sim.get("estimate"), "std_error": sim.get("std_error"),
                   "ci_low": low, "ci_high": high}
        yield (start | {"metric": name} | {key: math.nan if value is None else value for key, value in numbers.items()}
               | {"verdict": entry.get("verdict"), "note": entry.get("reason", sim.get("warning"))})


def _distribution_rows(point: Part, quantity: str) -> Iterator[Row]:
    sides = point.get("distributions", {}).get(quantity, {})
    exact, sim = sides.get("exact", {}), sides.get("sim", {})
    longer = max(exact, sim, key=lambda side: len(side.get("tail", ())))
    lists = {"exact_pmf": exact.get("pmf"), "exact_tail": exact.get("tail"), "sim_pmf": sim.get("pmf"),
             "sim_tail": sim.get("tail"), "tail_std_error": sim.get("tail_std_error")}
    for i, x in enumerate(longer.get("grid", range(len(longer.get("tail", ()))))):
        yield {"x": x} | {key: values[i] if i < len(values) else math.nan for key, values in lists.items() if values is not None}


def _claim_rows(result: Part) -> Iterator[tuple[Part, Row]]:
    points = _points(result)
    for claim in result.get("claims", []):
        for outcome in claim["points"]:
            yield points[outcome["point"]], ({"claim": claim["claim"]} | {key: outcome.get(key, math.nan) for key in _OF_CLAIM}
                                             | {"verdict": outcome["verdict"], "note": outcome.get("reason")})


def _rows(result: Part, of: str) -> list[tuple[Part, Row]]:
    """Each row, with the point that it belongs to."""
    if of == "claims":
        return list(_claim_rows(result))
    return [(point, row) for point in _points(result)
            for row in (_metric_rows(point) if of == "metrics" else _distribution_rows(point, of))]


def frame_of(result: Part, of: str) -> Any:
    pandas = optional_module("pandas", "to_frame()")
    rows = _rows(result, of)
    if not rows:
        distributions = dict.fromkeys(name for point in _points(result) for name in point.get("distributions", {}))
        choices = ["metrics", *(["claims"] if "claims" in result else []), *distributions]
        raise InputError(f'the result has no rows for "{of}". It has: {", ".join(choices)}.')
    # As in the program's CSV, a param that is named like another column gets a prefix.
    columns = {"model", *(key for _, row in rows for key in row)}
    return pandas.DataFrame([({"model": point["variant"]} if "variant" in point else {})
                             | {f"param.{name}" if name in columns else name: value for name, value in point["params"].items()}
                             | row for point, row in rows])
