"""The lessons' texts, figures and links."""

import json
import math
import re
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from kdecop_app.features.learn.experiments.quiz import Question, answer_to
from kdecop_app.features.learn.lessons.course import LESSONS, present
from kdecop_app.features.learn.lessons.lesson import Choice
from kdecop_app.features.learn.lessons.links import link_parameters, read_link
from kdecop_app.features.learn.lessons.quiz import GUESSES, right_guesses
from kdecop_app.features.learn.lessons.text import short_percent
from kdecop_app.features.learn.place import Place
from kdecop_app.paths import ASSETS
from kdecop_engine import InputError
from tests.app.analyses import result_of
from tests.app.pages import click, is_sound, page, plain, work_in
from tests.engine.hard_cases import normal

SAVED = json.loads(
    (Path(__file__).parents[1] / "saved" / "lesson-links-v1.json").read_text("utf-8")
)
TAILS = SAVED["tails"]["link"]


def follow(query):
    return read_link(dict(parse_qsl(query, keep_blank_values=True)))


def shown(key, **changes):
    values = {**LESSONS[key].defaults, **changes}
    return LESSONS[key].scene(**values), present(key, **values)[1]


def finding(key, **changes):
    return " ".join(present(key, **{**LESSONS[key].defaults, **changes})[1].finding.split())


def variations(lesson):
    """The first and the last value of all settings at once, and each value of each menu alone."""
    choices = [setting for setting in lesson.settings if isinstance(setting, Choice)]
    for end in (0, -1):
        yield {choice.name: list(choice.options)[end] for choice in choices}
    for choice in choices:
        if choice.look != "slider":
            yield from ({choice.name: value} for value in choice.options)


@pytest.mark.parametrize("key", LESSONS)
def test_a_lesson_is_complete_at_the_ends_of_its_settings(key):
    for changes in variations(LESSONS[key]):
        pictures, text = present(key, **{**LESSONS[key].defaults, **changes})
        assert pictures and all(json.loads(picture.json)["data"] for picture in pictures)
        assert all(text) or (key == "quiz" and not text.finding)
        assert not re.search(r"\bnan\b|∞|\{\{|\{%|^>", "\n".join(text), re.MULTILINE), changes


@pytest.mark.parametrize(
    ("key", "changes"),
    [
        *((key, {}) for key in LESSONS),
        *(("edges", {"step": step}) for step in ("reflection", "beta", "transformation")),
        ("tails", {"show": "limits"}),
        ("quiz", {"guess": "frank"}),
    ],
)
def test_plotly_accepts_the_figures(key, changes):
    assert all(map(is_sound, present(key, **{**LESSONS[key].defaults, **changes})[0]))


def test_the_first_lesson_s_stages_are_the_same_points_on_three_scales():
    stages = shown("copula", x="humps", y="cauchy")[0].figures[0].layout["meta"]["stages"]
    for axis in "xy":
        values, ranks, scores = (stage["traces"][-2][axis] for stage in stages)
        np.testing.assert_allclose(ranks, stats.rankdata(values) / 501)
        np.testing.assert_allclose(scores, stats.norm.ppf(ranks), atol=1e-9)
        for stage, unit in zip(stages, ("", " (rank)", " (normal score)"), strict=True):
            cloud, marked = stage["traces"][-2:]
            assert stage["layout"][f"{axis}axis2"]["title"]["text"] == axis + unit
            assert list(marked[axis]) == list(cloud[axis][np.argsort(cloud["x"])[-10:]])


