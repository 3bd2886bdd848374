"""How an analysis was made, in words that can go into a paper."""

from collections.abc import Iterable, Iterator

from kdecop_app.content.feature import Method, Section
from kdecop_app.features.captions import order_sentences
from kdecop_app.state.provenance import preparation_steps
from kdecop_app.state.workspace import Workspace
from kdecop_engine import __version__
from kdecop_engine.copulas.placing import placed
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.text.sources import NAGLER


def methods_paragraph(work: Workspace, sections: Iterable[Section]) -> tuple[str, list[str]]:
    """The paragraph on the fit and on these sections, and its list of references."""
    parts = [
        *map(Method, _data(work)),
        _estimator(work),
        Method(_grid(work)),
        *(part.method(part.view_of(work)) for part in sections if part.method),
        Method(
            f"All computations used kdecop {__version__}, which follows the estimators and the "
            f"renormalisation described by {NAGLER}.",
            (NAGLER,),
        ),
    ]
    references = sorted({source.entry for part in parts for source in part.sources})
    return " ".join(dict.fromkeys(part.sentence for part in parts)), references


def _data(work: Workspace) -> Iterator[str]:
    sample, (x, y) = work.sample, map(work.name_of, work.columns)
    steps = preparation_steps(work)
    prepared = f" ({'; '.join(steps)})" if steps else ""
    yield f"The dependence of {x} and {y} was analysed in {sample.n:,} complete rows{prepared}."
    kind = "a time series" if work.prepared.is_time_series else "independent observations"
    if work.prepared.clusters is not None:
        kind = work.prepared.allowing("repeated measures, allowing for {}")
    yield f"The rows were treated as {kind}."
    yield from order_sentences(sample)
    ties = ""
    if sample.has_ties:
        spread = f"spread over their ranks in a random order (seed {work.analysis.seed})"
        ties = f", with ties {spread if sample.ties == 'spread' else 'given their average rank'}"
    yield f"Each variable was replaced by its ranks divided by n + 1{ties}."
    if placed(sample) is not sample:
        yield "Within tied blocks, that order followed a Gaussian copula fitted to the blocks."


def _estimator(work: Workspace) -> Method:
    fit, settings = work.fit, work.analysis.settings
    account = ESTIMATORS[fit.method].account
    chosen = f"chosen {account.rule}" if settings.bw is None else "given by hand"
    scaled = f" and multiplied by {settings.mult:g}" if settings.mult != 1 else ""
    return Method(
        f"The copula density was estimated with the {account.estimator} of {account.source} "
        f"(method {fit.method}). The smoothing was {chosen}{scaled}, which gave {fit.bandwidth}.",
        (account.source,),
    )


def _grid(work: Workspace) -> str:
    knots, rounds = work.fit.knots, work.analysis.settings.renorm_iter
    if rounds is None:
        margins = "renormalised until its margins were uniform"
    else:
        margins = (
            f"renormalised in {rounds} round{'s' * (rounds > 1)}" if rounds else "not renormalised"
        )
    return f"The estimate was held as a spline on {knots} × {knots} knots, and {margins}."
