"""The fifo workload in SimPy, with its variates drawn in bulk by NumPy.

Usage: simpy_fifo.py fifo SLOTS SEED
"""

import sys
from collections import Counter, deque
from collections.abc import Generator

import numpy
import simpy


def slots_of_queue(clock: simpy.Environment, slots: int, seed: int, delay: Counter[int]) -> Generator[simpy.Event, None, None]:
    random = numpy.random.default_rng(seed)
    services = iter((1 + random.poisson(0.5, slots)).tolist())
    content: Counter[int] = Counter()
    arrival_slots: deque[int] = deque()
    departure = -1
    for now, batch in enumerate(random.poisson(0.6, slots).tolist()):
        content[len(arrival_slots)] += 1
        if departure == now:
            delay[now - arrival_slots.popleft()] += 1
        arrival_slots.extend([now] * batch)
        if departure <= now and arrival_slots:
            departure = now + next(services)
        yield clock.timeout(1)


def main() -> None:
    clock = simpy.Environment()
    delay: Counter[int] = Counter()
    clock.process(slots_of_queue(clock, int(float(sys.argv[2])), int(sys.argv[3]), delay))
    clock.run()
    print(sum(value * times for value, times in delay.items()) / sum(delay.values()))


if __name__ == "__main__":
    main()
