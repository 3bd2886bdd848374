// Counting a dragged box in an offline file. The box moves to the nearest of the ranges that the engine
// has tabulated, so each number is a sum over its cells, and is of all rows, drawn or not.

// From the first to the last range whose middle is between the sides; or else of those that they touch.
function rangesIn(ranges, scale, [low, high]) {
  const found = (test) => ranges.flatMap(({ extent }, k) => (test(...extent[scale]) ? [k] : []));
  const whole = found((from, to) => low <= (from + to) / 2 && (from + to) / 2 <= high);
  const taken = whole.length ? whole : found((from, to) => from <= high && low <= to);
  return taken.length ? [taken[0], taken.at(-1)] : null;
}

function rangePhrase(name, ranges, [first, last]) {
  const [low, high, isFirst, isLast] = [ranges[first].ends[0], ranges[last].ends[1], first === 0, last === ranges.length - 1];
  if (isFirst && isLast) return `any ${name}`;
  if (low === high) return `${name} equal to ${low}`;
  return `${name} ${isFirst ? `at most ${high}` : isLast ? `at least ${low}` : `from ${low} to ${high}`}`;
}

const sumOver = (table, [x, y]) => table.slice(x[0], x[1] + 1).flatMap((line) => line.slice(y[0], y[1] + 1)).reduce((a, b) => a + b);
const numeral = (value, digits = 0) => value.toLocaleString("en-US", { maximumFractionDigits: digits });
const countPhrase = (count) => (count < 0.05 ? "less than 0.1" : numeral(count, count < 3 ? 1 : 0));

function addRows(panel, data, reference) {
  const { dots, ranges, n } = data;
  const [marks, box] = [new RowMarks(panel.article), liveBox("rows")];
  const byScale = (make) => Object.fromEntries(Object.values(data.scales).map((scale) => [scale, make(scale)]));
  let [spans, chosen, turn, telling] = [null, null, 0, Promise.resolve()];

  async function tell() {
    const state = spans && reference?.states[reference.now];
    const expected = state?.expected && JSON.parse(await unpack(state.expected));
    box.replaceChildren();
    if (!spans) return;
    if (!chosen) return add(box, "p", { textContent: "No row lies in that box." });
    const [count, listed, mean] = [sumOver(data.counts, spans), chosen.cells.length, (table) => countPhrase(sumOver(table, spans) / 1000)];
    const where = spans.map((span, k) => rangePhrase(dots.names.at(k - 2), ranges[k], span)).join(" and ");
    const others = expected ? ` The ${state.title} would give ${mean(expected)}.` : "";
    const sentence = add(box, "p", { role: "status" });
    add(sentence, "b", { textContent: `${numeral(count)} row${count === 1 ? "" : "s"}` });
    sentence.append(` of ${numeral(n)} ${count === 1 ? "has" : "have"} ${where}. Chance alone would give ${mean(data.chance)}.${others}`);
    const some = `That counts all rows, but this file holds only the ${numeral(dots.cells.length)} that are drawn, so ${numeral(listed)} can be marked and listed. `;
    const note = add(box, "p", { className: "aside", textContent: `${listed < count ? some : ""}${data.note} ` });
    add(note, "button", { className: "link", textContent: "Clear the selection", onclick: () => marks.clear() });
    if (!listed) return;
    const table = add(add(box, "div", { className: "wide", tabIndex: 0 }), "table");
    [dots.names, ...chosen.cells].forEach((cells, k) => {
      const line = add(table, "tr");
      for (const textContent of cells) add(line, k ? "td" : "th", { textContent });
    });
  }

  marks.onBox = (drag) => {
    spans = drag && drag.sides.map((sides, k) => rangesIn(ranges[k], drag.scale, sides));
    const inside = (list) => list.filter((_, row) => within(dots.ranges[row], spans));
    const sides = (scale) => spans.map((span, k) => span.map((range, end) => ranges[k][range].sides[scale][end]));
    const places = (scale) => inside(dots.places[scale]);
    chosen = spans?.every(Boolean) ? { names: dots.names, cells: inside(dots.cells), places: byScale(places), sides: byScale(sides), moved: true } : null;
    marks.show({ ...data, chosen, turn: ++turn, boxed: Boolean(drag) });
    panel.onChange();
  };
  let told;
  panel.onChange = () => {
    if (told !== (told = `${turn} ${reference?.now}`)) telling = telling.then(tell);
  };
  marks.onBox(null);
  panel.article.querySelector('[data-name="estimate-rows"]').closest("section").after(box);
  panel.hints.push("Point at a dot of the data, or drag a box to count its rows.");
}