@pytest.mark.parametrize(
    ("pair", "x", "y", "asks", "effect"),
    [
        ("bill", "bill_length_mm", "bill_depth_mm", "longer bills", "reverses"),
        ("mass", "body_mass_g", "bill_depth_mm", "heavier penguins", "reverses"),
        ("flipper", "flipper_length_mm", "body_mass_g", "flippers", "weakens"),
    ],
)
def test_the_groups_lesson_answers_for_the_chosen_measures_and_split(pair, x, y, asks, effect):
    birds = pd.read_csv(ASSETS / "examples" / "penguins.csv").dropna(subset=[x, y])
    pooled, taus, means = stats.kendalltau(birds[x], birds[y])[0], {}, {}
    for by in ("sex", "species"):
        taus[by] = np.array([stats.kendalltau(g[x], g[y])[0] for _, g in birds.groupby(by)])
        means[by] = np.average(taus[by], weights=birds.groupby(by).size())
    shares = taus["species"] / pooled
    assert all(taus["sex"] / pooled > 0.85)
    assert all(shares < 0 if effect == "reverses" else (shares > 0) & (shares < 0.85))
    for split in ("none", "sex", "species"):
        text = shown("groups", pair=pair, split=split)[1]
        solution = text.solution.replace("−", "-")
        assert asks in text.task and f"tau is {pooled:.2f}" in solution
        assert (f"**{effect}**" in solution) == (split != "sex")
        for by, mean in means.items():
            assert (f"{mean:.2f}" in solution) == (split in (by, "none"))


@pytest.mark.parametrize(
    ("key", "opens", "view", "mult"),
    [
        ("views", "explore", {"explore.reference": "gumbel"}, 1),
        ("tails", "tails", {"tails.corner": "lower", "tails.level": 0.05}, 1),
        ("bandwidth", "explore", {}, 0.35),
    ],
)
def test_a_lesson_is_tried_on_the_visitor_s_table(key, opens, view, mult):
    work = result_of(normal(0.5, 100))
    app = page("learn", work)
    app.button_group[0].set_value(key).run()
    analysis = work_in(click(app, "Try this on my data")).analysis
    assert app.session_state["visit"].page == opens and not app.error
    assert plain(app.info[0].value).startswith("From the lesson")
    assert (analysis.source, analysis.view) == (work.analysis.source, view)
    assert analysis.settings == work.analysis.with_settings(mult=mult).settings


@pytest.mark.parametrize(("rows", "level"), [(2000, 0.005), (200, 0.02), (2, "auto")])
def test_a_tail_is_carried_over_as_nearly_as_the_rows_allow(rows, level):
    work = result_of(normal(0.5, rows))
    move, _ = LESSONS["tails"].on_own_data(work, {"corner": "upper", "level": 1 / 250})
    assert move.change(work.analysis).view.get("tails.level", "auto") == level


def test_the_views_lesson_prints_the_clayton_density():
    def density(u, v):
        return 3 * (u * v) ** -3 * (u**-2 + v**-2 - 1) ** -2.5

    text = finding("views", family="clayton", tau=0.5)
    assert f"Both very low (0.01, 0.01) | **{density(0.01, 0.01):.2f}**" in text
    assert f"Both very high (0.99, 0.99) | **{density(0.99, 0.99):.2f}**" in text


@pytest.mark.parametrize(
    ("tau", "gumbel", "clayton"),
    [
        (0.5, "left 0%, right 59%", "left 71%, right 0%"),
        (-0.5, "left 59%, right 0%", "left 0%, right 71%"),
    ],
)
def test_the_families_lesson_prints_the_tail_limits(tau, gumbel, clayton):
    headings = shown("families", tau=tau, df=4)[0].figures[0].layout["annotations"]
    rho = math.sin(math.pi / 4)
    student = f"{2 * stats.t.cdf(-math.sqrt(5 * (1 - rho) / (1 + rho)), 5):.0%}"
    none = "left 0%, right 0%"
    wanted = [none, none, f"left {student}, right {student}", gumbel, clayton, none]
    for heading, limits in zip(headings, wanted, strict=True):
        assert limits in heading["text"].replace("&#37;", "%")


def test_the_student_t_keeps_its_tails_at_a_tau_of_zero():
    assert f"still {2 * stats.t.cdf(-2, 4):.0%} in each" in finding("families", tau=0.0, df=3)


def test_the_tails_lesson_prints_the_waiting_times():
    text = finding("tails", level=0.01, corner="upper")
    assert f"**{1 / (0.99 ** math.sqrt(2) - 0.98):.0f} days** under Gumbel" in text
    assert "once in 10,000." in text


def test_new_samples_change_the_counts_and_not_the_theory():
    first, second = (shown("tails", sample=k)[0].facts["cases"].values() for k in (1, 2))
    assert [case.chance for case in first] == [case.chance for case in second]
    assert [case.counted for case in first] != [case.counted for case in second]


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0%"),
        (1e-9, "<0.1%"),
        (0.004, "0.4%"),
        (0.05, "5%"),
        (0.996, "99.6%"),
        (1 - 1e-9, ">99.9%"),
    ],
)
def test_rounding_makes_nothing_impossible_or_certain(share, text):
    assert short_percent(share) == text


