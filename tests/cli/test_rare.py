"""--rare: far tails and losses by tilting and by splitting."""

import json
import math

from program import QUEUE, ROOT, ProgramTest, call

QUICK = ("--slots", "1e6", "--rare-effort", "0.2")
# The content is a birth-death chain, with P(content > n) = 0.4 / 4^n.
CHAIN = {
    "arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": 0.2}},
    "service": {"type": "geometric", "mean": 2, "shift": 1},
}
CHAIN_TAIL = "1-(1-z)*0.4/(1-z/4)"


def poisson(mean, shift=0):
    return {"type": "poisson", "mean": mean, "shift": shift}


def marked(mean, share):
    return {"type": "two_class", "total": poisson(mean), "high_share": share}


LINE = {"access": [1, 0.5], "transitions": [[0.9, 0.1], [0.3, 0.7]]}
SESSION = {"starts": poisson(0.08), "length": {"type": "uniform", "min": 1, "max": 4}, "rate": poisson(1.5, 1)}
SOLVED = {
    "light load": {"arrivals": {"type": "iid", "count": poisson(0.01)}, "service": poisson(1.5, 1)},
    "mixed laws": {"arrivals": {"type": "iid", "count": {"type": "mixture", "weights": [0.5, 0.5], "of": [
        {"type": "negative_binomial", "r": 2, "mean": 0.3}, {"type": "pmf", "p": [0.8, 0.1, 0.1]}]}}, "service": 2},
    "priority": {"arrivals": marked(0.45, 0.2), "service": poisson(1.5, 1), "discipline": {"type": "priority"}},
    "reservations": {"arrivals": marked(0.7, 0.4), "discipline": {"type": "reservation", "count": 3}},
    "joint classes": {"arrivals": {"type": "two_class", "joint_pmf": [[0.6, 0.1, 0.05], [0.1, 0.05, 0.02], [0.05, 0.03]]},
                      "discipline": {"type": "reservation"}},
    "policy": {"arrivals": {"type": "iid", "count": poisson(0.3)}, "service": poisson(2, 1), "policy": {"N": 6, "T": 15}},
    "sessions on a line": {"arrivals": {"type": "sessions", "kinds": [SESSION]}, "line": LINE},
    "capacity": {"arrivals": {"type": "iid", "count": poisson(0.4)}, "service": poisson(1.5, 1), "capacity": 40},
}


def geometric(mean):
    return {"type": "geometric", "mean": mean, "shift": 1}


def iid(mean):
    return {"type": "iid", "count": poisson(mean)}


def classes(**arrivals):
    return {"type": "classes", "classes": [{"name": name, "arrivals": own} for name, own in arrivals.items()]}


def two_states(enter, leave, counts, copies=1):
    return {"type": "markov", "transitions": [[1 - enter, enter], [leave, 1 - leave]], "counts": counts, "copies": copies}


def part_case(name):
    return json.loads((ROOT / f"tests/cases/parts/{name}.json").read_text())


