"""What a report says of each finding: its answer, its warnings, and what is left to an appendix."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, takewhile
from typing import NamedTuple

from kdecop_app.content.blocks import (
    Block,
    Caution,
    Listing,
    Note,
    Picture,
    Row,
    Strip,
    Strong,
    Text,
    TextTable,
    is_answer,
)
from kdecop_app.content.feature import Section
from kdecop_app.features.answers import answer_with, report_findings, sections_in, title_of
from kdecop_app.features.captions import method_phrase
from kdecop_app.features.compare.sections import notice
from kdecop_app.features.pairs.screening import screen
from kdecop_app.features.share.options import ReportOptions
from kdecop_app.features.warnings import fit_warnings, warned_of
from kdecop_app.output.agreed import as_agreed, within_agreement
from kdecop_app.preparation import Prepared
from kdecop_app.state.analysis import Finding
from kdecop_app.state.workspace import Workspace
from kdecop_engine import InputError
from kdecop_engine.text.wording import listed

_WITH_NOTICE = ("explore.", "tails.", "risk.")
_FOR_THE_AUTHOR = re.compile(r"(^|(?<=\.) )[^.]*(\b[Tt]he Data page| on Compare\b)[^.]*\.$")
"""A closing sentence that leads to one of the dashboard's pages."""
_Figure = Picture | Row | Strip


class Part(NamedTuple):
    """A section, and those of its blocks that stand in one place."""

    section: Section
    blocks: list[Block]

    @property
    def has_figure(self) -> bool:
        return any(isinstance(block, _Figure) for block in self.blocks)

    def add(self, *words: Block) -> None:
        """Before its first figure, or else at its end."""
        at = len(list(takewhile(lambda block: not isinstance(block, _Figure), self.blocks)))
        self.blocks[at:at] = words

    def repeats(self, other: "Part") -> bool:
        """Whether it says the same, apart from any warnings and notes."""

        def said(part: Part) -> list[object]:
            blocks = (b for b in part.blocks if not isinstance(b, Caution | Note))
            return [b.frame.to_csv() if isinstance(b, TextTable | Listing) else b for b in blocks]

        return self.section.key == other.section.key and said(self) == said(other)


@dataclass(eq=False)
class Entry:
    """A finding as it is written."""

    finding: Finding
    work: Workspace
    body: list[Part]
    details: list[Part]

    @property
    def title(self) -> str:
        return title_of(self.finding)

    @property
    def words(self) -> list[Part]:
        """The first part, and the others before the first figure."""
        return [self.body[0], *takewhile(lambda part: not part.has_figure, self.body[1:])]

    @property
    def answered(self) -> list[Section]:
        return [part.section for part in (*self.body, *self.details) if is_answer(part.blocks)]

    @property
    def view(self) -> Workspace:
        """The work that it is about."""
        return self.body[0].section.view_of(self.work)

    @property
    def prepared(self) -> Prepared | None:
        """The rows that it is about, if any."""
        first = self.body[0].section
        with suppress(InputError):
            if first.needs == "columns":
                return screen(self.work).prepared
            if first.needs != "table" and not first.is_general:
                return warned_of(self.view, has_notice=first.key.startswith(_WITH_NOTICE))
        return None

    @property
    def is_on_pair(self) -> bool:
        return self.prepared is not None and self.body[0].section.needs != "columns"

    @property
    def has_notice(self) -> bool:
        """Whether its page would tell of rows that are not one population."""
        return self.is_on_pair and self.body[0].section.key.startswith(_WITH_NOTICE)

    @property
    def fitted(self) -> Workspace | None:
        """The work whose kernel estimate it shows, if any."""
        for section in self.answered:
            with suppress(InputError):
                if section.shows_fit(view := section.view_of(self.work)) and view.fit:
                    return view
        return None

    @property
    def rows(self) -> str:
        """How many. If either column leads the events, Risk has more than the other pages."""
        if not self.is_on_pair:
            return ""
        if (prepared := self.view.prepared).events and self.view.puts_back:
            return f"{len(prepared.events.rows):,} events"
        return f"{prepared.rows_used:,} complete rows"

    @property
    def steps(self) -> list[str]:
        """A phrase for each step of its rows' preparation."""
        if (prepared := self.prepared) is None:
            return []
        steps = self.view.steps if self.is_on_pair else self.work.steps_after(prepared.preparation)
        return [step.phrase for step in steps if step.phrase]

    def basis(self, with_fit: bool) -> str:
        """What it was computed on."""
        if (prepared := self.prepared) is None:
            return ""
        phrases = [f"All pairs of {prepared.frame.shape[1]} columns", *self.steps]
        if self.is_on_pair:
            phrases[0] = " and ".join(map(self.work.name_of, self.work.columns))
            phrases.append(self.rows + ", as ranks only" * self.work.ranks_only)
        if with_fit and (fitted := self.fitted):
            phrases.append(method_phrase(fitted))
        return f"{'; '.join(phrases)}."


