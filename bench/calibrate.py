"""Holds the error bars and the verdict to their promises, on seeded random models.

It reports the false alarms, the share of inconclusive runs, and how often each metric's 95% interval covers the exact value.
"""

import argparse
import json
import math
import os
import re
import subprocess
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from random_models import Json, has_newer_parts, random_model
from timing import heading, row

RAISED_BUDGET = 20  # the factor on the budget of a run that disagreed
TAIL_LEVEL = 0.01  # a tail's coverage is that of its first point below this
ROUNDING = 1e-9  # an interval narrower than this share of its value belongs to a constant


@dataclass
class Trial:
    number: int
    verdict: str
    has_exact_mean: bool
    has_exact_law: bool
    failed_balance: bool
    covers: dict[str, bool] = field(default_factory=dict)  # for each interval without a warning
    stays: bool = False  # it disagreed again on a larger budget


def run_model(slotq: str, number: int, slots: float) -> Any:
    model = random_model(number)
    # An event costs about as much as ten slots.
    budget = ["--duration", slots / 10 / min(1.0, events_a_time_unit(model))] if "time" in model else ["--slots", slots]
    words = [slotq, "run", "-", *budget, "--seed", number, "--threads", 1, "--tail-to", 1e-9, "--work-limit", 2e9, "--json"]
    done = subprocess.run([str(word) for word in words], input=json.dumps(model), capture_output=True, text=True, check=False)
    if done.returncode > 1 or not done.stdout:
        raise SystemExit(f"model {number} failed: {done.stderr}{json.dumps(model)}")
    return json.loads(done.stdout)


def events_a_time_unit(model: Json) -> float:
    arrivals = model["arrivals"].get("starts", model["arrivals"])
    return float(arrivals["rate"] if "rate" in arrivals else arrivals["D1"][0][0])


def family_of(metric: str) -> str:
    """The kinds of session, the named classes, and the times of a transient count together."""
    metric = re.sub(r"\.[abc]\b", ".CLASS", metric)
    return re.sub(r"^session_delay\.\d+", "session_delay.KIND", re.sub(r"@\d+", "@T", metric))


def intervals_that_cover(result: Any) -> dict[str, bool]:
    covers = {}
    for name, entry in result["metrics"].items():
        sim, exact = entry.get("sim"), entry.get("exact")
        if sim and isinstance(exact, float) and "warning" not in sim and sim["std_error"] > ROUNDING * abs(exact):
            covers[name] = sim["ci"][0] <= exact <= sim["ci"][1]
    for name in ("content", "delay"):
        entry = result["distributions"].get(name, {})
        if "exact" not in entry or "sim" not in entry or "warning" in entry["sim"]:
            continue
        for exact, estimate, error in zip(entry["exact"]["tail"], entry["sim"]["tail"], entry["sim"]["tail_std_error"]):
            if exact <= TAIL_LEVEL:
                if error and error < 0.1 * estimate:
                    covers[f"{name}.tail"] = abs(estimate - exact) <= 2 * error
                break
    return covers


def trial(slotq: str, number: int, slots: float) -> Trial:
    result = run_model(slotq, number, slots)
    return Trial(
        number,
        result["verdict"],
        has_exact_mean="exact" in result["metrics"].get("delay.mean", {}),
        has_exact_law="exact" in result["distributions"].get("delay", {}),
        failed_balance=any(law["verdict"] == "disagree" for law in result.get("balances", {}).values()),
        covers=intervals_that_cover(result),
        stays=result["verdict"] == "disagree" and run_model(slotq, number, RAISED_BUDGET * slots)["verdict"] == "disagree",
    )


def calibrate(slotq: str, numbers: range, slots: float) -> list[Trial]:
    with ThreadPoolExecutor(os.cpu_count()) as workers:
        return list(workers.map(lambda number: trial(slotq, number, slots), numbers))


def coverage(trials: list[Trial]) -> dict[str, list[bool]]:
    outcomes = defaultdict(list)
    for one in trials:
        for name, covers in one.covers.items():
            outcomes[family_of(name)].append(covers)
    return outcomes


def share(outcomes: list[bool]) -> str:
    return f"{sum(outcomes) / max(1, len(outcomes)):.1%}"


def report(trials: list[Trial]) -> None:
    groups = [[one for one in trials if has_newer_parts(one.number) == newer] for newer in (False, True)]
    solved = [[one for one in group if one.has_exact_mean] for group in groups]
    alarms = [[one for one in group if one.verdict == "disagree"] for group in groups]
    heading("Random models", "The papers' parts", "Newer parts")
    row("Models", *map(len, groups))
    row("With an exact mean delay", *(share([one.has_exact_mean for one in group]) for group in groups))
    row("With an exact delay distribution", *(share([one.has_exact_law for one in group]) for group in groups))
    row("Disagreements", *(f"{len(group)} {[one.number for one in group] or ''}".strip() for group in alarms))
    row("Of those, in a balance", *(sum(one.failed_balance for one in group) for group in alarms))
    row(f"Of those, again at {RAISED_BUDGET} times the budget", *(sum(one.stays for one in group) for group in alarms))
    row("Inconclusive, of those with an exact mean delay", *(share([one.verdict == "inconclusive" for one in group]) for group in solved))
    heading("Metric", "Runs without a warning", "95% interval covers", "Standard error of that share")
    for name, outcomes in sorted(coverage(trials).items()):
        row(f"`{name}`", len(outcomes), share(outcomes), f"{math.sqrt(0.95 * 0.05 / len(outcomes)):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("slotq")
    parser.add_argument("--models", type=int, default=2000)
    parser.add_argument("--first", type=int, default=1, help="the number of the first model")
    parser.add_argument("--slots", type=float, default=1e7)
    parser.add_argument("--show", type=int, metavar="NUMBER", help="print this model, and run nothing")
    given = parser.parse_args()
    if given.show is not None:
        print(json.dumps(random_model(given.show)))
    else:
        report(calibrate(given.slotq, range(given.first, given.first + given.models), given.slots))


if __name__ == "__main__":
    main()
