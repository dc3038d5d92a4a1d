"""The particular case: the closed forms under the model's own laws, as steps in the parameters."""

from collections.abc import Collection, Iterable, Mapping

from sympy import Expr, Symbol

from regenerate.algebra.canonical import power, product
from regenerate.algebra.expressions import (
    Scratch,
    Step,
    in_order,
    needed,
    replace,
    subtracts,
    symbols_in,
)
from regenerate.algebra.rational import Field
from regenerate.model.structure import Model
from regenerate.progress import tracked
from regenerate.symbolic.general.kernel import Kernel
from regenerate.symbolic.general.limits import Limit
from regenerate.symbolic.particular.elementary import Irrationals
from regenerate.symbolic.particular.forms import Forms, NoFormulaError
from regenerate.symbolic.particular.presentation import Presentation


def _is_root(variable: Expr) -> bool:
    """Whether a variable is like the 1/α^(1/η) of a mean time, in which a measure is linear."""
    return bool(variable.is_Pow and variable.exp.could_extract_minus_sign())


class Particular:
    """The formulas of the measures and the kernel in the parameters, each in two equal forms.

    The raw form follows the derivation step by step, and never subtracts where the laws have
    stages. The shown form is a single reduced fraction, wherever that is the shorter.
    """

    def __init__(self, model: Model) -> None:
        self._model = model
        self._measures = list(map(Symbol, model.rewards))
        self._scratch = Scratch()
        self._own: dict[Expr, Expr] = {}
        self._definitions: dict[Expr, Expr] = {}
        self._abbreviations: Collection[Expr] = ()
        self.equal: Mapping[Expr, Expr] = {}
        """The expression that replaces each parameter that coincides with others."""
        self.gaps: list[Expr] = []
        """The differences of rates that stand in denominators."""
        self.unstaged: list[Expr] = []
        """The quantities whose clocks have laws, but are not run in stages."""
        self.obstacles: dict[Expr, str] = {}
        """Why a symbol has no particular case."""
        self.infinite: set[str] = set()

    def definitions(self, symbols: Iterable[Expr]) -> Mapping[Expr, Expr]:
        """The shown steps in their order, including those of these symbols."""
        return self._definitions

    def steps(self, symbol: Expr) -> tuple[Step, ...] | None:
        """The shown steps, of which the last defines `symbol`."""
        return None if symbol in self.obstacles else tuple(self.shown([symbol]).items())

    def shown(self, symbols: Collection[Expr]) -> dict[Expr, Expr]:
        """The steps of `symbols` in order. An abbreviation that one of them is takes its name."""
        steps = in_order(symbols, self.definitions(symbols))
        new = {
            value: name
            for name, value in reversed(steps)
            if value in self._abbreviations and name in self._own and name not in self._measures
        }
        if not new:
            return dict(steps)
        return {new.get(n, n): replace(value, new) for n, value in steps if new.get(value) != n}

    def depends_on(self, symbol: Expr, parameters: Collection[Expr]) -> bool:
        return any(value.has(*parameters) for _, value in self.steps(symbol) or ())

    @property
    def integrals(self) -> list[Expr]:
        """The quantities that have numbers, but no formula."""
        return [symbol for symbol in self.unstaged if symbol in self.obstacles]

    def stable_definitions(self) -> dict[Expr, Expr]:
        """The measures' definitions to compute from in floats: the shown ones unless they subtract.

        The unstaged quantities are left for the caller to define.
        """
        raw, shown = {**self._scratch.definitions, **self._own}, self.definitions(self._measures)
        # A module lets its caller set b apart from a, unless they are a clock's weights.
        is_tied = len(self._model.assumed_sums) > len(self._model.weight_sums)
        if (
            self.unstaged
            or is_tied
            or any(subtracts(value) for _, value in needed(self._measures, shown))
        ):
            return raw
        return {**raw, **shown}

    def _define(self, symbol: Expr, value: Expr, *parts: Expr) -> None:
        used = (s for part in (value, *parts) for s in symbols_in(part))
        if blocked := [self.obstacles[s] for s in used if s in self.obstacles]:
            self.obstacles[symbol] = min(blocked)
        self._own[symbol] = value

    def _define_formulas(self) -> None:
        for name, formula in self._model.formulas.items():
            self._define(Symbol(name), formula)

    def _define_infinite(self, name: str) -> None:
        self.infinite.add(name)
        self.obstacles[Symbol(name)] = f"{name} is infinite"

    def _solved(self) -> dict[Expr, Expr]:
        return {
            symbol: value for symbol, value in self._own.items() if symbol not in self.obstacles
        }


