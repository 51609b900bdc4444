"""Seeded random models over all the parts, for the calibration. A model's number is its seed."""

import math
import random
from typing import Any

Json = dict[str, Any]
Law = tuple[Any, float]  # a distribution as the model file has it, and its mean


def log_uniform(draw: random.Random, low: float, high: float) -> float:
    return math.exp(draw.uniform(math.log(low), math.log(high)))


def count_law(draw: random.Random, mean: float) -> Json:
    """A law on 0, 1, ... with this mean. The last three are bursty."""
    trials = max(draw.choice([1, 3, 16]), math.ceil(1.2 * mean))
    burst = max(draw.choice([4, 25]), math.ceil(2 * mean))
    return draw.choice([
        {"type": "poisson", "mean": mean},
        {"type": "poisson", "mean": mean},
        {"type": "binomial", "n": trials, "mean": mean},
        {"type": "geometric", "mean": mean},
        {"type": "negative_binomial", "r": draw.choice([0.05, 0.5, 3]), "mean": mean},
        {"type": "mixture", "weights": [1 - mean / burst, mean / burst], "of": [0, burst]},
        {"type": "mixture", "weights": [0.9, 0.1], "of": [{"type": "poisson", "mean": mean / 3}, {"type": "geometric", "mean": 7 * mean}]},
    ])


def duration_law(draw: random.Random, longest: float) -> Law:
    """A law on 1, 2, ..., whose mean is at most about `longest`."""
    mean = 1 + log_uniform(draw, 0.2, longest)
    whole = round(mean)
    laws: list[Law] = [
        (1, 1),
        (whole, whole),
        ({"type": "geometric", "mean": mean, "shift": 1}, mean),
        ({"type": "poisson", "mean": mean, "shift": 1}, mean),
        ({"type": "uniform", "min": 1, "max": 2 * whole}, whole + 0.5),
        ({"type": "mixture", "weights": [0.95, 0.05], "of": [1, 10 * whole]}, 0.95 + 0.5 * whole),
    ]
    return draw.choice(laws)


def line(draw: random.Random) -> tuple[Json, float]:
    """A line and its mean access. One in two Markov lines is slow."""
    if draw.random() < 0.4:
        access = draw.uniform(0.3, 1)
        return {"access": access}, access
    leave_bad = log_uniform(draw, 1e-3, 0.02) if draw.random() < 0.5 else draw.uniform(0.05, 0.9)
    leave_good = leave_bad * draw.uniform(0.05, 1)
    good, bad = draw.choice([1, 0.9]), draw.choice([0, 0.3, 0.6])
    share_good = leave_bad / (leave_good + leave_bad)
    transitions = [[1 - leave_good, leave_good], [leave_bad, 1 - leave_bad]]
    return {"access": [good, bad], "transitions": transitions}, share_good * good + (1 - share_good) * bad


def offered_load(draw: random.Random, bounded: bool) -> float:
    kind = draw.random()
    if bounded and kind < 0.3:
        return draw.uniform(1, 2)
    if kind > 0.85:
        return log_uniform(draw, 1e-5, 0.1)
    if kind > 0.75:
        return 1 - log_uniform(draw, 0.01, 0.1)
    return draw.uniform(0.1, 0.9)


def two_classes(draw: random.Random, rate: float, share: float) -> Json:
    if rate < 0.9 and draw.random() < 0.2:
        both = min(share, 1 - share) * rate * draw.random()
        high, low = share * rate - both, (1 - share) * rate - both
        return {"type": "two_class", "joint_pmf": [[1 - high - low - both, low], [high, both]]}
    if draw.random() < 0.5:
        return {"type": "two_class", "total": count_law(draw, rate), "high_share": share}
    return {"type": "two_class", "high": count_law(draw, rate * share), "low": count_law(draw, rate * (1 - share))}


def sessions(draw: random.Random, rate: float, high_share: float) -> Json:
    shares = [high_share, 1 - high_share] if high_share else draw.choice([[1], [1], [0.3, 0.7]])
    kinds = []
    for share in shares:
        length, slots = duration_law(draw, 30)
        packets, per_slot = draw.choice([(1, 1.0), duration_law(draw, 1)])
        kinds.append({"starts": count_law(draw, share * rate / slots / per_slot), "length": length, "rate": packets})
    if high_share:
        kinds[0]["class"] = "high"
    return {"type": "sessions", "kinds": kinds}


