"""--rare on the reference cases: its errors and time, and the coverage of its intervals. Usage: rare.py SLOTQ."""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from timing import heading, row, run

SLOTQ = sys.argv[1]
CASES = Path(__file__).resolve().parents[1] / "tests/cases"
TIMED = ["fifo-fig5-5-poisson", "reservation-fig6-9", "priority-fig6-9", "policy-fig7-18", "trains-table2-j3",
         "beyond-sessions-distributions"]
TAILS = ("content", "delay", "delay.high", "delay.low")
SEEDS = 200
T_95 = 1.984  # Student's t for the 100 replications


def model_of(case: str, folder: str) -> Path:
    path = Path(folder) / f"{case}.json"
    path.write_text(json.dumps(json.loads((CASES / path.name).read_text())["model"]))
    return path


def first_below(tail: list[float], level: float) -> int:
    return next((i for i, value in enumerate(tail) if value <= level), len(tail))


def error_at(sim: Any, level: float) -> float:
    i = first_below(sim["tail"], level)
    return float(sim["tail_std_error"][i] / sim["tail"][i]) if i < len(sim["tail"]) and sim["tail"][i] else float("inf")


def errors(folder: str) -> None:
    heading("Case", "1e-9", "1e-15", "1e-20", "Verdict", "Seconds")
    for case in TIMED:
        done = run(SLOTQ, "run", model_of(case, folder), "--rare", 1e-20, "--threads", 2, "--json")
        sims = [entry["sim"] for name, entry in done.result["distributions"].items() if name in TAILS]
        row(f"`{case}`", *(f"{max(error_at(sim, level) for sim in sims):.1%}" for level in (1e-9, 1e-15, 1e-20)),
            done.result["verdict"], f"{done.seconds:.1f}")


def coverage(folder: str) -> None:
    heading("Case", "Tail", f"Intervals at 1e-12 that cover, of {SEEDS}")
    for case in ("reservation-fig6-9", "trains-table2-j3"):
        model = model_of(case, folder)
        exact = run(SLOTQ, "solve", model, "--tail-to", 1e-14, "--json").result["distributions"]
        runs = [run(SLOTQ, "simulate", model, "--rare", 1e-13, "--rare-effort", 0.2, "--slots", 1e6, "--seed", seed,
                    "--json").result["distributions"] for seed in range(1, SEEDS + 1)]
        for name in (name for name in TAILS if name in exact):
            tail = exact[name]["exact"]["tail"]
            i = first_below(tail, 1e-12)
            sims = [one[name]["sim"] for one in runs]
            row(f"`{case}`", name,
                sum(i < len(sim["tail"]) and abs(sim["tail"][i] - tail[i]) <= T_95 * sim["tail_std_error"][i] for sim in sims))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        errors(scratch)
        coverage(scratch)
