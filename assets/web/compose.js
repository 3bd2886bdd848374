// One self-contained SVG of a figure or of several rows of them, with title, caption and font.

const PADDING = 8;
// Pixels to a millimetre, at which the figures' text is 6 to 8 points, and a PNG's dots to a pixel: 360 to the inch.
const [PIXELS, DOTS] = [120 / 25.4, 3];

function dataAddress(blob) {
  return new Promise((resolve) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result) });
    reader.readAsDataURL(blob);
  });
}

// An image cannot use the page's fonts, so the one that figures name goes inside it.
let embeddedFont;
async function fontRule(family) {
  for (const sheet of document.styleSheets) {
    if (sheet.href && !sheet.href.startsWith(location.origin)) continue;
    for (const { type, style } of sheet.cssRules) {
      if (type !== CSSRule.FONT_FACE_RULE || style.fontStyle === "italic") continue;
      const name = style.fontFamily.replaceAll('"', "");
      if (!family.startsWith(`'${name}'`)) continue;
      const address = new URL(style.getPropertyValue("src").match(/url\("?([^")]+)/)[1], sheet.href ?? location);
      embeddedFont ??= await dataAddress(await (await fetch(address)).blob());
      return `@font-face { font-family: '${name}'; font-weight: 100 900; src: url(${embeddedFont}); }`;
    }
  }
  return "";
}

const panelCount = (layout) => layout.meta?.panels?.count ?? 1;
const panelLetter = (index) => String.fromCharCode(97 + (index % 26)).repeat(1 + index / 26);

// The pixels across below which a figure's parts would run into each other.
function leastWidth({ meta: { panels, widths: [least] = [0] } = {}, margin }) {
  return panels ? margin.l + Math.max(panels.side[0], 120) + margin.r : least;
}

// A plot as it is on the screen now, turned or zoomed, for a sheet of any size.
function snapshot(plot) {
  const { json } = plot.kdecop;
  const camera = currentCamera(plot);
  const ranges = Object.entries(plot._fullLayout).filter(([key]) => /^[xy]axis/.test(key)).map(([key, { range }]) => [key, [...range]]);
  const visible = plot.data.map((trace) => trace.visible);
  return (palette = {}) => {
    const { data, layout } = parseFigure(json, palette);
    if (layout.scene) {
      layout.scene.camera = camera ?? layout.scene.camera;
      titledAxes(layout).forEach(({ title }, index) => (title.text = layout.meta.titles[index]));
    }
    for (const [key, range] of ranges) if (layout[key]?.range) layout[key].range = range;
    data.forEach((trace, index) => Object.assign(trace, { visible: visible[index], name: trace.name && uncut(trace.name) }));
    return { data, layout };
  };
}

const axisName = ({ title }) => decoded(uncut(title.text)).replace(SCALE, "");

// Several panels get letters. A typed label goes on each axis of that quantity, which adds its own scale.
function relabel(layouts, labels) {
  const headings = layouts.flatMap((layout) => (layout.meta?.panels ? layout.annotations.slice(0, panelCount(layout)) : [layout.title]));
  if (headings.length > 1) headings.forEach((heading, index) => (heading.text = heading.text.replace("<b>", `<b>(${panelLetter(index)}) `)));
  for (const [letter, label] of Object.entries(labels)) {
    const axes = layouts.flatMap((layout) => titledAxes(layout, letter));
    for (const { title } of axes.filter((axis) => axisName(axis) === axisName(axes[0]))) {
      title.text = escaped(label.replace(SCALE, "")) + (title.text.match(SCALE)?.[0] ?? "");
    }
  }
  for (const layout of layouts) {
    if (layout.meta?.panels) layout.meta.panels.side[1] = Infinity;
    delete layout.meta?.widths;
  }
}

