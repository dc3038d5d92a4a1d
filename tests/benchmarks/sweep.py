"""A sweep of a million points, beside other ways to the same numbers. Run it as a module."""

import time

import numpy as np

import regenerate
from tests.support.examples import derived, module_of, path_of

SIDE, SAMPLE = 1000, 100


def best_of_three(work):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def main():
    model = regenerate.load(path_of("series-with-standby"))
    module = module_of(derived("series-with-standby"))
    lam, mu = np.linspace(0.01, 1, SIDE), np.linspace(0.1, 1, SIDE)
    swept, found = best_of_three(
        lambda: regenerate.sweep(model, {"lambda_3": lam, "mu_1": mu}, "availability")
    )
    direct, expected = best_of_three(lambda: module.availability(lambda_3=lam[:, None], mu_1=mu))
    np.testing.assert_allclose(found.measures["availability"], expected, rtol=1e-13)
    models = [regenerate.load(path_of("series-with-standby"), {"mu_1": x}) for x in mu[:SAMPLE]]
    singly = best_of_three(lambda: [regenerate.evaluate(each) for each in models])[0] / SAMPLE
    print(f"sweep: {swept:.2f} s for {SIDE**2:,} points")
    print(
        f"a loop over evaluate, from {SAMPLE} points: {singly * SIDE**2 / swept:,.0f} times as long"
    )
    print(f"the generated module, once built: {direct / swept:.3f} times as long")


if __name__ == "__main__":
    main()
