"""A small slice of scripts/bench calibrate."""

import sys
import unittest

from program import ROOT, SLOTQ

sys.path.insert(0, str(ROOT / "bench"))
import calibrate


class Calibration(unittest.TestCase):
    def test_random_models_raise_no_false_alarm_and_their_intervals_cover(self):
        trials = calibrate.calibrate(SLOTQ, range(5001, 5151), slots=3e6)
        self.assertEqual([one.number for one in trials if one.verdict == "disagree"], [])
        solved = [one for one in trials if one.has_exact_mean]
        self.assertGreater(sum(one.verdict == "agree" for one in solved), 0.8 * len(solved))
        # The metrics of one run err together, so the share has a standard error of about 1%.
        outcomes = [covers for one in trials for covers in one.covers.values()]
        self.assertGreater(len(outcomes), 800)
        self.assertTrue(0.92 < sum(outcomes) / len(outcomes) < 0.98, sum(outcomes) / len(outcomes))
