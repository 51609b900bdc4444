"""Claims as papers write them, and the hints for those that fail."""

import json
import math
import shutil
import subprocess
import unittest
from typing import Any

from program import HAS_PACKAGE, ROOT, SLOTQ, ProgramTest, call

CLAIMS = ROOT / "tests/claims"
GEO = json.loads((CLAIMS / "geo-geo-1.json").read_text())
MM1 = {"time": "continuous", "params": {"r": 0.7}, "arrivals": {"type": "poisson", "rate": "r"}, "service": {"type": "exponential", "rate": 1}}
TAIL = "((1-s)/(1-a))^n"  # of the delay in Geo/Geo/1
EXACT = ("--exact-only",)
SIMULATED = ("--sim-only", "--slots", "1e6")


class ClaimTest(ProgramTest):
    def claims(self, model: Any, claims: list[str], *flags: str) -> list[Any]:
        done = call("check", "-", "--json", "--threads", "1", *flags, *(f"--claim={claim}" for claim in claims), model=model)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        found: list[Any] = json.loads(done.stdout)["claims"]
        self.assertEqual(done.returncode == 1, any(claim["verdict"] == "disagree" for claim in found))
        return found

    def expect(self, model: Any, *flags: str, agree: Any = (), disagree: Any = (), inconclusive: Any = ()) -> None:
        wanted = dict.fromkeys(agree, "agree") | dict.fromkeys(disagree, "disagree") | dict.fromkeys(inconclusive, "inconclusive")
        self.assertEqual({claim["claim"]: claim["verdict"] for claim in self.claims(model, list(wanted), *flags)}, wanted)


class Thesis(ClaimTest):
    def try_laws(self, name: str, other_laws: dict[str, Any], signs: list[tuple[str, str, str, int]]) -> None:
        """Each sign is a helper, a piece of it as printed and as changed, and the claim that must then fail."""
        printed = json.loads((CLAIMS / name).read_text())
        for model in (printed, printed | other_laws):
            self.assertEqual({claim["verdict"] for claim in self.claims(model, [], "--slots", "1e6")}, {"agree"})
            for head, right, wrong, claim in signs:
                self.assertEqual(model["define"][head].count(right), 1)
                changed = f"--define={head}={model['define'][head].replace(right, wrong)}"
                only = model | {"claims": [model["claims"][claim]]}
                self.assertEqual(self.claims(only, [], changed, *EXACT)[0]["verdict"], "disagree", wrong)

    def test_the_content_and_the_delay_of_gi_gi_1(self) -> None:
        other = {"arrivals": {"type": "iid", "count": {"type": "geometric", "mean": 0.3}}, "service": {"type": "uniform", "min": 1, "max": 4}}
        self.try_laws("thesis-5.json", other, [("U(z)", "(1 − λ", "(1 + λ", 0), ("U(z)", "(z − S", "(z + S", 0),
                                               ("D(z)", "(1 − S(z))", "(1 + S(z))", 1), ("D(z)", "(z − 1)", "(z + 1)", 1)])

    def test_the_mean_delay_is_a_limit_also_under_a_power_law(self) -> None:
        model = json.loads((CLAIMS / "thesis-5.json").read_text()) | {"service": {"type": "zeta", "s": 4.5}}
        del model["claims"]
        self.expect(model, *EXACT, agree=["delay.mean=D'(1)", "content.pgf=U(z)"])

    def test_the_high_class_under_reservation(self) -> None:
        other = {"arrivals": {"type": "two_class", "joint_pmf": [[0.75, 0.1, 0.02], [0.05, 0.04, 0], [0.03, 0.01, 0]]},
                 "service": {"type": "geometric", "mean": 2, "shift": 1}}
        self.try_laws("thesis-6.json", other, [("D_1(z)", "+ (S(z) − 1)·φ", "− (S(z) − 1)·φ", 0), ("D_1(z)", "+ (z − 1)", "− (z − 1)", 0)])


