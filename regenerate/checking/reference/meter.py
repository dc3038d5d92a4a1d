"""A bound on work, so that no claim can run for ever.

It counts operations, not seconds, so a verdict is the same on every machine.
"""

from regenerate.checking.failures import TooLargeError
from regenerate.checking.reference.fields import Number

# Roughly in operations on one number. Each allowance is a few seconds' work.
TO_DECIDE = 1_500_000
TO_TRY_READINGS = 4 * TO_DECIDE
TO_EXPLAIN = 400_000
FOR_A_NODE = 100
FOR_AN_INVERSE = 300
FOR_A_CURVE = 180_000

TOO_LONG = "it would take too long to compute"


class Meter:
    def __init__(self) -> None:
        self.left, self.spent = TO_DECIDE, 0

    def allow(self, work: int) -> None:
        """Start a new task."""
        self.left = work

    def spend(self, work: int = 1) -> None:
        self.left -= work
        self.spent += work
        if self.left < 0:
            raise TooLargeError(TOO_LONG)

    def keep(self, weight: Number) -> Number:
        """Count one intermediate result of an elimination."""
        self.spend()
        return weight
