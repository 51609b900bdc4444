from collections.abc import Callable, Sequence

version: str
flags: list[str]

class InputError(ValueError): ...

def perform(
    command: str,
    models: Sequence[tuple[bytes, str | None]],
    settings: Sequence[tuple[str, str]],
    values: Sequence[tuple[str, str, Callable[[dict[str, float]], float]]],
    pgfs: Sequence[tuple[str, str, Callable[[dict[str, float], complex], complex]]],
    /,
) -> bytes: ...
def table(result: bytes, all: bool, reword: Callable[[str], str], /) -> str: ...
def write_file(path: bytes, content: bytes, /) -> None: ...
