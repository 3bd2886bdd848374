"""Where a visitor is in the course. It is no part of the analysis, which a lesson leaves alone."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from kdecop_app.features.learn.lab import Experiment
from kdecop_app.features.learn.lessons import lab, quiz
from kdecop_app.features.learn.lessons.course import LESSONS
from kdecop_app.features.learn.lessons.lesson import Lesson, Value, Values


@dataclass(frozen=True)
class Place:
    """The open lesson, each lesson's settings, and the guesses by question number."""

    key: str = next(iter(LESSONS))
    settings: Mapping[str, Values] = field(default_factory=dict)
    guesses: Mapping[int, str] = field(default_factory=dict)
    experiment: Experiment = field(default_factory=Experiment)
    """The one that the visitor's analysis held when they were last here."""

    @property
    def lesson(self) -> Lesson:
        return LESSONS[self.key]

    @property
    def values(self) -> Values:
        return self.settings.get(self.key, self.lesson.defaults)

    def at(self, key: str) -> Self:
        return replace(self, key=key)

    def with_values(self, values: Values) -> Self:
        return replace(self, settings={**self.settings, self.key: {**self.values, **values}})

    def following(self, lesson: Lesson, values: Values) -> Self:
        """At a link. A quiz starts afresh, unless the link is to where the visitor already is."""
        if (lesson.key, values) == (self.key, self.values):
            return self
        guesses = {} if lesson is quiz.LESSON else self.guesses
        return replace(self, key=lesson.key, guesses=guesses).with_values(values)

    def with_experiment(self, held: Experiment) -> Self:
        """With the lab at the analysis's experiment, if a link or file has brought another."""
        if held == self.experiment:
            return self
        place = self.at(lab.LESSON.key).with_values(lab.values_of(held))
        return replace(place, key=self.key, experiment=held)

    def with_setting(self, key: str, name: str, value: Value) -> Self:
        """With one setting of the lesson `key` changed, which need not be the open one."""
        return self.at(key).with_values({name: value}).at(self.key)

    def with_guess(self, question: int, family: str) -> Self:
        """The first guess counts."""
        return replace(self, guesses={question: family, **self.guesses})
