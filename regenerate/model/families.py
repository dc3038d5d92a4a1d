"""The families of laws. Each is one class here, and nothing else knows it by name."""

from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np
import scipy
import sympy as sp
from sympy import Expr

from regenerate.algebra.magnitudes import unexpanded

Array = Any
_ONE = sp.S.One

FAMILIES: dict[str, type["Family"]] = {}


class Argument(NamedTuple):
    name: str
    domain: str
    """positive, non-negative, probability, real, count, or "above the first" argument."""
    role: str = ""
    """The argument's name in a report, if that differs."""
    time_power: int = 0
    """The power of time in its unit: 1 for a time, and -1 for a rate."""


_RATE = Argument("rate", "positive", time_power=-1)


class Branch(NamedTuple):
    """With probability `weight`, the time is a sum of `stages` exponentials of one `rate`."""

    weight: Expr
    stages: Expr
    rate: Expr


class Family:
    """A subclass is a law that model files can name. Its functions end with its arguments.

    It needs `branches`, or else `quantile` and `tails`. Those two are copied into generated
    modules, so they may use only NumPy and SciPy. The quantile must be smooth.
    """

    title: ClassVar[str]
    arguments: ClassVar[tuple[Argument, ...]]

    mean: ClassVar[Callable[..., Expr]]
    """The mean. Like the next three, it may use only arithmetic, powers, exp, log and gamma."""
    density: ClassVar[Callable[..., Expr] | None] = None
    """The density at t, within the support. A fixed time has none."""
    survival: ClassVar[Callable[..., Expr] | None] = None
    """The survival function at t, where that is the plainer way to state the law."""
    transform: ClassVar[Callable[..., Expr] | None] = None
    """The Laplace transform at x > 0, if it is elementary."""
    branches: ClassVar[Callable[..., list[Branch] | None] | None] = None
    """The law as a mixture of Erlangs, if it is one."""
    support: ClassVar[Callable[..., tuple[Expr, Expr]] | None] = None
    """The least and the greatest time, unless they are 0 and infinity."""

    quantile: ClassVar[Callable[..., Array]]
    """The time below which the law has the mass that a standard normal has below z."""
    tails: ClassVar[Callable[..., tuple[Array, Array]]]
    """The chances of ending by t and after t, each to full relative precision."""
    draw: ClassVar[Callable[..., Array]]
    """`count` random times. It does not use `quantile`, so that a simulation checks that too."""

    def __init_subclass__(cls) -> None:
        FAMILIES[cls.__name__.lower()] = cls


class Exponential(Family):
    title = "exponential"
    arguments = (_RATE,)

    @staticmethod
    def mean(rate: Expr) -> Expr:
        return 1 / rate

    @staticmethod
    def branches(rate: Expr) -> list[Branch]:
        return [Branch(_ONE, _ONE, rate)]

    @staticmethod
    def draw(random: np.random.Generator, count: int, rate: float) -> Array:
        return random.exponential(1 / rate, count)


class Gamma(Family):
    title = "gamma"
    arguments = (Argument("shape", "positive"), _RATE)

    @staticmethod
    def mean(shape: Expr, rate: Expr) -> Expr:
        return shape / rate

    @staticmethod
    def density(t: Expr, shape: Expr, rate: Expr) -> Expr:
        return rate**shape * t ** (shape - 1) * sp.exp(-rate * t) / sp.gamma(shape)

    @staticmethod
    def transform(x: Expr, shape: Expr, rate: Expr) -> Expr:
        return (rate / (rate + x)) ** shape

    @staticmethod
    def branches(shape: Expr, rate: Expr) -> list[Branch] | None:
        return [Branch(_ONE, shape, rate)] if shape.is_Integer and shape <= 12 else None

    @staticmethod
    def quantile(z: Array, shape: Array, rate: Array) -> Array:
        tail = scipy.special.ndtr(-np.abs(z))
        early = scipy.special.gammaincinv(shape, np.where(z < 0, tail, 0))
        late = scipy.special.gammainccinv(shape, np.where(z < 0, 1, tail))
        return (early + late) / rate

    @staticmethod
    def tails(t: Array, shape: Array, rate: Array) -> tuple[Array, Array]:
        return scipy.special.gammainc(shape, rate * t), scipy.special.gammaincc(shape, rate * t)

    @staticmethod
    def draw(random: np.random.Generator, count: int, shape: float, rate: float) -> Array:
        return random.gamma(shape, 1 / rate, count)


class Erlang(Gamma):
    title = "Erlang"
    arguments = (Argument("k", "count", "shape"), _RATE)

    @staticmethod
    def branches(shape: Expr, rate: Expr) -> list[Branch]:
        return [Branch(_ONE, shape, rate)]


