"""The paper's lower bounds, term by term as it prints them, by numerical integration."""

import numpy as np
from scipy.integrate import quad


def equations(corners, g_values, h_values, m_values):
    """Each bound by its class of graphs and case."""
    g, h, m = (lambda y, v=v: np.interp(y, corners, v) for v in (g_values, h_values, m_values))

    def area(f, top, *kinks):
        return quad(f, 0, top, points=[*corners, *kinks], limit=200)[0] if top else 0

    def first(top):
        return area(lambda y: (1 - y) * g(y), top)

    def extra(top, cap):
        return area(lambda y: min(y, cap) * m(y), top, cap)

    def active(tau, theta):
        return area(lambda y: (1 - y) * g(y) - (1 - max(tau, y)) * h(y), theta, tau)

    def kept(top):
        return area(lambda y: g(y) - h(y), top)

    def between(tau, theta):
        return (2 - tau - theta) * (theta - tau) / 2

    def late(tau, theta):
        return (1 - theta) ** 2 / 2 + (1 - tau) ** 2 / 2

    return {
        ("bipartite", "symmetric"): lambda tau, theta: (
            first(theta) + first(tau) + late(tau, theta) + extra(theta, tau) + extra(tau, theta)
        ),
        ("bipartite", "asymmetric"): lambda tau, theta: (
            first(theta)
            + first(tau)
            + (1 - theta) * (1 - theta + tau) * (1 - g(theta))
            + extra(theta, tau)
            + area(lambda y: y * m(y), tau)
            + between(tau, theta)
        ),
        ("general", "symmetric"): lambda tau, theta: (
            late(tau, theta) + area(lambda y: (1 - y) * g(y) - (1 - theta) * h(y), tau) + active(tau, theta)
        ),
        ("general", "compensated"): lambda tau, theta: (
            (1 - theta) ** 2 * (1 - g(theta) + h(theta))
            + between(tau, theta)
            + first(tau)
            + active(tau, theta)
        ),
        ("general", "backup"): lambda tau, theta, gamma: (
            (1 - theta) ** 2 * (1 - g(theta))
            + (1 - gamma) * (1 - theta) * h(theta)
            + between(tau, theta)
            + active(tau, theta)
            + extra(gamma, tau)
            + area(lambda y: (1 - y) * g(y) - (gamma - y) * h(y), tau)
        ),
        ("weighted", "symmetric"): lambda lam, theta: (
            (1 - lam) * kept(theta)
            + (1 - theta) * kept(lam)
            + area(lambda y: (lam - y) * g(y), lam)
            + area(lambda y: (theta - y) * g(y), lam)
            + (1 - theta) * (1 - lam)
        ),
        ("weighted", "backup"): lambda lam, theta: (
            kept(theta)
            + (1 - theta) * kept(lam)
            + (1 - theta) * (1 - lam) * (1 - g(min(lam, theta)))
            + (1 - theta) * lam * (g(0) - h(0))
        ),
        ("weighted", "compensated"): lambda lam, theta: (
            (1 - theta) * (1 - lam) * (1 - g(min(lam, theta)) + h(min(lam, theta)))
            + (1 - theta) * area(g, lam)
            + (1 - lam) * kept(theta)
            + area(lambda y: (lam + theta - 2 * y) * g(y), min(lam, theta))
        ),
    }
