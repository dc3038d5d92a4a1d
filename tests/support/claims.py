"""Claims on the example models, judged through the public interface."""

from functools import cache

import regenerate
from tests.support.examples import ROOT, path_of

PAPERS = sorted(
    path.name.removesuffix(".claims.yaml") for path in ROOT.glob("derivations/*.claims.yaml")
)


def judge_all(model, claims, changes=None, **keys):
    """The verdicts in order. `model` is an example's name, or a dict."""
    document = {
        "model": path_of(model) if isinstance(model, str) else model,
        "claims": {f"c{k}": claim for k, claim in enumerate(claims)},
        **keys,
    }
    return list(regenerate.check(document, changes).values())


def judge(model, claim, changes=None, **keys):
    return judge_all(model, [claim], changes, **keys)[0]


@cache
def paper(name):
    return regenerate.check(ROOT / "derivations" / f"{name}.claims.yaml")
