// The dashboard's figure component. It follows figure.js in one module.

function loadPlotly(file) {
  return (window.kdecopPlotly ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: file, onload: resolve });
    script.onerror = () => {
      window.kdecopPlotly = undefined;
      reject(new Error("The plotting library did not load. Reload the page."));
    };
    document.head.append(script);
  }));
}

function pageIsDark(element) {
  const [red, green, blue] = getComputedStyle(element).color.match(/[\d.]+/g).map(Number);
  return red + green + blue > 384;
}

class FigureView {
  constructor(parent) {
    this.frame = parent.appendChild(document.createElement("div"));
    this.frame.className = "kdecop-figure";
    this.frame.style.cssText = "color: var(--st-text-color); overflow: hidden";
    this.plot = this.frame.appendChild(document.createElement("div"));
    this.queue = Promise.resolve();
    this.resizes = new ResizeObserver(() => requestAnimationFrame(() => this.refresh()));
    this.resizes.observe(this.frame);
  }

  // Draws run one after another, and each takes the latest data, so stale figures are skipped.
  refresh() {
    this.frame.ariaBusy = "true";
    const turn = (this.queue = this.queue
      .then(() => this.draw())
      .catch((error) => {
        this.frame.append(error.message);
        reportError(error);
      })
      .then(() => {
        if (turn === this.queue) this.frame.ariaBusy = "false";
      }));
  }

  async draw() {
    await loadPlotly(this.data.library);
    const { figure: json, name, onDark } = this.data;
    const width = this.frame.clientWidth;
    if (!width) return;
    const dark = pageIsDark(this.frame);
    const wanted = `${width} ${dark} ${json}`;
    if (wanted === this.drawn) return;
    this.drawn = wanted;
    await drawFigure(this.plot, parseFigure(json, dark ? onDark : {}), width, `kdecop-${name}`);
    this.frame.dataset.name = name;
    if (!this.data.pickable) return;
    this.plot.removeAllListeners("plotly_click");
    this.plot.on("plotly_click", ({ points }) => this.trigger("picked", { value: points[0].customdata }));
  }

  // Browsers allow few WebGL contexts, so a surface gives its own back.
  close() {
    this.resizes.disconnect();
    this.frame.remove();
    this.queue.then(() => window.Plotly?.purge(this.plot));
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const view = (parentElement.kdecopView ??= new FigureView(parentElement));
  view.data = data;
  view.trigger = setTriggerValue;
  view.refresh();
  return () => {
    view.close();
    delete parentElement.kdecopView;
  };
}
