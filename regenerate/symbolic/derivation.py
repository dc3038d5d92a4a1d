"""A model's whole derivation: kernel, equations, limits, particular case and values."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property, partial
from typing import NamedTuple

import sympy as sp
from sympy import Expr, Symbol

from regenerate.algebra.expressions import each_needed, needed, size, symbols_in
from regenerate.algebra.magnitudes import substitute, unexpanded
from regenerate.algebra.tidying import LONGEST
from regenerate.model.conditions import vanishes
from regenerate.model.differences import without_differences
from regenerate.model.structure import Model
from regenerate.numeric.evaluation import measure_values
from regenerate.numeric.values import PRECISE, Value, parameter_numbers, run, with_formulas
from regenerate.process.staging import phases, with_needed_stages
from regenerate.progress import one_task, tracked
from regenerate.symbolic.general.definitions import Definitions
from regenerate.symbolic.general.folding import Folding
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.general.limits import Limit, take_limits
from regenerate.symbolic.general.renewal import Equations, Transforms, renewal_equations
from regenerate.symbolic.notation.symbols import Notation
from regenerate.symbolic.particular.markov import Markov, exponential_rates
from regenerate.symbolic.particular.substitution import Particular, Substituted
from regenerate.symbolic.size_limits import MOST_EDITED, require_room


@contextmanager
def _at_full_speed() -> Iterator[None]:
    """Formulas hold no cycles, and the collector would spend a third of the time on them."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with one_task():
            yield
    finally:
        if was_collecting:
            gc.enable()


# A measure in the parameters, with its abbreviations.
MOST_SHORT_STEPS = 6


class _General(NamedTuple):
    kernel: Kernel
    folding: Folding
    equations: dict[str, Equations]
    limits: dict[str, Limit]
    steps: dict[Expr, Expr]


