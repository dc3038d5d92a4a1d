"""A letter with its marks sorted out: indices, a transform's stars and primes, and the rest."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from regenerate.checking.failures import UnreadableError
from regenerate.checking.text.spellings import FONTS, STEP
from regenerate.checking.text.syntax import Syntax
from regenerate.checking.text.tokens import Token
from regenerate.model.names import GREEK, spell, split

_MARKS = re.compile(r"(?P<before>[*']*)(?P<rest>[^*']*)(?P<after>[*']*)")
_VIA = re.compile(r"([^^.;(]+)(?:[.;]|\^|(?=\())(.+)")


@dataclass(frozen=True)
class Word:
    """A symbol with its marks. `raised` holds superscripts that may be a path, label or power."""

    stem: str
    subscript: str = ""
    via: str = ""
    """A path written inside the subscript, as in p_{23.5}."""
    raised: tuple[Token, ...] = ()
    stars: int = 0
    primes: int = 0
    accent: str = ""
    font: str = ""

    @property
    def shape(self) -> tuple[str, str]:
        return self.stem, self.subscript

    @property
    def superscript(self) -> str:
        return plain(self.raised[0].text) if self.raised else ""

    def lowered(self) -> "Word":
        """The word without its first superscript, once that has been interpreted."""
        return replace(self, raised=self.raised[1:])


@lru_cache(maxsize=4096)
def plain(script: str) -> str:
    """A script's text without LaTeX's fonts, braces and spacing."""
    script = re.sub(r"\\(?:ast|star)(?![a-zA-Z])", "*", script.replace(r"\prime", "'"))
    script = re.sub(r"\\cdot(?![a-zA-Z])|·", ".", script)
    script = re.sub(r"(?<=[0-9])(?:\s|\\[,; ])+(?=[0-9])", ",", script)
    script = re.sub(
        rf"\\(?:(?:{FONTS})(?![a-zA-Z])|text|rm|left|right|[,;! ])|[{{}}\s~]", "", script
    )
    return spell(re.sub(rf"\\({'|'.join(GREEK)}|max|min)(?![a-zA-Z])", r"\1", script))


def read_word(syntax: Syntax) -> Word:
    stem, subscript = (STEP, "") if syntax.text == STEP else split(spell(syntax.text))
    parts, raised, marks = [subscript] * bool(subscript), [], ""
    for script in syntax.scripts:
        text = plain(script.text)
        if script.kind == "SUB":
            parts.append(text.replace("_", ","))
        elif script.kind == "SUP" and (match := _MARKS.fullmatch(text)) and text != match["rest"]:
            marks += match["before"] + match["after"]
            raised += [replace(script, text=match["rest"])] * bool(match["rest"])
        else:
            raised.append(script)
    subscript, via = "".join(p if p.startswith(".") else f",{p}" for p in parts)[1:], ""
    if match := _VIA.fullmatch(subscript):
        subscript, via = match[1], match[2]
    if marks.count("*") > 2 or marks.count("'") > 4:
        raise UnreadableError("it has too many stars or primes", syntax.start)
    stars, primes = marks.count("*"), marks.count("'")
    return Word(stem, subscript, via, tuple(raised), stars, primes, syntax.accent, syntax.font)


def bare_word(syntax: Syntax) -> Syntax:
    """The word inside braces with the outer marks added: {g^*}' is g with a star and a prime."""
    while (
        syntax.kind == "braces" and syntax.scripts and syntax.children[0].kind in ("word", "braces")
    ):
        inner = syntax.children[0]
        if any(plain(script.text).strip("*'") for script in syntax.scripts if script.kind != "SUB"):
            break
        scripts = inner.scripts + syntax.scripts
        syntax = replace(inner, scripts=scripts, start=syntax.start, end=syntax.end)
    return syntax
