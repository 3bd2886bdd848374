"""Teaching from the Learn page."""

import json
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

SAVED = json.loads(
    (Path(__file__).parents[1] / "saved" / "lesson-links-v1.json").read_text("utf-8")
)

# Each lesson, in order: its title, and a use of one of its controls.
COURSE = {
    "copula": ("What a copula is", lambda app: app.select("Margin of x", "Two humps")),
    "views": ("Three views of one density", lambda app: press(app, "Gaussian")),
    "families": ("One tau, many shapes", lambda app: app.slide("Degrees of freedom", 1)),
    "tails": ("Same correlation, different disasters", lambda app: app.click("Draw new samples")),
    "edges": ("The trouble at the edges", lambda app: press(app, "Transformation")),
    "bandwidth": ("Too rough, too smooth", lambda app: app.slide("Rounds of renormalisation", 1)),
    "lab": ("Which method comes closest?", lambda app: press(app, "Errors")),
    "groups": ("Pooling groups can reverse a link", lambda app: press(app, "Species")),
    "quiz": ("Name the family", lambda app: app.click("Frank")),
}

_STICKING_OUT = """(main) => [...main.querySelectorAll("table, button, .main-svg, .katex-html > *")]
  .filter((part) => part.getBoundingClientRect().right > innerWidth)
  .map((part) => part.textContent)"""


# Where a marked point of the second panel is, once the moves under way are this far along.
_PLACE = """(plot, share) => {
  for (const move of plot.getAnimations({ subtree: true })) {
    move.currentTime = share * move.effect.getTiming().duration;
  }
  return plot.querySelector(".x2y2 .trace:last-child .point").getBoundingClientRect().x;
}"""


def press(app, label):
    """Choose one of a row of buttons."""
    app.act(app.page.get_by_test_id("stButtonGroup").get_by_text(label).first.click)


def query(app):
    return urlsplit(app.page.url).query


def test_a_class_goes_through_every_lesson_on_a_projector_and_a_phone(visit):
    app = visit("learn", width=1280, height=720)
    main = app.page.get_by_test_id("stMain")
    for key, (title, try_it) in COURSE.items():
        expect(app.page.get_by_role("heading", name=title)).to_be_in_viewport()
        assert query(app).startswith(f"lesson={key}&")
        figure = "views-3" if key == "views" else f"{key}-1"
        expect(app.figure(figure)).to_be_in_viewport(ratio=1)
        before = app.figure_data(figure)
        app.page.set_viewport_size({"width": 390, "height": 844})
        try_it(app)
        assert app.figure_data(figure) != before
        assert main.evaluate(_STICKING_OUT) == []
        assert app.page.locator(".katex-error").count() == 0
        app.page.set_viewport_size({"width": 1280, "height": 720})
        if key != "quiz":
            app.click("Next:")

    assert "It was Student t" in app.text and "Your score: 0 of 1." in app.text
    assert query(app) == "lesson=quiz&n=200&tau=0.5&question=1&lv=1"
    app.click("Next question")
    assert "Which family?" in app.text and "It was" not in app.text
    assert "Which family?" in app.open("learn?lesson=quiz&n=25&tau=0.1&question=1&lv=1").text


def test_the_points_move_between_stages_without_a_server(visit):
    app = visit("learn")
    plot, stage = app.figure("copula-1"), app.page.get_by_role("group", name="Move the points")
    runs, ranks = app.page.evaluate("window.finishedRuns"), plot.evaluate(_PLACE, 1)
    stage.get_by_role("button", name="Normal scores").evaluate(
        """async (button) => {
          button.click();
          await new Promise((drawn) => document.addEventListener("kdecop-drawn", drawn));
          for (const move of document.getAnimations()) move.pause();
        }"""
    )
    start, halfway, end = (plot.evaluate(_PLACE, share) for share in (0, 0.5, 1))
    assert start == pytest.approx(ranks, abs=0.5) and start - 5 > halfway > end + 5
    assert app.page.evaluate("window.finishedRuns") == runs

    app.page.emulate_media(reduced_motion="reduce")
    app.select("Margin of x", "Uniform")
    expect(plot).to_contain_text("x (normal score)")
    with app.page.expect_download() as saved:
        plot.locator('[data-title="Download as SVG"]').dispatch_event("click")
    image = Path(saved.value.path()).read_text("utf-8")
    assert "x (normal score)" in image and "(rank)" not in image
    stage.get_by_role("button", name="Play").press("Enter")
    expect(stage.get_by_role("button", pressed=True)).to_have_text("Values")
    expect(plot).to_contain_text("x (rank)")
    assert plot.evaluate(_PLACE, 0) == pytest.approx(ranks, abs=0.5)


@pytest.mark.thorough
def test_a_visitor_with_only_an_example_uploads_from_the_lesson(visit):
    app = visit("learn?lesson=bandwidth&mult=2.8&rounds=0&n=100&sample=1&lv=1")
    app.page.get_by_role("button", name="Try this on my data").first.click()
    expect(app.page.get_by_test_id("stPopoverBody")).to_contain_text("only an example")
    rows = "".join(f"{k},{k * 7 % 31 + k}\n" for k in range(60))
    app.upload("mine.csv", f"a,b\n{rows}".encode())
    expect(app.page.get_by_text("multiplier is now 2.8")).to_be_visible()
    assert app.reload().selected("Data") == "mine.csv (yours)"
    app.act(app.page.go_back)
    assert "Too rough, too smooth" in app.text and "mult=2.8" in query(app)


@pytest.mark.thorough
def test_a_lecturer_s_link_opens_for_a_student(visit):
    lecturer = visit("learn")
    press(lecturer, "Disasters")
    press(lecturer, "High")
    lecturer.click("Draw new samples")
    lesson = lecturer.text
    lecturer.page.get_by_role("button", name="Link to this lesson").first.click()
    popover = lecturer.page.get_by_test_id("stPopoverBody")
    expect(popover).to_contain_text("only on this computer")
    expect(popover.locator("img")).to_be_visible()
    link = popover.get_by_test_id("stCode").inner_text().strip()
    assert link == lecturer.page.url
    assert "corner=upper&level=0.05&" in link

    student = visit(link)
    assert student.text == lesson
    assert student.figure_data("tails-1") == lecturer.figure_data("tails-1")


@pytest.mark.thorough
def test_a_saved_link_opens_and_faulty_ones_are_explained(visit):
    link = SAVED["tails"]["link"]
    app = visit(f"learn?{link}")
    assert SAVED["tails"]["shows"][0].replace("*", "") in app.text
    assert "is damaged" in app.open(f"learn?{link[:-9]}").text
    assert query(app) == link[:-9]
    press(app, "Edges")
    assert "is damaged" not in app.text
    assert query(app).startswith("lesson=edges&")
    press(app, "Reflection")
    app.act(app.page.go_back)
    assert "The problem." in app.text


@pytest.mark.thorough
def test_lessons_and_the_visitor_s_data_leave_each_other_alone(visit):
    app = visit("learn?lesson=families&tau=0.6&df=3&lv=1")
    lesson = app.text
    app.go_to("Data")
    assert query(app) == ""
    app.upload("words.csv", b"name,town\nash,york\nelm,bath\n")
    no_pair = app.text
    assert "numeric" in no_pair
    app.go_to("Learn")
    assert app.text == lesson
    assert "tau=0.6" in query(app)
    app.go_to("Data")
    assert app.text == no_pair