def test_an_open_question_differs_from_another_only_in_its_points_and_number():
    def all_but_the_points(question):
        scene, text = shown("quiz", question=question)
        figure = json.loads(scene.figures[0].to_json())
        for trace in figure["data"]:
            del trace["x"], trace["y"]
        for axis in ("xaxis", "yaxis"):  # their range follows the points
            figure["layout"][axis] = figure["layout"][axis]["title"]
        return json.dumps(figure), "".join(text).replace(f"Question {question}:", "")

    questions = range(1, 21)
    assert {answer_to(question) for question in questions} == set(GUESSES)
    assert len({all_but_the_points(question) for question in questions}) == 1


def test_the_verdict_says_what_the_sample_can_show():
    seen = set()
    for number in range(1, 31):
        asked = Question(number, 50, 0.5)
        p = asked.probabilities
        text = finding("quiz", n=50, question=number, guess=asked.favourite.name)
        if asked.favourite != asked.answer:
            verdict = "misleads"
            assert f"It was {asked.answer.title}" in text and "the best guess" in text
            assert "lucky" in finding("quiz", n=50, question=number, guess=asked.answer.name)
        else:
            verdict = "is clear" if p[asked.answer.name] >= 0.95 else "does not settle it"
            assert f"Right: {asked.answer.title}" in text
        assert f"This sample {verdict}" in text
        seen.add(verdict)
    assert len(seen) == 3


def test_the_score_counts_right_guesses():
    wrong = next(name for name in GUESSES if name != answer_to(3))
    assert right_guesses({1: answer_to(1), 2: answer_to(2), 3: wrong}) == 2


@pytest.mark.parametrize("key", SAVED)
def test_a_saved_link_shows_what_it_did(key):
    lesson, values = follow(SAVED[key]["link"])
    assert (lesson.key, values) == (key, SAVED[key]["settings"])
    text = finding(key, **values, **SAVED[key].get("then", {}))
    assert [phrase for phrase in SAVED[key]["shows"] if phrase not in text] == []


@pytest.mark.parametrize("key", SAVED)
def test_every_value_that_a_link_could_hold_still_opens(key):
    for name, texts in SAVED[key]["offered"].items():
        for text in texts.split():
            assert str(follow(f"{SAVED[key]['link']}&{name}={text}")[1][name]) == text


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_a_link_spells_out_the_defaults_and_notices_any_cut(lesson):
    query = urlencode(link_parameters(lesson, lesson.defaults))
    assert follow(query) == (lesson, lesson.defaults)
    for end in range(len("lesson"), len(query)):
        with pytest.raises(InputError, match="damaged"):
            follow(query[:end])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("lv=2", "newer version"),
        ("lv=2&lesson=vines", "newer version"),
        ("lv=" + "9" * 5000, "newer version"),
        ("lv=one", "version cannot be read"),
        ("lv=0", "version cannot be read"),
        ("lesson=vines", "names no lesson"),
        ("tau=nan", "'tau'"),
        ("tau=0.55", "'tau'"),
        ("n=1000000000", "'n'"),
        *((f"sample={text}", "'sample'") for text in ("", "0", "-1", "1.5", "²", "9" * 5000)),
    ],
    ids=lambda text: text[:20],
)
def test_a_faulty_link_is_explained(change, message):
    with pytest.raises(InputError, match=message):
        follow(f"{TAILS}&{change}")


def test_parameters_of_others_are_ignored():
    assert follow("utm_source=mail") is None
    assert follow(f"{TAILS}&utm_source=mail") == follow(TAILS)


def test_a_link_to_the_quiz_opens_unanswered_but_a_reload_keeps_the_score():
    first, other = (follow(f"lesson=quiz&n={n}&tau=0.5&question=1&lv=1") for n in (200, 25))
    answered = Place().following(*first).with_guess(1, "frank").with_guess(2, "frank")
    assert answered.following(*first) == answered
    assert answered.following(*other) == Place().following(*other)
    assert not answered.following(*follow(TAILS)).following(*first).guesses
