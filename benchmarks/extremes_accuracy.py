"""Do GEV fits reach the likelihood's peak, and do the 90 % bounds cover the truth?

Run: python benchmarks/extremes_accuracy.py [samples]
"""

import sys
import warnings

import numpy as np
from scipy import optimize, stats

from porosity.reliability.extreme_values.extremes import fit_extremes

SAMPLE_SIZE = 24
LOCATION, SCALE = 500, 150
CASES = [("gumbel", 0.0), ("gev", -0.2), ("gev", 0.0), ("gev", 0.4), ("pot", 0.0), ("pot", 0.2)]


def height(sample, location, scale, shape):
    return stats.genextreme.logpdf(sample, -shape, location, scale).sum()


def global_peak(sample):
    """scipy's density and a global search, with nothing of porosity in it."""
    spread = sample.std()
    box = [(sample.min(), sample.max()), (spread / 50, 3 * spread), (-0.999, 1.999)]

    def depth(points):
        location, scale, shape = points
        total = stats.genextreme.logpdf(sample[:, None], -shape, location, scale).sum(axis=0)
        return np.where(np.isfinite(total), -total, 1e9)

    best = optimize.differential_evolution(
        depth, box, seed=0, tol=1e-9, vectorized=True, updating="deferred", polish=False
    )
    return -best.fun


def peaks(samples, shapes=(0.0, -0.2, 0.4)):
    for shape in shapes:
        random = np.random.default_rng(1)
        ours = scipys = 0
        for _ in range(samples):
            sample = stats.genextreme.rvs(-shape, LOCATION, SCALE, SAMPLE_SIZE, random_state=random)
            fit = fit_extremes(sample, distribution="gev")
            peak = global_peak(sample) - 1e-3
            ours += height(sample, fit.location, fit.scale, fit.shape) >= peak
            c, location, scale = stats.genextreme.fit(sample)
            scipys += c < 1 and height(sample, location, scale, -c) >= peak
        print(f"shape {shape:4}: peak reached on {ours} of {samples}; scipy's fit on {scipys}")


def coverage(samples, cases=CASES):
    for distribution, shape in cases:
        random = np.random.default_rng(2)
        probabilities = np.array([0.5, 0.9, 0.99])
        covered = np.zeros(3)
        for _ in range(samples):
            if distribution == "pot":
                sample = stats.genpareto.rvs(
                    shape, 0, SCALE, random.poisson(500), random_state=random
                )
                truth = stats.genpareto.isf(-np.log(probabilities) / 5000, shape, 0, SCALE)
            else:
                sample = stats.genextreme.rvs(
                    -shape, LOCATION, SCALE, SAMPLE_SIZE, random_state=random
                )
                truth = stats.genextreme.ppf(probabilities**0.1, -shape, LOCATION, SCALE)
            table = fit_extremes(
                sample, distribution=distribution, control_volume="1mm3", volume="10mm3"
            ).quantiles.loc[[50, 90, 99]]
            covered += (table["lower"].to_numpy() <= truth) & (truth <= table["upper"].to_numpy())
        fractions = ", ".join(f"{fraction:.1%}" for fraction in covered / samples)
        print(
            f"{distribution:6} shape {shape:4}: 50, 90, 99 % sizes in 10 volumes covered "
            f"{fractions}"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)
    count = int(sys.argv[1]) if len(sys.argv) > 1 else None
    coverage(count or 1000)
    peaks(count or 200)
