"""Run one target under atheris: `python -m fuzz.engine TARGET SECONDS FOLDER`."""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType

_LONGEST_INPUT = 8192
_SECONDS_AN_INPUT = 20
_MEGABYTES = 2048
_LONGEST_MESSAGE = 1500


def load(name: str) -> ModuleType:
    return import_module(f"fuzz.targets.{name}")


def run_once(target: ModuleType, data: bytes) -> str | None:
    """The refusal, if there is one. It must be fit to show."""
    from stemwise.errors import StemwiseError

    try:
        target.run(data)
    except StemwiseError as error:
        assert error.detail.isprintable() and len(error.detail) < _LONGEST_MESSAGE, ascii(error.detail)
        return error.detail
    return None


def main(name: str, seconds: str, folder: Path) -> None:
    import atheris

    with atheris.instrument_imports(include=["stemwise"]):
        target = load(name)
    corpus, words = folder / "corpus", folder / "words.txt"
    corpus.mkdir(exist_ok=True)
    for number, seed in enumerate(target.seeds()):
        (corpus / f"seed-{number}").write_bytes(seed)
    escaped = ["".join(f"\\x{byte:02x}" for byte in word.encode()) for word in ("\n", *getattr(target, "WORDS", ()))]
    words.write_text("".join(f'"{word}"\n' for word in escaped))
    flags = {
        "max_total_time": seconds,
        "timeout": _SECONDS_AN_INPUT,
        "rss_limit_mb": _MEGABYTES,
        "max_len": _LONGEST_INPUT,
        "dict": words,
        "artifact_prefix": f"{folder}/",
    }
    arguments = [sys.argv[0], str(corpus), *(f"-{flag}={value}" for flag, value in flags.items())]
    atheris.Setup(arguments, lambda data: run_once(target, data))
    atheris.Fuzz()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
