"""The time of 100,000 elliptical contacts, and their error from a circle to an axis ratio of 1000."""

import sys
import timeit

import numpy as np
from scipy.special import ellipe, ellipkm1

from osculant.analytic import hertz


def main() -> int:
    # Legendre's form gives the curvatures of a chosen ellipse with no search, for b = p₀ = E* = 1.
    a = np.geomspace(1.001, 1000, 100_000)
    e2 = 1 - 1 / a**2
    k, e = ellipkm1(1 / a**2), ellipe(e2)
    radii = (e2 * a**2 / (2 * (k - e)), e2 * a**2 / (2 * (a**2 * e - k)))

    def solve() -> hertz.EllipticalContact:
        return hertz.point_contact(load=2 * np.pi * a / 3, radii1=radii, radii2=(np.inf, np.inf), modulus=1, angle=30)

    seconds, contact = float(np.median(timeit.repeat(solve, number=1, repeat=5))), solve()
    error = np.abs(np.array([contact.semi_major / a, contact.semi_minor, contact.approach / k]) - 1).max()
    print(f"{len(a):,} contacts: {seconds:.2f} s, largest relative error {error:.0e}")
    return 0 if seconds < 1 and error < 1e-10 else 1


if __name__ == "__main__":
    sys.exit(main())