def slotted_model(draw: random.Random) -> Json:
    model: Json = {}
    access = 1.0
    if draw.random() < 0.35:
        model["line"], access = line(draw)
    if draw.random() < 0.3:
        model["capacity"] = draw.choice([1, 2, 5, 10, 20, 50, 200])
    if draw.random() < 0.3:
        threshold = {"N": min(draw.choice([1, 2, 4, 10, 40]), model.get("capacity", 40))}
        timer = {"T": draw.choice([1, 5, 20, 250])}
        model["policy"] = draw.choice([threshold, timer, threshold | timer])
    in_sessions = draw.random() < 0.25
    share = draw.choice([0.01, 0.15, 0.5, 0.9]) if draw.random() < (0.2 if in_sessions else 0.55) else 0
    model["service"], work = (1, 1.0) if draw.random() < (0.7 if in_sessions else 0.15) else duration_law(draw, 6)
    if share:
        model["discipline"] = draw.choice([{"type": "fifo"}, {"type": "priority"}, {"type": "reservation", "count": draw.choice([1, 1, 3])}])
        if draw.random() < 0.25:
            high, high_work = duration_law(draw, 6)
            model["service"], work = {"high": high, "low": model["service"]}, share * high_work + (1 - share) * work
    rate = offered_load(draw, "capacity" in model) * access / work
    if in_sessions:
        model["arrivals"] = sessions(draw, rate, share)
    else:
        model["arrivals"] = two_classes(draw, rate, share) if share else {"type": "iid", "count": count_law(draw, rate)}
    if draw.random() < 0.05:
        model["transient"] = {"times": [20], "content": min(3, model.get("capacity", 3))}
    return model


def count_arrivals(draw: random.Random, rate: float) -> Json:
    """An iid, Markov-modulated, D-BMAP or renewal process with this rate."""
    form = draw.choice(["iid", "iid", "markov", "markov", "dbmap", "renewal"])
    leave_on, share_on = log_uniform(draw, 0.02, 0.8), draw.uniform(0.1, 0.5)
    leave_off = leave_on * share_on / (1 - share_on)
    transitions = [[1 - leave_off, leave_off], [leave_on, 1 - leave_on]]
    if form == "markov":
        copies = draw.choice([1, 1, 3, 10])
        return {"type": form, "transitions": transitions, "counts": [0, count_law(draw, rate / copies / share_on)], "copies": copies}
    if form == "dbmap":
        size = math.ceil(1.2 * rate / share_on)
        sends = rate / share_on / size
        silent, sending = [transitions[0], [(1 - sends) * p for p in transitions[1]]], [[0, 0], [sends * p for p in transitions[1]]]
        return {"type": form, "D": [silent, *[[[0, 0], [0, 0]]] * (size - 1), sending]}
    if form == "renewal":
        size = math.ceil(1.2 * rate) * draw.choice([1, 1, 3])
        return {"type": form, "gap": {"type": draw.choice(["poisson", "geometric"]), "mean": size / rate, "shift": 1}, "batch": size}
    return {"type": "iid", "count": count_law(draw, rate)}


def servers_and_line(draw: random.Random) -> tuple[Json, float]:
    """The keys for the servers and the line, and the units of service that they give a slot."""
    form = draw.random()
    if form < 0.15:
        mean = draw.uniform(1, 5)
        if draw.random() < 0.5:
            return {"line": {"work": count_law(draw, mean)}}, mean
        return {"line": {"work": [count_law(draw, mean), 0], "transitions": [[0.95, 0.05], [0.2, 0.8]]}}, 0.8 * mean
    station: Json = {}
    speed = 1.0
    if draw.random() < 0.2:
        station["line"], speed = line(draw)
    if form < 0.4:
        station["servers"] = draw.choice([2, 3, 4, 10])
    if 0.37 < form < 0.55:
        most = draw.choice([2, 3, 8])
        station["batch"] = {"min": draw.choice([1, 2, most]), "max": most}
    return station, speed * station.get("servers", 1) * station.get("batch", {"max": 1})["max"]


def time_off(draw: random.Random) -> Json:
    vacation, setup = {"vacation": duration_law(draw, 30)[0]}, {"setup": duration_law(draw, 10)[0]}
    return draw.choice([vacation, vacation | {"vacations": "single"}, vacation | {"N": 2}, setup, setup | {"N": 2, "T": 9}, vacation | setup])


