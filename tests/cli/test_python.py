"""The Python package, from the build folder."""

import cmath
import json
import math
import pickle
import signal
import threading
import unittest

import numpy
from program import HAS_PACKAGE, QUEUE, ROOT, ProgramTest, call

if HAS_PACKAGE:
    import slotq

POISSON = {"params": {"rho": 0.5}, "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": "rho"}}}


def content_pgf(z, rho):
    arrivals = cmath.exp(rho * (z - 1))
    return (1 - rho) * (z - 1) * arrivals / (z - arrivals)


@unittest.skipUnless(HAS_PACKAGE, "built without SLOTQ_PYTHON")
class PythonTest(ProgramTest):
    def test_the_numbers_are_the_programs(self):
        result = slotq.run(QUEUE, {"rho": numpy.float64(0.5)}, slots=1e6, seed=2**63 + 1)
        printed = self.result("run", QUEUE, "--set", "rho=0.5", "--slots", "1e6", "--seed", 2**63 + 1)
        self.assertEqual(result["metrics"], printed["metrics"])
        sim = result["distributions"]["delay"]["sim"]
        self.assertEqual(sim["tail"].tolist(), printed["distributions"]["delay"]["sim"]["tail"])
        self.assertTrue(numpy.isnan(sim["tail_std_error"][-1]))
        self.assertIn("Verdict: agree", str(pickle.loads(pickle.dumps(result))))
        result.save(self.folder / "r.json")
        self.assertSameBits(self.result("rerun", self.folder / "r.json"), printed)

    def test_dicts_with_arrays_and_paths(self):
        pmf = {"arrivals": {"type": "iid", "count": {"type": "pmf", "p": numpy.array([0.75, 0, 0.25])}}}
        self.assertAlmostEqual(slotq.solve(pmf)["metrics"]["delay.mean"]["exact"], 2)
        trace = {"arrivals": {"type": "trace", "file": ROOT / "configs/data/packets.csv", "holds": "times", "slot": 0.001, "column": 1}}
        self.assertEqual(slotq.simulate(trace)["trace"]["packets"], 400)
        zeta = {"arrivals": {"type": "iid", "count": {"type": "zeta", "s": 3.5, "shift": -1}}}
        self.assertEqual(slotq.solve(zeta)["metrics"]["delay.variance"]["exact"], math.inf)

    def test_sweep(self):
        points = slotq.sweep(POISSON, {"rho": numpy.array([0.5, 0.8, 1.5])}, exact_only=True)["points"]
        numpy.testing.assert_allclose([point["metrics"]["delay.mean"]["exact"] for point in points[:2]], [1.5, 3])
        self.assertIn("unstable", points[2]["error"])

    def test_a_switch_follows_its_value(self):
        for off in (0, 0.0, False, None, "", "false", numpy.False_):
            self.assertIn("sim", slotq.sweep(POISSON, {"rho": 0.5}, slots=1e4, exact_only=off)["points"][0]["metrics"]["delay.mean"])
        for on in (1, True, "true", numpy.True_):
            self.assertNotIn("exact", slotq.sweep(POISSON, {"rho": 0.5}, slots=1e4, sim_only=on)["points"][0]["metrics"]["delay.mean"])
        self.assertRaisesRegex(slotq.InputError, "true or false", slotq.sweep, POISSON, {"rho": 0.5}, exact_only="never")

    def test_claims_as_text_and_as_functions(self):
        claims = {"content.mean": "rho*(2-rho)/(2*(1-rho))", "delay.mean": lambda rho: 1 + rho / 2 / (1 - rho),
                  "content.p_empty": lambda **params: 1.01 - params["rho"], "content.pgf": content_pgf}
        result = slotq.check(POISSON, claims, over={"rho": "0.3:0.6:0.3"}, slots=1e6)
        verdicts = {claim["claim"].split("=")[0]: claim["verdict"] for claim in result["claims"]}
        self.assertEqual(verdicts, dict.fromkeys(claims, "agree") | {"content.p_empty": "disagree"})

    def test_errors_are_exceptions_with_the_programs_message(self):
        path = self.folder / "m.json"
        path.write_text(json.dumps({"arivals": 1}))
        with self.assertRaises(slotq.InputError) as caught:
            slotq.run(path)
        self.assertEqual(f"slotq: {caught.exception}\n", call("run", path).stderr)
        self.assertRaisesRegex(slotq.InputError, "Did you mean slots=", slotq.run, POISSON, slot=1)
        self.assertRaisesRegex(slotq.InputError, "program only", slotq.run, POISSON, plot="a.svg")
        self.assertRaisesRegex(slotq.InputError, "unstable", slotq.solve, POISSON, {"rho": 2})
        self.assertRaisesRegex(slotq.InputError, 'takes "mu"', slotq.check, POISSON, {"delay.mean": lambda mu: 1}, slots=1e3)
        self.assertRaises(KeyError, slotq.check, POISSON, {"delay.mean": lambda: {}[1]}, slots=1e3)
        self.assertRaisesRegex(RuntimeError, "nothing exact", slotq.solve, ROOT / "configs/everything.json")

    def test_another_thread_runs_meanwhile_and_ctrl_c_ends_the_call(self):
        # Neither call would end for hours, nor could the timer's thread run without the GIL.
        self.addCleanup(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
        for work in (lambda: slotq.simulate(POISSON, slots=1e17),
                     lambda: slotq.solve(ROOT / "configs/reservation.json", {"rho": 0.9999, "R": 100}, work_limit=1e18)):
            threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
            self.assertRaises(KeyboardInterrupt, work)
