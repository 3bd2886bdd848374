// Passing frames of a contour plot. Plotly would lay the whole figure out anew for each of them,
// which takes ten times as long as putting the engine's paths into the axes that it has drawn.

const isPath = ({ hoverinfo, mode, line }) =>
  hoverinfo === "skip" && ["lines", "text"].includes(mode) && (line?.dash ?? "solid") === "solid" && !line?.shape;

// All of a figure that a sketch cannot change.
const besidesPaths = ({ data, layout }, width) => JSON.stringify([width, layout, data.filter((trace) => !isPath(trace))]);

function numbers(array) {
  if (!array.bdata) return array.map((value) => value ?? NaN);
  const text = atob(array.bdata);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return new (array.dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer);
}

function addShape(parent, tag, style) {
  const shape = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  Object.assign(shape.style, style);
  return shape;
}

function addTrace([under, over], trace, { xaxis, yaxis }, font) {
  const [x, y] = [numbers(trace.x).map((v) => xaxis.c2p(v)), numbers(trace.y).map((v) => yaxis.c2p(v))];
  if (trace.mode === "text") {
    const { size = font.size, color = font.color, shadow } = trace.textfont ?? {};
    const style = { fontSize: `${size}px`, fontFamily: font.family, fill: color, textShadow: shadow, textAnchor: "middle" };
    return trace.text.forEach((text, index) => {
      const label = Object.assign(addShape(over, "text", style), { textContent: text });
      label.setAttribute("transform", `translate(${x[index]} ${y[index] + size / 4})`);
    });
  }
  const isAt = (index) => Number.isFinite(x[index] + y[index]);
  const steps = Array.from(x, (_, i) => (isAt(i) ? `${isAt(i - 1) ? "L" : "M"}${x[i].toFixed(2)},${y[i].toFixed(2)}` : ""));
  const { color = "none", width = 2 } = trace.line ?? {};
  const style = { fill: trace.fillcolor ?? "none", stroke: color, strokeWidth: width, strokeMiterlimit: 2 };
  addShape(under, "path", style).setAttribute("d", steps.join(""));
}

function showOwnPaths(plot, areShown) {
  for (const old of plot.querySelectorAll(".kdecop-sketch")) old.remove();
  for (const drawn of plot.querySelectorAll(".scatterlayer > .trace")) {
    const { index } = drawn.__data__[0].trace;
    drawn.style.display = !areShown && isPath(plot.data[index]) ? "none" : "";
  }
}

// Whether the figure differs from the one that Plotly has drawn only in its paths. They are then shown.
function sketch(plot, figure, width) {
  if (figure.layout.scene || besidesPaths(figure, width) !== plot.kdecopAround) return false;
  const { _plots: panels, font } = plot._fullLayout;
  const paths = figure.data.filter(isPath).map((trace) => [trace, panels[(trace.xaxis ?? "x") + (trace.yaxis ?? "y")]]);
  const drawnIn = (panel) => panel?.plot.node().querySelector(".scatterlayer");
  if (!paths.every(([, panel]) => drawnIn(panel))) return false;
  showOwnPaths(plot, false);
  const layers = new Map();
  for (const [trace, panel] of paths) {
    if (!layers.has(panel)) {
      const own = drawnIn(panel);
      layers.set(panel, [0, 1].map(() => addShape(own.parentNode, "g", { pointerEvents: "none" })));
      own.before(layers.get(panel)[0]);
      for (const layer of layers.get(panel)) layer.classList.add("kdecop-sketch");
    }
    addTrace(layers.get(panel), trace, panel, font);
  }
  return true;
}
