// Fitting a figure's titles to its width.

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, font) {
  ruler.font = font;
  return ruler.measureText(text).width;
}

const escaped = (text) => text.replace(/[&<>%$]/g, (letter) => `&#${letter.charCodeAt(0)};`);

function decoded(markup) {
  const text = markup.replace(/<[^>]*>/g, "");
  return text.includes("&") ? new DOMParser().parseFromString(text, "text/html").body.textContent : text;
}

// With the whole of each name that `plot_text` has cut.
const uncut = (markup) => markup.replace(/<span title="(.*?)">.*?<\/span>/g, (_, name) => escaped(decodeURIComponent(name)));

// Lines of at most `width` pixels. A word that is wider, as in Chinese, breaks anywhere.
function wrapped(text, font, width) {
  const lines = [];
  for (const paragraph of text.split("\n").filter((part) => part.trim())) {
    lines.push("");
    for (const word of paragraph.split(/(?<=[ _])/)) {
      for (const piece of textWidth(word.trimEnd(), font) > width ? word : [word]) {
        if (textWidth(lines.at(-1) + piece.trimEnd(), font) > width) lines.push("");
        lines[lines.length - 1] += piece;
      }
    }
  }
  return lines;
}

function titledAxes(layout, letters = "xy") {
  const axes = Object.entries(layout.scene ?? layout).filter(([key]) => key.includes("axis") && letters.includes(key[0]));
  return axes.map(([, axis]) => axis).filter((axis) => axis.title?.text);
}

const SCALE = / \((rank|normal score|exponential|flipped exp\.|log scale)\)$/;
const fontOf = (layout, size) => `${size}px ${layout.template.layout.font.family}`;

// The pixels that a panel takes along `letter`.
function panelSide({ meta: { panels: { gap } }, grid, margin, width, height }, letter = "x") {
  const [room, count] = letter === "x" ? [width - margin.l - margin.r, grid.columns] : [height - margin.t - margin.b, grid.rows];
  return (room + gap[letter]) / count - gap[letter];
}

// The pixels that an axis title may take.
function titleRoom(layout, letter = "x") {
  if (layout.scene) return 0.5 * layout.width;
  if (layout.meta?.panels) return panelSide(layout, letter) + 2 * layout.margin.r;
  return (letter === "x" ? layout.width : layout.height) - 60;
}

function fitHeadings(layout, room, most = 13) {
  const fits = (line) => textWidth(decoded(line), `bold ${fontOf(layout, 11)}`) <= room;
  for (const heading of layout.annotations) {
    if (uncut(heading.text).split("<br>").every(fits)) heading.text = uncut(heading.text);
    const title = decoded(heading.text.match(/^<b>(.*?)<\/b>/)?.[1] ?? "");
    const fitting = Math.floor((12 * room) / textWidth(title, `bold ${fontOf(layout, 12)}`));
    heading.font = { size: Math.max(9, Math.min(most, fitting)) };
  }
}

const BUTTON_WIDTH = 14;

// On a screen, the axis title of a small panel loses its scale, which the heading implies, and then shrinks.
function fitTitles(layout) {
  if (!layout.meta?.panels && !layout.scene) return layout;
  const [axes, room] = [titledAxes(layout), titleRoom(layout)];
  const widest = () => Math.max(...axes.map(({ title }) => textWidth(decoded(title.text), fontOf(layout, 12))));
  if (widest() > room) for (const { title, type } of axes) if (type !== "log") title.text = title.text.replace(SCALE, "");
  if (layout.scene) return layout;
  const size = Math.max(8, Math.min(12, Math.floor((12 * room) / widest())));
  for (const { title } of axes) title.font = { size };
  fitHeadings(layout, panelSide(layout) + layout.margin.r - BUTTON_WIDTH);
  return layout;
}

function laidOut(layout, width, legendExcess = 0) {
  const margin = layout.margin && { ...layout.margin, b: layout.margin.b + legendExcess };
  return fitTitles(sizedLayout(structuredClone({ ...layout, ...(margin && { margin }) }), width));
}

const MOST_LINES = 3;
const SMALL = 260; // pixels across, below which a saved plot takes smaller type

// On paper, a title keeps its scale and its size. It takes more lines, and is cut only if those are too few.
function titleLines(layout, letter, { text }, size) {
  const [font, room] = [fontOf(layout, size), titleRoom(layout, letter)];
  const lines = (markup) => wrapped(decoded(markup).replace(SCALE, (scale) => scale.replace(/\b /, "\xa0")), font, room);
  const whole = lines(uncut(text));
  const most = layout.scene && size < 12 ? 2 : MOST_LINES;
  return (whole.length > most ? lines(text) : whole).map((line) => line.replace("\xa0", " ").trimEnd());
}

const NAME = { width: 170, lines: 5 };

// A matrix or a network has `meta.names` names side by side. Each is whole if a few lines hold it.
function spellNames(layout, isFixed) {
  const room = Math.min(NAME.width, layout.width / layout.meta.names - 12);
  let most = 2;
  const spelt = (markup) => {
    const lines = wrapped(decoded(uncut(markup)), fontOf(layout, 12), room);
    if (uncut(markup) === markup || lines.length > NAME.lines) return markup;
    most = Math.max(most, lines.length);
    return lines.map((line) => escaped(line.trimEnd())).join("<br>");
  };
  for (const axis of [layout.xaxis, layout.yaxis]) axis.ticktext &&= axis.ticktext.map(spelt);
  if (layout.meta.square) return;
  for (const name of layout.annotations) name.text = spelt(name.text);
  if (!isFixed) layout.height *= 1 + 0.25 * (most - 2);
}

// The layouts of one saved figure at `size`. All leave the same room for titles, so that panels line up.
function paperLayouts(layouts, { width, height }) {
  const size = width < SMALL ? 10 : 12;
  const withRoom = (own, lines) => {
    const layout = structuredClone(own);
    const [panels, more] = [layout.meta?.panels, 1.3 * size * (lines - 1)];
    if (panels) for (const [sizes, key] of [[layout.margin, "l"], [layout.margin, "b"], [panels.gap, "x"], [panels.gap, "y"]]) sizes[key] += more;
    return { ...sizedLayout(layout, width), ...(height && { height }) };
  };
  const titles = (layout) => [..."xy"].flatMap((letter) => titledAxes(layout, letter).map(({ title }) => [title, titleLines(layout, letter, title, size)]));
  const needs = (count) => layouts.some((own) => !own.scene && titles(withRoom(own, count)).some(([, lines]) => lines.length > count));
  let count = 1;
  while (count < 2 * MOST_LINES && needs(count)) count++;
  return layouts.map((source) => {
    const layout = withRoom(source, count);
    // A surface's titles read tags and templates, but not entities.
    const safe = layout.scene ? (line) => line.replace(/<|%(?={)/g, "$&\u2060") : escaped;
    const own = titles(layout);
    for (const [title, lines] of own) Object.assign(title, { text: lines.map(safe).join("<br>"), font: { size } });
    if (layout.scene) {
      const shrunk = 1 - (2.4 * size * (Math.max(...own.map(([, lines]) => lines.length)) - 1)) / width;
      for (const letter of "xyz") layout.scene.aspectratio[letter] *= shrunk;
      layout.title.font.size = size + 1;
    }
    if (layout.meta?.names) spellNames(layout, height);
    if (!layout.meta?.panels) return layout;
    fitHeadings(layout, panelSide(layout) + layout.margin.r - 4, size + 1);
    return layout;
  });
}
