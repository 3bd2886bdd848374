"""How an analysis was made, in words that can go into a paper."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

from kdecop_app.content.feature import Method
from kdecop_app.features.captions import order_sentences
from kdecop_app.output.memo import Entry, findings_phrase
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError, __version__
from kdecop_engine.copulas.placing import placed
from kdecop_engine.density.estimators import ESTIMATORS
from kdecop_engine.text.sources import NAGLER


class Methods(NamedTuple):
    """The paragraph, and the works that it cites."""

    paragraph: str
    references: list[str]

    @property
    def text(self) -> str:
        """Both, to be pasted elsewhere."""
        heading = ["References"] if self.references else []
        return "\n\n".join([self.paragraph, *heading, *self.references])


def methods_paragraph(entries: Sequence[Entry]) -> Methods:
    """Each sentence once, with the findings that it is about unless that is all of them."""
    numbers: dict[Method, dict[int, None]] = {}
    openings: list[Method] = []
    for number, entry in enumerate(entries, 1):
        openings += (own := [method._replace(before=()) for method in _methods(entry)])[:1]
        for method in own:
            numbers.setdefault(method, {})[number] = None
    # First what each was computed on, and then what they have in common.
    ordered = sorted(numbers, key=lambda m: (m not in openings, len(numbers[m]) < len(entries)))
    sentences: list[str] = []
    for about, methods in groupby(ordered, lambda method: list(numbers[method])):
        if len(about) < len(entries):
            sentences.append(f"{findings_phrase(about).capitalize()}:")
        elif sentences:
            sentences.append("All answers:")
        sentences += (method.sentence for method in methods)
    sources = {source for method in numbers for source in method.sources}
    sentences.append(f"All computations used kdecop {__version__}.")
    return Methods(" ".join(sentences), sorted(source.entry for source in sources))


def _methods(entry: Entry) -> Iterator[Method]:
    if entry.is_on_pair and entry.answered:
        with suppress(InputError):  # rows that can be listed, but not ranked
            yield from map(Method, list(_data(entry)))
    elif entry.steps and entry.answered:
        yield Method(f"The columns were prepared first ({'; '.join(entry.steps)}).")
    if fitted := entry.fitted:
        yield from _estimator(fitted, has_parts=entry.body[0].section.needs == "split")
        yield Method(_grid(fitted), (NAGLER,))
    for section in entry.answered:
        if section.method:
            method = section.method(section.view_of(entry.work))
            yield from (*method.before, method)


def _data(entry: Entry) -> Iterator[str]:
    work = entry.view
    sample, (x, y) = work.sample, map(work.name_of, work.columns)
    prepared = f" ({'; '.join(entry.steps)})" if entry.steps else ""
    yield f"The dependence of {x} and {y} was analysed in {entry.rows}{prepared}."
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
        yield (
            "For kernel estimates, tied rows were then reordered by a fitted Gaussian copula, "
            "which is kdecop's own step."
        )


def _estimator(work: Workspace, has_parts: bool) -> Iterator[Method]:
    fit, settings = work.fit, work.analysis.settings
    account = ESTIMATORS[fit.method].account
    chosen = f"chosen {account.rule}" if settings.bw is None else "given by hand"
    scaled = f" and multiplied by {settings.mult:g}" if settings.mult != 1 else ""
    gave = "" if has_parts else f" That gave {fit.bandwidth}."  # each part has its own
    sentence = f"The copula density was estimated with method {fit.method}, {account.phrase}."
    yield Method(f"{sentence} {account.changes}".strip(), (account.source,))
    yield Method(f"The smoothing was {chosen}{scaled}.{gave}")


def _grid(work: Workspace) -> str:
    knots, rounds = work.fit.knots, work.analysis.settings.renorm_iter
    if rounds is None:
        margins = "renormalised until its margins were uniform"
    else:
        margins = (
            f"renormalised in {rounds} round{'s' * (rounds > 1)}" if rounds else "not renormalised"
        )
    return (
        f"The estimate was interpolated by a spline on {knots} × {knots} knots, after {NAGLER}. "
        f"It was {margins}."
    )
