"""The estimators in words that a newcomer knows."""

from collections.abc import Iterable
from typing import NamedTuple

from kdecop_engine import METHODS, describe_method


class PlainMethod(NamedTuple):
    name: str
    advice: str


_PLAIN = {
    "TLL2nn": ("Adaptive", "Smooths more where points are few. The usual choice."),
    "auto": ("Best blend", "Mixes several amounts of smoothing. Usually the most accurate."),
    "TTCV": ("Damped, tuned", "Calms the edges. Trials on the data set the smoothing."),
    "TLL2": ("Even", "Smooths alike everywhere. Quick, and good in the corners."),
    "pspl": ("Penalised spline", "Good for a weak link or clusters, but blunts the corners."),
    "TLL1nn": ("Adaptive, softer", "Smooths more where points are few, and rounds off peaks."),
    "TLL1": ("Even, softer", "Smooths alike everywhere, and rounds off peaks."),
    "T": ("Simple", "The plainest smoothing that can show corners. Noisy along the edges."),
    "TTPI": ("Damped edges", "Calms the edges. A formula sets the smoothing."),
    "MR": ("Mirrored edges", "Steady for a weak link, but flattens the corners."),
    "beta": ("Leaning inward", "Stays inside the square, and rounds off sharp corners."),
    "bern": ("Smoothed grid", "Counts points in cells. Stable, with blunt corners."),
    "pbern": ("Polynomial", "Smooth for a weak link, but too stiff for a strong one."),
    "np": ("Joint over margins", "For comparison: about twice the usual error, and bumpy."),
    "ks": ("Glued kernels", "For comparison: nearly twice the usual error, with blunt corners."),
}
"""In the order of the menus: the default, the most accurate in the study, and the rest."""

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
    return PlainMethod(*_PLAIN.get(method, (own.title, own.description)))
