"""The families of laws. Each is one class here, and nothing else knows it by name."""

import re
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import numpy as np
import scipy
import sympy as sp
from sympy import Expr

from regenerate.algebra.magnitudes import unexpanded

Array = Any
_ONE = sp.S.One
_ORDINALS = "first second third fourth fifth sixth seventh eighth"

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
    """With probability `weight`, the time is a sum of exponential stages with these `rates`."""

    weight: Expr
    rates: tuple[Expr, ...]

    @property
    def stages(self) -> int:
        return len(self.rates)

    @property
    def common_rate(self) -> Expr | None:
        """The rate of every stage, if the branch is an Erlang law."""
        return self.rates[0] if len(set(self.rates)) == 1 else None


class Family:
    """A subclass is a law that model files can name. Its functions end with its arguments.

    It needs `branches`, or else `quantile` and `tails`. Those two are copied into generated
    modules, so they may use only NumPy and SciPy. The quantile must be smooth.
    """

    name: ClassVar[str]
    """The name in a model file: `inverse_gaussian` for the class InverseGaussian."""
    title: ClassVar[str]
    arguments: ClassVar[tuple[Argument, ...]]
    optional: ClassVar[int] = 0
    """How many of the last arguments a law may leave out."""
    is_scale_free: ClassVar[bool] = True
    """Whether the law stays in its family when the unit of time changes."""

    mean: ClassVar[Callable[..., Expr]]
    """The mean. Like the next three, it uses only arithmetic, powers, pi, exp, log and gamma."""
    density: ClassVar[Callable[..., Expr] | None] = None
    """The density at t, within the support. A fixed time has none."""
    survival: ClassVar[Callable[..., Expr] | None] = None
    """The survival function at t, where that is the plainer way to state the law."""
    transform: ClassVar[Callable[..., Expr] | None] = None
    """The Laplace transform at x > 0, if it is elementary."""
    branches: ClassVar[Callable[..., list[Branch] | None] | None] = None
    """The law as a mixture of sums of exponential stages, if it is one."""
    as_weibull: ClassVar[Callable[..., tuple[Expr, Expr]] | None] = None
    """The shape and the scale, if the law is a Weibull law."""
    support: ClassVar[Callable[..., tuple[Expr, Expr]] | None] = None
    """The least and the greatest time, unless they are 0 and infinity."""

    quantile: ClassVar[Callable[..., Array]]
    """The time below which the law has the mass that a standard normal has below z."""
    tails: ClassVar[Callable[..., tuple[Array, Array]]]
    """The chances of ending by t and after t, each to full relative precision."""
    helpers: ClassVar[tuple[str, ...]] = ()
    """The other methods that those two call, which are copied with them."""
    draw: ClassVar[Callable[..., Array]]
    """`count` random times. It does not use `quantile`, so that a simulation checks that too."""

    def __init_subclass__(cls) -> None:
        cls.name = re.sub(r"\B(?=[A-Z])", "_", cls.__name__).lower()
        FAMILIES[cls.name] = cls

    @classmethod
    def roles(cls, count: int) -> tuple[Argument, ...]:
        """What the arguments stand for, in a law that has `count` of them."""
        return cls.arguments[:count]


class Exponential(Family):
    title = "exponential"
    arguments = (_RATE,)

    @staticmethod
    def mean(rate: Expr) -> Expr:
        return 1 / rate

    @staticmethod
    def branches(rate: Expr) -> list[Branch]:
        return [Branch(_ONE, (rate,))]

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
        return [Branch(_ONE, (rate,) * shape)] if shape.is_Integer and 0 < shape <= 12 else None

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
        return [Branch(_ONE, (rate,) * shape)]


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
        return [Branch(p, (first,)), Branch(1 - p, (second,))]

    @staticmethod
    def draw(
        random: np.random.Generator, count: int, p: float, first: float, second: float
    ) -> Array:
        return random.exponential(np.where(random.random(count) < p, 1 / first, 1 / second))


