"""What a plot draws, as its gnuplot script has it."""

import re
import xml.etree.ElementTree as xml

from program import QUEUE, ProgramTest


class Plots(ProgramTest):
    def draw(self, *arguments, status=0):
        """The result, and the rows of each series by its panel (d for the data, r for the ratios) and its style."""
        result = self.result(*arguments, "--plot", self.folder / "p.gp", "--plot", self.folder / "p.svg", status=status)
        self.script = (self.folder / "p.gp").read_text()
        series = {}
        for name, rows in re.findall(r"^\$(\w+) << END\n(.*?)END", self.script, re.M | re.S):
            style = re.search(rf"\${name} with (\w+)", self.script)[1]
            series.setdefault((name[0], style), [[float(cell) for cell in row.split()] for row in rows.splitlines()])
        return result, series

    def test_the_ratio_panel_has_simulated_over_exact_with_its_interval(self):
        result, series = self.draw("run", QUEUE, "--set", "rho=0.7", "--slots", "1e7", "--ratio")
        exact, sim = (result["distributions"]["delay"][side] for side in ("exact", "sim"))
        self.assertGreater(len(series["r", "yerrorbars"]), 5)
        for x, ratio, low, high in series["r", "yerrorbars"]:
            self.assertAlmostEqual(ratio, sim["tail"][int(x)] / exact["tail"][int(x)], places=5)
            self.assertAlmostEqual(high - low, 2 * 1.96 * sim["tail_std_error"][int(x)] / exact["tail"][int(x)], places=5)
        self.assertIn("simulated / exact", "".join(xml.parse(self.folder / "p.svg").getroot().itertext()))

    def test_the_panel_of_a_sweep_shows_a_claim_that_is_one_percent_off(self):
        claim = "delay.mean=1.01*(mu+(rho+rho/mu*(mu^2-1))/(2*(1-rho)))"
        _, series = self.draw("check", QUEUE, "--over", "rho=0.2,0.4", "--slots", "1e7", "--claim", claim, "--ratio", status=1)
        self.assertEqual(series["r", "linespoints"], [[0.2, 1.01], [0.4, 1.01]])
        self.assertRegex(self.script, r"set yrange \[0\.98\d*:1\.01\d*\]")

    def test_one_side_alone_has_no_panel(self):
        self.draw("solve", QUEUE, "--ratio")
        self.assertNotIn("multiplot", self.script)

    def test_the_intervals_of_a_pmf_cover_the_exact_values(self):
        result, series = self.draw("run", QUEUE, "--set", "rho=0.5", "--slots", "1e7", "--pmf")
        self.assertIn("P(delay = x)", self.script)
        self.assertGreater(len(series["d", "yerrorbars"]), 5)
        for x, _, low, high in series["d", "yerrorbars"]:
            self.assertTrue(0 < low < result["distributions"]["delay"]["exact"]["pmf"][int(x)] < high, x)

    def test_an_estimate_with_a_warning_has_no_interval(self):
        for job in (["run", QUEUE], ["sweep", QUEUE, "--over", "mu=1.5,2"]):
            _, series = self.draw(*job, "--slots", "1e4")
            self.assertEqual({style for _, style in series}, {"lines", "points"})

    def test_a_long_claimed_curve_has_few_markers(self):
        _, series = self.draw("check", QUEUE, "--exact-only", "--claim", "delay.tail=0.9^n", status=1)
        self.assertGreater(len(series["d", "linespoints"]), 150)
        self.assertLessEqual(len(series["d", "points"]), 13)
