// One self-contained SVG of a figure or of several rows of them, with title, caption and font.

const PADDING = 14;

const escaped = (text) => text.replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);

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

// Lines of at most `width` pixels. A word that is wider, as in Chinese, breaks anywhere.
function wrapped(text, font, width) {
  const lines = [];
  for (const paragraph of text.split("\n").filter((part) => part.trim())) {
    lines.push("");
    for (const word of paragraph.split(/(?<= )/)) {
      for (const piece of textWidth(word, font) > width ? word : [word]) {
        if (textWidth(lines.at(-1) + piece.trimEnd(), font) > width) lines.push("");
        lines[lines.length - 1] += piece;
      }
    }
  }
  return lines;
}

// Several panels share the labels that are typed, and each adds its own scale to them.
const hasPanels = (plots) => plots.length > 1 || plots[0].layout.meta?.panels?.count > 1;

function relabel(layout, labels, keepScale) {
  for (const letter of "xy") {
    const label = labels[letter];
    if (label === undefined) continue;
    for (const { title } of flatAxes(layout, letter)) {
      title.text = escaped(label).replaceAll("%", "&#37;") + ((keepScale && title.text.match(SCALE)?.[0]) || "");
    }
    // A surface's titles read tags and templates, but not entities.
    if (layout.scene) layout.scene[`${letter}axis`].title.text = label.replace(/<|%(?={)/g, "$&\u2060");
  }
}

// The plot as it is on the screen, turned or zoomed, drawn anew at another size.
async function plotImage(plot, palette, { labels, keepScale, width, height }) {
  const { data, layout: own } = parseFigure(plot.kdecop.json, palette);
  relabel(own, labels, keepScale);
  if (own.scene) own.scene.camera = currentCamera(plot) ?? own.scene.camera;
  for (const key of Object.keys(own).filter((key) => /^[xy]axis/.test(key) && own[key].range)) {
    own[key].range = plot._fullLayout[key]?.range ?? own[key].range;
  }
  data.forEach((trace, index) => (trace.visible = plot.data[index]?.visible));
  if (own.meta?.panels) own.meta.panels.side[1] = Infinity;
  delete own.meta?.widths;
  const layout = laidOut(own, width, plot.kdecopExcess);
  layout.height = height ?? layout.height;
  const size = { width: layout.width, height: layout.height };
  const config = { plotGlPixelRatio: 3 };
  return { ...size, svg: await Plotly.toImage({ data, layout, config }, { ...size, format: "svg", imageDataOnly: true }) };
}

// `figure` has rows of plots, each with an optional title, and the settings of `singleFigure`.
async function composeSvg({ rows, title, caption, labels, width, height, light }) {
  const palette = light ? {} : rows[0].plots[0].kdecop.palette;
  const { font, paper_bgcolor: paper } = parseFigure(rows[0].plots[0].kdecop.json, palette).layout.template.layout;
  const inner = width - 2 * PADDING;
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
  const taken = [head, foot, ...headings].reduce((sum, part) => sum + part.height, 2 * PADDING + 6 * rows.length);
  const rowHeight = height ? Math.max(120, (height - taken) / rows.length) : undefined;
  const parts = [head];
  for (const [index, { plots }] of rows.entries()) {
    const look = { labels, keepScale: hasPanels(plots), width: Math.floor(inner / plots.length), height: rowHeight };
    const images = [];
    for (const plot of plots) images.push(await plotImage(plot, palette, look));
    const placed = images.map(({ svg }, place) => `<g transform="translate(${place * look.width})">${svg}</g>`);
    parts.push(headings[index], { height: Math.max(...images.map((image) => image.height)) + 6, svg: placed.join("") });
  }
  let top = PADDING;
  const body = [...parts, foot].map((part) => {
    top += part.height;
    return `<g transform="translate(${PADDING} ${top - part.height})">${part.svg}</g>`;
  });
  const size = `width="${width}" height="${Math.round(top + PADDING)}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${Math.round(top + PADDING)}">
<style>${await fontRule(font.family)}</style><rect ${size} fill="${paper}"/>${body.join("\n")}</svg>`;
}

// PNG has three dots to a pixel, which is about 300 to the inch.
async function composeImage(figure, format) {
  const svg = new Blob([await composeSvg(figure)], { type: "image/svg+xml" });
  if (format === "svg") return svg;
  const image = Object.assign(new Image(), { src: await dataAddress(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: 3 * image.width, height: 3 * image.height });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise((resolve) => canvas.toBlob(resolve));
}
