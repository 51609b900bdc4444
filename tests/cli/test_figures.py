"""scripts/figures draws every entry of configs/papers/figures.txt, and the plot flags that those need work."""

import os
import re
import shutil
import subprocess
import unittest

from program import QUEUE, ROOT, SLOTQ, ProgramTest, call

PAPERS = ROOT / "configs/papers"
ENTRIES = re.findall(r"^([a-z]\S*) ", (PAPERS / "figures.txt").read_text(), re.M)


class Figures(ProgramTest):
    @unittest.skipUnless(shutil.which("gnuplot"), "gnuplot is not installed")
    def test_every_entry_at_a_small_budget(self):
        done = subprocess.run([ROOT / "scripts/figures", "--quick", self.folder], env=os.environ | {"SLOTQ": SLOTQ},
                              capture_output=True, text=True, timeout=600)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertEqual([line.split()[0] for line in done.stdout.splitlines()], ENTRIES)
        for name in ENTRIES:
            self.assertIn("<svg", (self.folder / f"{name}.svg").read_text(), name)

    def test_every_model_has_an_entry_and_the_gallery_shows_entries(self):
        text = (PAPERS / "figures.txt").read_text()
        self.assertEqual([file.name for file in PAPERS.glob("*.json") if f" {file.name}" not in text], ["table1-j3.json"])
        self.assertLessEqual({file.stem for file in ROOT.glob("docs/gallery/*-*.svg")}, set(ENTRIES))


class Axes(ProgramTest):
    def script(self, *arguments):
        done = call(*arguments, "--plot", self.folder / "plot.gp")
        self.assertEqual(done.returncode, 0, done.stderr)
        return (self.folder / "plot.gp").read_text()

    def test_a_metric_on_the_x_axis(self):
        script = self.script("sweep", PAPERS / "line-by-access.json", "--over", "v=0.8,1.6", "--exact-only", "--against", "line.mean_access",
                             "--y-scale", "log", "--y-range", "1:50", "--y-label", "it's `late`")
        self.assertEqual(re.findall(r"^([\d.]+) [\d.]+$", script, re.M), ["0.4", "0.8"])
        for setting in ("set logscale y", "set yrange [1:50]", "set ylabel 'it’s `late`' noenhanced"):
            self.assertIn(setting, script)

    def test_pairs_share_a_colour_and_a_model_without_the_param_is_drawn_once(self):
        script = self.script("sweep", PAPERS / "priority.json", PAPERS / "reservation.json", "--over", "N=1,2", "--exact-only", "--pmf")
        self.assertEqual(re.findall(r"title '(.*)'(?:, \\)?$", script, re.M),
                         ["priority", "reservation, N = 1", "reservation, N = 2", "delay.high", "delay.low", "exact", "one pole"])

    def test_bad_axes_are_refused(self):
        sweep = ("sweep", QUEUE, "--over", "rho=0.2,0.4", "--exact-only", "--plot", self.folder / "plot.gp")
        for flags, words in [(("--x-range", "3:1"), "LOW:HIGH"), (("--y-range", "0:inf"), "LOW:HIGH"), (("--y-scale", "ln"), "log or linear"),
                             (("--x-range", "5:6"), "Widen it"),
                             (("--against", "sigma"), "no point"), (("--against", "load", "--pmf"), "needs a sweep"),
                             (("--y-scale", "log", "--y-range", "0:1"), "above 0")]:
            done = call(*sweep, *flags)
            self.assertEqual(done.returncode, 2, flags)
            self.assertIn(words, done.stderr)
