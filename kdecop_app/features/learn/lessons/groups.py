"""Pooling groups can reverse a link: the Palmer penguins."""

from kdecop_app.examples import EXAMPLES, load_example
from kdecop_app.features.learn.lessons.lesson import Choice, Lesson, Scene
from kdecop_engine import compare_groups, make_sample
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


def _scene(pair: str, split: str) -> Scene:
    birds = load_example("penguins").frame.dropna(subset=list(_PAIRS[pair]))
    sample = make_sample(birds[list(_PAIRS[pair])].rename(columns=_MEASURES))
    parts = {"All penguins": sample}
    facts: dict[str, object] = {}
    colours: tuple[str, ...] = (GREY,)
    points = scatter_panel("The birds", sample.values, sample, GREY)
    if split != "none":
        found = compare_groups(sample, birds[split], replicates=99)
        parts, colours = found.samples, GROUP_COLOURS
        points = coloured_rows("The birds", sample.values, found.rows, sample)
        facts = {"within": found.pooling.within_tau}
    panels = [
        group_panel(label, f"tau {number(part.tau, 2)}", part, FitSettings(), "normal", color)
        for (label, part), color in zip(parts.items(), colours, strict=False)
    ]
    taus = {label: part.tau for label, part in parts.items()}
    facts |= {
        "names": sample.names,
        "n": sample.n,
        "pooled": sample.tau,
        "taus": taus,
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