def newer_model(draw: random.Random) -> Json:
    """A model over the parts that go beyond the five papers."""
    model, speed = servers_and_line(draw)
    if draw.random() < 0.3:
        model["capacity"] = draw.choice([8, 10, 20, 50])
    if draw.random() < 0.25:
        model["policy"] = time_off(draw)
    if draw.random() < 0.12:
        model["patience"] = duration_law(draw, 30)[0]
    model["service"], work = duration_law(draw, 6)
    classes = draw.choice([1, 1, 1, 2, 3])
    disciplines: list[Json] = [{"type": "fifo"}] * 5 + [{"type": "lifo"}, {"type": "random"}, {"type": "smallest", "key": "arrival+3*class"}]
    if classes > 1:
        disciplines += [{"type": "priority"}] * 4
    if "batch" not in model:
        disciplines += [{"type": "smallest", "key": "service"}] + [{"type": "priority", "preemptive": "resume"}] * (classes - 1)
        if classes > 1 and "capacity" in model:
            disciplines += [{"type": "priority", "preemptive": "repeat"}] * 3
    model["discipline"] = draw.choice(disciplines)
    rate = offered_load(draw, "capacity" in model or "patience" in model) * speed / work
    streams = [{"name": name, "arrivals": count_arrivals(draw, rate / classes)} for name in "abc"[:classes]]
    model["arrivals"] = {"type": "classes", "classes": streams} if classes > 1 else streams[0]["arrivals"]
    if draw.random() < 0.15:
        service, slots = duration_law(draw, 3)
        model["then"] = [{"service": service, "servers": math.ceil(rate * slots / 0.9)}]
    if draw.random() < 0.15:
        model["measure"] = draw.sample(["wait", "queue", "content_early", "content_at_arrival", "content_at_departure", "busy_period"], 2)
    return model


def time_law(draw: random.Random) -> Json:
    """A continuous law with a mean of 1."""
    laws: list[Json] = [
        {"type": "exponential", "mean": 1},
        {"type": "erlang", "k": 3, "mean": 1},
        {"type": "hyperexponential", "weights": [0.9, 0.1], "rates": [1.8, 0.2]},
        {"type": "deterministic", "value": 1},
        {"type": "uniform", "min": 0.5, "max": 1.5},
        {"type": "gamma", "shape": 0.5, "mean": 1},
        {"type": "lognormal", "mu": -0.125, "sigma": 0.5},
    ]
    return draw.choice(laws)


def continuous_model(draw: random.Random) -> Json:
    model: Json = {"time": "continuous", "service": time_law(draw)}
    if draw.random() < 0.4:
        model["capacity"] = draw.choice([1, 3, 10, 50])
    rate = offered_load(draw, "capacity" in model)
    switch = rate * log_uniform(draw, 0.01, 1)
    modulated = {"type": "map", "D0": [[-1.8 * rate - switch, switch], [switch, -0.2 * rate - switch]], "D1": [[1.8 * rate, 0], [0, 0.2 * rate]]}
    model["arrivals"] = draw.choice([{"type": "poisson", "rate": rate}, {"type": "poisson", "rate": rate}, modulated])
    form = draw.random()
    if form < 0.3:
        theta = draw.uniform(0, 0.9)
        model["service"] = draw.choice([{"type": "exponential", "mean": 1}, {"type": "erlang", "k": 2, "mean": 1}])
        model["arrivals"] = {"type": "token_sessions", "starts": {"type": "poisson", "rate": rate * (1 - theta)},
                             "tokens": draw.randint(1, 6), "gamma": log_uniform(draw, 0.1, 3), "theta": theta}
    elif form < 0.5:
        stay = draw.uniform(0.1, 0.99)
        model["service"] = {"type": "semi_markov", "transitions": [[stay, 1 - stay], [1 - stay, stay]], "times": [time_law(draw), time_law(draw)]}
    return model


def has_newer_parts(number: int) -> bool:
    """Every third model. The others keep to the parts of the five papers."""
    return number % 3 == 0


def random_model(number: int) -> Json:
    draw = random.Random(number)
    if has_newer_parts(number):
        return newer_model(draw)
    return continuous_model(draw) if draw.random() < 0.12 else slotted_model(draw)
