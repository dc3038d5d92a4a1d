"""The ways in which signs, letters and accents are written."""

from regenerate.model.names import GREEK

FUNCTIONS = {"exp": "exp", "log": "log", "ln": "log", "sqrt": "sqrt", "abs": "abs"}
LAPLACE, STIELTJES, EITHER = "©", "Ⓢ", "⊗"


def _table(**kinds: str) -> dict[str, tuple[str, str]]:
    """Each entry is a spelling, or `spelling:text`."""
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
    r"⊗ ⊙:⊗ ⊛:⊗ ⋆:⊗ \otimes:⊗ \odot:⊗ \circledast:⊗ \star:⊗ \circ:⊗",
    OPEN=r"( [ \{:{ \lbrace:{ \lbrack:[ \lvert:|",
    CLOSE=r") ] \}:} \rbrace:} \rbrack:] \rvert:|",
    BAR=r"| \vert:|",
    BEGIN="{",
    END="}",
    FRAC=r"\frac \dfrac \tfrac \cfrac \nicefrac \sfrac",
    ROOT=r"\sqrt √",
    OPERATOR=r"\int:int ∫:int \sum:sum ∑:sum \lim:lim lim:lim Lim:lim",
    DOTS=r"... … ⋯ \dots \ldots \cdots \dotsb",
    INFINITY=r"\infty ∞ inf infinity",
    RELATION=r"= \equiv:= ≡:= \coloneqq:= \approx:≈ ≈ \simeq:≈ ≃:≈ \cong:≈",
    ARROW=r"-> → \to \rightarrow \longrightarrow \downarrow",
    SEPARATOR=r", ; and \& => ⇒ ⟹ ∴ \Rightarrow \implies \therefore so then hence thus",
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
}
ACCENTS = {
    **dict.fromkeys([r"\bar", r"\overline", r"\widebar", "\u0304", "\u0305", "¯"], "bar"),
    **dict.fromkeys([r"\tilde", r"\widetilde", "\u0303"], "tilde"),
    **dict.fromkeys([r"\hat", r"\widehat", "\u0302"], "hat"),
    **dict.fromkeys([r"\dot", "\u0307"], "dot"),
}
FONTS = (
    r"text|textrm|textit|textbf|mbox|operatorname|math(?:rm|it|bf|sf|cal|scr|bin|op)|boldsymbol|bm"
)
# Word's linear form of an equation has ▒ before an integrand, ┬ for below, and 〖〗 for braces.
ALIKE = str.maketrans("−–—‐‑∗＊′’ʹ´\t\xa0▒┬〖〗", "-----**''''   _{}")
LOW, HIGH = "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙₛₚᵥₐₑₒₓₕₗₘₜᵣᵤ", "⁰¹²³⁴⁵⁶⁷⁸⁹⁽⁾⁻⁺ⁿ"
LEVELLED = str.maketrans(LOW + HIGH + "˒", "0123456789+-ijknspvaeoxhlmtru0123456789()-+n,")
