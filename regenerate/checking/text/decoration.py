"""LaTeX that only decorates a formula. It is replaced by spaces, so that columns are kept."""

import re

_WRAPPER = re.compile(
    r"\\(?:boxed|fbox|ensuremath|textcolor\{[^{}]*\}|colorbox\{[^{}]*\})\s*\{|^[\s$]*\{"
    r"|\\makebox(?:\[[^][]*\]){0,2}\s*\{"
)
_BRACE = re.compile(r"\\(?:underbrace|overbrace)\s*(?=\{)")
_LABEL = re.compile(r"\s*[_^]\s*\{")
_BLANK = re.compile(
    r"""\\color\{[^{}]*\} | \\(?:square|blacksquare|qed|checkmark)(?![a-zA-Z])
    | (?<!=)(?<!=\s)\\left\\\{(?=\s*\\begin\{(?:array|aligned|matrix|gathered)\})""",
    re.VERBOSE,
)


def closings(text: str) -> dict[int, int]:
    """The offset at which each brace or round bracket is closed."""
    opened: dict[str, list[int]] = {"}": [], ")": []}
    found = {}
    for mark in re.finditer(r"\\[{}\\]|[{}()]", text):
        if mark[0] in "{(":
            opened["}" if mark[0] == "{" else ")"].append(mark.start())
        elif opened.get(mark[0]):
            found[opened[mark[0]].pop()] = mark.start()
    return found


def undecorated(text: str) -> str:
    r"""
    >>> undecorated(r"\boxed{a = \underbrace{b}_{one}}").split()
    ['a', '=', '{b}']
    """
    ends, spans = closings(text), [match.span() for match in _BLANK.finditer(text)]
    for match in _WRAPPER.finditer(text):
        last = ends.get(match.end() - 1)
        is_bare = "\\" not in match[0]
        if last and not (is_bare and (text[last + 1 :].strip(" $.,") or "=" not in text)):
            spans += [match.span(), (last, last + 1)]
    for match in _BRACE.finditer(text):
        spans.append(match.span())
        label = _LABEL.match(text, ends.get(match.end(), len(text)) + 1)
        if label and label.end() - 1 in ends:
            spans.append((label.start(), ends[label.end() - 1] + 1))
    characters = list(text)
    for start, end in spans:
        characters[start:end] = " " * (end - start)
    return "".join(characters)
