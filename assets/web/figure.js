// Draws a figure from kdecop_engine.plots at the width of its element. Dashboard and report share it.

const DOWNLOAD_ICONS = {
  png: "M3 5h18v14H3zm2 2v8l4-4 3 3 3-4 4 5V7z",
  svg: "M11 4h2v8l3-3 1.4 1.4L12 15.8l-5.4-5.4L8 9l3 3zM5 18h14v2H5z",
};

// The figure in `json`, with each colour that `palette` lists replaced.
function parseFigure(json, palette) {
  const recolour = (key, value) => {
    if (key === "shadow") return value.replace(/#\w{6}/g, (colour) => palette[colour] ?? colour);
    return (/color$/.test(key) && palette[value]) || value;
  };
  const figure = JSON.parse(json, recolour);
  const shared = figure.layout.template?.layout;
  if (shared?.colorway) shared.colorway = shared.colorway.map((colour) => palette[colour] ?? colour);
  return figure;
}

// Square panels in as few rows as fit, evenly filled, and the height that this takes.
function wrapPanels({ count, columns, gap, side: [least, most] }, { margin, grid }, width) {
  const room = width - margin.l - margin.r + gap.x;
  const rows = Math.ceil(count / Math.max(1, Math.min(columns, Math.floor(room / (least + gap.x)))));
  const fitting = Math.ceil(count / rows);
  const side = Math.min(most, room / fitting - gap.x);
  const [stepX, stepY] = [side + gap.x, side + gap.y];
  return {
    grid: { ...grid, rows, columns: fitting, xgap: gap.x / stepX, ygap: gap.y / stepY },
    width: margin.l + fitting * stepX - gap.x + margin.r,
    height: margin.t + rows * stepY - gap.y + margin.b,
  };
}

function sizedLayout(layout, width) {
  const { panels, square } = layout.meta ?? {};
  if (panels) return { ...layout, ...wrapPanels(panels, layout, width) };
  if (!square) return { ...layout, width, height: layout.height ?? 400 };
  const side = Math.min(width, square.max ?? width);
  return { ...layout, width: side, height: side + (square.extra ?? 0) };
}

function downloadButton(format, filename) {
  return {
    name: `download-${format}`,
    title: `Download as ${format.toUpperCase()}`,
    icon: { width: 24, height: 24, path: DOWNLOAD_ICONS[format] },
    click: (plot) => Plotly.downloadImage(plot, { format, filename, scale: format === "png" ? 3 : 1 }),
  };
}

// The room under a grid's panels is made to fit its legend, which wraps too.
async function drawFigure(plot, figure, width, name) {
  const { data, layout } = figure;
  const withLegendRoom = () => {
    const margin = { ...layout.margin, b: layout.margin.b + (plot.kdecopLegendExcess ?? 0) };
    return { data, layout: { ...layout, margin } };
  };
  if (!layout.meta?.panels || !layout.showlegend) return react(plot, figure, width, name);
  await react(plot, withLegendRoom(), width, name);
  const height = plot.querySelector(".legend .bg")?.getBBox().height ?? 0;
  const excess = Math.max(0, Math.ceil(height) - layout.meta.panels.legend);
  if (excess === (plot.kdecopLegendExcess ?? 0)) return;
  plot.kdecopLegendExcess = excess;
  await react(plot, withLegendRoom(), width, name);
}

function react(plot, { data, layout }, width, name) {
  const reset = layout.scene ? "resetCameraDefault3d" : "resetScale2d";
  // Left to itself, a drag would zoom where a finger means to scroll the page.
  const touch = !layout.scene && matchMedia("(pointer: coarse)").matches;
  return Plotly.react(plot, {
    data,
    layout: { ...sizedLayout(layout, width), ...(touch && { dragmode: false }) },
    config: (plot.kdecopConfig ??= {
      displaylogo: false,
      doubleClick: "reset",
      scrollZoom: false,
      showSendToCloud: false,
      showTips: false,
      modeBarButtons: [[reset, downloadButton("png", name), downloadButton("svg", name)]],
    }),
  });
}
