"""Whether the extremes come together, and whether that is more than noise."""

from kdecop_app.content.feature import Answer, Code, Feature
from kdecop_app.features.tails import counts, limits, rows, tests
from kdecop_app.features.tails.options import TailOptions
from kdecop_app.state.workspace import Workspace


def _code(work: Workspace) -> Code:
    corner = counts.counted(work).corner
    lines = [
        f"extremes = corner_count(sample, {corner!r}, q={counts.level_in(work)})",
        "print(extremes.count, extremes.low, extremes.high)",
        f"print(tail_curve(sample, {corner!r}, rng={work.analysis.seed}).to_string())",
        "print(dependence_tests(sample).to_string())",
    ]
    if not work.sample.is_monotone:
        lines.append(f"print(tail_dependence(sample, {corner!r}))")
    return Code(("corner_count", "dependence_tests", "tail_curve", "tail_dependence"), lines)


FEATURE = Feature(
    "Do the extremes come together?",
    (
        counts.count,
        counts.tail_curves,
        counts.sparse_curves,
        limits.limits,
        tests.four_tests,
        rows.corner_rows,
    ),
    (TailOptions,),
    code=_code,
    answers=(Answer(counts.count.title, (counts.count, counts.tail_curves), (tests.four_tests,)),),
)
