// Pointing at rows, and dragging a box around them. All is drawn over the plots, from their axes'
// own maps, so a plot may be redrawn at no cost here. A box is counted by the server, or by counting.js.

const REACH = 24; // in pixels; a little more than that of Plotly's own label, which ours replaces
const RIM = 12; // a drag may begin so far outside the frame, to take in a corner
const LEAST_DRAG = 5;
const HOLD_MS = 300;
const FAR = Number.MAX_VALUE;

const clamp = (value, [low, high]) => Math.min(Math.max(value, low), high);
const within = (place, sides) => place.every((value, k) => value === clamp(value, sides[k]));
const axesOf = (plot) => [plot._fullLayout.xaxis, plot._fullLayout.yaxis];
const frameOf = (plot) => axesOf(plot).map(({ _offset, _length }) => [_offset, _offset + _length]);
const plotNamed = (scope, name) => [...scope.querySelectorAll(".js-plotly-plot")].find((plot) => plot.kdecop?.name === name);

function pointerIn(plot, { clientX, clientY }) {
  const { left, top } = plot.getBoundingClientRect();
  return [clientX - left, clientY - top];
}

// Between a plot's coordinates and its pixels. What lies beyond the whole view stands at its edge,
// and a side that reaches that edge takes it in.
function mapOf(plot) {
  const [axes, frame, { layout }] = [axesOf(plot), frameOf(plot), JSON.parse(plot.kdecop.json)];
  const whole = axes.map((axis) => (layout[axis._name].range ?? axis.range).map((end) => axis.l2c(end)));
  const pixel = (value, k) => axes[k]._offset + axes[k].c2p(clamp(value, whole[k]));
  const side = (at, k) => {
    const end = whole[k].findIndex((value) => Math.abs(pixel(value, k) - at) < 2);
    return [-FAR, FAR][end] ?? axes[k].p2c(at - axes[k]._offset);
  };
  return {
    pixels: (place) => place.map(pixel),
    shows: (at, slack = 1) => within(at, frame.map(([low, high]) => [low - slack, high + slack])),
    sides: (...corners) => frame.map((ends, k) => corners.map((at) => side(clamp(at[k], ends), k)).sort((a, b) => a - b)),
    outline(sides) {
      const [[left, right], [bottom, top]] = sides.map((ends, k) => ends.map((end) => clamp(pixel(end, k), frame[k])));
      return `M${left} ${top}H${right}V${bottom}H${left}Z`;
    },
  };
}

// The pixel of the point on a surface that lies over a pair of ranks.
function onSurface(plot, place) {
  const scene = plot?._fullLayout.scene._scene;
  if (!scene?.glplot) return null;
  const { x, z } = plot._fullData[0];
  const [i, j] = place.map((rank) => clamp(Math.round(((rank - x[0]) / (x.at(-1) - x[0])) * (x.length - 1)), [0, x.length - 1]));
  const { model, view, projection } = scene.glplot.cameraParams;
  const times = (vector, matrix) => vector.map((_, row) => vector.reduce((sum, part, k) => sum + matrix[4 * k + row] * part, 0));
  const point = [...place, z[j][i]].map((value, k) => value * scene.dataScale[k]);
  const [across, up, , depth] = [model, view, projection].reduce(times, [...point, 1]);
  const { l, t, w, h } = plot._fullLayout._size;
  return [l + (w * (1 + across / depth)) / 2, t + (h * (1 - up / depth)) / 2];
}

function setPath(plot, kind, path) {
  if (!plot.kdecopLayer) {
    plot.insertAdjacentHTML("beforeend", '<svg class="kdecop-rows"><path class="box"/><path class="marks"/><path class="ring"/></svg>');
    plot.kdecopLayer = plot.lastChild;
  }
  plot.kdecopLayer.querySelector(`.${kind}`).setAttribute("d", path);
}

const ringAt = (at) => (at ? `M${at[0] - 6} ${at[1]}a6 6 0 1 0 12 0a6 6 0 1 0 -12 0` : "");

