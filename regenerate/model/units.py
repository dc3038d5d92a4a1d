"""Units of time: their spellings, their sizes, and the phrases that state them in a heading."""

import re
from fractions import Fraction
from typing import NamedTuple

HOURS = {
    "hour": Fraction(1),
    "year": Fraction(8760),
    "day": Fraction(24),
    "minute": Fraction(1, 60),
    "second": Fraction(1, 3600),
    "month": Fraction(730),
    "week": Fraction(168),
}
SPELLINGS = {
    "hour": "hours?|hrs?|h",
    "year": "years?|yrs?|y",
    "day": "days?",
    "minute": "minutes?|mins?",
    "second": "seconds?|secs?|s",
    "month": "months?",
    "week": "weeks?|wks?",
}
# These are read after a number or `per` alone, since in a formula they are often other things.
_MORE_SPELLINGS = {"d": "day", "mo": "month", "annum": "year"}
_ADVERBS = {
    **dict.fromkeys(["annual", "annually", "yearly"], "year"),
    **{"monthly": "month", "weekly": "week", "daily": "day", "hourly": "hour"},
}
_MULTIPLES = {"hundred": 10**2, "thousand": 10**3, "million": 10**6, "billion": 10**9}
# 10⁶ that has lost its superscript.
RUN_IN_POWERS = ("103", "104", "105", "106", "109")
# Failures in time, and failures per million hours.
HOURS_PER_FAILURE = {"fit": 10**9, "fits": 10**9, "fpmh": 10**6, "pmh": 10**6}

WORD = "(?:{})(?![^\\W\\d])".format("|".join([*SPELLINGS.values(), *_MORE_SPELLINGS]))
EVENTS = r"(?:failures?|faults?|repairs?|events?|occurrences?|occ\.?|outages?|transitions?|times)"
COUNT = (
    r"(?:10\s*\^\s*\(?\s*\+?[0-9]{1,2}\s*\)?|1?e\+?[0-9]{1,2}|[1-9][0-9]{0,11}(?:[, ][0-9]{3}){0,3}"
    rf"|(?:(?:one|a)\s+)?(?:{'|'.join(_MULTIPLES)}))"
)
_SCALE = re.compile(
    r"(?:[x*]\s*|(?<![\w.^]))(?:10\s*\^\s*\(?\s*([-+]?[0-9]{1,2})\s*\)?|10\s*(-\s*[0-9]{1,2})"
    r"|(?:1(?:\.0+)?)?e([-+]?[0-9]{1,2})|(10{2,12}|0\.0{0,12}1))(?![0-9.])|(%)"
    rf"|\b({'|'.join(_MULTIPLES)})s?(?:\s+of)?\b"
)
_RATE = re.compile(
    rf"(?:\b(?:{EVENTS}|f|r|1)\s*)?(?:/|\bper\b)\s*(?P<count>{COUNT})?\s*(?P<per>{WORD}|a\b)\.?"
    rf"|(?<![^\W\d])(?P<inverse>{WORD})\s*\^?\s*(?:\(\s*-\s*1\s*\)|-\s*1\b)"
    rf"|\b(?P<named>{'|'.join([*HOURS_PER_FAILURE, *_ADVERBS])})\b"
)
_TIME = re.compile(rf"(?<![^\s(\[,/0-9)])({WORD})\.?(?![\w(^])")
# The S of S_i/S_j is no second.
_SUBSCRIPTED = re.compile(r"(?i)(?<![^\W\d])([dhsy])(?=_|[0-9₀-₉ᵢⱼ])")
_SYNONYMS = {
    r"\b(?:operating|operational|running|working|service|calendar|flight)[ -]"
    r"(?=hours?\b|h\b|hrs?\b)|\bof (?:operation|service)\b": "",
    r"\bp\. ?a\b\.?": " per year",
    r"/\s*per\b": " per",
    r"\bppm\b": " * 1e-6 ",
    r"\bper ?cent\b": "%",
}
_FILLERS = re.compile(r"\b(?:in|units?|of|all|are|given)\b|[][()*,;:.]")
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SIGNS = str.maketrans("−–×·⋅{}_", "--***() ", "$")


class Unit(NamedTuple):
    """`scale` times a unit of time to the power 1 or -1. With the power 0, it is a scale alone."""

    scale: Fraction = Fraction(1)
    name: str = ""
    power: int = 0
    is_percent: bool = False
    """Whether `scale` has a factor of 1% in it."""

    def size(self, own: str) -> Fraction | None:
        """The unit's size in the unit of time `own`. None if that has no known length."""
        if not self.power:
            return self.scale
        length = hours_in(own)
        return length and self.scale * (HOURS[self.name] / length) ** self.power

    def __str__(self) -> str:
        """The unit as it can be typed after a number."""
        scale = f"× {float(self.scale):g} " * (self.scale != 1)
        name = f"{self.name}s" if self.power > 0 else f"per {self.name}"
        return (scale + name * bool(self.name)).strip()


