"""Why a claim has no verdict, or a formula no value. None of these leaves the package."""


class UndecidedError(Exception):
    """A claim cannot be judged. The message completes "It is undecided: ..."."""


class UnreadableError(UndecidedError):
    """A formula cannot be read at offset `at`. `owner` names the definition, if it is in one."""

    def __init__(self, reason: str, at: int, owner: str | None = None) -> None:
        super().__init__(reason)
        self.at = self.end = at
        self.owner = owner


class TooLargeError(UndecidedError):
    """Exact arithmetic would take too long."""


class UndefinedError(ArithmeticError):
    """The formula has no value at this point. The message completes "It has no value: ..."."""


class NotRealError(UndefinedError):
    """The formula takes a root or a logarithm of a negative number."""


class InfiniteError(UndefinedError):
    """A mean time is infinite."""
