// Draws a figure from kdecop_engine.plots at the width of its element, for dashboard and report.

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

// How much more room the legend under a grid needs than it was given. It wraps too.
function legendExcess(plot, layout) {
  if (!layout.meta?.panels || !layout.showlegend) return 0;
  const height = plot.querySelector(".legend .bg")?.getBBox().height ?? 0;
  return Math.max(0, Math.ceil(height) - layout.meta.panels.legend);
}

// `source` has the figure's json, name and footer, the page's palette, and `pick` if it takes clicks.
// It `isPassing` while its slider is held, and should be drawn again without that afterwards.
// A zoom lasts as long as the `tokens` of its tracks, and so outlives a move of the slider.
async function draw(plot, source, width) {
  const { data, layout } = parseFigure(source.json, source.palette);
  const isNew = !plot.kdecop;
  plot.kdecop = { ...source, linked: layout.meta?.linked };
  if (layout.scene) {
    layout.scene.camera = currentCamera(plot) ?? layout.scene.camera;
    if (isNew) followDrags(plot);
    setHaste(plot, source.isPassing);
  } else if (matchMedia("(pointer: coarse)").matches) {
    layout.dragmode = false; // a drag would zoom where a finger means to scroll the page
  }
  if (source.tokens && !layout.scene) layout.uirevision = source.tokens;
  if (width < 220) for (const { textfont } of data) if (textfont?.shadow) textfont.size = 8;
  if (source.isPassing && sketch(plot, { data, layout }, width)) return;
  plot.kdecopAround = layout.scene ? null : besidesPaths({ data, layout }, width);
  showOwnPaths(plot, true);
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
  if (source.pick) takePicks(plot, layout, source.pick);
  plot.dispatchEvent(new CustomEvent("kdecop-drawn", { bubbles: true }));
}
