"""Each job here would take hours. A test passes if the job ends, however long the machine takes to get there."""

import json
import os
import pty
import select
import signal
import subprocess

from program import QUEUE, ROOT, SLOTQ, ProgramTest

SLOW = [ROOT / "configs/reservation.json", "--set", "rho=0.9999", "--set", "R=2000", "--work-limit", "1e15"]
LIMIT = ["--time-limit", "0.5"]


class Stopping(ProgramTest):
    def test_a_solution_shows_progress_and_ends_on_a_signal(self):
        for sent in (signal.SIGINT, signal.SIGTERM):
            screen, terminal = pty.openpty()
            self.addCleanup(os.close, screen)
            self.addCleanup(os.close, terminal)
            with subprocess.Popen([SLOTQ, "solve", *map(str, SLOW), "--json"], stdout=subprocess.PIPE, stderr=terminal) as process:
                try:
                    shown = b""
                    while b"solving" not in shown:
                        self.assertTrue(select.select([screen], [], [], 120)[0], "nothing is shown")
                        shown += os.read(screen, 1000)
                        self.assertLess(len(shown), 20000, "no progress is shown")
                    process.send_signal(sent)
                    result = json.loads(process.communicate(timeout=120)[0])
                finally:
                    process.kill()
            self.assertEqual((process.returncode, result["partial"]), (3, True))
            self.assertIn("throughput", result["metrics"])

    def test_the_time_limit_bounds_both_sides(self):
        self.assertTrue(self.result("solve", *SLOW, *LIMIT)["partial"])
        for slots in ("1e3", "1e16"):
            result = self.result("run", *SLOW, "--slots", slots, *LIMIT)
            self.assertTrue(result["partial"])
            self.assertIn("Solving was cut short", " ".join(result["notes"]))

    def test_a_quick_solution_follows_a_stopped_simulation(self):
        result = self.result("run", QUEUE, "--slots", "1e16", *LIMIT)
        self.assertTrue(result["partial"])
        self.assertAlmostEqual(result["metrics"]["delay.mean"]["exact"], 9.75)

    def test_studies_end_at_the_time_limit(self):
        grid = [SLOW[0], "--set", "rho=0.9999", "--work-limit", "1e15", "--over", "R=5000:9000:1000", *LIMIT]
        self.assertTrue(self.result("sweep", *grid, "--exact-only")["partial"])
        self.assertTrue(self.result("check", *grid, "--exact-only", "--claim", "throughput=rho/mu")["partial"])
        self.assertTrue(self.result("optimize", *grid, "--minimize", "delay.high.mean")["partial"])

    def test_the_inversion_of_a_pgf_ends_at_the_time_limit(self):
        # The content is geometric, with a long list, and the formula is its pgf with a costly way of writing 1.
        model = {"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.999}, "service": {"type": "exponential", "rate": 1}}
        claim = ["--claim", "content.pgf=0.001/(1-0.999*z)" + "*exp(0*z)" * 200]
        result = self.result("check", "-", "--exact-only", *claim * 100, *LIMIT, model=model)
        self.assertTrue(result["partial"])
        self.assertEqual(result["claims"][-1]["verdict"], "inconclusive")
