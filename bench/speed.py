"""slotq beside its peers, and how its cost scales. Usage: speed.py SLOTQ, with the peers in bench/ beside it."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import WORKLOADS, Run, fastest, heading, peak_megabytes, row

SLOTQ = Path(sys.argv[1]).resolve()
PEERS = SLOTQ.parent / "bench"
# About five seconds each, so that a job's start and its last replication do not hide the second thread.
SLOTS = {"fifo": 5e9, "reservation": 3e9, "policy": 4e9, "trains": 2e9, "sessions": 2.5e9, "light": 6e10}


def ours(model: Path, slots: float, *flags: object) -> list[object]:
    return [SLOTQ, "simulate", model, "--json", "--slots", slots, "--threads", 1, *flags]


def cost(run: Run) -> float:
    """Nanoseconds of CPU time a measured slot, with start-up, pilot and warm-ups."""
    return float(1e9 * run.cpu_seconds / run.result["simulation"]["slots"])


def require_agreement(name: str, peer: Run, peer_slots: float, run: Run) -> None:
    """The peer's standard error is ours, scaled to its length."""
    delay = run.result["metrics"]["delay.mean"]["sim"]
    error = delay["std_error"] * (1 + run.result["simulation"]["slots"] / peer_slots) ** 0.5
    if abs(float(peer.printed) - delay["estimate"]) > 4.5 * error:
        raise SystemExit(f"{name} finds a mean delay of {peer.printed.strip()}, and slotq {delay['estimate']}")


def workloads() -> None:
    has_avx2 = subprocess.run([str(word) for word in ours(WORKLOADS / "fifo.json", 10, "--simd", "avx2")], capture_output=True).returncode == 0
    heading("Workload", "Textbook, ns a slot", "slotq, ns a slot", "Speed-up", "With AVX2", "Second thread", "Second process")
    for name, slots in SLOTS.items():
        job = ours(WORKLOADS / f"{name}.json", slots)
        # Two separate processes share nothing, so they show what the machine's second core can give.
        apart: list[object] = ["bash", "-c", '"$@" & "$@"; wait', "both", *job, "--slots", slots / 2]
        peer, one, two, both, avx2 = fastest([PEERS / "textbook", name, 2e7, 1], job, [*job, "--threads", 2], apart,
                                       [*job, "--slots", slots / 10, "--simd", "avx2" if has_avx2 else "off"], rounds=5)
        require_agreement(name, peer, 2e7, one)
        textbook = 1e9 * peer.cpu_seconds / 2e7
        row(name, f"{textbook:.1f}", f"{cost(one):.2f}", f"{textbook / cost(one):.1f}x",
            f"{textbook / cost(avx2):.1f}x" if has_avx2 else "none", f"{one.seconds / two.seconds:.2f}x", f"{one.seconds / both.seconds:.2f}x")


def frameworks() -> None:
    heading("Peer, on fifo", "ns a slot", "slotq's speed-up")
    has_simpy = subprocess.run([sys.executable, "-c", "import simpy, numpy"], capture_output=True).returncode == 0
    peers: list[tuple[str, bool, list[object], float]] = [
        ("ns-3 (libns3-dev)", (PEERS / "ns3_fifo").exists(), [PEERS / "ns3_fifo"], 1e7),
        ("SimPy (python3-simpy3)", has_simpy, [sys.executable, Path(__file__).parent / "peers/simpy_fifo.py"], 2e6)]
    for name, installed, command, slots in peers:
        if not installed:
            row(name, "skipped: not installed", "")
            continue
        peer, run = fastest([*command, "fifo", slots, 1], ours(WORKLOADS / "fifo.json", 5e8), rounds=2)
        require_agreement(name, peer, slots, run)
        row(name, f"{1e9 * peer.cpu_seconds / slots:.0f}", f"{1e9 * peer.cpu_seconds / slots / cost(run):.0f}x")


def trains_with_states(states: int, folder: Path) -> Path:
    model = json.loads((WORKLOADS / "trains.json").read_text())
    weights = [[0.15 ** abs(i - j) for j in range(states)] for i in range(states)]
    model["line"] = {"access": [1 - i / (states - 1) for i in range(states)],
                     "transitions": [[weight / sum(weights_from) for weight in weights_from] for weights_from in weights]}
    model["arrivals"]["kinds"][0]["starts"]["mean"] = 0.25
    path = folder / f"trains-{states}.json"
    path.write_text(json.dumps(model))
    return path


def scaling() -> None:
    fifo = WORKLOADS / "fifo.json"
    heading("Scaling", "Measured")
    row("A run of 1000 slots, start to exit", f"{1e3 * fastest([SLOTQ, 'run', fifo, '--slots', 1000], rounds=50)[0].seconds:.1f} ms")
    with tempfile.TemporaryDirectory() as folder:
        few, many = (trains_with_states(states, Path(folder)) for states in (3, 30))
        for name, base, other, rounds in (("1e10 slots over 1e8", ours(fifo, 1e8), ours(fifo, 1e10), 1),
                                          ("load 0.99 over 0.9", ours(fifo, 1e10), ours(fifo, 1e10, "--set", "rho=0.99"), 2),
                                          ("30 line states over 3", ours(few, 5e8), ours(many, 5e8), 2)):
            first, second = fastest(base, other, rounds=rounds)
            row(f"Cost a slot, {name}", f"{cost(second) / cost(first):.2f}")
    row("Memory at 1e10 slots, two threads", f"{peak_megabytes(*ours(fifo, 1e10, '--threads', 2)):.0f} MB")


if __name__ == "__main__":
    workloads()
    frameworks()
    scaling()
