"""The meaning of a table's headings, titles and status words: roles, quantities and units."""

import re
from functools import lru_cache
from typing import NamedTuple

from regenerate.model.names import GREEK
from regenerate.model.units import (
    EVENTS,
    RUN_IN_POWERS,
    WORD,
    Unit,
    hours_in,
    read_phrase,
    sole_unit,
)
from regenerate.reading.tables.formats.captions import TABLE_NUMBER
from regenerate.reading.tables.layouts.labels import key_of

FROM = r"(from|source|origin|current|present|initial)(state)?(si|i)?|statefrom|si|i"
TO = r"(to|target|destination|next|final|new)(state)?(sj|j)?|stateto|sj|j"

_OF_STATE = rf"(?P<from>{FROM})|(?P<to>{TO})|(?P<state>states?|system|plant)"
_ROLES = {
    "from": FROM,
    "to": TO,
    "restart": "restarts?",
    "unit": "(rate|time)?units?(of(time|rate|measure(ment)?))?|uom|per",
    "status": f"({_OF_STATE})?(status|condition|updown|upfailed)(of(the)?(state|system))?",
    "about": f"({_OF_STATE})?(descriptions?|about|meaning|definition)(of(the)?(state|system))?",
    "kind": "(state)?(type|kind|nature|class|category|mode|quantity|measure|metric)(ofstate)?",
    "law": "(time)?(distribution|law)",
    "note": "notes?|remarks?|comments?",
    "total": "(row|col|column|grand)?(totals?|sums?|sigma|summe|summa)(rates?|out|in|outflow)?"
    "|(total)?exitrates?|all",
}
_SYMBOL = "(lambda|mu|q|a|p|r)?(ij)?"
_MEAN = (
    r"mt[bt][fr]s?|mdt|mut|mtbm"
    r"|(mean|average|expected)(repair|failure|sojourn|holding|down|up)?"
    r"(times?|durations?|life|lifetime)(to|between|of|until)?(failures?|repairs?|transitions?)?"
    r"|(repair|restoration|outage|down|switching|replacement)(times?|durations?)"
    r"|times?(to|between)(failures?|repairs?)"
)
_QUANTITIES = {
    "rate": rf"(transition|failure|repair|hazard|(failure|repair)(or|and)?(repair|failure))?"
    rf"(rates?|intensity|intensities|frequency)(oftransition)?{_SYMBOL}|cell",
    "mean": rf"(({_MEAN})(or|and)?){{1,2}}|mean",
    "probability": rf"(transition)?(probability|probabilities|prob){_SYMBOL}|pij",
    "value": "values?",
    "symbol": "symbol|parameter|lambda(ij)?",
}
_STATUSES = {
    "up": r"up|good|ok|operative|operational|operating|operable|working|works|normal|available"
    r"|functioning|functional|running|perfect|healthy|(working|operative|up)?(at|in|with)?"
    r"full(capacity)?(working)?|fully(working|operational|operative)|success",
    "degraded": r"degraded|derated|partial(failure|lyfailed|lyworking|lyoperative|lyup)?"
    r"|(working|operative|up)?(at|in|with)?reduced(capacity)?(working)?",
    "down": r"down|unavailable|inoperative"
    r"|(not|non)(operating|operative|operational|working|available)"
    r"|(planned|scheduled)(stop|outage|shutdown|maintenance)",
    "failed": r"failed|fail|failure|broken|(complete|total)(ly)?fail(ed|ure)",
}
_NUMBERED = rf"^\W*(?:{TABLE_NUMBER}|table|tab\.|notes?\b)\W*"
# Where a title says what unit the cells are in, and does not merely mention one.
_STATING = re.compile(
    r"^(?:[^(\[]*(?:rate|transition|intensit|matrix|generator|value|parameter|time|mt[bt][fr]"
    r"|λ)[^(\[]*|[^(\[]{0,4}|[^(\[]{0,12}[\\/][^(\[]{0,12}|states? ?)"
    r"[(\[](?P<bracketed>(?:[^][()]|\([^()]*\))+)[)\]]"
    r"|\b(?:rates?|values|entries|figures|intensities|times|units?)(?:\s+(?:are|is|all|given|"
    r"expressed|shown|stated|measured))*\s*[,:]?\s*(?P<following>[^,;:]+)"
)


def is_plain_rate(heading: str) -> bool:
    """Whether `heading` is that of all the rates, and not of one kind such as failures."""
    return quantity_of(heading) == "rate" and not re.search("(?i)fail|repair|hazard", heading)


def word_of(label: str) -> str:
    """A heading as one word in lower case, less anything in brackets."""
    return re.sub(r"\W", "", key_of(re.sub(r"[(\[].*", "", label[:200])))


def role_of(heading: str) -> str:
    """The role of a column that holds no rates, such as `from`. Empty if the heading is unknown."""
    word = word_of(heading)
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, word)), "")


def owner_of(heading: str) -> str:
    """Which state a heading such as `To status` describes: `from`, `to`, `state` or none."""
    word = word_of(heading)
    found = re.fullmatch(_ROLES["status"], word) or re.fullmatch(_ROLES["about"], word)
    owners = [owner for owner in ("from", "to") if found and found[owner]]
    return owners[0] if owners else "state" * ("state" in word)


def status_of(text: str) -> str:
    """The status that `text` means: `up`, `degraded`, `down` or `failed`. Else empty."""
    word = re.sub("^system|state$|(non)?regenerative", "", word_of(text))
    return next((status for status, words in _STATUSES.items() if re.fullmatch(words, word)), "")