def unit_name(word: str) -> str | None:
    """
    >>> unit_name("Hrs"), unit_name("shift")
    ('hour', None)
    """
    word = word.lower()
    names = (name for name, spellings in SPELLINGS.items() if re.fullmatch(spellings, word))
    return next(names, _MORE_SPELLINGS.get(word))


def count_of(text: str) -> int:
    """The value of what `COUNT` matches."""
    text = text.lower()
    if text in RUN_IN_POWERS:
        return int(10 ** int(text[2]))
    if power := re.fullmatch(r"(?:10\s*\^|1?e)\D*([0-9]+)\D*", text):
        return int(10 ** int(power[1]))
    return _MULTIPLES.get(text.split()[-1]) or int(re.sub(r"\D", "", text))


def with_carets(text: str) -> str:
    """The text with its superscripts as powers: 10⁻³ is 10^(-3)."""
    return re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda m: f"^({m[0].translate(_RAISED)})", text)


def _scale(match: re.Match[str]) -> Fraction:
    if exponent := match[1] or match[2] or match[3]:
        return Fraction(10) ** int(exponent.replace(" ", ""))
    return Fraction(match[4] or ("1/100" if match[5] else _MULTIPLES[match[6]]))


def _rate(match: re.Match[str]) -> Unit:
    if match["named"] in HOURS_PER_FAILURE:
        return Unit(Fraction(1, HOURS_PER_FAILURE[match["named"]]), "hour", -1)
    word = match["per"] or match["inverse"]
    name = (unit_name(word) or "year") if word else _ADVERBS[match["named"]]
    return Unit(Fraction(1, count_of(match["count"] or "1")), name, -1)


class Phrase(NamedTuple):
    units: list[Unit]
    """The distinct units that the phrase states."""
    rest: str
    """The phrase's other words, in lower case."""


def read_phrase(text: str, *, has_scale: bool = True) -> Phrase:
    """The units in a heading, a title or a label. In a value, a power of ten is no scale.

    >>> units, rest = read_phrase("Failure rate (×10⁻⁶ per hour)")
    >>> str(units[0]), rest
    ('× 1e-06 per hour', 'failure rate')
    """
    text = with_carets(text[:300])
    text = re.sub("(?<=[a-z])Per(?=[A-Z])", " per ", _SUBSCRIPTED.sub(r"\1\1", text))
    text = re.sub(r"\\(?:times|cdot)", "*", text).replace("**", "^").replace(r"\%", "%")
    text = re.sub(r"\\(?:mathrm|text|rm)\s*\{([^{}]*)\}|\\[,;: ]", r" \1", text)
    text = re.sub(r"\((?=e?s\))(?<=[a-z]{4}\()e?s\)", "s", text.translate(_SIGNS).lower())
    for pattern, plain in _SYNONYMS.items():
        text = re.sub(pattern, plain, text)
    units = [_rate(match) for match in _RATE.finditer(text)]
    text = _RATE.sub(" ", text)
    units += [Unit(name=unit_name(word) or "", power=1) for word in _TIME.findall(text)]
    text = _TIME.sub(" ", text)
    units = list(dict.fromkeys(units))
    scales = [_scale(match) for match in _SCALE.finditer(text)]
    if has_scale and len(scales) == 1 and not units[1:]:
        unit = units[0] if units else Unit()
        units = [unit._replace(scale=unit.scale * scales[0], is_percent="%" in text)]
        text = _SCALE.sub(" ", text)
    return Phrase(units, " ".join(_FILLERS.sub(" ", text).split()))


def sole_unit(text: str) -> Unit | None:
    """The unit, if the text is one and nothing else."""
    units, rest = read_phrase(text)
    return units[0] if len(units) == 1 and not rest else None


def hours_in(time_unit: str) -> Fraction | None:
    """The length of a model's unit, such as `Hours`, `8 h` or `per year`."""
    count = re.match(
        r"\s*([1-9][0-9]{0,8}(?:\.[0-9]{1,9})?|0\.[0-9]{0,8}[1-9])\s*(?=[^\W\d])", time_unit
    )
    if count and (name := unit_name(time_unit[count.end() :].strip())):
        return Fraction(count[1]) * HOURS[name]
    unit = sole_unit(time_unit)
    return unit.scale**unit.power * HOURS[unit.name] if unit and unit.power else None
