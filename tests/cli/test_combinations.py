"""The parts together: equal spellings, published formulas, stability, and the same bits however a job is run."""

import json
import math

from program import ROOT, ProgramTest


def iid(family, mean):
    return {"type": "iid", "count": {"type": family, "mean": mean}}


def geometric(p):
    return {"type": "geometric", "p": p, "shift": 1}


def classes(*members):
    return {"type": "classes", "classes": list(members)}


PLAIN = {"arrivals": iid("bernoulli", 0.3), "service": geometric(0.5)}
TWO = {"arrivals": {"type": "two_class", "high": {"type": "poisson", "mean": 0.1}, "low": {"type": "poisson", "mean": 0.2}}, "service": 2}
NAMED = classes({"name": "high", "arrivals": iid("poisson", 0.1)}, {"name": "low", "arrivals": iid("poisson", 0.2)})


class Spellings(ProgramTest):
    def test_some_give_the_same_bits(self):
        for name, one, other in (
            ("servers", PLAIN, PLAIN | {"servers": 1}),
            ("batch", PLAIN, PLAIN | {"batch": {"min": 1, "max": 1}}),
            ("work", PLAIN | {"line": {"access": 0.8}}, PLAIN | {"line": {"work": {"type": "bernoulli", "p": 0.8}}}),
            ("smallest", PLAIN, PLAIN | {"discipline": {"type": "smallest", "key": "arrival"}}),
        ):
            with self.subTest(name):
                job = ("simulate", "-", "--slots", "1e6", "--replications", 10, "--warmup", 1000)
                self.assertSameBits(self.result(*job, model=one), self.result(*job, model=other))

    def test_the_others_find_the_exact_values_of_the_first(self):
        priority = {"discipline": {"type": "priority"}}
        for name, one, other in (
            ("classes", TWO, TWO | {"arrivals": NAMED}),
            ("classes under priority", TWO | priority, TWO | priority | {"arrivals": NAMED}),
            ("renewal", PLAIN, PLAIN | {"arrivals": {"type": "renewal", "gap": geometric(0.3)}}),
            ("dbmap", PLAIN, PLAIN | {"arrivals": {"type": "dbmap", "D": [[[0.7]], [[0.3]]]}}),
            ("ph", PLAIN, PLAIN | {"service": {"type": "ph", "beta": [0.4, 0.6], "S": [[0.2, 0.3], [0.1, 0.4]]}}),
        ):
            exact = self.result("solve", "-", model=one)["metrics"]
            simulated = self.result("simulate", "-", "--slots", "1e7", model=other)["metrics"]
            self.assertIn("delay.mean", simulated)
            for metric, entry in simulated.items():
                with self.subTest(name, metric=metric):
                    self.assertLess(abs(entry["sim"]["estimate"] - exact[metric]["exact"]), 4 * entry["sim"]["std_error"])

    def test_a_ph_law_may_stand_wherever_a_law_does(self):
        ph = {"type": "ph", "beta": [0.4, 0.6], "S": [[0.1, 0.2], [0.05, 0.25]]}

        def sessions(law):
            kind = {"starts": {"type": "mixture", "weights": [0.9, 0.1], "of": [0, law]}, "length": law, "rate": law}
            return {"arrivals": {"type": "sessions", "kinds": [kind]}, "service": law}

        one, other = (self.result("solve", "-", model=sessions(law))["metrics"] for law in (ph, geometric(0.7)))
        for metric in ("content.mean", "delay.mean"):
            self.assertTrue(math.isclose(one[metric]["exact"], other[metric]["exact"], rel_tol=1e-9))


class PublishedFormulas(ProgramTest):
    def assertDecides(self, model, right, wrong):
        for claim, verdict, status in ((right, "agree", 0), (wrong, "disagree", 1)):
            result = self.result("check", "-", "--slots", "3e7", "--claim", claim, model=model, status=status)
            self.assertEqual(result["claims"][0]["verdict"], verdict, claim)

    def test_a_tandem_of_geo_geo_1_queues(self):
        """The output of a Geo/Geo/1 queue is Bernoulli again (Hsu and Burke), so the mean delays of two such queues add."""
        model = PLAIN | {"params": {"p": 0.3, "s": 0.5, "t": 0.4}, "then": [{"service": geometric("t")}]}
        self.assertDecides(model, "total_delay.mean=(1-p)/(s-p)+(1-p)/(t-p)", "total_delay.mean=(1-p)/(s-p)+1/(t-p)")

    def test_the_mean_age_of_information_in_geo_geo_1(self):
        """The formula of Kosta, Pappas, Ephremides and Angelakis, and the same without its last term."""
        model = PLAIN | {"params": {"p": 0.3, "s": 0.5}}
        self.assertDecides(model, "age.mean=1/p+(1-p)/(s-p)-p/s^2+p/s", "age.mean=1/p+(1-p)/(s-p)-p/s^2")

    def test_the_vacation_decomposition_of_geo_g_1(self):
        """Multiple vacations add the mean residual vacation E[V(V-1)] / (2 E[V]) to the delay (Fuhrmann and Cooper)."""
        model = {"params": {"p": 0.2, "s": 3, "V": 8}, "arrivals": iid("bernoulli", "p"), "service": "s", "policy": {"vacation": "V"}}
        plain = "delay.mean=s+p*s*(s-1)/(2*(1-p*s))"
        self.assertDecides(model, plain + "+(V-1)/2", plain + "+V/2")


