// Saving a figure: at once from its toolbar, or through a dialog that sets labels and size.

const DIALOG = `<form method="dialog">
  <h2>Save the figure</h2>
  <label class="whole">Title <input name="title"></label>
  <label>Label of x <input name="x"></label>
  <label>Label of y <input name="y"></label>
  <label>Width in mm <input name="width" inputmode="decimal" required></label>
  <label>Height in mm <input name="height" inputmode="decimal" placeholder="as needed"></label>
  <label class="whole">Caption <textarea name="caption" rows="5"></textarea></label>
  <label class="tick"><input name="captioned" type="checkbox" checked> Caption in the image</label>
  <label class="tick"><input name="light" type="checkbox"> Light background</label>
  <button class="whole" type="button" name="recall" hidden>Bring back the text typed for other data or settings</button>
  <div class="whole actions">
    <button type="button" name="png">Save PNG</button>
    <button type="button" name="svg">Save SVG</button>
    <button type="button" name="copy">Copy the caption</button>
    <button formnovalidate>Close</button>
  </div>
  <output class="whole" name="status"></output>
</form><div class="preview"><img alt="The figure as it will be saved"></div>`;

// A journal's column and page, in millimetres.
const [COLUMN, PAGE] = [85, 170];

// A browser's own number field would read 40,5 as 405. No size has thousands, so a comma is a decimal mark.
function millimetres(field) {
  const size = Number(field.value.replace(",", ".") || NaN);
  field.setCustomValidity(!field.value || (size >= 40 && size <= 800) ? "" : "Type a number from 40 to 800.");
  return size;
}

// What is saved unless the dialog says otherwise. `subject` tells data apart: where the page draws the rows
// themselves it is that picture, which no fit changes.
function sheet(name, rows, caption) {
  const plots = rows.flatMap((row) => row.plots);
  const { layout, kdecop: { palette } } = plots[0];
  const least = Math.ceil((Math.max(240, ...plots.map((plot) => leastWidth(plot.layout))) + 2 * PADDING) / PIXELS);
  const isSmall = plots.length === 1 && (layout.scene || layout.meta?.panels?.count === 1);
  const drawn = plots.map((plot) => plot.kdecop.json).join();
  const finding = findingOf(plots[0]);
  const subject = plotOf(finding, finding.querySelector(".kdecop-strip")?.dataset.pictures.split(" ")[0])?.kdecop.json ?? drawn;
  const snapshots = rows.map((row) => ({ ...row, plots: row.plots.map(snapshot) }));
  return { name, rows: snapshots, caption, labels: {}, palette, least, width: Math.max(least, isSmall ? COLUMN : PAGE), subject, drawn };
}

const plotOf = (finding, name) => finding.querySelector(`[data-name="${name}"] > .js-plotly-plot`);
const singleFigure = (plot) => sheet(plot.kdecop.name, [{ plots: [plot] }], plot.kdecop.footer);

// The strips of the page, one under another.
function wholeComparison(finding) {
  // Until the dashboard has caught up with a slider, its footers name another multiplier.
  if (document.querySelector("[data-slider-ahead] .stApp")) return null;
  const strips = [...finding.querySelectorAll(".kdecop-strip")].map((heading) => heading.dataset);
  const rows = strips.map(({ title, pictures }) => ({ title, plots: pictures.split(" ").map((name) => plotOf(finding, name)) }));
  if (rows.some((row) => row.plots.includes(null))) return null;
  // Without WebGL there are no surfaces to save.
  for (const row of rows) row.plots = row.plots.filter((plot) => !plot.layout.scene || sceneOf(plot)?.glplot);
  const count = rows[0].plots.length;
  const letters = (row) => `(${panelLetter(row * count)}–${panelLetter((row + 1) * count - 1)})`;
  const parts = strips.map(({ footer }, row) => `${letters(row)} ${footer}`);
  return sheet("comparison", rows, parts.join(" "));
}

