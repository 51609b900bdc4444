"""Keeps docs/model.schema.json in step with the model reader."""

import json
import re
from typing import Any

import jsonschema  # type: ignore
from program import ROOT, ProgramTest, call

SCHEMA = json.loads((ROOT / "docs/model.schema.json").read_text())
PARTS = SCHEMA["definitions"]
SLOTTED = {"arrivals": {"type": "iid", "count": {"type": "poisson", "mean": 0.5}}}
CONTINUOUS = {"time": "continuous", "arrivals": {"type": "poisson", "rate": 0.5}, "service": {"type": "exponential", "rate": 1}}


def keys_by_type(part: Any) -> dict[str, set[str]]:
    if "$ref" in part:
        return keys_by_type(PARTS[part["$ref"].split("/")[-1]])
    found: dict[str, set[str]] = {}
    for form in part.get("anyOf", []):
        for name, keys in keys_by_type(form).items():
            found.setdefault(name, set()).update(keys)
    if "properties" in part:
        found[part["properties"].get("type", {}).get("const", "")] = set(part["properties"])
    return found


class Schema(ProgramTest):
    def offered(self, model: Any) -> set[str]:
        """The keys or types that the reader lists when it refuses an unknown one."""
        message = call("solve", "-", model=model).stderr
        listed = re.search(r"(?:keys here are|one of): ([^.]*)\.", message)
        assert listed, message
        return set(listed[1].split(", "))

    def test_the_examples_are_valid(self) -> None:
        jsonschema.Draft7Validator.check_schema(SCHEMA)
        for path in sorted((ROOT / "configs").glob("*.json")):
            with self.subTest(path.name):
                jsonschema.validate(json.loads(re.sub(r"(?m)^\s*//.*", "", path.read_text())), SCHEMA)

    def test_types_and_keys_are_the_readers(self) -> None:
        places: list[tuple[Any, Any]] = [(PARTS["distribution"], lambda x: {"arrivals": {"type": "iid", "count": x}})]
        for base, kind, keys in (
            (SLOTTED, "slotted", ("arrivals", "line", "discipline", "policy", "transient")),
            (CONTINUOUS, "continuous", ("arrivals", "service")),
        ):
            places.append((PARTS[kind], lambda x, base=base: {**base, **x}))
            places += [(PARTS[kind]["properties"][key], lambda x, base=base, key=key: {**base, key: x}) for key in keys]
        for part, model in places:
            forms = keys_by_type(part)
            if "" not in forms:
                self.assertEqual(self.offered(model({"type": "unknown"})), set(forms))
            for name, known in forms.items():
                self.assertEqual(self.offered(model({"unknown": 1, **({"type": name} if name else {})})), known)

    def test_both_refuse_what_is_past_a_limit(self) -> None:
        for part in (
            {"capacity": 10**7 + 1},
            {"policy": {"N": 10**7 + 1}},
            {"policy": {"T": 10**7 + 1}},
            {"discipline": {"type": "reservation", "count": 10**4 + 1}},
        ):
            self.refusal("the limit is", "solve", "-", model={**SLOTTED, **part})
            self.assertFalse(jsonschema.Draft7Validator(SCHEMA).is_valid({**SLOTTED, **part}))

    def test_both_take_a_bare_service_time_and_rounding_below_zero(self) -> None:
        for model in ({**CONTINUOUS, "service": 1}, {**SLOTTED, "line": {"access": [1, -2.8e-17], "transitions": [[0.9, 0.1], [1, 0]]}}):
            jsonschema.validate(model, SCHEMA)
            self.assertIn("delay.mean", self.result("solve", "-", model=model)["metrics"])

    def test_a_model_may_name_its_schema(self) -> None:
        for base in (SLOTTED, CONTINUOUS):
            named = {"$schema": "model.schema.json", **base}
            jsonschema.validate(named, SCHEMA)
            self.assertSameBits(self.result("solve", "-", model=named), self.result("solve", "-", model=base))
            self.refusal("$schema", "solve", "-", model={**base, "$schema": 1})
