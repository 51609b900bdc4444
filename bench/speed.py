"""slotq beside its peers, and how its cost scales. Usage: speed.py SLOTQ, with the peers in bench/ beside it."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from random_models import random_model
from timing import WORKLOADS, Run, fastest, heading, peak_megabytes, row

SLOTQ = Path(sys.argv[1]).resolve()
PEERS = SLOTQ.parent / "bench"
PAPERS = ["fifo", "reservation", "policy", "trains", "sessions", "light"]  # in textbook.cpp
FURTHER = ["capacity", "class-service", "policy-line", "policy-reservation", "session-classes", "session-capacity", "markov", "on-off",
           "servers", "line-work", "batch", "vacations", "three-classes", "tandem", "everything", "lifo", "shortest-job", "preemption", "patience",
           "class-capacity", "lifo-policy", "priority-servers", "patience-servers", "patience-capacity", "preemption-repeat",
           "many-servers", "reservation-servers", "preemption-line", "patience-policy", "batch-capacity", "preemption-capacity"]
PEER_SLOTS = 1e7
ROUNDS = 5
SECONDS = 0.8  # of one measured run, of which the start and the pilot take a few percent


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


def model_of(name: str) -> Path:
    return WORKLOADS.parents[1] / "configs/everything.json" if name == "everything" else WORKLOADS / f"{name}.json"


def slots_in(seconds: float, model: Path) -> float:
    return float(f"{1e9 * seconds / cost(fastest(ours(model, 1e9 if model.stem == 'light' else 3e7), rounds=1)[0]):.0e}")


def workloads() -> None:
    has_avx2 = subprocess.run([str(word) for word in ours(WORKLOADS / "fifo.json", 10, "--simd", "avx2")], capture_output=True).returncode == 0
    heading("Workload", "Textbook, ns a slot", "slotq, ns a slot", "Speed-up", "With AVX2", "Cost of `wait` and `queue`")
    commands: list[list[object]] = []
    for name in PAPERS + FURTHER:
        job = ours(model_of(name), slots_in(SECONDS, model_of(name)))
        commands += [[PEERS / ("textbook" if name in PAPERS else "textbook_parts"), name, PEER_SLOTS, 1], job,
                     [*job, "--simd", "avx2" if has_avx2 else "off"], [*job, "--measure", "wait,queue"]]
    # Each round passes over all the workloads, since a slow spell of the machine can last for a minute.
    runs = fastest(*commands, rounds=ROUNDS)
    for i, name in enumerate(PAPERS + FURTHER):
        peer, one, avx2, more = runs[4 * i:4 * i + 4]
        require_agreement(name, peer, PEER_SLOTS, one)
        textbook = 1e9 * peer.cpu_seconds / PEER_SLOTS
        row(name, f"{textbook:.1f}", f"{cost(one):.2f}", f"{textbook / cost(one):.1f}x",
            f"{textbook / cost(avx2):.1f}x" if has_avx2 else "none", f"{cost(more) / cost(one):.2f}x")


def second_core() -> None:
    heading("Workload", "Second thread", "Second process")
    for name in ("fifo", "capacity", "tandem", "lifo"):
        # Long enough that a job's start and its last replication do not hide the second thread.
        slots = slots_in(6 * SECONDS, model_of(name))
        job = ours(model_of(name), slots)
        # Two separate processes share nothing, so they show what the machine's second core can give.
        apart: list[object] = ["bash", "-c", '"$@" & "$@"; wait', "both", *job, "--slots", slots / 2]
        one, two, both = fastest(job, [*job, "--threads", 2], apart)
        row(name, f"{one.seconds / two.seconds:.2f}x", f"{one.seconds / both.seconds:.2f}x")


def random_models() -> None:
    """The slotted ones of the calibration. The warm-up is fixed, so that this is the cost of a slot and not of a slow queue."""
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.json"
        for number in range(1, 201):
            if "time" in random_model(number):
                continue
            path.write_text(json.dumps(random_model(number)))
            job = ours(path, 1e4, "--replications", 2, "--warmup", 0)
            short, long = fastest(job, [*job, "--slots", 3e7], rounds=1)
            costs.append((1e9 * (long.cpu_seconds - short.cpu_seconds) / 3e7, long.result["simulation"]["engine"], number))
    costs.sort()
    heading("Random models", "Measured")
    row("Models; on the tuned engine", f"{len(costs)}; {sum(engine == 'tuned' for _, engine, _ in costs)}")
    row("Median cost, ns a slot", f"{costs[len(costs) // 2][0]:.1f}")
    row("Nine in ten cost at most", f"{costs[len(costs) * 9 // 10][0]:.1f}")
    row("Worst cost", f"{costs[-1][0]:.0f} (model {costs[-1][2]})")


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
    second_core()
    random_models()
    frameworks()
    scaling()