// `show` takes the flat views' `scales` by their names, the rows that are `dots`, and those that are
// `chosen` with their box. `onBox` hears of each box that is dragged, and of null for none.
class RowMarks {
  views = new Map();
  onBox = () => {};
  #stop = new AbortController();
  #tip = Object.assign(document.createElement("dl"), { className: "kdecop-tip", role: "tooltip" });

  constructor(scope = document) {
    this.scope = scope;
    const on = (type, listener, target = document) =>
      target.addEventListener(type, listener, { capture: true, passive: false, signal: this.#stop.signal });
    on("kdecop-drawn", ({ target }) => this.watch(target), scope);
    on("pointerdown", (event) => this.press(event));
    on("pointermove", (event) => this.move(event));
    on("pointerup", (event) => this.release(event));
    on("pointercancel", () => this.abandon());
    on("scroll", () => this.point(null));
    on("keydown", ({ key, target }) => {
      if (key !== "Escape" || target.closest("dialog, [role=dialog], [aria-expanded=true]")) return;
      this.drag ? this.abandon() : this.clear();
    });
    // Plotly would zoom. It still does with Alt held down.
    on("mousedown", (event) => this.drag && event.stopPropagation());
    this.listenForTouch = (plot) => {
      on("touchstart", (event) => this.drag && event.stopPropagation(), plot);
      // A finger scrolls the page, unless it sets out sideways or has rested first.
      on("touchmove", (event) => this.drag?.isHeld && event.cancelable && event.preventDefault(), plot);
    };
  }

  show(data) {
    const shown = (one) => JSON.stringify([one?.sample, one?.scales]);
    if (shown(data) !== shown(this.data)) this.drag = this.draft = this.own = undefined;
    else if (data.turn !== this.data.turn) {
      this.own = !this.drag?.isBox && !data.chosen?.moved && this.draft;
      if (this.drag) this.drag.before = undefined;
      if (!this.drag?.isBox) this.draft = undefined;
    }
    this.data = data;
    Object.keys(data.scales).map((name) => plotNamed(this.scope, name)).forEach((plot) => plot && this.watch(plot));
    this.paint();
  }

  close() {
    this.#stop.abort();
    this.#tip.remove();
  }

  // A plot that was drawn again on the same axes keeps what lies over it.
  watch(plot) {
    const name = plot.kdecop.name;
    if (!this.data.scales[name] || !plot._fullLayout?.xaxis) return;
    const known = this.views.get(name);
    if (known?.plot !== plot) {
      plot.classList.add("kdecop-selectable");
      this.listenForTouch(plot);
      plot.on("plotly_relayout", () => this.#stop.signal.aborted || this.watch(plot));
    }
    const axes = axesOf(plot).map((axis) => [axis.type, axis.range, axis._offset, axis._length]).join();
    if (known?.plot === plot && known.axes === axes) return;
    this.views.set(name, { name, plot, axes, map: mapOf(plot) });
    this.paint();
  }

  shownViews = () => [...this.views.values()].filter(({ plot }) => plot.isConnected);
  scaleOf = (view) => this.data.scales[view.name];
  isPooled = (view) => this.data.pooled && this.scaleOf(view) === "values";

  // `draft` is a box that has not been counted yet, or null for a clearing. `own` is one that has.
  paint() {
    const { draft, own, data: { dots, chosen } } = this;
    const isInside = (_, row) => within(dots.places[draft.scale][row], draft.sides);
    this.point(null);
    for (const view of this.shownViews()) {
      const [scale, { plot, map }] = [this.scaleOf(view), view];
      let [places, sides] = [[], null];
      if (draft) [places, sides] = [dots.places[scale].filter(isInside), draft.scale === scale && draft.sides];
      else if (chosen && draft !== null) {
        places = chosen.places[scale];
        sides = own?.scale === scale && !this.isPooled(view) ? own.sides : chosen.sides[scale];
      }
      const marks = this.isPooled(view) ? [] : places.map(map.pixels).filter((at) => map.shows(at));
      setPath(plot, "marks", marks.map(([x, y]) => `M${x} ${y}h0`).join(""));
      plot.classList.toggle("kdecop-dots", scale === "values" && !this.isPooled(view));
      setPath(plot, "box", sides ? map.outline(sides) : "");
      plot.kdecopLayer.classList.toggle("many", marks.length > axesOf(plot)[0]._length / 4);
    }
  }

  viewAt(event) {
    const view = this.shownViews().find(({ plot }) => plot.contains(event.target));
    return view && !event.target.closest(".modebar") && view.map.shows(pointerIn(view.plot, event), RIM) ? view : null;
  }

  // The nearest row that can be seen in this view, if any is within reach.
  rowAt(view, event) {
    if (!view || this.isPooled(view)) return null;
    const [{ dots, chosen, dotted }, scale, [x, y]] = [this.data, this.scaleOf(view), pointerIn(view.plot, event)];
    let [found, least] = [null, REACH];
    for (const rows of [chosen, (dotted || scale === "values") && dots].filter(Boolean)) {
      rows.places[scale].map(view.map.pixels).forEach((at, row) => {
        const distance = Math.hypot(at[0] - x, at[1] - y);
        if (distance < least && view.map.shows(at)) [found, least] = [{ view, rows, row, at }, distance];
      });
    }
    return found;
  }

  point(found) {
    if (found?.rows === this.pointed?.rows && found?.row === this.pointed?.row) return;
    this.pointed = found;
    const place = (scale) => found.rows.places[scale][found.row];
    for (const view of this.shownViews()) {
      const at = found && view.map.pixels(place(this.scaleOf(view)));
      setPath(view.plot, "ring", ringAt(at && view.map.shows(at) && at));
      view.plot.classList.toggle("kdecop-pointing", Boolean(found));
    }
    const surface = plotNamed(this.scope, "estimate-surface");
    if (surface?._fullLayout) setPath(surface, "ring", ringAt(found && onSurface(surface, place("uniform"))));
    found ? this.tell(found) : this.#tip.remove();
  }

  tell({ view, rows, row, at }) {
    const [tip, { left, top }] = [this.#tip, view.plot.getBoundingClientRect()];
    const part = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
    tip.replaceChildren(...rows.cells[row].flatMap((cell, k) => (cell ? [part("dt", rows.names[k]), part("dd", cell)] : [])));
    const { paper_bgcolor: background, font } = view.plot._fullLayout;
    Object.assign(tip.style, { background, color: font.color, fontFamily: font.family, left: 0 });
    document.body.append(tip);
    const above = top + at[1] - tip.offsetHeight - 14;
    tip.style.left = `${clamp(left + at[0] - tip.offsetWidth / 2, [4, innerWidth - tip.offsetWidth - 4])}px`;
    tip.style.top = `${above > 0 ? above : top + at[1] + 14}px`;
  }

  press(event) {
    const view = this.viewAt(event);
    this.abandon();
    if (!view || event.button || event.altKey || !event.isPrimary) return this.point(null);
    this.drag = { view, from: pointerIn(view.plot, event), time: event.timeStamp, before: this.draft };
  }

  move(event) {
    const { drag } = this;
    if (!drag) return event.pointerType === "touch" || this.point(event.buttons ? null : this.rowAt(this.viewAt(event), event));
    const to = pointerIn(drag.view.plot, event);
    if (!drag.isBox && Math.hypot(to[0] - drag.from[0], to[1] - drag.from[1]) < LEAST_DRAG) return;
    drag.isHeld ??= event.timeStamp - drag.time > HOLD_MS;
    drag.isBox = true;
    this.draft = { scale: this.scaleOf(drag.view), sides: drag.view.map.sides(drag.from, to) };
    this.paint();
  }

  release(event) {
    const { drag } = this;
    if (!drag) return;
    this.drag = null;
    if (drag.isBox) return this.onBox(this.draft);
    this.point(this.rowAt(drag.view, event));
    if (!this.pointed) this.clear();
  }

  abandon() {
    if (!this.drag) return;
    [this.draft, this.drag] = [this.drag.before, null];
    this.paint();
  }

  clear() {
    this.point(null);
    if (!this.draft && !this.data.boxed) return;
    this.draft = null;
    this.paint();
    this.onBox(null);
  }
}
