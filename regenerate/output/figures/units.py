"""The units of parameters and measures: as the file states them, or else as their use shows."""

from sympy import Symbol

from regenerate.model.structure import COMMON_UNITS, Model
from regenerate.model.time_powers import time_powers


class Units:
    def __init__(self, model: Model) -> None:
        self._model, singular = model, model.singular_unit
        self.time = singular + "s" * (singular in COMMON_UNITS) or "time units"
        self.by_power = {1: self.time, -1: f"per {singular or 'unit time'}"}
        self._powers = time_powers(model)

    def of(self, name: str) -> str:
        """The unit of a name. It is empty for a pure number, or if it is not known."""
        measure = self._model.measures.get(name)
        power = measure.time_power if measure else 0
        inferred = self.by_power.get(self._powers.get(Symbol(name), power), "")
        if inferred and name in self._model.table_units:
            unit, own = self._model.table_units[name], self._powers.get(Symbol(name))
            inferred = str(unit) if unit.power == own else ""
        return self._model.units.get(name, inferred)
