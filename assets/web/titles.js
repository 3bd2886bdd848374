// Fitting a figure's titles to its width.

const ruler = document.createElement("canvas").getContext("2d");

function textWidth(text, font) {
  ruler.font = font;
  return ruler.measureText(text).width;
}

function decoded(markup) {
  return markup.includes("&") ? new DOMParser().parseFromString(markup, "text/html").body.textContent : markup;
}

function flatAxes(layout, letter) {
  const names = Object.keys(layout).filter((key) => key.startsWith(`${letter}axis`));
  return names.map((name) => layout[name]).filter((axis) => axis.title?.text);
}

const SCALE = / \((rank|normal score|exponential|flipped exp\.|log scale)\)$/;

// In a small panel, an axis title loses its scale, which the heading implies, and then shrinks.
function fitAxisTitles(layout) {
  const { meta, grid, margin } = layout;
  if (!meta?.panels) return layout;
  const side = (layout.width - margin.l - margin.r + meta.panels.gap.x) / grid.columns - meta.panels.gap.x;
  const room = side + 2 * margin.r;
  const font = `12px ${layout.template.layout.font.family}`;
  const axes = [..."xy"].flatMap((letter) => flatAxes(layout, letter));
  const widest = () => Math.max(...axes.map(({ title }) => textWidth(decoded(title.text), font)));
  if (widest() > room) for (const { title, type } of axes) if (type !== "log") title.text = title.text.replace(SCALE, "");
  const size = Math.max(8, Math.min(12, Math.floor((12 * room) / widest())));
  for (const { title } of axes) title.font = { size };
  for (const heading of layout.annotations) {
    const title = decoded(heading.text.match(/^<b>(.*?)<\/b>/)?.[1] ?? "");
    const fitting = Math.floor((12 * (side + margin.r)) / textWidth(title, `bold ${font}`));
    if (fitting < 13) heading.font = { size: Math.max(9, fitting) };
  }
  return layout;
}

function laidOut(layout, width, legendExcess = 0) {
  const margin = layout.margin && { ...layout.margin, b: layout.margin.b + legendExcess };
  return fitAxisTitles(sizedLayout(structuredClone({ ...layout, ...(margin && { margin }) }), width));
}
