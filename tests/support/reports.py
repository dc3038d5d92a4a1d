"""Our own reports' displayed equations, as claims."""

from functools import cache

import yaml

import regenerate
from regenerate.output.document import Equations, Heading, Paragraph
from regenerate.output.report.contents import report
from tests.support.examples import DATA, MODELS, path_of

PATHS = {name: path_of(name) for name in MODELS} | {
    f"typical-{path.stem}": path for path in sorted((DATA / "typical").glob("*.yaml"))
}
STYLES = "default", "full", "dotted"


def _equations(blocks):
    """The displayed equations, with what the sentence before them says of their symbols.

    That is the fraction that N(s) and D(s) make, and the rates that a subsection takes as equal.
    """
    condition = ""
    for block in blocks:
        if isinstance(block, Equations):
            yield from (f"{left} = {right}{condition}" for left, right in block.items)
        elif isinstance(block, Heading):
            condition = ""
        elif isinstance(block, Paragraph):
            inline = [span.text for span in block.text if span.is_math and " = " in span.text]
            if block.text[0].text.startswith("The values below have"):
                condition = "".join(rf", \text{{ for }} {equal}" for equal in inline)
            elif block.text[-1].text == ", where":
                yield from inline[-1:]


@cache
def read_back(name, style):
    """The model as a dict, and its report's equations.

    The dict names the measures' symbols, as the report's text does. Without that, a wrong
    `H_0 = ...` would pass for the definition of an abbreviation.
    """
    model = yaml.safe_load(PATHS[name].read_text())
    model.pop("studies", None)
    options = model.get("report", {}) | ({"paths": "dotted"} if style == "dotted" else {})
    derivation = regenerate.derive(model | {"report": options})._whole
    glyphs = derivation.notation.measure_glyphs.items()
    symbols = {measure: f"{glyph.stem}_{glyph.subscript}" for measure, glyph in glyphs}
    model["report"] = options | {"symbols": symbols | options.get("symbols", {})}
    return model, tuple(_equations(report(derivation, full=style == "full").blocks))