class Hypoexponential(Family):
    title = "hypoexponential"
    arguments = tuple(
        Argument(f"rate{k}", "positive", f"{ordinal} rate", -1)
        for k, ordinal in enumerate(_ORDINALS.split(), 1)
    )
    optional = len(arguments) - 2
    helpers = ("presence",)

    @staticmethod
    def mean(*rates: Expr) -> Expr:
        return sp.Add(*(1 / rate for rate in rates))

    @staticmethod
    def transform(x: Expr, *rates: Expr) -> Expr:
        return sp.Mul(*(rate / (rate + x) for rate in rates))

    @staticmethod
    def branches(*rates: Expr) -> list[Branch]:
        return [Branch(_ONE, rates)]

    @staticmethod
    def presence(t: Array, *rates: Array) -> Array:
        """The chance of each stage at t, and then that of having ended, along a last axis.

        This is a row of exp(Qt), by a series and squaring. Only non-negative numbers are added,
        so each chance keeps its relative precision, whether or not rates coincide.
        """
        table = np.stack(np.broadcast_arrays(t, *rates, 0.0), axis=-1)
        times, speeds = table[..., 0].ravel(), table[..., 1:].reshape(-1, len(rates) + 1)
        fastest, stages = speeds.max(axis=1), np.arange(len(rates) + 1)
        times = np.clip(times, 0, 1000 / speeds[:, :-1].min(axis=1))
        halvings = np.maximum(np.frexp(fastest * times)[1], 0)
        step = np.ldexp(times, -halvings)
        leave = (speeds * step[:, None])[:, None]
        stay = (fastest * step)[:, None, None] - leave
        flow = np.eye(len(stages)) + 0 * leave
        for k in range(len(rates) + 18, 0, -1):
            flow = np.eye(len(stages)) + (flow * stay + np.roll(flow * leave, 1, axis=2)) / k
        flow *= np.exp(-fastest * step)[:, None, None]
        for level in range(halvings.max(initial=0)):
            going = halvings > level
            square = flow[going] @ flow[going]
            # The exact diagonal keeps a slow rate's effect from rounding away.
            square[:, stages, stages] = np.exp(-np.ldexp(leave[going, 0], level + 1))
            flow[going] = square
        return flow[:, 0].reshape(*table.shape[:-1], len(stages))

    @classmethod
    def quantile(cls, z: Array, *rates: Array) -> Array:
        """Newton's method on the logarithm of the lesser tail, which is concave."""
        goal, count = scipy.special.log_ndtr(-np.minimum(np.abs(z), 37)), len(rates)
        speeds = np.stack(np.broadcast_arrays(*rates), axis=-1)
        early = np.exp((goal + scipy.special.gammaln(count + 1) - np.log(speeds).sum(-1)) / count)
        t = np.where(z < 0, early, np.maximum((1 / speeds).sum(-1), -goal / speeds.min(-1)))
        for _ in range(50):
            chances = cls.presence(t, *rates)
            tail = np.where(z < 0, chances[..., -1], chances[..., :-1].sum(axis=-1))
            step = (goal - np.log(tail)) * (tail / chances[..., -2]) / (rates[-1] * t)
            t = t * np.where(z < 0, np.exp(step), 1 - step)
            if not np.any(np.abs(step) > 1e-9):
                break
        t = np.where(np.abs(step) > 1e-9, np.nan, t)
        return np.where(np.isinf(z), np.maximum(z, 0), t)

    @classmethod
    def tails(cls, t: Array, *rates: Array) -> tuple[Array, Array]:
        chances = np.minimum(cls.presence(t, *rates), 1)
        return chances[..., -1], np.minimum(chances[..., :-1].sum(axis=-1), 1)

    @staticmethod
    def draw(random: np.random.Generator, count: int, *rates: float) -> Array:
        return random.exponential(1 / np.array(rates), (count, len(rates))).sum(axis=1)


class Lindley(Family):
    title = "Lindley"
    arguments = (Argument("theta", "positive", "parameter"),)
    is_scale_free = False

    @staticmethod
    def mean(theta: Expr) -> Expr:
        return (theta + 2) / (theta * (theta + 1))

    @staticmethod
    def density(t: Expr, theta: Expr) -> Expr:
        return theta**2 / (1 + theta) * (1 + t) * sp.exp(-theta * t)

    @staticmethod
    def branches(theta: Expr) -> list[Branch]:
        return [Branch(theta / (1 + theta), (theta,)), Branch(1 / (1 + theta), (theta, theta))]

    @staticmethod
    def draw(random: np.random.Generator, count: int, theta: float) -> Array:
        return random.gamma(1 + (random.random(count) < 1 / (1 + theta)), 1 / theta)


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
    def as_weibull(shape: Expr, scale: Expr) -> tuple[Expr, Expr]:
        return shape, scale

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