class WholeDerivation:
    """What the report, the module and the public `Derivation` all draw on.

    The particular case is found at once. Where it does not need the general form, that waits.
    """

    def __init__(self, model: Model) -> None:
        self.table = model
        """The user's table. In `model`, some of its clocks may be written out as stages."""
        require_room(model := with_needed_stages(model))
        self.model, self.notation = model, Notation(model)
        self.markov: Markov | None = None
        with _at_full_speed():
            if (rates := exponential_rates(model, model.reachable)) is not None:
                self.markov = Markov(model, rates, self.notation, partial(getattr, self, "kernel"))
            self.particular = self.markov or Substituted(self.kernel, self.limits, self.steps)
        self._numbers = parameter_numbers(model)
        self._missing: dict[Expr, Value] = {}

    @cached_property
    def _general(self) -> _General:
        kernel = Kernel(self.model, self.notation)
        with _at_full_speed():
            folding = Folding(kernel)
            for state in sorted(self.model.reachable):
                period = kernel.first_moves(state)
                if kernel.transitions(period):
                    kernel.stay(period, 0)
            for period in tracked("finding the periods", folding.periods.values()):
                if folding.transitions(period):
                    folding.length(period)
            equations = {
                n: renewal_equations(kernel, m, folding) for n, m in self.model.rewards.items()
            }
            return _General(kernel, folding, equations, *take_limits(kernel, equations))

    @property
    def kernel(self) -> Kernel:
        return self._general.kernel

    @property
    def folding(self) -> Folding:
        return self._general.folding

    @property
    def equations(self) -> dict[str, Equations]:
        return self._general.equations

    @property
    def limits(self) -> dict[str, Limit]:
        return self._general.limits

    @property
    def steps(self) -> dict[Expr, Expr]:
        """The abbreviations that the limits use."""
        return self._general.steps

    @cached_property
    def definitions(self) -> Definitions:
        return Definitions(self.kernel)

    @cached_property
    def transforms(self) -> Transforms:
        return Transforms(self.kernel, self.equations)

    @property
    def probabilities(self) -> dict[int, Expr]:
        """The symbol of each state's long-run probability, if the model is a Markov chain."""
        return self.markov.probabilities if self.markov and not self.is_split else {}

    @property
    def is_split(self) -> bool:
        """Whether some of the user's states are split by the stages of clocks."""
        return len(self.model.states) > len(self.table.states)

    @cached_property
    def active(self) -> "WholeDerivation":
        """The derivation that values come from.

        A rate of zero, or a clock that cannot win its race, can cut the graph. A formula derived
        with that move may then be wrong, not just undefined, so values come from the table
        without such moves.
        """
        model = self.model.without_idle_moves()
        return self if model is self.model else WholeDerivation(model)

    def value(self, symbol: Expr) -> Value:
        if symbol in self.particular.obstacles:
            return Value(obstacle=self.particular.obstacles[symbol])
        if symbol in self._numbers:
            return Value(self._numbers[symbol])
        definitions = self.particular.definitions([symbol])
        # Each state's probability is a multiple of one, whose lack need not be found again.
        for used in symbols_in(definitions[symbol]):
            if used in self._missing:
                return self._missing[used]
        value = run(self.model, each_needed([symbol], definitions, self._numbers), self._numbers)
        if value.number is None:
            self._missing[symbol] = value
        return value

    @cached_property
    def measure_values(self) -> dict[str, Value]:
        """The values, from the formulas unless those may subtract or need quadrature."""
        if self.particular.unstaged:
            return measure_values(self.model)
        infinite, model = self.particular.infinite, self.model
        values = {
            n: Value(PRECISE.inf) if n in infinite else self.value(Symbol(n)) for n in model.rewards
        }
        if without_differences(model) is not model:
            found = measure_values(model)
            values |= {n: found[n] for n in model.formulas if found[n].number is not None}
            # The weights' values decide whether such a total is infinite, and its sign.
            values |= {n: found[n] for n in infinite if model.rewards[n].is_weighted}
        return with_formulas(model, values)

    @cached_property
    def coincident(self) -> Particular | None:
        """The particular case with rates made equal, if at these values a difference divides."""
        equal: dict[Expr, Expr] = {}
        for gap in dict.fromkeys(self.particular.gaps) if not self.model.idle else ():
            gap = unexpanded(sp.expand, gap.xreplace(equal))
            if gap == 0 or not vanishes(substitute(gap, self.model.values)):
                continue
            for symbol in map(Symbol, reversed(self.model.parameters)):
                slope = gap.diff(symbol)
                if not slope.has(symbol) and not vanishes(substitute(slope, self.model.values)):
                    root = {
                        symbol: unexpanded(sp.factor, -gap.xreplace({symbol: sp.S.Zero}) / slope)
                    }
                    equal = {name: value.xreplace(root) for name, value in equal.items()} | root
                    break
        if not (equal and isinstance(self.particular, Substituted)):
            return None
        return Substituted(self.kernel, self.limits, self.steps, equal, self.particular)

    def has_short_form(self, symbol: Expr) -> bool:
        """Whether a measure's particular case is worth reading, and not just N/D written out."""
        steps = dict(self.particular.steps(symbol) or ())
        if not (steps and steps.keys().isdisjoint([*self.steps, *self.kernel.quantities])):
            return False
        is_short = sum(map(size, steps.values())) <= LONGEST and len(steps) <= MOST_SHORT_STEPS
        return is_short or len(self.model.states) > MOST_EDITED

    def used_quantities(self, exprs: Iterable[Expr]) -> set[Expr]:
        """The symbols of the kernel that formulas need, with those that define them in turn."""
        kernel, exprs = self.kernel, list(exprs)
        exprs += [value for _, value in needed(exprs, self.steps)]
        used = {symbol for expr in exprs for symbol in symbols_in(expr)}
        for symbol in reversed(kernel.order) if kernel.model.held or kernel.extended else ():
            if symbol in used:  # Any that it is defined by come before it.
                own = kernel.excursions.get(symbol) or self.definitions.total(
                    kernel.quantities[symbol]
                )
                used |= own.free_symbols
        return used.intersection(kernel.order)

    def is_singular(self, name: str, value: Value) -> bool:
        """Whether a particular form, with the model's values put in, misses a measure's value."""
        if name not in self.limits or Symbol(name) in self.particular.obstacles:
            return False
        if value.number is None or not (self.particular.unstaged or self.model.idle):
            return False
        own = self.value(Symbol(name)).number
        return own is None or not PRECISE.almosteq(own, value.number, 1e-9, 1e-300)

    def reason(self, name: str) -> str:
        """Why a measure's value is out of the ordinary, if it is."""
        reason = self.active.limits[name].reason
        if reason != self.limits[name].reason:
            idle = "Some moves cannot happen at these values, so the formula may not apply."
            return f"{idle} {reason}".strip()
        return reason

    @cached_property
    def staged(self) -> list[str]:
        """The clocks that are written out as stages."""
        before, after = ({move.clock for move in m.moves} for m in (self.table, self.model))
        return [name for name in self.table.clocks if name in before - after]

    @cached_property
    def parts(self) -> dict[str, str]:
        """What each subscript with a letter stands for."""
        states = (state for state in self.model.states.values() if state.part)
        return {
            part.label: f"{state.name} with {phases(self.table, part).replace('`', '')}"
            for state in states
            if (part := state.part) and not part.label.isdecimal()
        }

    @cached_property
    def provisos(self) -> str:
        """The conditions that the formulas assume of parameters that they show as free."""
        sums = " and ".join(f"{total} = 1" for total in self.model.assumed_sums)
        counts = " and ".join(f"{c.left} = {c.right}" for c in self.model.stage_counts)
        staged = " and of ".join(self.staged)
        sentences = [
            sums and f"The formulas need {sums}.",
            staged
            and f"Clocks start at different moments, so the formulas need the law of {staged}.",
            counts and f"The particular case is for {counts} only.",
        ]
        return " ".join(filter(None, sentences))

    def equal_means(self, exprs: Iterable[Expr], text: Callable[[Expr], str] = str) -> str:
        """Which mean stays in these formulas also stand for times that begin in other states."""
        if not self.kernel.equal_means:
            return ""
        exprs = list(exprs)
        used = {
            s for x in (*exprs, *dict(needed(exprs, self.steps)).values()) for s in symbols_in(x)
        }
        sentences = []
        for mean, own in self.kernel.equal_means.items():
            if mean in used:
                states = self.model.state_names({state for state, _ in own})
                times = " and ".join(f"`{clock}`" for clock in next(iter(own))[1])
                sentences.append(
                    f"{text(mean)} is the mean of {times}, so it also stands for that time from "
                    f"{states}."
                )
        return " ".join(sentences)

    def latex_names(self) -> dict[Expr, str]:
        """Names for sympy's printer, which would set `p_16_via_4_5` as one long subscript."""
        return {
            Symbol(name): sp.latex(Symbol(f"{glyph.stem}{'tilde' * glyph.tilde}"))
            + f"_{{{glyph.subscript}}}^{{{glyph.superscript}}}".replace("′", r"\prime")
            for name, glyph in self.kernel.notation.glyphs.items()
            if glyph.superscript
        }
