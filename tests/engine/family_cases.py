"""Members of every family, from independence to the strongest reference, at every rotation."""

from kdecop_engine.copulas.families import FAMILIES, MAX_TAU, Family, reference_copula
from kdecop_engine.copulas.families.bb1 import BB1
from kdecop_engine.copulas.families.clayton import Clayton
from kdecop_engine.copulas.families.gumbel import Gumbel
from kdecop_engine.copulas.families.tawn import Tawn

FAMILY_CASES: dict[str, Family] = {
    "independence": reference_copula("independence", 0),
    **{
        f"{name}({tau:g})": reference_copula(name, tau)
        for name in FAMILIES
        if name != "independence"
        for tau in (-MAX_TAU, -0.3, 0, 0.5, MAX_TAU)
    },
    "student(df=1)": reference_copula("student", 0.4, df=1),
    "student(df=7.5)": reference_copula("student", -0.6, df=7.5),
    "clayton(180)": Clayton(2, rotation=180),
    "gumbel(270)": Gumbel(3, rotation=270),
    "bb1(180)": BB1(0.3, 2.5, rotation=180),
    **{f"tawn(lopsided,{turn})": Tawn(4, 0.4, 0.9, rotation=turn) for turn in Tawn.rotations},
}