class Hyperexponential(Family):
    title = "hyperexponential"
    arguments = (
        Argument("p", "probability", "weight"),
        Argument("rate1", "positive", "first rate", -1),
        Argument("rate2", "positive", "second rate", -1),
    )

    @staticmethod
    def mean(p: Expr, first: Expr, second: Expr) -> Expr:
        return p / first + (1 - p) / second

    @staticmethod
    def branches(p: Expr, first: Expr, second: Expr) -> list[Branch]:
        return [Branch(p, _ONE, first), Branch(1 - p, _ONE, second)]

    @staticmethod
    def draw(
        random: np.random.Generator, count: int, p: float, first: float, second: float
    ) -> Array:
        return random.exponential(np.where(random.random(count) < p, 1 / first, 1 / second))


class Deterministic(Family):
    title = "deterministic"
    arguments = (Argument("d", "non-negative", "value", 1),)

    @staticmethod
    def mean(d: Expr) -> Expr:
        return d

    @staticmethod
    def transform(x: Expr, d: Expr) -> Expr:
        return sp.exp(-d * x)

    @staticmethod
    def support(d: Expr) -> tuple[Expr, Expr]:
        return d, d

    @staticmethod
    def quantile(z: Array, d: Array) -> Array:
        return d + np.zeros_like(z)

    @staticmethod
    def tails(t: Array, d: Array) -> tuple[Array, Array]:
        return 1.0 * (t >= d), 1.0 * (t < d)

    @staticmethod
    def draw(random: np.random.Generator, count: int, d: float) -> Array:
        return np.full(count, d)


class Uniform(Family):
    title = "uniform"
    arguments = (
        Argument("a", "non-negative", "lower bound", 1),
        Argument("b", "above the first", "upper bound", 1),
    )

    @staticmethod
    def mean(a: Expr, b: Expr) -> Expr:
        return unexpanded(sp.factor, (a + b) / 2)

    @staticmethod
    def density(t: Expr, a: Expr, b: Expr) -> Expr:
        return 1 / (b - a)

    @staticmethod
    def transform(x: Expr, a: Expr, b: Expr) -> Expr:
        return (sp.exp(-a * x) - sp.exp(-b * x)) / ((b - a) * x)

    @staticmethod
    def support(a: Expr, b: Expr) -> tuple[Expr, Expr]:
        return a, b

    @staticmethod
    def quantile(z: Array, a: Array, b: Array) -> Array:
        part = (b - a) * scipy.special.ndtr(-np.abs(z))
        return np.where(z < 0, a + part, b - part)

    @staticmethod
    def tails(t: Array, a: Array, b: Array) -> tuple[Array, Array]:
        return np.clip((t - a) / (b - a), 0, 1), np.clip((b - t) / (b - a), 0, 1)

    @staticmethod
    def draw(random: np.random.Generator, count: int, a: float, b: float) -> Array:
        return random.uniform(a, b, count)


class Weibull(Family):
    title = "Weibull"
    arguments = (Argument("shape", "positive"), Argument("scale", "positive", time_power=1))

    @staticmethod
    def mean(shape: Expr, scale: Expr) -> Expr:
        return scale * sp.gamma(1 + 1 / shape, evaluate=False)

    @staticmethod
    def survival(t: Expr, shape: Expr, scale: Expr) -> Expr:
        return sp.exp(-sp.Pow(t / scale, shape, evaluate=False), evaluate=False)

    @staticmethod
    def quantile(z: Array, shape: Array, scale: Array) -> Array:
        return scale * (-scipy.special.log_ndtr(-z)) ** (1 / shape)

    @staticmethod
    def tails(t: Array, shape: Array, scale: Array) -> tuple[Array, Array]:
        hazard = (t / scale) ** shape
        return -np.expm1(-hazard), np.exp(-hazard)

    @staticmethod
    def draw(random: np.random.Generator, count: int, shape: float, scale: float) -> Array:
        return scale * random.weibull(shape, count)


class Lognormal(Family):
    title = "lognormal"
    arguments = (
        Argument("mu", "real", "log-scale mean"),
        Argument("sigma", "positive", "log-scale standard deviation"),
    )

    @staticmethod
    def mean(mu: Expr, sigma: Expr) -> Expr:
        return sp.exp(mu + sigma**2 / 2)

    @staticmethod
    def density(t: Expr, mu: Expr, sigma: Expr) -> Expr:
        bell = sp.exp(-((sp.log(t) - mu) ** 2) / (2 * sigma**2))
        root = sp.Pow(2 * sp.pi, -sp.S.Half, evaluate=False)
        return sp.Mul(bell, 1 / sigma, 1 / t, root, evaluate=False)

    @staticmethod
    def quantile(z: Array, mu: Array, sigma: Array) -> Array:
        return np.exp(mu + sigma * z)

    @staticmethod
    def tails(t: Array, mu: Array, sigma: Array) -> tuple[Array, Array]:
        z = (np.log(t) - mu) / sigma
        return scipy.special.ndtr(z), scipy.special.ndtr(-z)

    @staticmethod
    def draw(random: np.random.Generator, count: int, mu: float, sigma: float) -> Array:
        return random.lognormal(mu, sigma, count)
