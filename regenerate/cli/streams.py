"""Standard output and error, made to behave alike on Windows and elsewhere."""

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any, TextIO

from regenerate.output.plain_text import in_encoding


class _Stream:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            # Windows reports a closed pipe as an invalid argument.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                raise
            # Keep Python from flushing into it again at exit.
            with Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
            raise BrokenPipeError from None

    def write(self, text: str) -> int:
        with self._writing():
            self._stream.write(in_encoding(text, self._stream.encoding))
        return len(text)

    def flush(self) -> None:
        with self._writing():
            self._stream.flush()


@contextmanager
def portable_streams() -> Iterator[None]:
    """A context in which any text can be printed, and a closed pipe raises BrokenPipeError."""
    with redirect_stdout(_Stream(sys.stdout)), redirect_stderr(_Stream(sys.stderr)):
        try:
            yield
        finally:
            sys.stdout.flush()
