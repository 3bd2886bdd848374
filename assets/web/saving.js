// Saving a figure: at once from its toolbar, or through a dialog that sets labels and size.

const DIALOG = `<form method="dialog">
  <h2>Save the figure</h2>
  <label class="whole">Title <input name="title"></label>
  <label>Label of x <input name="x"></label>
  <label>Label of y <input name="y"></label>
  <label>Width in pixels <input name="width" type="number" min="300" max="4000" required></label>
  <label>Height in pixels <input name="height" type="number" min="250" max="4000" placeholder="as needed"></label>
  <label class="whole">Caption <textarea name="caption" rows="5"></textarea></label>
  <label class="tick"><input name="captioned" type="checkbox" checked> Caption in the image</label>
  <label class="tick"><input name="light" type="checkbox"> Light background</label>
  <div class="whole actions">
    <button type="button" name="png">Save PNG</button>
    <button type="button" name="svg">Save SVG</button>
    <button type="button" name="copy">Copy the caption</button>
    <button formnovalidate>Close</button>
  </div>
  <output class="whole" name="status"></output>
</form><div class="preview"><img alt="The figure as it will be saved"></div>`;

const isDark = (plot) => Object.keys(plot.kdecop.palette).length > 0;

function singleFigure(plot) {
  const { name, footer } = plot.kdecop;
  const width = Math.max(480, Math.round(plot._fullLayout.width) + 2 * PADDING);
  return { name, rows: [{ plots: [plot] }], title: "", caption: footer, labels: {}, width, light: !isDark(plot) };
}

// The strips of the page, one under another.
function wholeComparison() {
  const strips = [...document.querySelectorAll(".kdecop-strip")].map((heading) => heading.dataset);
  const plotOf = (name) => document.querySelector(`[data-name="${name}"] > .js-plotly-plot`);
  const rows = strips.map(({ title, pictures }) => ({ title, plots: pictures.split(" ").map(plotOf) }));
  if (rows.some((row) => row.plots.includes(null))) return null;
  // Without WebGL there are no surfaces to save.
  for (const row of rows) row.plots = row.plots.filter((plot) => !plot.layout.scene || sceneOf(plot)?.glplot);
  const caption = strips.map((strip) => strip.footer).join(" ");
  return { ...singleFigure(rows[0].plots[0]), name: "comparison", rows, caption, width: 1200 };
}

async function saveFigure(figure, format) {
  const href = URL.createObjectURL(await composeImage(figure, format));
  Object.assign(document.createElement("a"), { href, download: `kdecop-${figure.name}.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function shownLabel({ rows: [{ plots }] }, letter) {
  const { layout } = JSON.parse(plots[0].kdecop.json);
  if (layout.scene) return layout.scene[`${letter}axis`].title.text.replaceAll("\u2060", "");
  const text = flatAxes(layout, letter)[0]?.title.text;
  return text && decoded(hasPanels(plots) ? text.replace(SCALE, "") : text);
}

function openSaveDialog(start) {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  Object.assign(dialog, { className: "kdecop-dialog", innerHTML: DIALOG });
  dialog.style.colorScheme = start.light ? "light" : "dark";
  const { form, img } = { form: dialog.querySelector("form"), img: dialog.querySelector("img") };
  const fields = form.elements;
  const shown = { x: shownLabel(start, "x"), y: shownLabel(start, "y") };
  for (const [name, value] of Object.entries({ ...shown, caption: start.caption, width: start.width })) {
    if (value === undefined) fields[name].parentElement.remove();
    else fields[name].value = value;
  }
  fields.light.checked = start.light;
  if (start.light) fields.light.parentElement.remove();

  const typed = (letter) => (fields[letter]?.value === shown[letter] ? undefined : fields[letter].value);
  const figure = () => ({
    ...start,
    title: fields.title.value,
    caption: fields.captioned.checked ? fields.caption.value : "",
    labels: { x: typed("x"), y: typed("y") },
    width: fields.width.valueAsNumber,
    height: fields.height.valueAsNumber,
    light: fields.light?.checked ?? true,
  });
  // One image at a time, since each surface in it takes a WebGL context.
  let queue = Promise.resolve();
  const inTurn = (job) => (queue = queue.then(job).catch((error) => (fields.status.value = error.message)));
  const preview = async () => {
    if (dialog.open && form.checkValidity()) img.src = await dataAddress(await composeImage(figure(), "svg"));
  };
  let pause;
  form.oninput = () => {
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
  const figure = target.closest?.(".kdecop-strip button") && wholeComparison();
  if (figure) openSaveDialog(figure);
});