class Rayleigh(Family):
    title = "Rayleigh"
    arguments = (Argument("sigma", "positive", "scale", 1),)

    @staticmethod
    def mean(sigma: Expr) -> Expr:
        return sigma * sp.sqrt(sp.pi / 2)

    @staticmethod
    def survival(t: Expr, sigma: Expr) -> Expr:
        return sp.exp(-(t**2) / (2 * sigma**2))

    @staticmethod
    def as_weibull(sigma: Expr) -> tuple[Expr, Expr]:
        return sp.Integer(2), sp.sqrt(2) * sigma

    @staticmethod
    def quantile(z: Array, sigma: Array) -> Array:
        return sigma * np.sqrt(-2 * scipy.special.log_ndtr(-z))

    @staticmethod
    def tails(t: Array, sigma: Array) -> tuple[Array, Array]:
        hazard = (t / sigma) ** 2 / 2
        return -np.expm1(-hazard), np.exp(-hazard)

    @staticmethod
    def draw(random: np.random.Generator, count: int, sigma: float) -> Array:
        return random.rayleigh(sigma, count)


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


class InverseGaussian(Family):
    title = "inverse Gaussian"
    arguments = (
        Argument("mean", "positive", time_power=1),
        Argument("shape", "positive", time_power=1),
    )

    @staticmethod
    def mean(mu: Expr, shape: Expr) -> Expr:
        return mu

    @staticmethod
    def density(t: Expr, mu: Expr, shape: Expr) -> Expr:
        bell = sp.exp(-shape * (t - mu) ** 2 / (2 * mu**2 * t))
        root = sp.Pow(shape / (2 * sp.pi * t**3), sp.S.Half, evaluate=False)
        return sp.Mul(root, bell, evaluate=False)

    @staticmethod
    def transform(x: Expr, mu: Expr, shape: Expr) -> Expr:
        return sp.exp(shape / mu * (1 - sp.sqrt(1 + 2 * mu**2 * x / shape)))

    @classmethod
    def quantile(cls, z: Array, mu: Array, shape: Array) -> Array:
        """Newton's method on the logarithm of the lesser tail, which is concave in log t.

        It starts beyond the root, where a normal tail bounds the law's, and so never overshoots.
        """
        score = np.minimum(np.abs(z), 37)
        chance = scipy.special.ndtr(-score)
        bound = np.where(z < 0, scipy.special.ndtri(chance / 2), score)
        t = mu * np.exp(2 * np.arcsinh(bound * np.sqrt(mu / shape) / 2))
        for _ in range(50):
            tail = np.where(z < 0, *cls.tails(t, mu, shape))
            bell = np.exp(-shape / t * ((t - mu) / mu) ** 2 / 2)
            miss = np.log(chance / tail)
            step = miss * (tail / bell) * np.sqrt(2 * np.pi * t / shape)
            t = t * np.exp(np.where(z < 0, step, -step))
            going = (np.abs(miss) > 1e-9) & (np.abs(step) > 1e-15)
            if not going.any():
                break
        return np.where(np.isinf(z), np.maximum(z, 0), np.where(going, np.nan, t))

    @staticmethod
    def tails(t: Array, mu: Array, shape: Array) -> tuple[Array, Array]:
        """The tails are (erfc(-x) + w)/2 and (erfc(x) - w)/2, with w = exp(-x²) erfcx(x + gap).

        Where that difference would cancel, it is the integral of the slope of erfcx over the gap.
        """
        gap = np.sqrt(2 * shape / np.clip(t, 1e-200 * shape, 1e200 * shape))
        x = np.clip(gap * ((np.minimum(t, 1e200 * shape) - mu) / mu) / 2, -30, 30)
        bell = np.exp(-x * x)
        mirrored = bell * scipy.special.erfcx(x + gap)
        nodes, weights = scipy.special.roots_legendre(12)
        u = np.maximum(x, -1)[..., None] + gap[..., None] * (nodes + 1) / 2
        fall = gap * ((1 / np.sqrt(np.pi) - u * scipy.special.erfcx(u)) @ weights)
        whole = np.where(x > 0, bell * scipy.special.erfcx(np.abs(x)), scipy.special.erfc(x))
        running = np.where(2 * gap < np.maximum(x, 1), bell * fall, whole - mirrored)
        return np.minimum((scipy.special.erfc(-x) + mirrored) / 2, 1), running / 2

    @staticmethod
    def draw(random: np.random.Generator, count: int, mu: float, shape: float) -> Array:
        """Michael, Schucany and Haas's method, with roots that do not cancel at a small shape."""
        ratio = np.exp(2 * np.arcsinh(random.standard_normal(count) * np.sqrt(mu / shape) / 2))
        return mu * np.where(random.random(count) * (1 + ratio) < 1, ratio, 1 / ratio)