class Forms(ClaimTest):
    def test_lists_and_their_points_on_each_side(self) -> None:
        for side in (EXACT, SIMULATED):
            self.expect(GEO, *side,
                        agree=[f"delay.tail={TAIL}", f"delay.cdf=1-{TAIL}", "delay.tail(k)=0.625^k", "delay.pmf=n==0 ? 0 : 0.6*0.625^n",
                               "delay.tail(3)=0.625^3", "delay.pmf(1)=3/8", "delay.quantile(0.8)=4", "delay.pgf(1/2)=3/11"],
                        disagree=["delay.tail=0.61^n", "delay.pmf=n==0 ? 0 : 0.39*0.61^(n-1)", "delay.tail(3)=0.625^4",
                                  "delay.pmf(1)=0.4", "delay.quantile(0.8)=3", "delay.pgf(1/2)=0.3"],
                        inconclusive=["delay.tail(200)=1e-30"])

    def test_continuous_time(self) -> None:
        self.expect(MM1, "--duration", "1e5",
                    agree=["delay.tail=exp(-(1-r)*t)", "delay.tail(2.3)=exp(-0.69)", "delay.quantile(0.99)=log(100)/(1-r)", "content.pmf=(1-r)*r^n",
                           "content.pgf=(1-r)*(1-z)*service.lst(r-r*z)/(service.lst(r-r*z)-z)"],
                    disagree=["delay.tail=exp(-0.3001*t)", "delay.tail(2.3)=exp(-0.6901)", "delay.quantile(0.99)=log(100)/0.3001"])

    def test_a_formula_that_loses_its_digits_is_not_refuted_by_that(self) -> None:
        # Erlang's formula for M/D/1 has alternating terms that grow, and 1 less a sum cancels.
        erlang = "delay.cdf=t<1 ? 0 : (1-r)*sum_over(k,0,t-1,(r*(k-t+1))^k/k!*exp(-r*(k-t+1)))"
        self.expect(MM1 | {"service": 1}, "--duration", "2e6", "--set", "r=0.9", agree=[erlang], disagree=[erlang.replace("(1-r)", "(1.01-r)")])
        self.expect(GEO, *EXACT, "--tail-to", "1e-60", agree=["delay.tail=1-sum_over(k,1,n,0.6*0.625^k)", f"delay.tail={TAIL}*n!/n!"],
                    inconclusive=["delay.mean=(1e17+8/3)-1e17"])

    def test_metrics_on_both_sides_use_their_correlation(self) -> None:
        # The two means are each known to 0.03, and their difference much better.
        self.expect(GEO, *SIMULATED, agree=["delay.mean-1/s=wait.mean", "content.mean-throughput*delay.mean=0"],
                    disagree=["delay.mean-1/s+0.03=wait.mean", "content.mean=1.01*throughput*delay.mean"])
        with_empty = "content.pgf=content.p_empty*(z-1)*service.pgf(arrivals.pgf(z))/(z-service.pgf(arrivals.pgf(z)))"
        for side in (EXACT, SIMULATED):
            self.expect(GEO, *side, agree=[with_empty, "0=content.mean-arrivals.mean*delay.mean"], disagree=[with_empty + "*z"])

    def test_no_true_identity_fails_over_many_seeds(self) -> None:
        identities = ["delay.mean-1/s=wait.mean", "content.mean=throughput*delay.mean"]
        for seed in range(8):
            found = self.claims(GEO, identities, "--sim-only", "--slots", "2e5", "--seed", str(seed))
            self.assertNotIn("disagree", [claim["verdict"] for claim in found])

    def test_printed_values(self) -> None:
        self.expect(GEO, *EXACT, agree=["content.mean=0.5333", "content.mean=5.33e-1", "2.67=delay.mean"],
                    disagree=["content.mean=0.5334", "content.mean=0.53", "content.mean=0.53330", "content.mean=0.5333+0"])
        self.expect(GEO, *EXACT, "--tolerance", "1e-6", disagree=["content.mean=0.5333"])
        self.assertIn("printed value, rounded to 0.0001", call("check", "-", *EXACT, "--claim", "content.mean=0.5333", model=GEO).stdout)

    def test_claims_in_the_file_measure_what_they_name_whatever_the_names(self) -> None:
        def flow(name: str, p: float) -> Any:
            return {"name": name, "arrivals": {"type": "iid", "count": {"type": "bernoulli", "p": p}}}

        model = {"arrivals": {"type": "classes", "classes": [flow("vidéo", 0.2), flow("best-effort", 0.3)]}, "discipline": {"type": "priority"},
                 "then": [{"service": 1}], "define": {"W": "wait.best-effort.mean"},
                 "claims": ["delay.best-effort.mean-1=W", "content.vidéo.mean=arrivals.vidéo.mean", "station2.delay.mean=station2.service.mean"]}
        self.assertEqual([claim["verdict"] for claim in self.claims(model, [], "--slots", "2e5")], ["agree"] * 3)

    def test_unknown_names_are_refused_before_any_work(self) -> None:
        for claim, words in (("sojourn.mean=1", '"delay.mean"'), ("queue_length.mean=1", '"queue.mean" or "content.mean"'),
                             ("delay.var=1", '"delay.variance"'), ("delay=1", '"delay.mean"'), ("delay.mean=a(1-s)", "for a product write *"),
                             ("delay.mean=service.pgf", "takes 1")):
            self.refusal(words, "check", "-", "--slots", "1e15", "--claim", claim, model=GEO)
        self.refusal("delay.tail(k)", "check", "-", "--claim", "delay.tail=1/2^n", model=GEO | {"params": GEO["params"] | {"n": 3}})
        self.refusal("at n = 0", "check", "-", *EXACT, "--claim", "delay.pmf=1/n", model=GEO)