async function plotImage(data, layout, isFixed) {
  for (const contourLabels of data.filter(({ textfont }) => textfont?.shadow)) {
    contourLabels.cliponaxis = false;
    if (layout.width < SMALL) contourLabels.textfont.size = 9;
  }
  const config = { plotGlPixelRatio: DOTS };
  const image = async () => {
    const svg = await Plotly.toImage({ data, layout, config }, { width: layout.width, height: layout.height, format: "svg", imageDataOnly: true });
    return svg.replaceAll("TOBESTRIPPED", "'"); // in Firefox, Plotly leaves its stand-in for the quotes around a font's name
  };
  const svg = await image();
  const legend = svg.match(/class="legend".*?<rect class="bg"[^>]* height="([\d.]+)/s)?.[1];
  const excess = legend - layout.meta?.panels?.legend;
  if (!(excess > 0)) return { svg, height: layout.height };
  layout.margin.b += excess;
  if (!isFixed) layout.height += excess;
  return { svg: await image(), height: layout.height };
}

// `figure` has rows of snapshots, each with an optional title, and the settings of `sheet`.
async function composeSvg({ rows, title, caption, labels, palette, least, width: millimetres, height: tall }) {
  const figures = rows.flatMap((row) => row.plots.map((plot) => plot(palette)));
  const own = figures.map(({ layout }) => layout);
  const { font, paper_bgcolor: paper } = own[0].template.layout;
  const width = Math.max(millimetres, least) * PIXELS; // what cannot be drawn so narrow is scaled down
  const [inner, scale] = [width - 2 * PADDING, width / millimetres];
  const words = (text, size, weight) => {
    const lines = wrapped(text ?? "", `${weight} ${size}px ${font.family}`, inner);
    const step = Math.round(1.35 * size);
    const line = (shown, index) =>
      `<text y="${index * step + size}" font-size="${size}" font-weight="${weight}">${escaped(shown)}</text>`;
    const style = `font-family="${font.family}" fill="${font.color}"`;
    return { height: lines.length && lines.length * step + 6, svg: `<g ${style}>${lines.map(line).join("")}</g>` };
  };
  const [head, foot] = [words(title, 17, 650), words(caption, 12, 400)];
  const headings = rows.map((row) => words(row.title, 14, 650));
  let across = rows[0].plots.length;
  while (across > 1 && inner / across < Math.max(...own.map(leastWidth))) across = Math.ceil(across / 2);
  const lines = rows.length * Math.ceil(rows[0].plots.length / across);
  const taken = [head, foot, ...headings].reduce((sum, part) => sum + part.height, 2 * PADDING + 6 * lines);
  const size = { width: Math.floor(inner / across), height: tall && Math.max(120, (tall * scale - taken) / lines) };
  relabel(own, labels);
  const layouts = paperLayouts(own, size);
  const images = [];
  for (const [index, { data }] of figures.entries()) images.push(await plotImage(data, layouts[index], tall));
  const parts = [head];
  for (const [index, { plots }] of rows.entries()) {
    parts.push(headings[index]);
    for (const left = images.splice(0, plots.length); left.length; ) {
      const line = left.splice(0, across);
      const placed = line.map(({ svg }, place) => `<g transform="translate(${place * size.width})">${svg}</g>`);
      parts.push({ height: Math.max(...line.map((image) => image.height)) + 6, svg: placed.join("") });
    }
  }
  let top = PADDING;
  const body = [...parts, foot].map((part) => {
    top += part.height;
    return `<g transform="translate(${PADDING} ${top - part.height})">${part.svg}</g>`;
  });
  const height = top + PADDING;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${millimetres}mm" height="${+(height / scale).toFixed(1)}mm" viewBox="0 0 ${width} ${height}">
<style>${await fontRule(font.family)}</style><rect x="-1%" y="-1%" width="102%" height="102%" fill="${paper}"/>${body.join("\n")}</svg>`;
  return { svg: new Blob([svg], { type: "image/svg+xml" }), width, height };
}

// A canvas writes no resolution. Its chunk goes after the PNG's signature and header, 33 bytes.
function withResolution(png, dotsPerMetre) {
  const chunk = new Uint8Array(21);
  const view = new DataView(chunk.buffer);
  chunk.set([9, ...new TextEncoder().encode("pHYs")], 3);
  for (const place of [8, 12]) view.setUint32(place, dotsPerMetre);
  chunk[16] = 1; // the unit is the metre
  let check = ~0;
  for (const byte of chunk.subarray(4, 17)) {
    check ^= byte;
    for (let bit = 0; bit < 8; bit++) check = (check >>> 1) ^ (check & 1 && 0xedb88320);
  }
  view.setUint32(17, ~check);
  return new Blob([png.slice(0, 33), chunk, png.slice(33)], { type: png.type });
}

async function composeImage(figure, format) {
  const { svg, width, height } = await composeSvg(figure);
  if (format === "svg") return svg;
  const image = Object.assign(new Image(), { src: await dataAddress(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: Math.round(DOTS * width), height: Math.round(DOTS * height) });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  if (!png) throw new Error("This browser cannot make so large a PNG. Save it smaller, or as SVG.");
  return withResolution(png, Math.round((1000 * canvas.width) / figure.width));
}
