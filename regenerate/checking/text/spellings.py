"""The ways in which signs, letters and accents are written."""

import unicodedata
from itertools import chain

from regenerate.model.names import GREEK

FUNCTIONS = {"exp": "exp", "log": "log", "ln": "log", "sqrt": "sqrt", "abs": "abs"}
FUNCTIONS |= {name: name for name in ("sin", "cos", "sinh", "cosh", "erf")}
TIMES_TO_FAILURE = ("MTSF", "MTTF", "MTTDL", "MTTFF", "MTTSF", "MTFF", "MTDL")
ACRONYMS = (*TIMES_TO_FAILURE, "MTBF", "MTTR", "MUT", "MDT", "PFD", "Var", "Pr", "Prob", "Profit")
STEP = "Δt"
LAPLACE, STIELTJES, EITHER = "©", "Ⓢ", "⊗"


def _table(**kinds: str) -> dict[str, tuple[str, str]]:
    """Map spellings to a token's kind and text. Each entry is a spelling, or `spelling:text`."""
    table = {}
    for kind, entries in kinds.items():
        for entry in entries.split():
            spelling, _, text = entry.rpartition(":") if ":" in entry[1:-1] else (entry, "", entry)
            table[spelling] = kind, text
    return table


FIXED = _table(
    ADD="+ -",
    TIMES=r"* \cdot:· \times:× \ast:* · × ⋅:· ∙:·",
    OVER=r"/ \div:/ ÷:/ \slash:/",
    CONVOLVE=r"© Ⓒ:© ⓒ:© \copyright:© \textcopyright:© \rgconv:© \circledc:© \textcircled{c}:© "
    r"Ⓢ ⓢ:Ⓢ \circledS:Ⓢ \rgstieltjes:Ⓢ \textcircled{s}:Ⓢ \textcircled{S}:Ⓢ "
    r"®:⊗ \circledR:⊗ ⊗ ⊙:⊗ ⊛:⊗ ⋆:⊗ \otimes:⊗ \odot:⊗ \circledast:⊗ \star:⊗ \circ:⊗",
    OPEN=r"( [ \{:{ \lbrace:{ \lbrack:[ \lvert:|",
    CLOSE=r") ] \}:} \rbrace:} \rbrack:] \rvert:|",
    BAR=r"| \vert:| \mid:|",
    BEGIN="{",
    END="}",
    FRAC=r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac",
    ATOP=r"\over \choose",
    BINOM=r"\binom \dbinom \tbinom",
    ROOT=r"\sqrt √",
    OPERATOR=r"\int:int ∫:int \sum:sum ∑:sum \prod:prod ∏:prod \lim:lim lim:lim Lim:lim",
    DOTS=r"... … ⋯ \dots \ldots \cdots \dotsb",
    INFINITY=r"\infty ∞ inf infinity",
    RELATION=r"= \equiv:= ≡:= \coloneqq:= \approx:≈ ≈ \simeq:≈ ≃:≈ \cong:≈ ≅:≈ "
    r"\sim:≈ ∼:≈ \doteq:≈ ≐:≈ ≒:≈ \approxeq:≈ \thickapprox:≈ ~=:≈ \triangleq:= ≜:=",
    COMPARE=r"< > ≤ ≥ ≠ ≪ ≫ ∈ <=:≤ >=:≥ <<:≪ >>:≫ ⩽:≤ ⩾:≥ \lt:< \gt:> \le:≤ \leq:≤ \leqslant:≤ "
    r"\leqq:≤ \ge:≥ \geq:≥ \geqslant:≥ \geqq:≥ \ne:≠ \neq:≠ \ll:≪ \gg:≫ \in:∈",
    CONDITION=r"\forall ∀",
    ARROW=r"or -> → \to \rightarrow \longrightarrow \downarrow",
    SEPARATOR=r", ; and \& => ⇒ ⟹ ∴ \Rightarrow \implies \therefore so then hence thus "
    r"\Longrightarrow \Leftrightarrow \iff ⇔",
    WHERE="where here with",
    BREAK=r"\\ \newline \cr",
    GAP=r"& \quad \qquad",
    PERCENT=r"% \%",
    PRIME=r"' \prime:'",
)
FIXED[":="] = "RELATION", "="
WORDS = {
    **{f"\\{name}": name for name in GREEK},
    **{letter: name for name, letter in GREEK.items()},
    **{f"\\var{name}": name for name in ("epsilon", "theta", "phi", "rho", "pi")},
    **{f"\\{name}": name for name in FUNCTIONS if name != "sqrt"},
    r"\partial": "partial",
    "∂": "partial",
    r"\ell": "l",
    **dict.fromkeys(["Ø", "ø", "∅", r"\emptyset", r"\varnothing"], "phi"),
    r"\Pr": "Pr",
}
ACCENTS = {
    **dict.fromkeys([r"\bar", r"\overline", r"\widebar", "\u0304", "\u0305", "¯"], "bar"),
    **dict.fromkeys([r"\tilde", r"\widetilde", "\u0303"], "tilde"),
    **dict.fromkeys([r"\hat", r"\widehat", "\u0302"], "hat"),
    **dict.fromkeys([r"\dot", "\u0307"], "dot"),
}
FONTS = (
    r"text(?:rm|it|bf|sf|tt|normal|sc|up)?|[mh]box|operatorname|boldsymbol|bm"
    r"|math(?:rm|it|bf|sf|tt|bb|cal|scr|bin|op|normal)"
)
# Word's linear form of an equation has ▒ before an integrand, ┬ for below, and 〖〗 for braces.
LOOKALIKES = str.maketrans("−–—‐‑∗＊′’ʹ´\t\xa0▒┬〖〗", "-----**''''   _{}")
_SCRIPTS = "²³¹" + "".join(
    map(chr, chain(range(0x2B0, 0x2E5), range(0x1D2C, 0x1DC0), range(0x2070, 0x20A0)))
)
LOW, HIGH = (
    "".join(c for c in _SCRIPTS + "ⱼ" if unicodedata.decomposition(c).startswith(f"<{kind}>"))
    for kind in ("sub", "super")
)
TO_BASELINE = str.maketrans(
    {c: unicodedata.normalize("NFKC", c).replace("−", "-") for c in LOW + HIGH} | {"˒": ","}
)
