"""The data that the package carries."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def folder(name: str) -> Path:
    """A wheel carries a copy; a checkout must read the files that are being edited."""
    copy = _PACKAGE / f"_{name}"
    return copy if copy.is_dir() else _PACKAGE.parent / name
