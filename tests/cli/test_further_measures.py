"""The laws of the inputs, the parts of a policy's cycle, the time to overflow and long sessions, on both sides."""

import math
import random

from program import QUEUE, ROOT, ProgramTest
from test_random_general import count, duration, small_model

PAPERS = ROOT / "configs/papers"
THREE_STATES = {"access": [1, 0.5, 0], "transitions": [[0.8, 0.15, 0.05], [0.3, 0.6, 0.1], [0.2, 0.3, 0.5]]}


def geometric(mean):
    return {"type": "geometric", "mean": mean, "shift": 1}


def bernoulli_queue(p, **parts):
    return {"arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": p}}} | parts


def any_combination(number):
    model, draw = small_model(number), random.Random(-number)
    model["measure"] = ["arrivals_per_slot"] + ["build_up"] * ("policy" in model)
    if "transitions" in model.get("line", {}):
        model["measure"].append(f"line.correlation@{draw.randint(1, 4)}")
    if "capacity" in model:
        model["measure"].append("time_to_overflow")
        if draw.random() < 0.5:
            state = draw.randint(1, 2) if "transitions" in model.get("line", {}) else 1
            model["transient"] = {"times": [1], "content": draw.randint(0, model["capacity"]), "state": state}
    return model


def any_sessions(number):
    draw = random.Random(number)
    kinds = [{"starts": count(draw, draw.uniform(0.01, 0.04)), "length": duration(draw)[0], "rate": duration(draw)[0]}
             for _ in range(draw.randint(1, 2))]
    model = {"arrivals": {"type": "sessions", "kinds": kinds},
             "measure": ["arrivals_per_slot", "active_sessions", "active_sessions.1", "session_age"]}
    if len(kinds) == 1:
        model |= {"capacity": 2, "service": 2, "measure": [*model["measure"], "time_to_overflow"]}
    return model


def any_thresholds(number):
    draw = random.Random(number)
    service, work = duration(draw)
    rate, n = draw.uniform(0.2, 0.7) / work, draw.randint(2, 8)
    return {"arrivals": {"type": "iid", "count": count(draw, rate)}, "service": service,
            "policy": {"N": n, "T": max(1, round(draw.uniform(0.5, 1.5) * (n - 1) / rate))},
            "measure": ["build_up", "delay_portion"]}


def long_sessions(number):
    draw = random.Random(number)
    line, access = draw.choice([({"access": 0.8}, 0.8), (THREE_STATES, 0.69)])
    service, work = draw.choice([(1, 1), (1, 1), (2, 2)])
    kinds = []
    for length in [draw.uniform(30, 60), draw.choice([1, 3])][:draw.randint(1, 2)]:
        rate, packets = duration(draw)
        starts = draw.uniform(0.1, 0.3) * access / work / length / packets
        kinds.append({"starts": {"type": "poisson", "mean": starts}, "length": geometric(length), "rate": rate,
                      "class": draw.choice(["low", "high"])})
    return {"arrivals": {"type": "sessions", "kinds": kinds}, "line": line, "service": service}


class RandomModels(ProgramTest):
    def agreeing(self, model_of, numbers, slots):
        """The names of all that the two sides agree on in some model. They must disagree on nothing."""
        names = set()
        for number in numbers:
            with self.subTest(number):
                result = self.result("run", "-", "--slots", slots, "--threads", 1, "--tail-to", "1e-6", "--work-limit", "1e9",
                                     "--seed", number, model=model_of(number))
                self.assertNotIn("its own check", " ".join(result["notes"]))
                names |= {name.split("@")[0] for part in ("metrics", "distributions")
                          for name, entry in result[part].items() if entry.get("verdict") == "agree"}
        return names

    def test_any_combination(self):
        self.assertLessEqual({"arrivals_per_slot", "build_up", "line.correlation", "time_to_overflow", "time_to_overflow.variance"},
                             self.agreeing(any_combination, range(12), "3e5"))

    def test_sessions(self):
        self.assertLessEqual({"arrivals_per_slot", "active_sessions", "active_sessions.1", "session_age", "session_age.2", "time_to_overflow"},
                             self.agreeing(any_sessions, range(5), "3e5"))

    def test_thresholds(self):
        self.assertLessEqual({"build_up", "delay_portion.N", "delay_portion.T"}, self.agreeing(any_thresholds, range(5), "3e5"))

    def test_long_sessions(self):
        self.assertLessEqual({"content", "delay", "session_delay", "session_delay.variance"}, self.agreeing(long_sessions, range(2), "3e7"))


