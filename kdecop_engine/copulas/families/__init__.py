"""Parametric copula families. A new family is one module and one line of `FAMILIES`."""

from dataclasses import replace

from kdecop_engine.copulas.families.base import CORNERS, Family
from kdecop_engine.copulas.families.bb1 import BB1
from kdecop_engine.copulas.families.clayton import Clayton
from kdecop_engine.copulas.families.frank import Frank
from kdecop_engine.copulas.families.gaussian import Gaussian
from kdecop_engine.copulas.families.gumbel import Gumbel
from kdecop_engine.copulas.families.independence import Independence
from kdecop_engine.copulas.families.joe import Joe
from kdecop_engine.copulas.families.student import Student
from kdecop_engine.copulas.families.tawn import Tawn
from kdecop_engine.text.errors import check_choice, check_number

__all__ = ["CORNERS", "FAMILIES", "MAX_TAU", "REFERENCE_FAMILIES", "Family", "reference_copula"]

FAMILIES: dict[str, type[Family]] = {
    Independence.name: Independence,
    Gaussian.name: Gaussian,
    Student.name: Student,
    Gumbel.name: Gumbel,
    Clayton.name: Clayton,
    Frank.name: Frank,
    Joe.name: Joe,
    BB1.name: BB1,
    Tawn.name: Tawn,
}

REFERENCE_FAMILIES = ("independence", "gaussian", "student", "gumbel", "clayton", "frank")

MAX_TAU = 0.95


def limited_tau(tau: float) -> float:
    """The nearest Kendall's tau at which a reference copula is drawn."""
    return min(max(tau, -MAX_TAU), MAX_TAU)


def reference_copula(name: str, tau: float, df: float = 3) -> Family:
    """A textbook copula with a given Kendall's tau.

    Parameters
    ----------
    name : str
        "independence", "gaussian", "student", "gumbel", "clayton", "frank", "joe", "bb1" or "tawn".
    tau : float
        From −1 to 1, and then held to ±0.95. A family that knows only positive dependence is
        rotated by 90° for a negative one. Independence ignores it.
    df : float
        The Student t copula's degrees of freedom, from 1 to 100. Other families ignore it.

    Returns
    -------
    Family
        A `Copula` with a `label`, `parameters`, `rotation`, `tau` and `tail_limits`.

    Notes
    -----
    Tau does not settle all parameters of two families. BB1 takes δ = 1 / √(1 − |tau|). Tawn takes
    its symmetric member, which equals Gumbel; `rank_families` fits a lopsided one.

    Examples
    --------
    >>> from kdecop_engine import reference_copula
    >>> reference_copula("gumbel", 0.5).parameters
    {'theta': 2.0}
    >>> reference_copula("clayton", -0.5).label
    'Clayton (rotated 90°)'
    """
    family = FAMILIES[check_choice("family", name, FAMILIES)]
    tau = check_number("Kendall's tau", tau, -1, 1)
    copula = family.from_tau(limited_tau(tau))
    return replace(copula, df=df) if isinstance(copula, Student) else copula