RENEWAL = part_case("servers-geometric-capacity")["model"] | {"capacity": 110}
# Each is a model, the flags, and exact values by quantity and point. They come from the Markov chain of the content and the
# sources, solved by GTH elimination; the delay is the absorption time of a marked packet.
CHAINS = {
    "servers on a line": ({"arrivals": iid(2.8), "service": geometric(5), "servers": 20, "line": {"access": 0.9}},
                          ("--rare", "1e-20", "--rare-effort", "0.15"),
                          {("content", 212): 8.34453e-20, ("delay", 221): 9.84366e-20}),
    "servers that are seldom all busy": ({"arrivals": iid(0.8), "service": geometric(5), "servers": 30, "capacity": 30},
                                         ("--rare", "1e-17", "--rare-effort", "0.1"),
                                         {("content", 22): 5.97333e-11, ("loss", None): 1.64373e-17}),
    "both sides of a knee": ({"arrivals": two_states(1e-11, 0.1, [poisson(0.3), poisson(2)])},
                             ("--rare", "1e-12", "--rare-effort", "0.03"),
                             {("content", 7): 2.71566e-7, ("content", 12): 9.00708e-11, ("delay", 8): 1.15194e-7,
                              ("delay", 23): 9.42247e-11}),
    "many sources on a fast line": ({"arrivals": two_states(0.8 / 17, 0.1, [0, 1], 50), "line": {"work": 20}, "capacity": 300},
                                    ("--rare", "1e-9", "--rare-effort", "0.1"),
                                    {("content", 253): 2.88185e-7, ("delay", 13): 1.5113e-7, ("loss", None): 1.97102e-9}),
    "a D-BMAP": ({"arrivals": part_case("arrivals-dbmap-capacity")["model"]["arrivals"], "service": geometric(1.25), "capacity": 120},
                 ("--rare", "1e-20", "--rare-effort", "0.15"),
                 {("content", 94): 7.90937e-20, ("delay", 125): 7.36763e-20}),
    # Poisson classes are a marking of their sum, so each has its loss and its delay.
    "three classes": ({"arrivals": classes(a=iid(0.1), b=iid(0.15), c=iid(0.25)), "service": geometric(4), "servers": 4, "capacity": 40},
                      ("--rare", "1e-14", "--rare-effort", "0.25"),
                      {("loss.a", None): 7.77932e-14, ("loss.c", None): 7.77932e-14, ("delay.b", 81): 8.94442e-11}),
    "renewal batches by splitting": (RENEWAL, ("--rare", "1e-7", "--rare-effort", "0.1", "--rare-method", "splitting"),
                                     {("content", 50): 2.84477e-7, ("delay", 58): 2.31475e-7}),
}


class SourcesAndServersTest(ProgramTest):
    def assertMeets(self, model, flags, exact):
        """Each estimate has an error of at most 10%, lies within four errors of the exact value, and has no warning."""
        result = self.result("simulate", "-", "--slots", "2e5", "--rare-method", "tilting", *flags, model=model)
        for (name, point), value in exact.items():
            if point is None:
                sim = result["metrics"][name]["sim"]
                estimate, error = sim["estimate"], sim["std_error"]
            else:
                tail = result["distributions"][name]["sim"]
                sim, estimate, error = tail["rare"], tail["tail"][point], tail["tail_std_error"][point]
            self.assertFalse(sim.get("warning"), name)
            self.assertLess(error, 0.1 * estimate, (name, point))
            self.assertLess(abs(estimate - value), 4 * error, (name, point))

    def test_the_reference_cases(self):
        for name in ("arrivals-markov-copies", "arrivals-markov-periodic-line", "arrivals-renewal-batches",
                     "servers-constant-3", "servers-work-markov"):
            case = part_case(name)
            exact = {(quantity, int(point)): value for quantity, tail in case["tail"].items()
                     for point, value in tail.items() if value < 1e-5}
            with self.subTest(name):
                self.assertTrue(exact)
                self.assertMeets(case["model"], ("--rare", "1e-11", "--rare-effort", "0.1"), exact)

    def test_markov_chains(self):
        for label, row in CHAINS.items():
            with self.subTest(label):
                self.assertMeets(*row)

    def test_two_named_classes_under_priority(self):
        station = {"service": 2, "discipline": {"type": "priority"}}
        two_class = {"type": "two_class", "high": poisson(0.1), "low": poisson(0.3)}
        solved = self.result("solve", "-", model=station | {"arrivals": two_class})["distributions"]
        exact = {(f"delay.{name}", point): solved[f"delay.{own}"]["exact"]["tail"][point]
                 for name, own, point in (("voice", "high", 16), ("data", "low", 120))}
        self.assertMeets(station | {"arrivals": classes(voice=iid(0.1), data=iid(0.3))},
                         ("--rare", "1e-12", "--rare-effort", "0.1"), exact)

    def test_says_what_it_would_miss(self):
        three = classes(a=iid(0.1), b=iid(0.1), c=iid(0.1))
        for words, model in {
            "more than two classes only under fifo": {"arrivals": three, "discipline": {"type": "priority"}},
            "several servers": {"arrivals": marked(1, 0.5), "servers": 2, "discipline": {"type": "priority"}},
            "so seldom empty": {"arrivals": iid(9), "servers": 12, "policy": {"N": 50}},
            "entered too seldom": {"arrivals": two_states(1e-8, 0.005, [poisson(0.05), poisson(0.6)])},
        }.items():
            result = self.result("simulate", "-", "--rare", "1e-9", "--slots", "1e5", model=model)
            self.assertRegex(" ".join(result["notes"]), f"--rare does not apply: [^.]*{words}")
            self.assertNotIn("rare", result["distributions"]["content"]["sim"])


