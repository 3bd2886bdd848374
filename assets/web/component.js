// The dashboard's figure component. It follows sizing.js in one module, and loads the rest.

function loadScript(file) {
  const loads = (window.kdecopScripts ??= {});
  return (loads[file] ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: file, onload: resolve });
    script.onerror = () => {
      delete loads[file];
      reject(new Error("The plotting library did not load. Reload the page."));
    };
    document.head.append(script);
  }));
}

function pageIsDark(element) {
  const [red, green, blue] = getComputedStyle(element).color.match(/[\d.]+/g).map(Number);
  return red + green + blue > 384;
}

const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));

class FigureView {
  constructor(parent) {
    this.frame = parent.appendChild(document.createElement("div"));
    this.frame.className = "kdecop-figure";
    this.frame.style.cssText = "color: var(--st-text-color); overflow: hidden; position: relative";
    this.plot = this.frame.appendChild(document.createElement("div"));
    this.queue = Promise.resolve();
    this.resizes = new ResizeObserver(() => requestAnimationFrame(() => this.refresh()));
    this.resizes.observe(this.frame);
  }

  // Draws run one after another, and each takes the latest data, so stale figures are skipped.
  refresh() {
    this.frame.ariaBusy = "true";
    this.holdSpace();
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

  // Until the first drawing, which has to wait for the scripts.
  holdSpace() {
    const width = this.frame.clientWidth;
    if (this.drawn || !width) return;
    this.frame.style.minHeight = `${sizedLayout(JSON.parse(this.data.own.json).layout, width).height}px`;
  }

  async draw() {
    await Promise.all(this.data.scripts.map(loadScript));
    const { name, onDark, pickable } = this.data;
    if (this.followed !== this.data) kdecop.follow(this);
    this.followed = this.data;
    const width = this.frame.clientWidth;
    if (!width) return;
    // A surface takes longest, so the flat views are on the screen before it is begun.
    if (this.plot.layout?.scene && this.tracks.length && !document.hidden) await painted();
    if (this.isClosed) return;
    const { json, footer } = (this.source = this.choose());
    const dark = pageIsDark(this.frame);
    const isPassing = this.source !== this.data.own;
    const wanted = `${width} ${dark} ${isPassing} ${footer} ${json}`;
    if (wanted === this.drawn) return;
    this.drawn = wanted;
    await null; // so that all figures have measured the page before the first one changes it
    const pick = pickable && ((value) => this.trigger("picked", { value }));
    await kdecop.draw(this.plot, { json, name, footer, pick, isPassing, tokens: this.tokens, palette: dark ? onDark : {} }, width);
    this.frame.dataset.name = name;
    this.frame.style.overflowX = this.plot.layout.width > width + 1 ? "auto" : "hidden";
    this.frame.style.minHeight = "";
  }

  // What the sliders ask for. Until that has come, the last figure of the same tracks, as pending.
  choose() {
    const frame = kdecop.frameFor(this, this.data.own);
    const tokens = this.tracks.map(({ token }) => token).join();
    const standIn = tokens === this.tokens ? this.source : this.data.own;
    this.tokens = tokens;
    this.frame.classList.toggle("pending", !frame);
    return frame ?? standIn;
  }

  get name() {
    return this.data.name;
  }

  get tracks() {
    return this.isClosed ? [] : this.data.tracks;
  }

  async load({ route, secret, token }, index) {
    const answer = await fetch(route, { method: "POST", body: `${secret}.${token}.${index}` });
    if (!answer.ok) throw new Error(answer.statusText);
    return answer.text();
  }

  // Browsers allow few WebGL contexts, so a surface gives its own back.
  close() {
    this.isClosed = true;
    window.kdecop?.follow(this);
    this.resizes.disconnect();
    this.frame.remove();
    this.queue.then(() => window.Plotly?.purge(this.plot));
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  const view = (parentElement.kdecopView ??= new FigureView(parentElement));
  const [details, figure] = new TextDecoder().decode(data).split("\n");
  const { footer, ...more } = JSON.parse(details);
  view.data = { ...more, own: { footer, json: figure } };
  view.trigger = setTriggerValue;
  view.refresh();
  return () => {
    view.close();
    delete parentElement.kdecopView;
  };
}
