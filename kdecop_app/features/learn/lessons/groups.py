"""Pooling groups can reverse a link: the Palmer penguins."""

from kdecop_app.examples import EXAMPLES, load_example
from kdecop_app.features.learn.lessons.lesson import Choice, Lesson, Scene
from kdecop_app.state.cache import public
from kdecop_engine import Sample, compare_groups, make_sample
from kdecop_engine.compare.groups import GroupComparison
from kdecop_engine.density import FitSettings
from kdecop_engine.plots.groups import GROUP_COLOURS, coloured_rows, group_panel
from kdecop_engine.plots.panels import ROOMY, panel_grid
from kdecop_engine.plots.scatter import scatter_panel
from kdecop_engine.plots.theme import GREY
from kdecop_engine.text.wording import number

_MEASURES = {
    "bill_length_mm": "bill length",
    "bill_depth_mm": "bill depth",
    "flipper_length_mm": "flipper length",
    "body_mass_g": "body mass",
}
_PAIRS = {
    "bill": ("bill_length_mm", "bill_depth_mm"),
    "mass": ("body_mass_g", "bill_depth_mm"),
    "flipper": ("flipper_length_mm", "body_mass_g"),
}


@public
def _birds(pair: str) -> tuple[Sample, dict[str, GroupComparison]]:
    """The two measures of all birds, and each split of them."""
    birds = load_example("penguins").frame.dropna(subset=list(_PAIRS[pair]))
    sample = make_sample(birds[list(_PAIRS[pair])].rename(columns=_MEASURES))
    return sample, {
        by: compare_groups(sample, birds[by], replicates=99) for by in ("sex", "species")
    }


def _scene(pair: str, split: str) -> Scene:
    sample, splits = _birds(pair)
    parts = {"All penguins": sample}
    colours: tuple[str, ...] = (GREY,)
    points = scatter_panel("The birds", sample.values, sample, GREY)
    if found := splits.get(split):
        parts, colours = found.samples, GROUP_COLOURS
        points = coloured_rows("The birds", sample.values, found.rows, sample)
    panels = [
        group_panel(label, f"tau {number(part.tau, 2)}", part, FitSettings(), "normal", color)
        for (label, part), color in zip(parts.items(), colours, strict=False)
    ]
    taus = {label: part.tau for label, part in parts.items()}
    facts = {
        "names": sample.names,
        "n": sample.n,
        "pooled": sample.tau,
        "taus": taus,
        "splits": splits,
        "credit": EXAMPLES["penguins"],
    }
    return Scene([panel_grid([points, *panels], 4, ROOMY._replace(side=(110, 330)))], facts)


LESSON = Lesson(
    "groups",
    "Groups",
    (
        Choice(
            "pair",
            "Measures",
            {
                key: " and ".join(_MEASURES[n] for n in names).capitalize()
                for key, names in _PAIRS.items()
            },
            "bill",
            "buttons",
        ),
        Choice(
            "split",
            "Split by",
            {"none": "Nothing", "sex": "Sex", "species": "Species"},
            "none",
            "buttons",
        ),
    ),
    _scene,
)
