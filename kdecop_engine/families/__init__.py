"""Parametric copula families. A new family is one module and one line of `FAMILIES`."""

from dataclasses import replace

from kdecop_engine.errors import check_choice, check_number
from kdecop_engine.families.base import CORNERS, Family
from kdecop_engine.families.bb1 import BB1
from kdecop_engine.families.clayton import Clayton
from kdecop_engine.families.frank import Frank
from kdecop_engine.families.gaussian import Gaussian
from kdecop_engine.families.gumbel import Gumbel
from kdecop_engine.families.independence import Independence
from kdecop_engine.families.joe import Joe
from kdecop_engine.families.student import Student
from kdecop_engine.families.tawn import Tawn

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


def reference_copula(name: str, tau: float, df: float = 3) -> Family:
    """The named family at Kendall's `tau`, which is held to ±`MAX_TAU`.

    A family that knows only positive dependence is rotated by 90° for a negative tau. `df` is
    the Student t copula's degrees of freedom.
    """
    family = FAMILIES[check_choice("family", name, FAMILIES)]
    tau = check_number("Kendall's tau", tau, -1, 1)
    copula = family.from_tau(min(max(tau, -MAX_TAU), MAX_TAU))
    return replace(copula, df=df) if isinstance(copula, Student) else copula