def entries(work: Workspace, *, whole: bool = False) -> list[Entry]:
    """The report's findings. If `whole`, no table of theirs is left to the appendix."""
    work = within_agreement(work)
    findings, made = report_findings(work.analysis), list[Entry]()
    for done, finding in enumerate(findings):
        work.on_progress(done / len(findings), f"Answer {done + 1} of {len(findings)}…")
        own, sections = as_agreed(finding, work), sections_in(finding)
        aside = answer_with(finding.sections[0]).details
        body = [Part(section, section.blocks(own)) for section in sections]
        details = [_tables_from(part) for part in body if part.section in aside and not whole]
        if work.options(ReportOptions).appendix and is_answer(body[0].blocks):
            details += [Part(s, s.blocks(own)) for s in aside if s not in sections]
        else:
            details = []
        made.append(Entry(finding, own, body, [p for p in details if p.blocks]))
    made = _worth_a_heading(made)
    for entry in made:
        entry.words[-1].add(*map(Caution, _warnings(entry)))
        for part in (*entry.body, *entry.details):
            part.blocks[:] = filter(None, map(_for_the_reader, part.blocks))
    _warn_once(made)
    return made


def appendix(made: Sequence[Entry]) -> list[tuple[Part, list[int]]]:
    """Each technical part that no finding shows, once, with the numbers of its findings."""
    body, parts = [p for entry in made for p in entry.body], list[tuple[Part, list[int]]]()
    for number, entry in enumerate(made, 1):
        for part in entry.details:
            if numbers := next((n for earlier, n in parts if part.repeats(earlier)), None):
                numbers.append(number)
            elif not any(map(part.repeats, body)):
                parts.append((part, [number]))
    return parts


def findings_phrase(numbers: Collection[int]) -> str:
    """As in "answers 1, 2 and 4 to 7"."""
    words: list[str] = []
    for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        own = [str(number) for _, number in run]
        words += [f"{own[0]} to {own[-1]}"] if len(own) > 2 else own
    return f"answer{'s' * (len(numbers) > 1)} {listed(words)}"


def _for_the_reader(block: Block) -> Block | None:
    """Without a remedy that only the dashboard has."""
    if isinstance(block, Text) and _FOR_THE_AUTHOR.search(block.parts[-1]):
        block = type(block)(*block.parts[:-1], _FOR_THE_AUTHOR.sub("", block.parts[-1]))
        return block if block.text else None
    return block


def _tables_from(part: Part) -> Part:
    """Take its first table out of it, with all that follows."""
    tables = (at for at, b in enumerate(part.blocks) if isinstance(b, TextTable | Listing))
    start = next(tables, len(part.blocks))
    taken, part.blocks[start:] = part.blocks[start:], []
    return Part(part.section, taken)


def _worth_a_heading(made: list[Entry]) -> list[Entry]:
    """A section that was named may have nothing to say of this table, or only what others do."""
    others = [entry for entry in made if entry.body[0].section is not notice]
    if any(entry.has_notice for entry in others):
        made = others
    if kept := [entry for entry in made if any(part.blocks for part in entry.body)]:
        return kept
    made[0].body[0].blocks.append(Text("This question does not apply to these rows."))
    return made[:1]


def _warnings(entry: Entry) -> Iterator[str]:
    """Those that a page puts around its sections."""
    if prepared := entry.prepared:
        yield from prepared.warnings
    if entry.has_notice:
        yield from (b.text for b in notice.blocks(entry.work) if isinstance(b, Caution))
    if fitted := entry.fitted:
        yield from fit_warnings(fitted)


def _warn_once(made: Sequence[Entry]) -> None:
    """Each warning stays where it first comes, and names the findings that it bears on."""
    numbers: dict[str, dict[int, None]] = {}
    for number, entry in enumerate(made, 1):
        for text in (b.text for part in entry.body for b in part.blocks if isinstance(b, Caution)):
            numbers.setdefault(text, {})[number] = None
    unsaid = dict(numbers)
    for number, entry in enumerate(made, 1):
        for part in entry.body:
            blocks, part.blocks[:] = part.blocks[:], []
            for block in blocks:
                if not isinstance(block, Caution):
                    part.blocks.append(block)
                elif about := unsaid.pop(text := block.text, None):
                    scope = f" for {findings_phrase(about)}" * (len(about) > 1)
                    part.blocks.append(Caution(Strong(f"Warning{scope}."), f" {text}"))
        if earlier := sorted({min(n) for n in numbers.values() if number in n} - {number}):
            pointer = f"A warning under {findings_phrase(earlier)} also applies here."
            entry.words[-1].add(Note(pointer))