@lru_cache(maxsize=1024)
def quantity_of(heading: str) -> str:
    """A heading's quantity: `rate`, `mean`, `probability`, `value`, `symbol`, or empty."""
    if re.match(r"\s*1\s*/\s*[λμ\\]", heading):
        return "mean"
    units, rest = read_phrase(re.sub(r"(?<=\w{3})\s*[(\[].*", "", _in_known_words(heading, "")[0]))
    for word in (word_of(heading), word_of(rest), word_of(re.sub(r"\bper\b.*", "", rest))):
        for quantity, pattern in _QUANTITIES.items():
            if re.fullmatch(pattern, word):
                return quantity
    return "rate" * (not rest and [unit.power for unit in units] == [-1])


class Stated(NamedTuple):
    """The unit that some text gives to the cells, with a warning if it is doubtful."""

    unit: Unit | None = None
    doubt: str = ""


def _in_known_words(text: str, time_unit: str) -> tuple[str, bool]:
    """`text` with `hour` in place of the model's own unit, and whether it had that unit."""
    own = re.escape(time_unit.removesuffix("s")) if time_unit and not hours_in(time_unit) else "$^"
    text, count = re.subn(rf"(?i)\b(?:unit (?:of )?time|time unit|{own}s?)\b", "hour", text)
    if re.search(rf"(?i){WORD}\s*(?:\^|-1|⁻¹)", text):  # As in `rate / h⁻¹`.
        text = text.replace("/", " ")
    return text, bool(count)


def unknown_words(text: str) -> list[str]:
    """The bracketed words that are no unit or symbol. They may be a foreign unit."""
    inside = " ".join(re.findall(r"[(\[](.*)[)\]]", text[:300]))
    words = re.findall(r"(?<![\\\w])[^\W\d_]{2,}", read_phrase(inside).rest)
    known = rf"{_SYMBOL}|{EVENTS}|rows?|columns?"
    return [
        word
        for word in words
        if not (word in GREEK or word[0] in GREEK.values() or re.fullmatch(known, word))
        and not (quantity_of(word) or role_of(word))
    ]


@lru_cache(maxsize=1024)
def stated_in(text: str, quantity: str, time_unit: str) -> Stated:
    """The unit in a heading or in a column of units, for cells of this quantity."""
    known, is_own = _in_known_words(text, time_unit)
    units, rest = read_phrase(known)
    is_strange = re.search(r"\bper\b|(?<![a-z])/|(?<![a-z ])[0-9]|\b[0-9]{2}|[0-9]$", rest)
    if units[1:] or (is_strange and not re.fullmatch(r"[^/]*[a-z] ?[0-9]", rest)):
        return Stated(None, f"the unit in `{text}` is not understood, so nothing is converted")
    doubt = ""
    if words := unknown_words(known):
        doubt = f"`{words[0]}`, in `{text}`, is not understood, and converts nothing"
    if run_in := re.search(rf"(?:per|/)\s*({'|'.join(RUN_IN_POWERS)})\b", text):
        doubt = f"`{run_in[1]}` seems to have lost a superscript, and is read as 10^{run_in[1][2]}"
    if not units:
        return Stated(None, doubt)
    unit = units[0]._replace(name="" if is_own else units[0].name)
    if quantity == "mean" and unit.power < 0:  # As in `MTBF / h`.
        return Stated(Unit(1 / unit.scale, unit.name, 1), doubt)
    if quantity == "rate" and unit.power > 0:
        unit = Unit(1 / unit.scale, unit.name, -1)
        doubt = f"a rate in `{text}` is read as {unit}; head a column of mean times `mean time`"
    if quantity in ("value", "symbol") and unit.power > 0:
        doubt = f"a value in `{text}` is read as a mean time; for a rate, write `per {unit.name}`"
    is_time = quantity == "mean" or unit.power > 0
    if unit.scale < 1 if is_time else unit.scale > 1:
        # In `rate × 10⁶`, it is the printed number that has been multiplied.
        if re.search(r"[×*·]|\\times|(?<![a-z])x", text):
            unit = unit._replace(scale=1 / unit.scale)
        doubt = f"`{text}` has two readings; each cell is multiplied by {float(unit.scale):g}"
    return Stated(unit, doubt)


def without_number(title: str) -> str:
    return re.sub(_NUMBERED, "", title, flags=re.IGNORECASE)


def stated_in_title(title: str, time_unit: str) -> Unit | None:
    """The unit of all the cells, if a title, a note or a square's corner plainly gives one.

    >>> str(stated_in_title("Table 2. Transition rates (per year) of the pump", "hour"))
    'per year'
    >>> stated_in_title("Table 2. Annual maintenance of a pump over 5 years", "hour")
    """
    text = without_number(title[:300]).lower()
    is_mean = bool(re.match(f"(all)?({_MEAN})", word_of(text))) and "rate" not in text
    is_partial = bool(re.search(r"(failure|hazard) rate|λ", text)) != ("repair rate" in text)
    if is_partial or len(read_phrase(text, has_scale=False).units) > 1:
        return None
    if named := re.fullmatch(r"(?:time ?units?|units? of time|time in)\W*(?:is )?(.*)", text):
        unit = sole_unit(named[1])
        return Unit(unit.scale**-unit.power, unit.name, -1) if unit and unit.name else None
    parts = [m["bracketed"] or m["following"] for m in _STATING.finditer(text)]
    for part in (text, *parts):
        rest = read_phrase(_in_known_words(part, time_unit)[0]).rest
        unit, doubt = stated_in(part, "mean" if is_mean else "value", time_unit)
        is_alone = not rest or quantity_of(rest) in ("rate", "mean", "value")
        if unit and is_alone and not doubt and (unit.power > 0) == is_mean:
            return unit if unit.power or re.search("10|e-", part) else None
    return Unit(power=1) if quantity_of(text) == "mean" and not re.match("mt.[fr]$", text) else None
