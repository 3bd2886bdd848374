"""The answers that an author puts into the report, each with the settings that it had then."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from kdecop_app.content.blocks import Headline, Lead, Picture, Text
from kdecop_app.content.feature import Answer, Feature, Section
from kdecop_app.features import features
from kdecop_app.features.catalogue import all_sections
from kdecop_app.features.contours import ContourOptions
from kdecop_app.features.share.options import ReportOptions
from kdecop_app.state.analysis import Analysis, Finding
from kdecop_app.state.options import Options
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError

_BY_DEFAULT = "explore.reading"


def answer_with(key: str) -> Answer:
    """The answer that a section is part of. Unless its feature says otherwise, it is one itself."""
    declared = (answer for feature in features().values() for answer in feature.answers)
    own = all_sections()[key]
    return next((a for a in declared if own in a.sections), Answer(own.title, (own,)))


def finding_of(analysis: Analysis, sections: Iterable[Section]) -> Finding:
    """These sections as they are now, without what the author has set for sharing."""
    options = (o for o in analysis.options if o.travels and not isinstance(o, ReportOptions))
    choices = replace(analysis, options=frozenset(options))
    return Finding.of(tuple(part.key for part in sections), choices)


def report_findings(analysis: Analysis) -> tuple[Finding, ...]:
    """Those that were chosen, or else Explore's headline and two rows as they are now."""
    return analysis.findings or (finding_of(analysis, answer_with(_BY_DEFAULT).sections),)


def sections_in(finding: Finding) -> list[Section]:
    return [all_sections()[key] for key in finding.sections]


def title_of(finding: Finding) -> str:
    """That of its answer, or of its first section if it has only a part of that."""
    answer, sections = answer_with(finding.sections[0]), sections_in(finding)
    return answer.title if answer.sections[0] in sections else sections[0].title


def work_of(finding: Finding, work: Workspace) -> Workspace:
    """The table of `work`, with the settings of the finding."""
    return work.with_analysis(replace(finding.choices, source=work.analysis.source))


def sentence_of(finding: Finding, work: Workspace) -> str:
    """Its headline, or else the first thing that it says."""
    blocks = sections_in(finding)[0].blocks(work_of(finding, work))
    for block in sorted(blocks, key=lambda block: not isinstance(block, Headline)):
        match block:
            case Lead(headline=text) | Text(text=text) | Picture(caption=text):
                return text
    return ""


def with_sections(analysis: Analysis, keys: Iterable[str]) -> Analysis:
    """With just these sections in the report, as they are now, in the order of the pages."""
    wanted, by_answer = set(keys), dict[Answer, list[Section]]()
    for key, part in all_sections().items():
        if key in wanted:
            by_answer.setdefault(answer_with(key), []).append(part)
    findings = (finding_of(analysis, parts) for parts in by_answer.values())
    return replace(analysis, findings=tuple(findings))


def settled(work: Workspace) -> Workspace:
    """With the further columns of its findings spelled out, so that new ones change none."""

    def spelled_out(finding: Finding) -> Finding:
        page, own = _page_of(sections_in(finding)[0]), work_of(finding, work)
        options: list[Options] = []
        with suppress(InputError):
            if page.columns:
                used = page.columns(own)[1]
                chosen = own.options(type(used)).to_dict().items()  # even columns that are gone
                options.append(used.with_values({name: value for name, value in chosen if value}))
            options += [page.split(own).options] if page.split else []
        return replace(finding, choices=finding.choices.with_options(*options))

    return work.with_findings(map(spelled_out, work.analysis.findings))


def _page_of(section: Section) -> Feature:
    return next(page for page in features().values() if section in page.sections)


def in_report(analysis: Analysis, answer: Answer) -> Finding | None:
    """The finding that shows this answer as it is now. Other answers' options do not count."""
    page = _page_of(answer.sections[0])
    prefixes = (f"{ContourOptions.prefix}.", *(f"{kind.prefix}." for kind in page.options))
    others = tuple(s for a in page.answers if answer.asked_by and a != answer for s in a.asked_by)

    def own(finding: Finding) -> object:
        settings = {f"{key}={value}" for key, value in finding.choices.view.items()}
        settings = {s for s in settings if s.startswith(prefixes) and not s.startswith(others)}
        return finding.sections, replace(finding.choices, options=frozenset()), settings

    now = own(finding_of(analysis, answer.sections))
    return next((finding for finding in analysis.findings if own(finding) == now), None)


def missing_for(analysis: Analysis, setting: str) -> Answer | None:
    """The answer that would show a setting such as "risk.level=95", if the report has none."""
    prefix, _, name = setting.partition(".")
    if prefix == ContourOptions.prefix or name.endswith("=false"):
        return None
    pages = (f for f in features().values() if any(kind.prefix == prefix for kind in f.options))
    on_page = [answer_with(part.key) for page in pages for part in page.sections]
    showing = [answer for answer in on_page if setting.startswith(answer.asked_by)] or on_page
    held = {key for finding in report_findings(analysis) for key in finding.sections}
    is_shown = any(part.key in held for a in showing for part in a.sections)
    return None if is_shown else next(iter(showing), None)


def added(analysis: Analysis, answer: Answer) -> Analysis:
    """With the answer at the end of the report, unless it is there already."""
    new = () if in_report(analysis, answer) else (finding_of(analysis, answer.sections),)
    return replace(analysis, findings=(*analysis.findings, *new))


def removed(analysis: Analysis, finding: Finding) -> Analysis:
    return replace(analysis, findings=tuple(f for f in analysis.findings if f != finding))


def moved(analysis: Analysis, finding: Finding, places: int) -> Analysis:
    """With a finding this many places later in the report."""
    if finding not in analysis.findings:
        return analysis
    others = list(removed(analysis, finding).findings)
    others.insert(max(analysis.findings.index(finding) + places, 0), finding)
    return replace(analysis, findings=tuple(others))
