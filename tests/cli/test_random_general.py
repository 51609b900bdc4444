"""The general solver against the simulation, on seeded random combinations of small parts."""

import random

from program import ProgramTest

MEASURES = ["wait", "queue", "content_early", "content_at_arrival", "content_at_departure", "busy_period"]


def table(*chances):
    return {"type": "pmf", "p": list(chances)}


def duration(draw):
    """A law on 1, 2, ..., and its mean."""
    return draw.choice([
        (1, 1), (2, 2), (table(0, 0.5, 0.2, 0.3), 1.8), ({"type": "geometric", "mean": 1.7, "shift": 1}, 1.7),
        ({"type": "geometric", "mean": 2.4, "shift": 2}, 2.4), ({"type": "ph", "beta": [0.5, 0.5], "S": [[0, 0.5], [0, 0.5]]}, 2),
        ({"type": "mixture", "weights": [0.5, 0.5], "of": [1, {"type": "geometric", "mean": 2, "shift": 1}]}, 1.5),
    ])


def count(draw, mean):
    size = int(1.2 * mean) + 2
    return draw.choice([{"type": "poisson", "mean": mean}, {"type": "binomial", "n": size, "mean": mean},
                        table(1 - mean / size, *[0] * (size - 1), mean / size)])


def one_class(draw, rate):
    form = draw.choice(["iid", "iid", "markov", "dbmap", "renewal"])
    size = int(2.5 * rate) + 1
    if form == "markov":
        copies = draw.choice([1, 2])
        return {"type": form, "transitions": [[0.8, 0.2], [0.3, 0.7]], "counts": [0, count(draw, rate / copies / 0.4)], "copies": copies}
    if form == "dbmap":
        sends = 2 * rate / size
        return {"type": form, "D": [[[0, 1 - sends], [0.5, 0.5]], *[[[0, 0], [0, 0]]] * (size - 1), [[sends, 0], [0, 0]]]}
    if form == "renewal":
        return {"type": form, "gap": {"type": "geometric", "mean": size / rate, "shift": 2}, "batch": size}
    return {"type": form, "count": count(draw, rate)}


def arrivals(draw, rate, names):
    if names == ["high", "low"]:
        both = rate / 8
        trains = [{"starts": {"type": "binomial", "n": 2, "mean": rate / 4}, "length": 2, "class": name} for name in names]
        forms = [{"type": "two_class", "total": count(draw, rate), "high_share": 0.5},
                 {"type": "two_class", "high": count(draw, rate / 2), "low": count(draw, rate / 2)}]
        if rate < 1:
            forms += [{"type": "two_class", "joint_pmf": [[1 - 7 * both, 3 * both], [3 * both, both]]}, {"type": "sessions", "kinds": trains}]
        return draw.choice(forms)
    if names:
        return {"type": "classes", "classes": [{"name": name, "arrivals": one_class(draw, rate / len(names))} for name in names]}
    if draw.random() < 0.2:
        length, slots = draw.choice([(2, 2), (table(0, 0.5, 0.5), 1.5), ({"type": "geometric", "mean": 1.5, "shift": 1}, 1.5)])
        return {"type": "sessions", "kinds": [{"starts": {"type": "poisson", "mean": rate / slots / 1.5}, "length": length, "rate": table(0, 0.5, 0.5)}]}
    return one_class(draw, rate)


def servers_and_line(draw):
    """Their keys, and the units of service that they give a slot."""
    moves = [[0.8, 0.2], [0.6, 0.4]]
    if draw.random() < 0.15:
        return draw.choice([({"line": {"work": table(0.2, 0.3, 0.3, 0.2)}}, 1.5), ({"line": {"work": [2, 0], "transitions": moves}}, 1.5)])
    keys, speed = draw.choice([({}, 1), ({}, 1), ({"line": {"access": 0.7}}, 0.7), ({"line": {"access": [1, 0.2], "transitions": moves}}, 0.8)])
    if draw.random() < 0.25:
        keys, speed = keys | {"servers": 2}, 2 * speed
    if draw.random() < 0.2:
        keys, speed = keys | {"batch": {"min": draw.choice([1, 2]), "max": 2}}, 2 * speed
    return keys, speed


def policy(draw):
    vacation, setup = {"vacation": duration(draw)[0]}, {"setup": draw.choice([1, table(0.3, 0.3, 0.4), {"type": "geometric", "mean": 1}])}
    call = draw.choice([{"N": 3}, {"T": 2}, {"N": 3, "T": 3}, {"N": 1}, vacation, vacation | {"N": 2}, vacation | {"N": 2, "vacations": "single"}])
    return draw.choice([call, call, call | setup, setup])


def small_model(number):
    draw = random.Random(number)
    model, speed = servers_and_line(draw)
    names = draw.choice([[], [], ["high", "low"], ["high", "low"], ["a", "b"], ["a", "b", "c"]])
    disciplines = [{"type": "fifo"}] * 3 + [{"type": "lifo"}]
    if names:
        disciplines += [{"type": "priority"}] * 3 + [{"type": "priority", "preemptive": "resume"}] * ("batch" not in model)
    if len(names) == 2:
        disciplines += [{"type": "reservation", "count": draw.choice([0, 1, 1, 2])}] * 3
    model["discipline"] = draw.choice(disciplines)
    model["service"], work = duration(draw)
    if names and "batch" not in model and draw.random() < 0.35:
        laws = [duration(draw) for _ in names]
        model["service"], work = {name: law for name, (law, _) in zip(names, laws)}, sum(mean for _, mean in laws) / len(laws)
    if draw.random() < 0.45:
        model |= {"capacity": draw.choice([3, 4, 6]), "admission": draw.choice(["departures_first", "arrivals_first"])}
    if draw.random() < 0.4:
        model["policy"] = policy(draw)
    model["arrivals"] = arrivals(draw, draw.uniform(0.3, 1.2 if "capacity" in model else 0.6) * speed / work, names)
    parts = names[:1] + ["serving"] * ("policy" in model)
    model["measure"] = draw.sample(MEASURES + ["work"] * ("batch" not in model) + ["content." + part for part in parts], 3)
    return model


class RandomCombinations(ProgramTest):
    def test_no_exact_value_disagrees_or_fails_its_own_check(self):
        numbers = range(60)
        with_law = 0
        for number in numbers:
            with self.subTest(number):
                job = ("run", "-", "--slots", "1e6", "--threads", 1, "--tail-to", "1e-6", "--seed", number)
                result = self.result(*job, model=small_model(number))
                self.assertNotEqual(result["verdict"], "disagree")
                self.assertNotIn("its own check", " ".join(result["notes"]))
                with_law += "exact" in result["distributions"]["delay"]
        self.assertGreater(with_law, 0.8 * len(numbers))
