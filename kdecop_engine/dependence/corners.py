"""Which corner matters: all four, judged by their excess over chance. Every page asks here."""

from typing import NamedTuple

from kdecop_engine.copulas.families import reference_copula
from kdecop_engine.dependence.tails import CornerCount, corner_count, usual_level
from kdecop_engine.sample import Sample
from kdecop_engine.sample.resampling import LEVEL

INDEPENDENCE = reference_copula("independence", 0)

_CORNERS = ("upper", "lower", "lower-upper", "upper-lower")
"""Of two equal corners, the earlier one leads."""
_CONFIDENCE = 1 - 2 * LEVEL / len(_CORNERS)
"""Bonferroni's correction: each interval's lower end may err in its share of `LEVEL`."""


class JudgedCorner(NamedTuple):
    """A corner's count, and how it stands against independent columns."""

    found: CornerCount
    excess: float
    """The count as a multiple of what chance gives."""
    is_clear: bool
    """Whether it is fuller than by chance, allowing for a look at all four."""
    is_along: bool
    """Whether it is one of the two that the sign of tau fills."""

    @property
    def corner(self) -> str:
        return self.found.corner


def judge_corners(sample: Sample, q: float | None = None) -> dict[str, JudgedCorner]:
    """All four by name, the clear ones first and then by excess. Use a fixed set of levels."""
    level = q or usual_level(sample)

    def judge(corner: str) -> JudgedCorner:
        found = corner_count(sample, corner, level)
        is_clear = found.compared_with(INDEPENDENCE) > 0
        if is_clear:
            strict = corner_count(sample, corner, level, confidence_level=_CONFIDENCE)
            is_clear = strict.compared_with(INDEPENDENCE) > 0
        excess = found.count * found.n / (found.sizes[0] * found.sizes[1])
        return JudgedCorner(found, excess, is_clear, corner in corners_along(sample.tau))

    def ranked() -> list[JudgedCorner]:
        return sorted(map(judge, _CORNERS), key=lambda c: (not c.is_clear, -c.excess))

    return {c.corner: c for c in sample.remember(("judged corners", level), ranked)}


def corners_along(tau: float) -> tuple[str, str]:
    """The two that a dependence of this sign runs between."""
    return ("lower-upper", "upper-lower") if tau < 0 else ("lower", "upper")


def sparse_corners(sample: Sample) -> tuple[str, ...]:
    """The corners across the dependence that hold under half of what chance would give."""
    judged = judge_corners(sample, max(usual_level(sample), 0.1))
    return tuple(c for c in _CORNERS if not judged[c].is_along and judged[c].excess < 0.5)
