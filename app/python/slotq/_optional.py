"""The packages that only some methods of a result need."""

import importlib
from typing import Any


def optional_module(name: str, user: str) -> Any:
    """Imports the module, or raises an ImportError that says what to install."""
    package = name.partition(".")[0]
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"{user} needs {package}. Install it with: pip install {package}", name=package) from error
