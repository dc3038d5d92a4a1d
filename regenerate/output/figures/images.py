"""A plot or a diagram as an image: PNG, SVG or PDF by matplotlib, or LaTeX text."""

import io
import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from regenerate.errors import RegenerateError
from regenerate.output.diagram.layout import scale as page_scale
from regenerate.output.document import Diagram, Figure, Panel, Prose, Span
from regenerate.output.figures.panels import NARROW_LINE, WIDE_LINE, panel_rows
from regenerate.output.figures.state_diagram import draw_diagram, extent
from regenerate.output.rendering import template
from regenerate.output.terminal import printable
from regenerate.output.tex import pgfplots
from regenerate.output.tex.layout import prose_width, typeset
from regenerate.output.tex.text import escape

# With no date, the same figure has the same bytes.
_METADATA: dict[str, dict[str, None]] = {
    ".png": {},
    ".svg": {"Date": None},
    ".pdf": {"CreationDate": None},
}
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "d"}
_SETTINGS = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "mathtext.fontset": "stix",
    "font.size": 10.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "regenerate",
    "lines.scale_dashes": False,
}


def require_format(path: Path, subject: str = "plot") -> None:
    if path.suffix.lower() not in (*_METADATA, ".tex"):
        raise RegenerateError(f"{path}: a {subject}'s name must end in .png, .svg, .pdf or .tex")


def _formula(tex: str) -> str:
    from matplotlib.mathtext import MathTextParser

    tex = re.sub(r"\\(?:bigg?[lr]?|!)(?![a-z])", "", tex)
    try:
        MathTextParser("path").parse(f"${tex}$")
    except ValueError:  # An escape in a name that is not plain letters.
        return "".join(c for c in tex.replace(r"\text", "") if c not in "\\{}$")
    return f"${tex}$"


def _text(text: Prose) -> str:
    """Prose as matplotlib's text. A user's dollar or backslash cannot start or end a formula."""
    parts = []
    for span in text:
        if span.is_math:
            parts.append(" = " if span.text == "{}={}" else _formula(span.text))
        else:
            plain = printable(f".{span.text}.")[1:-1].replace("$", r"\$")
            parts.append(plain + " " * plain.endswith("\\"))
    return "".join(parts)


def _draw(axes: Any, panel: Panel) -> list[Any]:
    """Draw a panel, and give a legend handle for each curve."""
    from matplotlib.lines import Line2D

    samples = []
    for curve, style in zip(panel.curves, pgfplots.STYLES, strict=False):
        line: dict[str, Any] = {"color": "black", "linewidth": 1}
        line["linestyle"] = (0, [1.2 * x for x in style.pattern]) if style.pattern else "-"
        mark: dict[str, Any] = {"marker": _MARKERS[style.shape], "markerfacecolor": style.fill}
        mark |= {"markersize": 2.4 * style.size, "markeredgewidth": 0.7}
        axes.plot(*zip(*curve.points, strict=True), **line)
        axes.plot(*zip(*curve.marks, strict=True), **line | mark | {"linestyle": ""}, clip_on=False)
        samples.append(Line2D([], [], **line, **mark))
    for name, scale in (("x", panel.x), ("y", panel.y)):
        axes.set(**{f"{name}scale": "log" if scale.is_log else "linear"})
        positions, labels = zip(*scale.ticks, strict=True)
        getattr(axes, f"set_{name}ticks")(positions, [f"${t}$" * (t != "{}") for t in labels])
        label = "\n".join(map(_text, scale.label))
        axes.set(**{f"{name}lim": (scale.low, scale.high), f"{name}label": label})
    axes.minorticks_off()
    axes.tick_params(direction="in", top=True, right=True)
    axes.grid(color="0.88", linewidth=0.5)
    return samples


def _legend(
    owner: Any, samples: list[Any], labels: Sequence[Prose], em: float, **place: Any
) -> None:
    columns = max(1, min(len(labels), int(em / (4.5 + max(map(prose_width, labels))))))
    columns = -(-len(labels) // -(-len(labels) // columns))
    # matplotlib fills a legend by columns, and a reader takes it by rows.
    order = sorted(range(len(labels)), key=lambda k: k % columns)
    texts = [_text(labels[k]) for k in order]
    legend = owner.legend(
        [samples[k] for k in order],
        [" "] * len(texts),
        ncols=columns,
        frameon=False,
        handlelength=3.2,
        **place,
    )
    for entry, text in zip(legend.get_texts(), texts, strict=True):
        entry.set_text(text)  # One that starts with an underscore would have been dropped.


def _plot(page: Any, figure: Figure) -> None:
    count = len(figure.panels)
    fitted = panel_rows(figure, WIDE_LINE)
    columns, rows = len(fitted[0]), len(fitted)
    has_legends = figure.panels[0].curves[0].label and not figure.shared_legend
    width, height = (4.8, 3.0) if count == 1 else (7.2, (2.9 if has_legends else 2.2) * rows + 0.4)
    page.set_size_inches(width, height)
    page.set_layout_engine("constrained")
    for k, panel in enumerate(panel for row in fitted for panel in row):
        axes = page.add_subplot(rows, columns, k + 1)
        samples = _draw(axes, panel)
        if count > 1:
            axes.set_title(f"({pgfplots.letter(k)})", fontsize="medium")
        if panel.curves[0].label and not figure.shared_legend:
            labels = [curve.label for curve in panel.curves]
            _legend(axes, samples, labels, 22, loc="upper center", bbox_to_anchor=(0.5, -0.3))
    if figure.shared_legend:
        _legend(page, samples, figure.shared_legend, 7 * width, loc="outside lower center")


class Picture(NamedTuple):
    """An image file's bytes, with the image's size in points."""

    data: bytes
    width: float
    height: float


def picture(block: Diagram | Figure, suffix: str) -> Picture:
    import matplotlib.figure
    import matplotlib.style

    # It remarks on the dates inside matplotlib's own fonts.
    logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)
    with matplotlib.style.context(["default", _SETTINGS]):
        page = matplotlib.figure.Figure()
        if isinstance(block, Figure):
            _plot(page, block)
        else:
            width, height = extent(block)
            page.set_size_inches(width / 72, height / 72)
            draw_diagram(
                page.add_axes((0, 0, 1, 1)), block, _formula, lambda text: _text((Span(text),))
            )
        buffer = io.BytesIO()
        page.savefig(buffer, format=suffix[1:], dpi=300, metadata=_METADATA[suffix])
    return Picture(buffer.getvalue(), 72 * page.get_figwidth(), 72 * page.get_figheight())


def plot_file(figure: Figure, path: Path) -> str | bytes:
    """The contents of a plot's file, in the format that the path's suffix names."""
    if path.suffix.lower() != ".tex":
        return picture(figure, path.suffix.lower()).data
    bare = replace(figure, caption=())
    return template("plot.tex.jinja").render(
        figure=bare, rows=panel_rows(bare, NARROW_LINE), typeset=typeset, pgf=pgfplots
    )


def diagram_file(diagram: Diagram, path: Path) -> str | bytes:
    """The contents of a diagram's file, in the format that the path's suffix names."""
    if path.suffix.lower() != ".tex":
        return picture(diagram, path.suffix.lower()).data
    return template("diagram.tex.jinja").render(
        figure=diagram, escape=escape, scale=page_scale(diagram)
    )
