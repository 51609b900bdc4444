"""Puts the library's messages, which name the program's flags and commands, into Python's terms.

Every message passes through here on its way out, and the flags come from the program's own table. So a new message
or a new flag needs no change to this module.
"""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from . import _core

# The commands that are functions of the package. The others exist only in the program, and keep their names.
FUNCTIONS = ("check", "optimize", "run", "simulate", "solve", "sweep")
# The flags that are arguments with a name of their own. Every other flag is the keyword of its name.
_ARGUMENTS = {"--set": "params", "--over": "over", "--claim": "claims"}
# The keys of a result under which it only repeats what the user wrote.
_USERS_KEYS = ("model", "request", "name", "variant", "claim", "about")

# A flag or a command counts only as a word of its own, and not as a part of a path or a formula.
_START = r"(?<![\w./\\-])"
_END = r"(?![\w-]|[./]\w)"
_FLAG = f"(?:{'|'.join(map(re.escape, _core.flags))}){_END}"
_FUNCTION = f"(?:{'|'.join(FUNCTIONS)}){_END}"
_MENTION = re.compile(f"{_START}(?:{_FLAG}|slotq {_FUNCTION})")

# Messages put the user's words in double quotes, but for the keys of a model. Only a suggestion is in quotes and yet
# the library's own. A phrase without a named group is kept as it is.
_PHRASES = rf"""
      has\ no\ flag\ (?P<unknown>--\S*?)(?=\.\ )
    | (?<=Did\ you\ mean\ )"(?P<suggested>{_FLAG})"
    | "[^"]*"
    | {_FLAG}\ is\ not\ a\ known\ key
    | {_START}slotq\ (?P<function>{_FUNCTION})(?P<help>\ --help)?
    | {_START}(?P<argument>{'|'.join(_ARGUMENTS)})\ '(?P<key>[^'=]+)=(?P<entry>[^']*)'
    | {_START}(?P<flag>{_FLAG})(?:=|\ (?=\d))?
"""


def _keyword(flag: str) -> str:
    return _ARGUMENTS.get(flag, flag.removeprefix("--").replace("-", "_") + "=")


def _in_python(phrase: re.Match[str]) -> str:
    if phrase["unknown"]:
        return f"has no keyword {_keyword(phrase['unknown'])}"
    if phrase["suggested"]:
        return _keyword(phrase["suggested"])
    if phrase["function"]:
        function = f"slotq.{phrase['function']}"
        return f"help({function})" if phrase["help"] else function
    if phrase["argument"]:
        return f"{_keyword(phrase['argument'])}={json.dumps({phrase['key']: phrase['entry']})}"
    if phrase["flag"]:
        has_value = phrase[0] != phrase["flag"]
        keyword = _keyword(phrase["flag"])
        return keyword.removesuffix("=") + "=" if has_value else keyword
    return phrase[0]


def _strings_in(part: Any) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif isinstance(part, dict):
        yield from _strings_in([*part.keys(), *part.values()])
    elif isinstance(part, list):
        for item in part:
            yield from _strings_in(item)


class Wording:
    """Rewords the messages of one call, and leaves the user's own text in them as it is."""

    def __init__(self, models: Iterable[tuple[str, str | None]], values: Iterable[str]) -> None:
        """Takes each model's path and, if it is known, its JSON text, and the values of the call's keywords."""
        own = [part for value in values for part in (value, value.partition("=")[2])]
        for path, text in models:
            own += [path, f"{path}: "]  # an error in a file starts with the second
            if text is not None:
                own += _strings_in(json.loads(text))
        # A text that is nothing but a flag is known by its quotes, since the library may well name that flag too.
        kept = {text for text in own if _MENTION.search(text) and not _MENTION.fullmatch(text)}
        patterns = [re.escape(form) for text in sorted(kept, key=len, reverse=True) for form in (f'"{text}"', text)]
        self._phrases = re.compile("|".join([*patterns, _PHRASES]), re.VERBOSE)

    @classmethod
    def of_result(cls, result: dict[str, Any]) -> "Wording":
        request = result["request"]
        return cls([(model["path"], model["text"]) for model in request["models"]],
                   [flag.partition("=")[2] for flag in request["flags"]])

    def message(self, text: str) -> str:
        return self._phrases.sub(_in_python, text) if "--" in text or "slotq " in text else text

    def reword(self, part: Any) -> None:
        """Rewords, in place, every message in a result or in a part of one."""
        if isinstance(part, dict):
            keys: Iterable[Any] = [key for key in part if key not in _USERS_KEYS]
        elif isinstance(part, list) and part and isinstance(part[0], (str, dict, list)):
            keys = range(len(part))
        else:
            return
        for key in keys:
            if isinstance(part[key], str):
                part[key] = self.message(part[key])
            else:
                self.reword(part[key])
