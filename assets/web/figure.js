// Draws a figure from kdecop_engine.plots at the width of its element, for dashboard and report.

const ICONS = {
  reset: "M12 4 3 12h3v8h5v-5h2v5h5v-8h3z",
  png: "M3 5h18v14H3zm2 2v8l4-4 3 3 3-4 4 5V7z",
  svg: "M11 4h2v8l3-3 1.4 1.4L12 15.8l-5.4-5.4L8 9l3 3zM5 18h14v2H5z",
  edit: "M4 16.5V20h3.5L18 9.5 14.5 6zM20.2 7.3a1 1 0 0 0 0-1.4l-2.1-2.1a1 1 0 0 0-1.4 0L15.5 5 19 8.5z",
};

// The figure in `json`, with each colour that `palette` lists replaced.
function parseFigure(json, palette) {
  const recolour = (key, value) => {
    if (key === "shadow") return value.replace(/#\w{6}/g, (colour) => palette[colour] ?? colour);
    if (!/color$/.test(key) || typeof value !== "string") return value;
    const [, ...rgba] = value.match(/^rgba\((\d+),(\d+),(\d+),(.+)\)$/) ?? [];
    const opacity = rgba.pop();
    const other = palette[opacity ? `#${rgba.map((part) => (+part).toString(16).padStart(2, "0")).join("")}` : value];
    if (!other || !opacity) return other ?? value;
    return `rgba(${other.match(/\w\w/g).map((part) => parseInt(part, 16))},${opacity})`;
  };
  const figure = JSON.parse(json, recolour);
  const shared = figure.layout.template?.layout;
  if (shared?.colorway) shared.colorway = shared.colorway.map((colour) => palette[colour] ?? colour);
  return figure;
}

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

// How much more room the legend under a grid needs than it was given. It wraps too.
function legendExcess(plot, layout) {
  if (!layout.meta?.panels || !layout.showlegend) return 0;
  const height = plot.querySelector(".legend .bg")?.getBBox().height ?? 0;
  return Math.max(0, Math.ceil(height) - layout.meta.panels.legend);
}

function toolbar(plot, isSurface) {
  const button = (name, title, click) => ({ name, title, click, icon: { width: 24, height: 24, path: ICONS[name] } });
  const reset = () => turnSurfaces(linkedSurfaces(plot), JSON.parse(plot.kdecop.json).layout.scene.camera);
  const save = (format) => () => saveFigure(singleFigure(plot), format);
  return [[
    isSurface ? button("reset", "Reset the view", reset) : "resetScale2d",
    button("png", "Download as PNG", save("png")),
    button("svg", "Download as SVG", save("svg")),
    button("edit", "Save with your own labels and size", () => openSaveDialog(singleFigure(plot))),
  ]];
}

// A real button over each panel, so that a keyboard and a finger can choose one too.
function placeButtons(plot, picks, pick) {
  const layer = (plot.kdecopButtons ??= plot.appendChild(document.createElement("div")));
  while (layer.children.length > picks.length) layer.lastChild.remove();
  picks.forEach(({ label, chosen }, index) => {
    const [x, y] = ["x", "y"].map((letter) => plot._fullLayout[`${letter}axis${index ? index + 1 : ""}`]);
    const button = layer.children[index] ?? layer.appendChild(document.createElement("button"));
    Object.assign(button, { className: "kdecop-pick", ariaLabel: label, title: label, ariaPressed: chosen });
    button.onclick = () => pick(index);
    const top = plot._fullLayout.margin.t - 4;
    button.style.cssText = `left: ${x._offset - 5}px; width: ${x._length + 10}px;
      top: ${y._offset - top}px; height: ${y._length + top + 5}px`;
  });
}

// `source` has the figure's json, name and footer, the page's palette, and `pick` if it takes clicks.
async function draw(plot, source, width) {
  const { data, layout } = parseFigure(source.json, source.palette);
  const isNew = !plot.kdecop;
  plot.kdecop = { ...source, linked: layout.meta?.linked };
  if (layout.scene) {
    layout.scene.camera = currentCamera(plot) ?? layout.scene.camera;
    if (isNew) followDrags(plot);
  } else if (matchMedia("(pointer: coarse)").matches) {
    layout.dragmode = false; // a drag would zoom where a finger means to scroll the page
  }
  if (width < 220) for (const { textfont } of data) if (textfont?.shadow) textfont.size = 8;
  const config = (plot.kdecopConfig ??= {
    displaylogo: false,
    doubleClick: "reset",
    scrollZoom: false,
    showSendToCloud: false,
    showTips: false,
    modeBarButtons: toolbar(plot, Boolean(layout.scene)),
  });
  const react = () => Plotly.react(plot, { data, layout: laidOut(layout, width, plot.kdecopExcess), config });
  await react();
  if (isNew) tightenLabels(plot);
  if (legendExcess(plot, layout) !== (plot.kdecopExcess ?? 0)) {
    plot.kdecopExcess = legendExcess(plot, layout);
    await react();
  }
  if (!source.pick) return;
  if (layout.meta?.picks) return placeButtons(plot, layout.meta.picks, source.pick);
  plot.removeAllListeners("plotly_click");
  plot.on("plotly_click", ({ points }) => source.pick(points[0].customdata));
}