class Stability(ProgramTest):
    OVERLOADED = {"arrivals": iid("poisson", 0.6), "service": 2}

    def test_the_load_counts_servers_batches_and_work(self):
        for more, load in (({"servers": 3}, 0.4), ({"servers": 2, "batch": {"max": 3}, "line": {"access": 0.5}}, 0.4), ({"line": {"work": 4}}, 0.3)):
            self.assertAlmostEqual(self.result("simulate", "-", "--slots", 1000, model=self.OVERLOADED | more)["load"], load)

    def test_patience_makes_stable_only_the_classes_that_have_it(self):
        result = self.result("simulate", "-", "--slots", "1e6", model=self.OVERLOADED | {"patience": 50})
        self.assertAlmostEqual(result["metrics"]["abandonment"]["sim"]["estimate"], 1 - 1 / 1.2, delta=0.005)
        mixed = classes({"arrivals": iid("poisson", 0.6)}, {"arrivals": iid("poisson", 0.1), "patience": 5})
        self.refusal('Give those classes a "patience"', "simulate", "-", model=self.OVERLOADED | {"arrivals": mixed})

    def test_attempts_that_are_thrown_away_count_in_the_load(self):
        model = TWO | {"service": {"high": 1, "low": 4}}
        self.result("simulate", "-", "--slots", 1000, model=model | {"discipline": {"type": "priority", "preemptive": "resume"}})
        self.refusal("raises the load from 0.9 to 1.0", "simulate", "-", model=model | {"discipline": {"type": "priority", "preemptive": "repeat"}})

    def test_a_further_station_gets_what_the_one_before_lets_through(self):
        self.refusal("load of station 2", "simulate", "-", model=PLAIN | {"then": [{"service": 4}]})
        # A capacity of 1 passes 0.6 / 1.6 packets a slot, though 0.6 are offered and 0.5 could be served.
        lossy = {"arrivals": iid("bernoulli", 0.6), "service": 2, "capacity": 1, "params": {"s": 2}, "then": [{"service": "s"}]}
        stable, unstable = self.result("sweep", "-", "--over", "s=2,3", "--slots", "1e6", model=lossy)["points"]
        self.assertAlmostEqual(stable["metrics"]["station2.throughput"]["sim"]["estimate"], 0.375, delta=0.002)
        self.assertIn("so it is unstable", unstable["error"])
        self.assertAlmostEqual(unstable["load"], 1.2)

    def test_combinations_without_a_meaning_are_refused(self):
        periodic = {"type": "markov", "transitions": [[0, 1], [1, 0]], "counts": [0, 1]}
        three = classes(*[{"arrivals": iid("poisson", 0.1)}] * 3)
        for words, more in (
            ('cannot be combined with "servers"', {"servers": 2, "line": {"work": 2}}),
            ('cannot be combined with "batch"', {"batch": {"max": 2}, "line": {"work": 2}}),
            ("cannot be preempted", {"batch": {"max": 2}, "discipline": {"type": "priority", "preemptive": "resume"}}),
            ("has one service time", {"batch": {"max": 2}, "service": {"high": 1, "low": 2}}),
            ("no timer can start", {"policy": {"vacation": 2, "T": 3}}),
            ("there are 3", {"arrivals": three, "discipline": {"type": "reservation"}}),
            ("lower batch.min", {"batch": {"min": 3, "max": 4}, "capacity": 2}),
            ("has period 2", {"arrivals": periodic | {"copies": 2}, "servers": 9}),
            ("several closed classes", {"arrivals": classes({"arrivals": periodic}, {"arrivals": {"type": "renewal", "gap": 4}}), "servers": 9}),
        ):
            with self.subTest(words):
                self.refusal(words, "simulate", "-", model=TWO | more)


class SameBits(ProgramTest):
    def test_threads_vectors_shards_and_resuming_change_nothing(self):
        for name in ("combined-centre", "combined-row", "classes-mixed", "tandem-sessions", "deadlines"):
            with self.subTest(name):
                model = self.folder / f"{name}.json"
                model.write_text(json.dumps(json.loads((ROOT / f"tests/cases/parts/sim-{name}.json").read_text())["model"]))
                job = ("simulate", model, "--slots", "4e5")
                whole = self.result(*job, "--threads", 1)
                self.assertSameBits(self.result(*job, "--threads", 3, "--simd", "off"), whole)
                shards = [self.folder / f"{name}-{part}.json" for part in (1, 2)]
                for part, path in enumerate(shards, 1):
                    self.result(*job, "--shard", f"{part}/2", "--output", path)
                self.assertSameBits(self.result("merge", *shards), whole)
                checkpoint = ("--checkpoint", self.folder / f"{name}.checkpoint")
                self.result(*job, "--slots", "2e5", *checkpoint)
                resumed = self.result(*job, *checkpoint)
                self.assertGreater(resumed["simulation"]["stored_replications"], 0)
                self.assertSameBits(resumed, whole)

    def test_a_wide_histogram_survives_a_checkpoint(self):
        model = self.folder / "wide.json"
        model.write_text(json.dumps({"arrivals": iid("bernoulli", 2e-4), "policy": {"T": 10}}))
        job = ("simulate", model, "--slots", "1e7")
        checkpoint = ("--checkpoint", self.folder / "wide.checkpoint")
        self.result(*job, "--slots", "5e6", *checkpoint)
        resumed = self.result(*job, *checkpoint)
        self.assertGreater(resumed["simulation"]["stored_replications"], 0)
        self.assertSameBits(resumed, self.result(*job))
        listed = resumed["distributions"]["phase.empty"]["sim"]
        self.assertAlmostEqual(sum(listed["tail"]), resumed["metrics"]["phase.empty.mean"]["sim"]["estimate"])
        self.assertAlmostEqual(listed["tail"][5000], 1 - sum(listed["pmf"][:5001]))
