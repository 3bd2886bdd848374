"""The paper's simulation study: how far each method lands from a copula that is known."""

from kdecop_engine.study.scenarios import MIXTURES, SCENARIOS
from kdecop_engine.study.simulation import SIZES, integrated_error, run_study, summarise_methods

__all__ = ["MIXTURES", "SCENARIOS", "SIZES", "integrated_error", "run_study", "summarise_methods"]