class Substituted(Particular):
    """The general result with each quantity's own form put in. It shares names with `earlier`."""

    def __init__(
        self,
        kernel: Kernel,
        limits: Mapping[str, Limit],
        general_steps: Mapping[Expr, Expr],
        equal: Mapping[Expr, Expr] | None = None,
        earlier: "Substituted | None" = None,
    ) -> None:
        super().__init__(kernel.model)
        self._kernel, self.equal = kernel, equal or {}
        self._irrationals: Irrationals = (
            earlier._irrationals if earlier else Irrationals(kernel.notation)
        )
        self._presentation: Presentation = Presentation(
            self._model,
            kernel.notation,
            self._scratch,
            earlier._presentation.ratios if earlier else {},
        )
        self._define_quantities()
        for symbol, value in general_steps.items():
            self._define(symbol, value)
        for name in self._model.rewards:
            if limits[name].D == 0:
                self._define_infinite(name)
            else:
                # The long-run measures share their D.
                fraction = product(limits[name].N, power(self._scratch.keep(limits[name].D), -1))
                self._define(Symbol(name), fraction, limits[name].D)
        self._define_formulas()
        if put := {**self._irrationals.names(), **self.equal}:
            for table in (self._scratch.definitions, self._own):
                table.update({symbol: replace(value, put) for symbol, value in table.items()})
        self._show()
        self._definitions = {**self._irrationals.definitions, **self._presentation.definitions}
        self._abbreviations = self._definitions.keys() - self._own.keys()

    def _define_quantities(self) -> None:
        kernel = self._kernel
        forms = Forms(kernel, self._scratch, self._irrationals, self._own, self.equal)
        for symbol in tracked("putting in the laws", kernel.order):
            if symbol in kernel.excursions:
                self._define(symbol, kernel.excursions[symbol])
                continue
            try:
                value = forms.value(quantity := kernel.quantities[symbol]) + quantity.beyond
            except NoFormulaError as reason:
                self.obstacles[symbol] = str(reason)
            else:
                inner = needed([value], self._scratch.definitions) if quantity.period.holds else ()
                self._define(symbol, value, *(step for _, step in inner))
            if forms.is_unstaged(quantity):
                self.unstaged.append(symbol)
        self.gaps = forms.gaps

    def _refuse_undefined(self, field: Field) -> None:
        """Refuse a measure whose denominator is always 0, as after a fixed time of 0."""
        for symbol in self._measures:
            if self.unstaged and symbol not in self.obstacles:
                try:
                    field.reduced(symbol)
                except ZeroDivisionError:
                    self.obstacles[symbol] = "a fixed time of 0 makes the general form undefined"
        self._define_formulas()

    def _show(self) -> None:
        field = self._presentation.field(self._solved())
        self._refuse_undefined(field)
        solved = self._solved()
        quantities = {s: q for s, q in self._kernel.quantities.items() if s in solved}
        results = [symbol for symbol in self._measures if symbol in solved]
        shown = self._presentation.tidied(
            solved,
            field,
            list(quantities),
            results,
            of_cycles={s for s, q in quantities.items() if q.period.largest_part > 1},
            outer=self._irrationals.transform_values | set(filter(_is_root, field.variables)),
        )
        self._presentation.show(shown, results)