class Hints(ClaimTest):
    def hints(self, model: Any, claim: str, *flags: str) -> str:
        (found,) = self.claims(model, [claim], *flags)
        self.assertEqual(found["verdict"], "disagree")
        return " ".join(found["hints"])

    def test_the_usual_slips_on_each_side(self) -> None:
        for side in (EXACT, SIMULATED):
            for claim, words in (("delay.mean=(1-a)/(s-a)-1", "is 1 short"), ("delay.mean=(1-a)/(s-a)/2", "multiplied by 2"),
                                 ("delay.mean=a*(1-a)/(s-a)", "matches content.mean"), ("delay.tail=((1-s)/(1-a))^(n-1)", "n+1 in place of n"),
                                 (f"delay.tail=1-{TAIL}", "matches delay.cdf"), ("delay.variance=(1-a)*(2-a-s)/(s-a)^2", "second moment")):
                self.assertIn(words, self.hints(GEO, claim, "--over", "a=0.1,0.3", *side), (claim, side))

    def test_quantities_that_were_not_measured(self) -> None:
        grid = ("--over", "a=0.1,0.3", "--slots", "1e6")
        self.assertIn("matches content_early.mean", self.hints(GEO, "content.mean=a*(1-s)/(s-a)", *grid))
        self.assertIn("matches wait.mean", self.hints(GEO, "delay.mean=a*(1-s)/(s*(s-a))", *grid))

    def test_other_buffers(self) -> None:
        self.assertIn("one larger", self.hints(MM1 | {"capacity": 4}, "loss=(1-r)*r^5/(1-r^6)", *EXACT))
        self.assertIn("arrivals_first", self.hints(GEO | {"capacity": 1}, "loss=a/(a+s)", "--slots", "1e6"))

    def test_what_fits_only_one_point_is_no_hint(self) -> None:
        self.assertEqual(self.hints(GEO, "delay.mean=(1-a)/(s-a)-5*a^2/0.2", "--over", "a=0.2,0.3", *EXACT), "")

    def test_the_verdict_leads_and_counts_the_claims(self) -> None:
        for grid in ((), ("--over", "a=0.1,0.2")):
            done = call("check", "-", "--slots", "1e5", *grid, "--claim", "throughput=a", "--claim", "delay.mean=9", model=GEO)
            self.assertIn("DISAGREE (claims: 1 held, 1 failed, 0 undecided", done.stdout.splitlines()[1])
            self.assertEqual(done.stdout.count("Verdict"), 1)