class RareTest(ProgramTest):
    def test_tilted_tails_agree_far_out(self):
        for label, model in SOLVED.items():
            result = self.result("run", "-", "--rare", "1e-13", "--rare-method", "tilting", "--slots", "1e6",
                                 "--rare-effort", "0.5", model=model)
            self.assertEqual(result["verdict"], "agree", label)
            for name in {"content", "delay", "delay.high", "delay.low"} & result["distributions"].keys():
                entry = result["distributions"][name]
                self.assertGreaterEqual(entry["sim"]["rare"]["effective_samples"], 100)
                if "exact" in entry:
                    self.assertLess(entry.get("checked_to", 1), 1e-13, (label, name, entry["sim"].get("warning")))

    def test_split_tails_agree_far_out(self):
        for label in ("priority", "sessions on a line"):
            result = self.result("run", "-", "--rare", "1e-9", "--rare-method", "splitting", *QUICK, model=SOLVED[label])
            self.assertEqual(result["verdict"], "agree", label)
            self.assertEqual(result["distributions"]["delay"]["sim"]["rare"]["method"], "splitting")
            self.assertLess(result["distributions"]["delay"]["checked_to"], 1e-9, label)

    def test_splitting_takes_what_has_no_good_tilt(self):
        model = {"arrivals": {"type": "two_class", "high": poisson(0.1), "low": poisson(0.2)},
                 "service": {"high": poisson(4, 1), "low": 1}}
        result = self.result("run", "-", "--rare", "1e-9", *QUICK, model=model)
        methods = [result["distributions"][name]["sim"]["rare"]["method"] for name in ("content", "delay")]
        self.assertEqual((result["verdict"], methods), ("agree", ["splitting", "tilting"]))

    def test_a_model_without_an_exact_side_meets_a_long_plain_run(self):
        model = ROOT / "configs/everything.json"
        plain = self.result("simulate", model, "--slots", "6e7", "--seed", 2)["distributions"]
        rare = self.result("simulate", model, "--rare", "1e-12", "--slots", "3e5", "--rare-effort", "0.5")["distributions"]
        for name in ("content", "delay", "delay.high", "delay.low"):
            one, other = plain[name]["sim"], rare[name]["sim"]
            self.assertLess(other["tail"][-1], 1e-12)
            overlap = [i for i in range(other["rare"]["from"], len(one["tail"]))
                       if one["tail_std_error"][i] and one["tail_std_error"][i] < 0.1 * one["tail"][i]]
            self.assertGreater(len(overlap), 20)
            for i in overlap:
                error = math.hypot(one["tail_std_error"][i], other["tail_std_error"][i])
                self.assertLess(abs(one["tail"][i] - other["tail"][i]), 4.5 * error, (name, i))

    def test_no_tilt_comes_so_near_a_radius_that_it_fills_the_memory(self):
        model = {"arrivals": {"type": "two_class", "high": {"type": "negative_binomial", "r": 0.7, "mean": 0.2824713279029684},
                              "low": {"type": "geometric", "mean": 0.23460224384344244}}, "policy": {"N": 8, "T": 25}}
        result = self.result("run", "-", "--rare", "1e-13", "--rare-method", "tilting", *QUICK, model=model)
        self.assertLess(result["distributions"]["content"]["checked_to"], 1e-12)

    def test_the_batch_that_passes_a_threshold_is_tilted(self):
        model = {"arrivals": {"type": "iid", "count": poisson(0.34)}, "policy": {"N": 8, "T": 25}}
        content = self.result("run", "-", "--rare", "1e-13", "--rare-method", "tilting", *QUICK, model=model)["distributions"]["content"]
        self.assertEqual(content["verdict"], "agree")
        self.assertLess(content["checked_to"], 1e-13)

    def test_tiny_loss(self):
        for method in ("tilting", "splitting"):
            loss = self.result("run", "-", "--rare", "1e-14", "--rare-method", method, *QUICK,
                               model=CHAIN | {"capacity": 20})["metrics"]["loss"]
            self.assertLess(loss["exact"], 1e-11)
            self.assertEqual(loss["verdict"], "agree")
            self.assertLess(loss["sim"]["std_error"], 0.1 * loss["exact"])

    def test_wrong_decay_beyond_the_body_is_caught(self):
        check = ("check", "-", "--sim-only", "--slots", "1e6", "--claim")
        rare = ("--rare", "1e-20", "--rare-effort", "0.2")
        wrong = f"content.pgf={CHAIN_TAIL}-(1-z)*1e-6/(1-z/2.5)"  # 0.3% off at 1e-9
        self.result(*check, f"content.pgf={CHAIN_TAIL}", *rare, model=CHAIN)
        self.result(*check, wrong, model=CHAIN)
        self.result(*check, wrong, *rare, model=CHAIN, status=1)

    def test_same_bits_on_any_threads_from_shards_and_from_a_checkpoint(self):
        job = ("simulate", QUEUE, "--rare", "1e-9", *QUICK)
        whole = self.result(*job, "--threads", 1)
        self.assertIn("rare", whole["distributions"]["delay"]["sim"])
        for _ in range(2):
            self.assertSameBits(whole, self.result(*job, "--threads", 3, "--checkpoint", self.folder / "job"))
        shards = [self.folder / f"{i}.json" for i in (1, 2)]
        for i, path in enumerate(shards):
            self.result(*job, "--shard", f"{i + 1}/2", "--output", path)
        self.assertSameBits(whole, self.result("merge", *shards))

    def test_the_plot_goes_as_far(self):
        done = call("run", "-", "--rare", "1e-15", *QUICK, "--plot", self.folder / "tail.gp", model=CHAIN)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("set yrange [1e-16:1]", (self.folder / "tail.gp").read_text())

    def test_says_where_it_does_not_apply(self):
        for name, words in (("heavy-tail", "power-law"), ("map-ph-1", "continuous time")):
            budget = "--slots" if name == "heavy-tail" else "--duration"
            result = self.result("simulate", ROOT / f"configs/{name}.json", "--rare", "1e-9", budget, "1e4")
            self.assertRegex(json.dumps(result), f"--rare does not apply: [^.]*{words}")
            self.assertNotIn("rare", result["distributions"]["delay"]["sim"])

    def test_degenerate_points_get_a_warning_and_no_verdict(self):
        result = self.result("run", QUEUE, "--rare", "1e-30", "--slots", "1e6", "--rare-effort", "0.001")
        self.assertIn("the weights degenerate", " ".join(result["notes"]))
        self.assertGreater(result["distributions"]["content"]["checked_to"], 1e-30)

    def test_a_tail_that_falls_short_is_not_judged_on_its_way(self):
        model = {"arrivals": {"type": "iid", "count": poisson(0.3)}, "service": poisson(2, 1), "capacity": 5}
        delay = self.result("run", "-", "--rare", "1e-20", "--rare-method", "tilting", "--slots", "1e6", model=model)["distributions"]["delay"]
        self.assertIn("degenerate", delay["sim"]["rare"]["warning"])
        self.assertGreater(delay["checked_to"], delay["exact"]["tail"][delay["sim"]["rare"]["from"]])

    def test_refusals(self):
        self.refusal("--rare is 2", "simulate", QUEUE, "--rare", "2")
        self.refusal("together with --rare", "simulate", QUEUE, "--rare-effort", "2")
