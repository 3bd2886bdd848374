"""The estimators in words that a newcomer knows."""

from collections.abc import Iterable
from typing import NamedTuple

from kdecop_app.content.blocks import Help
from kdecop_engine import METHODS, describe_method
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.density.estimators.base import Account


class PlainMethod(NamedTuple):
    name: str
    advice: str
    account: Account

    @property
    def label(self) -> str:
        """The name, and whether the method is kdecop's own."""
        return self.name + f", {self.account.origin}" * self.account.is_own


_PLAIN = {
    "TLL2nn": ("Adaptive", "Smooths more where points are few. The default."),
    "auto": ("Best blend", "Mixes several amounts of smoothing. Usually the most accurate."),
    "TTCV": ("Damped, tuned", "Damps noise at the edges. Tuned by cross-validation."),
    "TLL2": ("Even", "Smooths alike everywhere. Quick, and good in the corners."),
    "pspl": ("Penalised spline", "Good for a weak link or clusters, but blunts the corners."),
    "TLL1nn": ("Adaptive, softer", "Smooths more where points are few, and rounds off peaks."),
    "TLL1": ("Even, softer", "Smooths alike everywhere, and rounds off peaks."),
    "T": ("Simple", "The plainest smoothing that can show corners. Noisy along the edges."),
    "TTPI": ("Damped edges", "Damps noise at the edges. Tuned by a formula."),
    "MR": ("Mirrored edges", "Steady for a weak link, but flattens the corners."),
    "beta": ("Leaning inward", "Loses nothing at the edges, but rounds off sharp corners."),
    "bern": ("Smoothed grid", "Counts points in cells. Stable, with blunt corners."),
    "pbern": ("Polynomial", "Smooth for a weak link, but too stiff for a strong one."),
    "np": ("Joint over margins", "For comparison: about twice the usual error, and bumpy."),
    "ks": ("Glued kernels", "For comparison: nearly twice the usual error, with blunt corners."),
}
"""In the order of the menus: the default, the most accurate in the study, and the rest."""

SOURCE = "Source"
"""The heading of a table's column of `Account.origin`."""

_ONLY_FOR_COMPARISON = ("np", "ks")


def menu_order(methods: Iterable[str] = METHODS) -> tuple[str, ...]:
    """The recommended methods first."""
    places = {method: place for place, method in enumerate(_PLAIN)}
    return tuple(sorted(methods, key=lambda method: places.get(method, len(places))))


def sidebar_methods(in_use: str) -> tuple[str, ...]:
    """The methods worth choosing, and whichever is in use."""
    return menu_order(m for m in METHODS if m == in_use or m not in _ONLY_FOR_COMPARISON)


def plain_method(method: str) -> PlainMethod:
    """A method that has no plain words yet keeps its own."""
    own = describe_method(method)
    name, advice = _PLAIN.get(method, (own.title, own.description))
    return PlainMethod(name, advice, ESTIMATORS[method].account)


def source_help(methods: Iterable[str]) -> Help:
    """What the cells of that column say on hover, in a table with a row for each method."""
    accounts = (ESTIMATORS[method].account for method in methods)
    return {(row, SOURCE): account.credit for row, account in enumerate(accounts)}