class ExactValues(ProgramTest):
    def assertClose(self, found, expected, relative=1e-10):
        self.assertLessEqual(abs(found - expected), relative * abs(expected), (found, expected))

    def test_active_sessions_by_age_are_those_of_8_14_and_8_16(self):
        kind = {"name": "web", "starts": {"type": "bernoulli", "p": 0.1}, "length": {"type": "uniform", "min": 1, "max": 4}}
        result = self.result("solve", "-", "--measure", "active_sessions.web,session_age,arrivals_per_slot",
                             model={"arrivals": {"type": "sessions", "kinds": [kind]}})
        active = result["metrics"]["active_sessions.web.mean"]["exact"]
        self.assertClose(active, 0.1 * 2.5)
        for n, lasts in enumerate([1, 0.75, 0.5, 0.25], 1):
            self.assertClose(active * result["distributions"]["session_age.web"]["exact"]["pmf"][n], 0.1 * lasts)
        self.assertClose(result["distributions"]["arrivals_per_slot"]["exact"]["pmf"][4], 0.1 * 0.075 * 0.05 * 0.025)

    def test_active_sessions_of_a_zeta_length(self):
        kind = {"starts": {"type": "geometric", "mean": 0.1}, "length": {"type": "zeta", "s": 4}}
        result = self.result("solve", "-", "--measure", "active_sessions", "--work-limit", "1e9",
                             model={"arrivals": {"type": "sessions", "kinds": [kind]}})
        lasts, none = 1, 1
        for n in range(1, 5000):
            none /= 1 + 0.1 * lasts
            lasts -= n ** -4 / (math.pi ** 4 / 90)
        self.assertClose(result["distributions"]["active_sessions"]["exact"]["pmf"][0], none, 1e-8)

    def test_the_line_at_any_lag(self):
        model = bernoulli_queue(0.1, params={"k": 1}, line={"access": [1, 0], "transitions": [[0.9999, 0.0001], [0.0003, 0.9997]]})
        formula = "line.correlation(k)"
        for point in self.result("sweep", "-", "--exact-only", "--over", "k=0,1,7,5001", "--show", formula,
                                 "--show", "line.correlation@300", model=model)["points"]:
            self.assertClose(point["formulas"][formula]["exact"], 0.9996 ** point["params"]["k"])
            self.assertClose(point["metrics"]["line.correlation@300"]["exact"], 0.9996 ** 300)

    def test_the_portions_of_figure_7_9(self):
        result = self.result("solve", PAPERS / "nt-policy.json", "--set", "rate=1", "--set", "rho=0.4", "--measure", "delay_portion,build_up")
        whole, by_n, by_t = (result["distributions"][name]["exact"]["pmf"] for name in ("delay.accumulating", "delay_portion.N", "delay_portion.T"))
        for n in range(2, 90):
            self.assertClose(by_n[n] + by_t[n], whole[n])
        self.assertGreater(by_n[41], 2 * by_n[42])  # the peak at N belongs to the count
        self.assertLess(by_t[41], by_t[42])
        means = {name: entry["exact"] for name, entry in result["metrics"].items()}
        self.assertClose(means["build_up.mean"], means["cycle.mean"] - means["phase.serving.mean"])
        self.assertClose(result["approximations"]["build_up.mean"]["value"], 41 / 0.4)

    def test_time_to_overflow_of_a_birth_and_death_chain(self):
        p, s = 0.2, 0.7
        up, down = p * (1 - s), s * (1 - p)
        for capacity in (1, 5, 40):
            passages = [1 / p]  # from each content to the next
            for _ in range(capacity):
                passages.append((1 + down * passages[-1]) / up)
            for content in (0, capacity):
                model = bernoulli_queue(p, service=geometric(1 / s), capacity=capacity, transient={"times": [0], "content": content})
                result = self.result("sweep", "-", "--exact-only", "--show", "time_to_overflow.mean", "--work-limit", "1e7", model=model)
                self.assertClose(result["points"][0]["metrics"]["time_to_overflow.mean"]["exact"], sum(passages[content:]))

    def test_a_loss_that_needs_a_rare_batch(self):
        model = {"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.01}}, "capacity": 20, "batch": {"max": 20}}
        result = self.result("solve", "-", "--measure", "time_to_overflow", "--work-limit", "1e7", model=model)
        chance = sum(math.exp(-0.01) * 0.01 ** k / math.factorial(k) for k in range(21, 40))
        self.assertClose(result["metrics"]["time_to_overflow.mean"]["exact"], 1 / chance, 1e-9)

    def test_inversion_gives_the_laws_of_the_recursion(self):
        kinds = [{"starts": {"type": "poisson", "mean": 0.01}, "length": geometric(5), "rate": geometric(1.2), "class": "high"},
                 {"starts": {"type": "poisson", "mean": 0.1}, "length": 1}]
        for parts in ({"line": THREE_STATES}, {"service": {"type": "uniform", "min": 1, "max": 2}}):
            model = {"arrivals": {"type": "sessions", "kinds": kinds}} | parts
            recursion, inversion = (self.result("solve", "-", "--work-limit", limit, model=model) for limit in ("1e11", "1e8"))
            self.assertIn("Ramaswami", recursion["distributions"]["session_delay"]["exact"]["method"])
            self.assertIn("inverted", inversion["distributions"]["session_delay"]["exact"]["method"])
            for name, law in inversion["distributions"].items():
                for found, expected in zip(law["exact"]["tail"], recursion["distributions"][name]["exact"]["tail"], strict=True):
                    self.assertClose(found, expected, 1e-8)

    def test_the_sessions_of_figure_8_5_at_the_default_work_limit(self):
        result = self.result("solve", PAPERS / "session-kinds.json", "--set", "T=3", "--set", "sigma=0.8")
        for name in ("content", "delay", "session_delay", "session_delay.3"):
            tail = result["distributions"][name]["exact"]["tail"]
            self.assertLess(tail[-1], 1e-12)
            self.assertClose(sum(tail), result["metrics"][name + ".mean"]["exact"], 1e-8)
            self.assertIn("exact", result["metrics"][name + ".variance"])


class TimeToOverflow(ProgramTest):
    def test_replications_far_shorter_than_the_time_do_not_bias_it(self):
        model = bernoulli_queue(0.2, service=geometric(1 / 0.7), capacity=3, measure=["time_to_overflow"])
        mean = self.result("run", "-", "--slots", "2e6", "--replications", 4000, "--threads", 1, "--work-limit", "1e8",
                           model=model)["metrics"]["time_to_overflow.mean"]
        self.assertGreater(mean["exact"], 10 * 2e6 / 4000)
        self.assertEqual(mean["verdict"], "agree")

    def test_a_run_that_is_given_up_is_reported(self):
        model = bernoulli_queue(0.2, service=geometric(2), capacity=40, transient={"times": [0], "content": 40})
        mean = self.result("simulate", "-", "--measure", "time_to_overflow", "--slots", "1e8", "--replications", 100, "--threads", 1,
                           model=model)["metrics"]["time_to_overflow.mean"]
        self.assertIn("given up", mean["sim"]["warning"])

    def test_threads_and_engines(self):
        job = ("simulate", ROOT / "configs/capacity.json", "--measure", "time_to_overflow", "--slots", "2e5")
        self.assertSameBits(self.result(*job, "--threads", 1), self.result(*job, "--threads", 2))
        self.assertEqual(self.result(*job)["simulation"]["engine"], "tuned")
        unknown_to_it = self.result("simulate", ROOT / "configs/sessions.json", "--measure", "session_age", "--slots", "1e4")
        self.assertEqual(unknown_to_it["simulation"]["engine"], "reference")


class Refusals(ProgramTest):
    def test_each_names_what_is_missing(self):
        for name, words in [("time_to_overflow", '"capacity"'), ("build_up", '"policy"'), ("delay_portion", "both N and T"),
                            ("session_age", "no sessions"), ("line.correlation@2", "several states")]:
            self.refusal(words, "solve", QUEUE, "--measure", name)
        for lag in ("", "@0", "@1.5", "@1e7", "@99999999999999999999"):
            self.refusal("needs a lag", "solve", PAPERS / "trains-by-starts.json", "--measure", "line.correlation" + lag)
        self.refusal("whole number", "check", PAPERS / "trains-by-starts.json", "--exact-only", "--claim", "line.correlation=line.correlation(-1)")


class UnseenEvents(ProgramTest):
    def test_a_correlation_that_rests_on_a_rare_state_is_not_trusted(self):
        model = bernoulli_queue(0.2, line={"access": [1, 0.5], "transitions": [[0.9999, 0.0001], [0.5, 0.5]]})
        metrics = self.result("run", "-", "--measure", "line.correlation@10,line.correlation@1", "--slots", "2e6", model=model)["metrics"]
        self.assertIn("rare state of the line", metrics["line.correlation@10"]["sim"]["warning"])
        self.assertEqual(metrics["line.correlation@1"]["verdict"], "agree")

    def test_runs_to_overflow_that_miss_a_slow_switch_are_not_trusted(self):
        slotted = {"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.6}}, "capacity": 20, "transient": {"state": 2},
                   "line": {"access": [1, 0], "transitions": [[0.999999, 1e-6], [1e-6, 0.999999]]}}
        continuous = {"time": "continuous", "arrivals": {"type": "poisson", "rate": 1}, "capacity": 6,
                      "service": {"type": "semi_markov", "transitions": [[0.99999, 1e-5], [1e-5, 0.99999]], "times": [5, 0.1]}}
        for model, budget in ((slotted, "--slots=2e5"), (continuous, "--duration=1e5")):
            metrics = self.result("simulate", "-", "--measure", "time_to_overflow", budget, "--warmup", "10", model=model)["metrics"]
            for statistic in ("mean", "variance"):
                self.assertIn("warning", metrics[f"time_to_overflow.{statistic}"]["sim"])
        self.refusal('has no "times"', "simulate", "-", model=slotted)