class Views(ClaimTest):
    def test_the_plot_has_the_claimed_curve(self) -> None:
        for flags, row in ((("--claim", "delay.tail=0.5^n"), "\n3 0.125\n"), (("--claim", "content.pgf=0.5/(1-0.5*z)"), "\n2 0.125\n"),
                           (("--over", "a=0.1,0.2", "--claim", "delay.mean-1=70*a"), "\n0.1 7\n0.2 14\n")):
            call("check", "-", *EXACT, *flags, "--plot", self.folder / "p.gp", model=GEO)
            script = (self.folder / "p.gp").read_text()
            self.assertIn(row, script)
            self.assertIn("'claimed'", script)
            self.assertIn("'exact'", script)

    def test_show_takes_a_formula_also_of_a_stored_result(self) -> None:
        stored = self.folder / "r.json"
        self.result("sweep", "-", "--over", "a=0.1,0.2", "--slots", "1e6", "--define", "twice(x)=2*x", "--output", stored, model=GEO)
        formula = "twice(content.mean)/arrivals.mean"
        for point in self.result("show", stored, "--show", formula, "--plot", self.folder / "p.gp")["points"]:
            content, shown, rate = point["metrics"]["content.mean"], point["formulas"][formula], point["params"]["a"]
            self.assertAlmostEqual(shown["exact"], 2 * point["metrics"]["delay.mean"]["exact"])
            self.assertAlmostEqual(shown["sim"]["std_error"], 2 * content["sim"]["std_error"] / rate)
        self.assertIn("0.1 4.5\n", (self.folder / "p.gp").read_text())
        self.assertIn(formula, call("show", stored, "--show", formula).stdout)
        self.refusal('"delay.mean"', "sweep", "-", "--over", "a=0.1,0.2", "--slots", "1e15", "--show", "2*sojourn.mean", model=GEO)

    def test_an_objective_may_use_helpers_inputs_and_tails(self) -> None:
        best = self.result("optimize", "-", "--over", "a=0.05:0.45:0.05", "--define", "late=delay.tail(10)", "--maximize", "arrivals.mean",
                           "--subject-to", "late<=0.01", model=GEO)["best"]
        self.assertEqual(best["params"]["a"], 0.2)  # the tail is 0.0091 there, and 0.017 at 0.25


class Work(ProgramTest):
    @unittest.skipUnless(shutil.which("strace"), "needs strace")
    def test_a_data_file_is_read_no_more_often_for_more_points(self) -> None:
        (self.folder / "sizes.txt").write_text("2\n4\n6\n")
        model = GEO | {"params": {"a": 0.1, "u": 1}, "service": {"type": "empirical", "file": "sizes.txt", "unit": "u"}}
        (self.folder / "m.json").write_text(json.dumps(model))
        opened = []
        for values in ("0.1", "0.01:0.2:0.01"):
            done = subprocess.run(["strace", "-f", "-e", "trace=openat", SLOTQ, "sweep", self.folder / "m.json", "--json", *EXACT,
                                   "--over", f"a={values}", "--over", "u=1,2"], capture_output=True, text=True)
            opened.append(done.stderr.count("sizes.txt"))
            first, second = json.loads(done.stdout)["points"][:2]
            self.assertAlmostEqual(first["load"], 2 * second["load"])
        self.assertGreater(opened[0], 0)
        self.assertEqual(opened[0], opened[1])


@unittest.skipUnless(HAS_PACKAGE, "built without SLOTQ_PYTHON")
class Python(ProgramTest):
    def test_check_takes_it_all(self) -> None:
        import slotq

        claims: dict[str, Any] = {"delay.tail": lambda n, a, s: math.prod([(1 - s) / (1 - a)] * n), "delay.pmf(k)": lambda k: 0.6 * 0.625**k if k else 0,
                                  "delay.mean-wait.mean": lambda s: 1 / s, "content.pgf": "(1-load)*(z-1)*B(z)/(z-B(z))", "content.mean": 0.5333,
                                  "delay.mean": "5/3"}
        result = slotq.check(GEO, claims, define={"B(z)": "service.pgf(arrivals.pgf(z))"}, slots=1e6, threads=1)
        failed = [claim for claim in result["claims"] if claim["verdict"] != "agree"]
        self.assertEqual([(claim["claim"], claim["hints"]) for claim in failed], [("delay.mean=5/3", ["The claim is 1 short."])])
