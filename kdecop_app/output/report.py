"""The report: the author's findings as a memo, in one HTML file that needs no network."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from kdecop_app.content.markup import TEMPLATES
from kdecop_app.features.captions import method_phrase
from kdecop_app.features.share.options import ReportOptions
from kdecop_app.output.live import Shown, made_live
from kdecop_app.output.memo import Entry, appendix, entries, findings_phrase
from kdecop_app.output.methods_paragraph import methods_paragraph
from kdecop_app.output.packing import scripts
from kdecop_app.state.provenance import source_notes
from kdecop_app.state.workspace import Workspace
from kdecop_engine import __version__
from kdecop_engine.text.wording import counted


def render_report(work: Workspace, *, live: bool = True, whole: bool = False) -> str:
    """The page, with the author's title and notes shown as typed.

    If not `live`, it is quicker. If `whole`, each finding shows all that its sections hold.
    """
    options, made = work.options(ReportOptions), entries(work, whole=whole)
    fits_differ = len({method_phrase(fitted) for e in made if (fitted := e.fitted)}) > 1
    bases = [entry.basis(with_fit=fits_differ) for entry in made]
    on_data = [entry.work for entry in made if not entry.body[0].section.is_general]
    ids = Counter(["methods", "appendix"])

    def unique(key: str) -> str:
        ids[key] += 1
        return key + f"-{ids[key]}" * (ids[key] > 1)

    page = TEMPLATES.get_template("report.html").render(
        title=options.title.strip() or _title(made),
        notes=options.notes.strip(),
        source=on_data[0].analysis.source.name if on_data else "",
        source_notes=[
            *_left_out(made),
            *dict.fromkeys(n for w in on_data for n in source_notes(w)),
        ],
        common_basis=bases[0] if len(set(bases)) == 1 else "",
        findings=list(zip(made, bases, strict=True)),
        appendix=[(part, findings_phrase(numbers)) for part, numbers in appendix(made)],
        methods=methods_paragraph(made),
        unique=unique,
        version=__version__,
        today=date.today().isoformat(),
        scripts=scripts(),
    )
    shown = [Shown(e.work, [block for part in e.body for block in part.blocks]) for e in made]
    return made_live(page, shown) if live else page


def _left_out(made: list[Entry]) -> Iterator[str]:
    numbers: dict[tuple[str, int], list[int]] = {}
    for number, entry in enumerate(made, 1):
        for reason in entry.view.prepared.left_out.items() if entry.is_on_pair else ():
            numbers.setdefault(reason, []).append(number)
    for (why, count), about in numbers.items():
        scope = f" of {findings_phrase(about)}" * (len(about) < len(made))
        yield f"{counted(count, 'row')} left out{scope} because {why}."


def _title(made: list[Entry]) -> str:
    pairs = [list(map(e.work.name_of, e.work.columns)) for e in made if e.is_on_pair]
    if len(set(map(frozenset, pairs))) == 1:
        return "How {} and {} depend on each other".format(*pairs[0])
    return made[0].title if len(made) == 1 else f"Dependence in {made[0].work.analysis.source.name}"
