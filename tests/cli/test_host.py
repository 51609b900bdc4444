"""The Python package inside a host program that chooses a locale, or that ends while a call is in progress."""

import json
import os
import subprocess
import sys
import unittest

from program import HAS_PACKAGE, ROOT, ProgramTest

# Prints everything that several kinds of call give, but for their timings.
UNDER_A_LOCALE = """
import json, locale, re, sys, slotq
locale.setlocale(locale.LC_ALL, sys.argv[1])
mark = locale.localeconv()["decimal_point"]
poisson = {"params": {"rho": 0.5, "a": "max(0.25,0.125)"}, "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": "rho+a"}}}
transient = {"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.5}, "service": {"type": "exponential", "rate": 1.25},
             "capacity": 5, "transient": {"times": [1.25, 1.5]}}
for result in (slotq.run(poisson, {"rho": 0.375}, slots=1e5), slotq.solve(transient), slotq.simulate("configs/trace.json"),
               slotq.solve("configs/empirical.json"), slotq.sweep(poisson, {"rho": "0.05:0.65:0.0125"}, exact_only=True, threads=4),
               slotq.check(poisson, {"delay.mean": "1+0.5*(rho+a)/(1-rho-a)"}, exact_only=True)):
    print(json.dumps(re.sub(rb'"seconds": {[^}]*}', b"", result._text).decode()), json.dumps(str(result).splitlines()[:4]))
for bad in (lambda: slotq.solve(poisson | {"params": {"\\u00ea": 1}}), lambda: slotq.solve("."), lambda: result.save("absent/file")):
    try:
        bad()
    except slotq.InputError as error:
        print(json.dumps(str(error)))
assert locale.localeconv()["decimal_point"] == mark, "the host's locale has changed"
"""

LEAVING = """
import atexit, itertools, threading, time
atexit.register(lambda: print(slotq.check(poisson, {"delay.mean": lambda: 1.5}, exact_only=True)["verdict"]))
import slotq
poisson = {"params": {"rho": 0.5}, "arrivals": {"type": "iid", "count": {"type": "poisson", "mean": "rho"}}}
inside = threading.Event()

def claim():
    inside.set()
    while BLOCKS:
        time.sleep(0.001)
    return 1.5

class Lingering:  # keeps the interpreter in its last phase until the other threads have asked for the GIL
    def __del__(self, sleep=time.sleep):
        sleep(0.3)

import sys
sys.modules["lingering"] = Lingering()
for work in (lambda: slotq.simulate(poisson, slots=1e17), lambda: [slotq.solve(poisson) and None for _ in itertools.count()],
             lambda: slotq.check(poisson, {"delay.mean": claim}, over={"rho": "0.1:0.5:0.0001"}, slots=1e6)):
    threading.Thread(target=work, daemon=True).start()
inside.wait()
sys.exit(7)
"""


@unittest.skipUnless(HAS_PACKAGE, "built without SLOTQ_PYTHON")
class Host(ProgramTest):
    def python(self, script, *arguments):
        return subprocess.run([sys.executable, "-B", "-c", script, *arguments], cwd=ROOT, env=os.environ | {"LOCPATH": str(self.folder)},
                              capture_output=True, text=True, timeout=600)

    def test_the_locale_changes_nothing(self):
        classic = self.python(UNDER_A_LOCALE, "C")
        self.assertEqual(len(classic.stdout.splitlines()), 9, classic.stderr)
        self.assertIn("content@1.5.mean", classic.stdout)
        # A decimal comma; letters beyond ASCII; a decimal mark of two bytes.
        for language, encoding in (("de_DE", "UTF-8"), ("de_DE", "ISO-8859-1"), ("ps_AF", "UTF-8")):
            name = f"{language}.{encoding}"
            with self.subTest(name):
                subprocess.run(["localedef", "-i", language, "-f", encoding, self.folder / name], check=True)
                done = self.python(UNDER_A_LOCALE, name)
                self.assertEqual((done.returncode, done.stderr), (0, ""))
                for found, expected in zip(done.stdout.splitlines(), classic.stdout.splitlines(), strict=True):
                    self.assertTrue(found == expected, json.dumps(os.path.commonprefix([found, expected])[-200:]))

    def test_python_may_end_while_daemon_threads_are_in_slotq(self):
        for blocks in ("False", "True"):
            with self.subTest(claim_never_returns=blocks):
                done = self.python(LEAVING.replace("BLOCKS", blocks))
                self.assertEqual((done.returncode, done.stdout, done.stderr), (7, "agree\n", ""))
