"""Loading the Jinja templates."""

from functools import cache

import jinja2

from regenerate import resources


@cache
def template(name: str) -> jinja2.Template:
    """The named template. Braces are LaTeX's, so tags are <% this %> and values << this >>."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(resources.folder("templates")),
        autoescape=name.endswith(".html.jinja"),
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