async function saveFigure(figure, format) {
  const href = URL.createObjectURL(await composeImage(figure, format));
  Object.assign(document.createElement("a"), { href, download: `kdecop-${figure.name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// For each figure, its fields as last typed, each with what it was typed for. A reload forgets them.
const typedBefore = new Map();

// Fills in what still holds, and offers the rest. A caption holds for the very same figure, a title for
// any multiplier, a label for the same data, and the size always.
function recallFields(form, { name, subject, drawn, caption }, shown) {
  const title = subject + caption.replace(/multiplier (of )?[\d.]*\d/g, "");
  const context = (field) => ({ caption: drawn + caption, title, x: subject + shown.x, y: subject + shown.y })[field];
  const typed = typedBefore.get(name) ?? typedBefore.set(name, new Map()).get(name);
  const fields = form.elements;
  const property = (field) => (fields[field].type === "checkbox" ? "checked" : "value");
  const keep = (field) => typed.set(field, { value: fields[field][property(field)], context: context(field) });
  const stale = () => [...typed].filter(([field, was]) => fields[field] && was.value && was.context !== context(field));
  for (const [field, was] of typed) if (fields[field] && was.context === context(field)) fields[field][property(field)] = was.value;
  if (fields.title.value) fields.status.value = "The title is the one that you typed before.";
  fields.recall.hidden = !stale().length;
  fields.recall.onclick = () => {
    for (const [field, { value }] of stale()) {
      fields[field].value = value;
      fields[field].dispatchEvent(new Event("input", { bubbles: true }));
    }
  };
  form.addEventListener("input", ({ target }) => {
    keep(target.name);
    fields.recall.hidden = !stale().length;
  });
}

function openSaveDialog(start) {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  Object.assign(dialog, { className: "kdecop-dialog", innerHTML: DIALOG });
  const isDark = Object.keys(start.palette).length > 0;
  dialog.style.colorScheme = isDark ? "dark" : "light";
  const [form, img] = [dialog.querySelector("form"), dialog.querySelector("img")];
  const fields = form.elements;
  const { layout } = start.rows[0].plots[0]();
  const shown = Object.fromEntries([..."xy"].map((letter) => [letter, titledAxes(layout, letter).map(axisName)[0]]));
  for (const [name, value] of Object.entries({ ...shown, caption: start.caption, width: start.width })) {
    if (value === undefined) fields[name].parentElement.remove();
    else fields[name].value = value;
  }
  if (!isDark) fields.light.parentElement.remove();
  recallFields(form, start, shown);

  const figure = () => ({
    ...start,
    title: fields.title.value,
    caption: fields.captioned.checked ? fields.caption.value : "",
    labels: Object.fromEntries([..."xy"].filter((letter) => fields[letter]?.value !== shown[letter]).map((letter) => [letter, fields[letter].value])),
    width: millimetres(fields.width),
    height: millimetres(fields.height),
    palette: fields.light?.checked ? {} : start.palette,
  });
  // One image at a time, since each surface in it takes a WebGL context.
  let queue = Promise.resolve();
  const inTurn = (job) => (queue = queue.then(job).catch((error) => (fields.status.value = error.message)));
  const preview = async () => {
    if (dialog.open && form.checkValidity()) img.src = await dataAddress(await composeImage(figure(), "svg"));
  };
  let pause;
  const checkSizes = () => [fields.width, fields.height].forEach(millimetres);
  checkSizes();
  form.oninput = () => {
    checkSizes();
    clearTimeout(pause);
    pause = setTimeout(() => inTurn(preview), 500);
  };
  for (const format of ["png", "svg"]) {
    fields[format].onclick = () => {
      if (!form.reportValidity()) return;
      fields.status.value = "Saving…";
      inTurn(async () => {
        await saveFigure(figure(), format);
        fields.status.value = "";
      });
    };
  }
  fields.copy.onclick = async () => {
    fields.caption.select();
    // The clipboard's own interface exists only on https and on this computer.
    await (navigator.clipboard?.writeText(fields.caption.value) ?? Promise.reject()).catch(() => document.execCommand("copy"));
    fields.status.value = "The caption is copied.";
  };
  dialog.onkeydown = (event) => {
    event.stopPropagation(); // or Streamlit would take Escape, and R, for itself
    if (event.key === "Enter" && event.target.matches("input")) event.preventDefault();
  };
  dialog.onclose = () => dialog.remove();
  dialog.showModal();
  inTurn(preview);
}

document.addEventListener("click", ({ target }) => {
  const figure = target.closest?.(".kdecop-strip button") && wholeComparison(findingOf(target));
  if (figure) openSaveDialog(figure);
});
