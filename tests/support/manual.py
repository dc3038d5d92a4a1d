"""The manual's fenced blocks."""

import re

from tests.support.examples import ROOT


def blocks(page):
    """Each as its language, the file that its fence names, and its text."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.S | re.M)


def texts(page, language):
    return [text for own, _, text in blocks(page) if own == language]
