// The controls of an offline file: see kdecop_app/output/live.py and lesson_file.py. They only look up
// what was worked out beforehand, and frames.js shows the figures.

const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
const liveBox = (name) => Object.assign(document.createElement("div"), { className: `live live-${name}` });

// An article's bar of controls, and the way back from them.
class Panel {
  tracks = [];
  bar = liveBox("bar");
  controls = add(this.bar, "div", { style: "display: contents" });
  back = add(this.bar, "button", { className: "link", textContent: "Back to the author’s settings", onclick: () => this.reset() });
  status = add(this.bar, "p", { className: "aside", role: "status" });
  hints = [];
  onChange = () => {};

  constructor(article) {
    this.article = article;
  }

  // The figures in `names` follow its `states`. `show` makes the words those of one, and says what was changed.
  follow({ at, states, names, stops = Object.keys(states) }, show) {
    const token = `${Math.random()}`;
    const track = { at, states, token, show, slider: document.createElement("input"), stops: stops.filter((stop) => stop in states) };
    const followers = views.filter(({ frame, name }) => this.article.contains(frame) && (!names || names.includes(name)));
    for (const view of followers) kdecop.follow(Object.assign(view, { tracks: [track] }));
    Object.assign(add(this.bar, "span", { hidden: true }).appendChild(track.slider), { type: "hidden" });
    this.tracks.push(Object.assign(track, { followers }));
    return track;
  }

  go(track, stop) {
    track.now = stop;
    track.slider.setAttribute("aria-valuetext", stop);
    track.said = track.show(track.states[stop], stop);
    const moved = this.tracks.filter(({ now, at }) => now && now !== at);
    this.bar.classList.toggle("moved", moved.length > 0);
    const changes = moved.map(({ said }) => said).filter(Boolean);
    this.status.textContent = changes.length ? `You have changed ${changes.join(", and ")}. The text is still that of the author’s settings.` : this.hints.join(" ");
    this.onChange();
  }

  // Gives the function that undoes it.
  reset() {
    const before = this.tracks.map(({ now }) => now);
    for (const track of this.tracks) this.go(track, track.at);
    return () => this.tracks.forEach((track, k) => this.go(track, before[k]));
  }

  // A slider or a menu, which calls `choose` with a stop. Gives the function that sets it.
  control(track, { label, stops, isSlider }, choose) {
    const holder = add(this.controls, "label", { textContent: label });
    if (!isSlider) {
      const menu = add(holder, "select", { ariaLabel: label, onchange: () => choose(menu.value) });
      menu.append(...stops.map((stop) => new Option(stop)));
      return (stop) => (menu.value = stop);
    }
    const input = add(holder, "input", { type: "range", ariaLabel: label, max: stops.length - 1, oninput: () => choose(stops[input.value]) });
    const output = add(holder, "output", { ariaHidden: "true" });
    input.onpointerdown = () => (track.isHeld = true);
    const letGo = () => track.isHeld && ((track.isHeld = false), track.followers.forEach((view) => view.refresh()));
    for (const end of ["pointerup", "pointercancel", "change"]) addEventListener(end, letGo);
    return (stop) => {
      input.value = stops.indexOf(stop);
      input.setAttribute("aria-valuetext", (output.value = stop));
    };
  }
}

function addSlider(panel, slider) {
  const { article } = panel;
  const [own, warnings] = [slider.states[slider.at], liveBox("warnings")];
  const outdated = (now) => own.warnings.filter((text) => !now.includes(text));
  const [basis, strip] = [article.querySelector(".basis"), article.querySelector(".kdecop-strip:not(.reference)")];
  const [ownBasis, ownFooter, ownWarnings] = [basis?.textContent, strip?.dataset.footer, [...article.querySelectorAll(".warning")]];
  const track = panel.follow(slider, (state, stop) => {
    set(stop);
    if (basis) basis.textContent = ownBasis.replace(own.method, state.method);
    if (strip) strip.dataset.footer = ownFooter.replace(own.method, state.method);
    for (const said of ownWarnings) said.classList.toggle("outdated", outdated(state.warnings).some((text) => said.textContent.includes(text)));
    warnings.replaceChildren();
    for (const textContent of state.warnings) if (!own.warnings.includes(textContent)) add(warnings, "p", { className: "warning", textContent });
    return `the multiplier from ${slider.at} to ${stop}`;
  });
  const set = panel.control(track, { label: slider.label, stops: track.stops, isSlider: true }, (stop) => panel.go(track, stop));
  track.followers.at(-1).frame.closest("section").after(warnings);
  panel.hints.push("A smaller multiplier shows more detail, and more noise.");
}

