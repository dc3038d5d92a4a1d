"""One spelling for each name: `λ₁` is `lambda_1`."""

import re
import unicodedata

from regenerate.errors import ModelError

# The measures that every model has.
STANDARD = ("mtsf", "availability")

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon phi chi psi omega"
)
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"

GREEK = {
    **dict(zip(_SMALL.split(), "αβγδεζηθικλμνξοπρςστυφχψω", strict=True)),
    **dict(zip(_CAPITAL.split(), "ΓΔΘΛΞΠΣΥΦΨΩ", strict=True)),
}
_SPELLED = str.maketrans({letter: name for name, letter in GREEK.items()})


def spell(text: str) -> str:
    """`text` with Greek letters spelled out and subscripts after an underscore."""
    text = re.sub(r"_?([₀-₉ₐ-ₜᵢ-ᵥ]+)", r"_\1", text)
    return unicodedata.normalize("NFKC", text).translate(_SPELLED)


def identifier(text: str) -> str:
    """The one spelling of a parameter's, clock's or measure's name."""
    name = spell(text)
    if name.isdecimal():
        raise ModelError(
            f"`{text}` cannot be a name; if it ends a decimal, write that with a point"
        )
    if not name.isidentifier() or re.search("[⁰¹²³⁴-⁹]", text):
        raise ModelError(
            f"`{text}` cannot be a name: use letters, digits and `_`, and start with a letter"
        )
    return name


def split(name: str) -> tuple[str, str]:
    """The stem and subscript that a reader sees: both `mu_1` and `mu1` give (mu, 1)."""
    match = re.fullmatch(r"([^\W\d_]+)(?:_([^\W_]+(?:_[^\W_]+)*)|(\d+))", name)
    if match is None:
        return name, ""
    return match[1], (match[2] or match[3]).replace("_", ",")
