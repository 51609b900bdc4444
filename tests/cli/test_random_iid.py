import os
import random

from program import ProgramTest


def count(draw, mean):
    return {"type": draw.choice(["poisson", "geometric", "bernoulli"]), "mean": mean}


def service(draw):
    return draw.choice([(1, 1), (2, 2), ({"type": "geometric", "mean": 1.6, "shift": 1}, 1.6), ({"type": "uniform", "min": 1, "max": 4}, 2.5)])


def random_model(family, draw):
    access = draw.choice([1, draw.uniform(0.6, 1)])
    (low, low_mean), (high, high_mean) = service(draw), service(draw)
    load = draw.uniform(0.2, 1.3 if family == "capacity" else 0.8)
    model = {"line": {"access": access}, "service": low, "arrivals": {"type": "iid", "count": count(draw, min(0.95, load * access / low_mean))}}
    if family in ("fifo", "priority", "reservation"):
        share = draw.uniform(0.1, 0.9)
        rate = load * access / (share * high_mean + (1 - share) * low_mean)
        model["service"] = {"high": high, "low": low}
        model["arrivals"] = draw.choice([{"type": "two_class", "total": count(draw, rate), "high_share": share},
                                         {"type": "two_class", "high": count(draw, rate * share), "low": count(draw, rate * (1 - share))}])
        model["discipline"] = {"type": family, **({"count": draw.randint(1, 4)} if family == "reservation" else {})}
    if family == "policy":
        n, t = {"N": draw.randint(1, 8)}, {"T": draw.randint(1, 20)}
        model["policy"] = draw.choice([n, t, {**n, **t}])
    if family == "capacity":
        model["capacity"] = draw.randint(1, 12)
    if family == "transient":
        model["transient"] = {"times": [3, 20], "content": draw.randint(0, 5)}
    return model


class RandomModels(ProgramTest):
    def test_the_simulation_agrees_with_the_exact_side(self):
        draw = random.Random(1)
        for family in ["fifo", "priority", "reservation", "policy", "capacity", "transient"] * int(os.environ.get("ROUNDS", 8)):
            model = random_model(family, draw)
            with self.subTest(model=model):
                self.assertEqual(self.result("run", "-", "--slots", "2e6", "--tail-to", "1e-8", model=model)["verdict"], "agree")
