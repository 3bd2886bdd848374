"""Every estimator as the textbook sum over observations: slow, and the oracle for the fast path.

Each function returns the raw copula density at `points`, and an observation's influence there.
"""

import numpy as np
from scipy import stats


def mirror(u, points, bw):
    def kernel(at, observed):
        images = (observed, -observed, 2 - observed)
        return sum(0.75 / bw.b * np.clip(1 - ((at - x) / bw.b) ** 2, 0, None) for x in images)

    return _product(kernel, u, points)


def beta(u, points, bw):
    return _product(lambda at, x: stats.beta.pdf(x, at / bw.b + 1, (1 - at) / bw.b + 1), u, points)


def bernstein(u, points, bw):
    def kernel(at, observed):
        cell = np.floor(observed * (bw.m + 1))
        return stats.beta.pdf(at, cell + 1, bw.m - cell + 1)

    return _product(kernel, u, points)


def _product(kernel, u, points):
    total = np.array([kernel(point, u).prod(axis=1).sum() for point in points])
    return total / len(u), kernel(points, points).prod(axis=1) / np.maximum(total, 1e-300)


def fixed(degree):
    def estimate(u, points, bw):
        return _local(u, points, degree, lambda _: np.array(bw.B) / (2.5 if degree else 1))

    return estimate


def nearest(degree):
    def estimate(u, points, bw):
        metric = np.array(bw.B) @ np.diag(bw.kappa)

        def root(offsets):
            distances = np.linalg.norm(offsets @ np.linalg.inv(metric).T, axis=1)
            if bw.alpha > 1:
                return metric * distances.max() * np.sqrt(bw.alpha) / 2.5
            return metric * np.sort(distances)[int(bw.alpha * len(u)) - 1] / 2.5

        return _local(u, points, degree, root)

    return estimate


def tapered(u, points, bw):
    kernel = bw.h**2 * np.array([[1, bw.rho], [bw.rho, 1]])
    taper = np.array([[2 * bw.theta1, bw.theta2], [bw.theta2, 2 * bw.theta1]])
    m = np.eye(2) + kernel @ taper

    def damping(p, matrix):
        z = stats.norm.ppf(p)
        return np.exp(-np.sum(z @ matrix * z, axis=1) / 2)

    eta = damping(u, taper @ np.linalg.inv(m)).mean() / np.sqrt(np.linalg.det(m))
    density, influence = _local(u, points, 0, lambda _: np.linalg.cholesky(kernel))
    return density * damping(points, taper) / eta, influence


def _local(u, points, degree, kernel_root):
    z, at = stats.norm.ppf(u), stats.norm.ppf(points)
    precision = np.linalg.inv(np.cov(z.T))
    density, influence = np.zeros(len(at)), np.ones(len(at))
    for i, point in enumerate(at):
        root = kernel_root(z - point)
        offsets = (z - point) @ np.linalg.inv(root).T
        weights = np.exp(-np.minimum(offsets[:, 0] ** 2 + offsets[:, 1] ** 2, 1200) / 2)
        w = weights.sum()
        if w < 1e-100:
            continue
        mean, covariance = weights @ offsets / w * (degree > 0), np.eye(2)
        if degree == 2:
            gaussian = np.linalg.inv(np.eye(2) + root.T @ precision @ root)
            scatter = (offsets - mean).T * weights @ (offsets - mean)
            covariance = (scatter + gaussian / 4) / (w + 1 / 4)
        r2 = mean @ np.linalg.solve(covariance, mean)
        plain = w / (2 * np.pi * len(z) * abs(np.linalg.det(root)))
        density[i] = plain * np.exp(-r2 / 2) / np.sqrt(np.linalg.det(covariance))
        influence[i] = (2 + r2**2 / 2 if degree == 2 else 1 + r2) / w
    return density / stats.norm.pdf(at).prod(axis=1), influence


PLAIN_SUMS = {
    "MR": mirror,
    "beta": beta,
    "bern": bernstein,
    "T": fixed(0),
    "TLL1": fixed(1),
    "TLL2": fixed(2),
    "TLL1nn": nearest(1),
    "TLL2nn": nearest(2),
    "TTPI": tapered,
    "TTCV": tapered,
}
