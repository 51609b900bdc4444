"""Python's optimize(), and the plots, frames and pages of a result."""

import importlib.util
import io
import json
import math
import sys
import unittest
from unittest import mock

import numpy
from program import HAS_PACKAGE, QUEUE, ROOT, ProgramTest

if HAS_PACKAGE:
    import slotq


def needs(package):
    return unittest.skipUnless(HAS_PACKAGE and importlib.util.find_spec(package), f"needs {package} and SLOTQ_PYTHON")


@needs("slotq")
class Studies(ProgramTest):
    def test_optimize(self):
        search = {"maximize": "rho", "subject_to": "delay.mean<5"}
        self.assertEqual(slotq.optimize(QUEUE, {"rho": "0.1:0.9:0.1"}, {"mu": 1}, **search)["best"]["params"]["rho"], 0.8)
        each = slotq.optimize(QUEUE, {"rho": [0.7, 0.8]}, for_each={"mu": [1, 2]}, maximize="rho", subject_to=["delay.mean<5", "rho>0"])
        self.assertEqual([point["params"]["rho"] for point in each["points"]], [0.8, 0.7])
        self.assertRaisesRegex(slotq.InputError, "slotq.optimize needs an objective. Give maximize=", slotq.optimize, QUEUE, {"rho": 0.5})
        self.assertRaisesRegex(slotq.InputError, "one param", slotq.optimize, QUEUE, {"rho": 0.5}, for_each={"a": 1, "b": 2}, **search)

    def test_a_random_seed(self):
        result = slotq.simulate(QUEUE, slots=1e5, seed="random")
        self.assertEqual(slotq.simulate(QUEUE, slots=1e5, seed=result["seed"])["metrics"], result["metrics"])

    def test_tables_and_pages(self):
        result = slotq.run(json.loads(QUEUE.read_text()) | {"name": "<b>&"}, slots=1e4)
        self.assertIn("A run with slots=", result._repr_html_())
        self.assertIn("<td>delay.mean</td>", result._repr_html_())
        self.assertNotIn("<b>", result._repr_html_() + result.to_html())
        self.assertNotIn("delay.pole", result.table())
        self.assertIn("delay.pole", result.table(all=True))
        self.assertIn(r"2{*}delay.mean & $19.5$", result.to_latex("2*delay.mean"))
        with mock.patch.dict("os.environ", PATH=str(self.folder)), self.assertWarnsRegex(RuntimeWarning, "gnuplot"):
            self.assertIn("<table>", result.to_html())

    def test_the_page_says_that_a_function_cannot_be_rerun(self):
        self.assertIn("given as functions", slotq.check(QUEUE, {"throughput": lambda: 0.6}, exact_only=True).to_html())

    def test_a_missing_package_is_named(self):
        result = slotq.solve(QUEUE)
        with mock.patch.dict(sys.modules, {"pandas": None, "matplotlib.pyplot": None}):
            self.assertRaisesRegex(ImportError, "pip install pandas", result.to_frame)
            self.assertRaisesRegex(ImportError, "pip install matplotlib", result.plot)


@needs("pandas")
class Frames(ProgramTest):
    def test_metrics_of_a_sweep_with_an_unstable_point(self):
        result = slotq.sweep(QUEUE, {"rho": [0.5, 1.5]}, slots=1e5)
        frame = result.to_frame()
        row = frame[frame.metric == "delay.mean"].iloc[0]
        entry = result["points"][0]["metrics"]["delay.mean"]
        self.assertEqual((row.rho, row.exact, row.estimate, row.ci_high), (0.5, entry["exact"], entry["sim"]["estimate"], entry["sim"]["ci"][1]))
        self.assertIn("unstable", frame[frame.rho == 1.5].note.item())
        self.assertEqual(frame.estimate.dtype, float)

    def test_distributions_and_claims(self):
        result = slotq.check(QUEUE, {"delay.mean": 9}, slots=1e5)
        frame = result.to_frame("delay")
        numpy.testing.assert_array_equal(frame.exact_tail, result["distributions"]["delay"]["exact"]["tail"])
        self.assertTrue(math.isnan(frame.sim_tail.iloc[-1]))
        self.assertEqual(result.to_frame("claims")[["claimed", "verdict"]].values.tolist(), [[9, "disagree"]])
        real = slotq.solve(ROOT / "configs/map-ph-1.json")
        numpy.testing.assert_array_equal(real.to_frame("delay").x, real["distributions"]["delay"]["exact"]["grid"])
        self.assertRaisesRegex(slotq.InputError, "It has: metrics, claims, delay, content", result.to_frame, "dealy")


@needs("matplotlib")
class Plots(ProgramTest):
    def setUp(self):
        import matplotlib
        matplotlib.use("agg")

    def test_a_tail_with_its_ratios(self):
        result = slotq.run(json.loads(QUEUE.read_text()) | {"name": r"$\nonsense$"}, {"rho": 0.5}, slots=1e6)
        ax = result.plot(ratio=True)
        ax.figure.savefig(io.BytesIO(), format="svg")
        self.assertEqual([(one.get_ylabel(), one.get_yscale()) for one in ax.figure.axes], [("P(delay > x)", "log"), ("simulated / exact", "linear")])
        numpy.testing.assert_array_equal(ax.lines[0].get_ydata()[:9], result["distributions"]["delay"]["exact"]["tail"][:9])
        self.assertRaisesRegex(slotq.InputError, "nothing to plot.*show=", result.plot, "nothing")

    def test_a_formula_of_a_sweep_on_given_axes(self):
        from matplotlib.figure import Figure
        ax = Figure().add_subplot()
        self.assertIs(slotq.sweep(QUEUE, {"rho": [0.3, 0.6]}, exact_only=True).plot("3*throughput", ax=ax), ax)
        numpy.testing.assert_allclose(ax.lines[0].get_xydata(), [[0.3, 0.6], [0.6, 1.2]])
