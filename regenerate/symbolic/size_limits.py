"""How large a derivation may be. Each limit is met before the work that it guards begins."""

from collections.abc import Collection
from itertools import accumulate

from sympy import Expr, Symbol

from regenerate.algebra.tidying import StepEditor
from regenerate.errors import RegenerateError
from regenerate.model.structure import Model
from regenerate.process.ages import carried_states

MOST_STATES = 5000
# A larger model's formulas are for a program, and are not edited for a reader.
MOST_EDITED = 60
# Of one elimination.
MOST_PRODUCTS = 200_000
# Summed over the periods: the states that each one's clock can run through.
MOST_SUBSTATES = 25_000


def too_large(reason: str) -> RegenerateError:
    return RegenerateError(
        f"the model is too large to derive: {reason}; `regenerate evaluate` gives the numbers"
    )


def editor_for(model: Model, sums: Collection[Expr] = ()) -> StepEditor | None:
    is_small = len(model.states) <= MOST_EDITED
    return StepEditor(list(map(Symbol, model.parameters)), sums, model.values) if is_small else None


def require_room(model: Model) -> None:
    if len(model.states) > MOST_STATES:
        raise too_large(f"it has {len(model.states):,} states, and the limit is {MOST_STATES:,}")
    moves = (move for state in model.reachable for move in model.rows[state])
    regenerative = {move.target for move in (*model.entries, *moves) if not move.keeps_age}
    substates = accumulate(len(carried_states(model, state)) for state in regenerative)
    if any(total > MOST_SUBSTATES for total in substates):
        raise too_large(f"its clocks run on through more than {MOST_SUBSTATES:,} states in all")
