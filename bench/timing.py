"""Runs a program and measures it."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

WORKLOADS = Path(__file__).resolve().parent / "workloads"


@dataclass
class Run:
    seconds: float  # on the clock, from start to exit
    cpu_seconds: float
    printed: str

    @property
    def result(self) -> Any:
        return json.loads(self.printed)


def run(*command: object) -> Run:
    start = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"{' '.join(map(str, command))} failed")
    return Run(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, printed)


def fastest(*commands: list[object], rounds: int = 3) -> list[Run]:
    """The fastest run of each command. They take turns, so that a slow spell of the machine hits them all."""
    turns = [[run(*command) for command in commands] for _ in range(rounds)]
    return [min((turn[i] for turn in turns), key=lambda one: one.seconds) for i in range(len(commands))]


def peak_megabytes(*command: object) -> float:
    """Through GNU time, since a child of Python would report Python's own peak."""
    done = subprocess.run(["/usr/bin/time", "-f", "%M", *map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True)
    return float(done.stderr.split()[-1]) / 1024


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")
