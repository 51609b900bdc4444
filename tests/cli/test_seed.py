"""--seed random."""

import json

from program import QUEUE, ProgramTest, call

JOB = ["simulate", QUEUE, "--slots", "1e5"]


class RandomSeed(ProgramTest):
    def test_the_seed_is_printed_and_recorded(self):
        done = call(*JOB, "--seed", "random", "--json", "--output", self.folder / "r.json")
        result = json.loads(done.stdout)
        self.assertEqual(done.stderr, f"slotq: the seed is {result['seed']}.\n")
        self.assertIn(f"--seed={result['seed']}", result["request"]["flags"])
        self.assertSameBits(self.result(*JOB, "--seed", result["seed"]), result)
        self.assertSameBits(self.result("rerun", self.folder / "r.json"), result)
        self.assertGreater(len({result["seed"], *(self.result(*JOB, "--seed", "random")["seed"] for _ in range(2))}), 1)

    def test_a_checkpoint_keeps_the_seed(self):
        kept = [*JOB, "--checkpoint", self.folder / "job.ckpt"]
        first = self.result(*kept, "--seed", "random")
        for seed in ("random", first["seed"]):
            again = self.result(*kept, "--seed", seed)
            self.assertEqual((again["request"], again["notes"]), (first["request"], first["notes"]))
            self.assertEqual(again["simulation"]["stored_replications"], first["simulation"]["replications"])
            self.assertSameBits(again, first)
        self.refusal("belongs to another job", *kept, "--seed", first["seed"] + 1)

    def test_it_does_not_take_over_the_checkpoint_of_a_given_seed(self):
        kept = [*JOB, "--checkpoint", self.folder / "job.ckpt"]
        self.result(*kept, "--seed", 5)
        self.refusal("belongs to another job", *kept, "--seed", "random")

    def test_shards_need_one_number(self):
        self.refusal("one number", *JOB, "--seed", "random", "--shard", "1/2", "--json")
