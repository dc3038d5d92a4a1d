"""The templates, and the files that come from them."""

import os
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import jinja2

from regenerate.errors import RegenerateError

_PACKAGE = Path(__file__).parent.parent


@cache
def template(name: str) -> jinja2.Template:
    """Braces are LaTeX's, so tags are written <% like this %> and values << like this >>."""
    # A wheel carries a copy; a checkout must read the ones that are being edited.
    folder = _PACKAGE / "_templates"
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(
            folder if folder.is_dir() else _PACKAGE.parent / "templates"
        ),
        undefined=jinja2.StrictUndefined,
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    return environment.get_template(name)


def write_files(files: Mapping[Path, str | bytes]) -> None:
    """Each file is replaced in one step, and none before all have been written out."""
    drafts: dict[Path, Path] = {}
    try:
        for path, text in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{path.name}.{os.getpid()}.tmp")
            drafts[path].write_bytes(text.encode() if isinstance(text, str) else text)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise RegenerateError(f"cannot write {path}: {error.strerror}") from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
