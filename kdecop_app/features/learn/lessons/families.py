"""The families side by side, at one Kendall's tau."""

from kdecop_app.features.learn.figures.families import families_plot
from kdecop_app.features.learn.lessons.lesson import Choice, Lesson, Scene, tau_choice
from kdecop_app.features.learn.lessons.text import short_percent
from kdecop_engine.copulas.families import REFERENCE_FAMILIES, Family, reference_copula
from kdecop_engine.dependence.corners import corners_along

_DEGREES = (1, 2, 3, 4, 6, 10, 20, 50, 100)


def _scene(tau: float, df: int) -> Scene:
    families = {name: reference_copula(name, tau, df) for name in REFERENCE_FAMILIES}
    corners = corners_along(tau)
    subtitles = {name: _limits(family, corners) for name, family in families.items()}
    facts = {
        "limit": families["student"].tail_limits[corners[0]],
        "ends": {k: reference_copula("student", tau, k).tail_limits[corners[0]] for k in (1, 100)},
    }
    return Scene([families_plot(list(families.values()), subtitles)], facts)


def _limits(family: Family, corners: tuple[str, str]) -> str:
    left, right = (short_percent(family.tail_limits[corner]) for corner in corners)
    return f"tails: left {left}, right {right}"


LESSON = Lesson(
    "families",
    "Families",
    (
        tau_choice([k / 10 for k in range(-9, 10)]),
        Choice(
            "df",
            "Degrees of freedom",
            {df: str(df) for df in _DEGREES},
            3,
            "slider",
            "Of the Student t. The fewer, the more often extremes come together.",
        ),
    ),
    _scene,
)