// The gallery with its frame around another panel.
function framed(json, index) {
  const figure = JSON.parse(json);
  const { layout } = figure;
  const own = layout.meta.picks.findIndex(({ chosen }) => chosen);
  layout.meta.picks.forEach((pick, k) => (pick.chosen = k === index));
  for (const letter of "xy") {
    const [from, to] = [own, index].map((k) => layout[`${letter}axis${k ? k + 1 : ""}`]);
    for (const key of ["linecolor", "linewidth"]) [from[key], to[key]] = [to[key], from[key]];
  }
  return JSON.stringify(figure);
}

async function addGallery(panel, gallery) {
  const [box, heading, json] = [liveBox("gallery"), panel.article.querySelector(".kdecop-strip.reference"), await unpack(gallery.figure)];
  const isWhole = gallery.stops.every((stop) => stop in gallery.states);
  add(box, "h3", { textContent: `${gallery.title}: click one to compare` });
  const [frame, caption] = [add(box, "div", { className: "plot" }), add(box, "p", { className: "aside" })];
  frame.dataset.name = "references";
  heading.closest("section").after(box);
  const view = new FileView(frame, { json });
  const track = panel.follow(gallery, ({ title, remark, help, footer, about }, stop) => {
    Object.assign(heading.dataset, { title, footer });
    heading.querySelector("b").textContent = title;
    Object.assign(heading.querySelector("abbr"), { textContent: remark, title: help });
    caption.textContent = `${stop}. ${about}${gallery.caption}${isWhole ? "" : " To keep this file small, the pale ones cannot be chosen."}`;
    view.own = { json: framed(json, gallery.stops.indexOf(stop)), footer: gallery.footer };
    if (view.drawn) view.refresh();
    return `the reference from ${gallery.at} to ${stop}`;
  });
  view.pick = (index) => panel.go(track, gallery.stops[index]);
  frame.addEventListener("kdecop-drawn", () => {
    frame.querySelectorAll(".kdecop-pick").forEach((button, k) => (button.disabled = !(gallery.stops[k] in gallery.states)));
  });
  return track;
}

// A stop is the texts of all controls. One that the file lacks puts the other controls back.
function addLesson(panel, lesson) {
  const { article } = panel;
  const own = lesson.at.split("|");
  const withStop = (stops, k, stop) => stops.map((other, j) => (j === k ? stop : other)).join("|");
  const texts = [...article.querySelectorAll("[data-text]")].map((part) => [part, part.innerHTML]);
  const track = panel.follow(lesson, (state, stop) => {
    const stops = stop.split("|");
    stops.forEach((text, k) => setters[k]?.(text));
    settings.textContent = `${lesson.controls.map(({ label }, k) => `${label}: ${stops[k]}. `).join("")}${fixed}`;
    for (const [part, html] of texts) part.innerHTML = state.texts[part.dataset.text] ?? html; // a lesson holds no users' text
  });
  const settings = article.querySelector(".settings");
  const fixed = settings.textContent;
  const setters = lesson.controls.map((control, k) => {
    const stops = control.stops.filter((stop) => withStop(own, k, stop) in lesson.states);
    const choose = (stop) => {
      const wanted = withStop(track.now.split("|"), k, stop);
      panel.go(track, wanted in lesson.states ? wanted : withStop(own, k, stop));
      if (track.now !== wanted) panel.status.textContent = "This file does not hold that combination, so the other settings went back.";
    };
    return stops.length > 1 ? panel.control(track, { ...control, stops }, choose) : null;
  });
}

async function enliven(article, { slider, gallery, rows, lesson }) {
  if (!(slider || gallery || rows || lesson)) return null;
  const panel = new Panel(article);
  const first = article.querySelector(".plot");
  (first.closest("section") ?? first.closest(".row")).before(panel.bar);
  if (lesson) addLesson(panel, lesson);
  if (slider && Object.keys(slider.states).length > 1) addSlider(panel, slider);
  const reference = gallery && (await addGallery(panel, gallery));
  if (rows) addRows(panel, JSON.parse(await unpack(rows)), reference);
  panel.reset();
  return panel;
}
