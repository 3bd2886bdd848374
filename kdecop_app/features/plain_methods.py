"""The estimators in words that a newcomer knows."""

from typing import NamedTuple

from kdecop_engine import describe_method


class PlainMethod(NamedTuple):
    name: str
    advice: str


_PLAIN = {
    "TLL2nn": ("Adaptive", "Smooths more where points are few. The usual choice."),
    "auto": ("Best blend", "Mixes several amounts of smoothing. Usually the most accurate."),
    "TLL2": ("Even", "Smooths alike everywhere. Quick, and good in the corners."),
    "TLL1nn": ("Adaptive, softer", "Smooths more where points are few, and rounds off peaks."),
    "TLL1": ("Even, softer", "Smooths alike everywhere, and rounds off peaks."),
    "T": ("Simple", "The plainest smoothing that can show corners. Noisy along the edges."),
    "TTPI": ("Damped edges", "Calms the edges. A formula sets the smoothing."),
    "TTCV": ("Damped, tuned", "Calms the edges. Trials on the data set the smoothing."),
    "MR": ("Mirrored edges", "Steady for a weak link, but flattens the corners."),
    "beta": ("Leaning inward", "Stays inside the square, and rounds off sharp corners."),
    "bern": ("Smoothed grid", "Counts points in cells. Stable, with blunt corners."),
}


def plain_method(method: str) -> PlainMethod:
    """A method that has no plain words yet keeps its own."""
    own = describe_method(method)
    return PlainMethod(*_PLAIN.get(method, (own.title, own.description)))
