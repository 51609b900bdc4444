"""--rare on the reference cases: its errors and time, and the coverage of its intervals.

Usage: rare.py SLOTQ [SEEDS [CASE...]]. Without a CASE, both tables have all their rows.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import heading, row, run

SLOTQ = sys.argv[1]
CASES = Path(__file__).resolve().parents[1] / "tests/cases"
TIMED = ["fifo-fig5-5-poisson", "reservation-fig6-9", "priority-fig6-9", "policy-fig7-18", "trains-table2-j3",
         "beyond-sessions-distributions", "parts/arrivals-markov-copies"]
COVERED = ["reservation-fig6-9", "parts/arrivals-markov-copies"]
TAILS = ("content", "delay", "delay.high", "delay.low")
SEEDS = int(sys.argv[2]) if len(sys.argv) > 2 else 600
CHOSEN = sys.argv[3:]
T_95 = 1.984  # Student's t for the 100 replications


def case_named(case: str) -> Any:
    return json.loads((CASES / f"{case}.json").read_text())


def model_of(case: str, folder: str) -> Path:
    path = Path(folder) / "model.json"
    path.write_text(json.dumps(case_named(case)["model"]))
    return path


def first_below(tail: list[float], level: float) -> int:
    return next((i for i, value in enumerate(tail) if value <= level), len(tail))


def error_at(sim: Any, level: float) -> float:
    i = first_below(sim["tail"], level)
    return float(sim["tail_std_error"][i] / sim["tail"][i]) if i < len(sim["tail"]) and sim["tail"][i] else float("inf")


def errors(folder: str) -> None:
    heading("Case", "1e-9", "1e-15", "1e-20", "Verdict", "Seconds")
    for case in CHOSEN or TIMED:
        done = run(SLOTQ, "run", model_of(case, folder), "--rare", 1e-20, "--threads", 2, "--json")
        sims = [entry["sim"] for name, entry in done.result["distributions"].items() if name in TAILS]
        row(f"`{case}`", *(f"{max(error_at(sim, level) for sim in sims):.1%}" for level in (1e-9, 1e-15, 1e-20)),
            done.result.get("verdict", ""), f"{done.seconds:.1f}")


def far_points(case: str, model: Path) -> dict[str, tuple[int, float]]:
    """For each tail, a far point and its exact value: the last that a case of parts/ lists, or else the first below 1e-12."""
    if case.startswith("parts/"):
        return {name: max((int(i), value) for i, value in tail.items()) for name, tail in case_named(case)["tail"].items()}
    exact = run(SLOTQ, "solve", model, "--tail-to", 1e-14, "--json").result["distributions"]
    tails = {name: exact[name]["exact"]["tail"] for name in TAILS if name in exact}
    return {name: (first_below(tail, 1e-12), tail[first_below(tail, 1e-12)]) for name, tail in tails.items()}


def coverage(folder: str) -> None:
    heading("Case", "Tail", "At", "Seeds", "Intervals that cover")
    for case in CHOSEN or COVERED:
        model = model_of(case, folder)
        runs = [run(SLOTQ, "simulate", model, "--rare", 1e-13, "--rare-effort", 0.2, "--slots", 1e6, "--seed", seed,
                    "--json").result["distributions"] for seed in range(1, SEEDS + 1)]
        for name, (i, exact) in far_points(case, model).items():
            sims = [one[name]["sim"] for one in runs]
            covered = sum(i < len(sim["tail"]) and abs(sim["tail"][i] - exact) <= T_95 * sim["tail_std_error"][i] for sim in sims)
            row(f"`{case}`", name, f"{exact:.0e}", SEEDS, f"{covered / SEEDS:.1%}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        errors(scratch)
        coverage(scratch)
