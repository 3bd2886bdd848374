"""Name the family. A guess is no setting, so a link never holds or reveals an answer."""

from collections.abc import Mapping

from kdecop_app.features.learn.experiments.quiz import CANDIDATES, TRIALS, Question, answer_to
from kdecop_app.features.learn.figures.families import answer_plot, question_plot
from kdecop_app.features.learn.lessons.lesson import Draw, Lesson, Scene, size_choice, tau_choice
from kdecop_app.features.learn.lessons.text import short_percent
from kdecop_engine.copulas.families import FAMILIES

GUESSES = {name: FAMILIES[name].title for name in CANDIDATES}


def right_guesses(guesses: Mapping[int, str]) -> int:
    """How many of the guesses, by question number, are right."""
    return sum(guess == answer_to(number) for number, guess in guesses.items())


def _scene(n: int, tau: float, question: int, guess: str | None = None) -> Scene:
    asked = Question(question, n, tau)
    if guess is None:
        # Until there is a guess, the text gets nothing from which the answer could slip out.
        return Scene([question_plot(asked.points)], {"guess": None})
    subtitles = {name: f"probability {short_percent(p)}" for name, p in asked.probabilities.items()}
    figure = answer_plot(asked.points, asked.candidates, asked.answer, subtitles)
    return Scene([figure], {"asked": asked, "titles": GUESSES, "trials": TRIALS})


LESSON = Lesson(
    "quiz",
    "Quiz",
    (
        size_choice("Sample size", (25, 50, 100, 200, 500, 1000), 200),
        tau_choice((0.1, 0.3, 0.5, 0.7)),
        Draw("question", "Next question"),
    ),
    _scene,
)
