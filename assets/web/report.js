// Draws the figures of an offline file, and hands each article to live.js.

const MOST_SURFACES = 8; // browsers allow about twice as many WebGL contexts, and saving takes some

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

const painted = () => new Promise((resolve) => (document.hidden ? setTimeout(resolve) : requestAnimationFrame(() => setTimeout(resolve))));
const views = [];

// A follower for frames.js.
class FileView {
  tracks = [];
  queue = Promise.resolve();

  constructor(frame, own = { json: frame.dataset.figure, footer: frame.dataset.footer }) {
    Object.assign(this, { frame, own, name: frame.dataset.name, plot: add(frame, "div") });
    const { scene, meta } = JSON.parse(own.json).layout;
    [this.isSurface, this.stage] = [Boolean(scene), meta?.stage];
    views.push(this);
  }

  load = (track, index) => unpack(track.states[track.stops[index]].frame);

  // Only a surface waits for anything, so the flat views can be redrawn just before printing.
  refresh() {
    return (this.queue = this.queue.then(() => this.draw()).catch(reportError));
  }

  async draw() {
    if (this.isSurface) await painted();
    const [width, source] = [this.frame.clientWidth, this.isSurface && !this.isCopied ? this.own : kdecop.frameFor(this, this.own)];
    this.frame.classList.toggle("pending", !source);
    if (!source || !width) return;
    if (this.isFar && this.isCopied) return this.release();
    const isPassing = this.tracks.some(({ isHeld }) => isHeld);
    const wanted = `${width} ${isPassing} ${source.json}`;
    if (wanted === this.drawn) return;
    this.drawn = wanted;
    await kdecop.draw(this.plot, { ...source, name: this.name, pick: this.pick, isPassing, palette: {} }, width);
    this.frame.style.minHeight = "";
    if (this.isSurface && !this.isCopied) await this.copy();
  }

  // A WebGL canvas can print blank, so paper gets a picture of it, as the author left it.
  async copy() {
    this.isCopied = true;
    if (!this.plot._fullLayout.scene._scene?.glplot) return;
    const { data, layout } = this.plot;
    const scene = { ...layout.scene, camera: JSON.parse(this.own.json).layout.scene.camera };
    const src = await Plotly.toImage({ data, layout: { ...layout, scene } }, { width: layout.width, height: layout.height, scale: 2 });
    add(this.frame, "img", { className: "still", alt: this.own.footer, src });
    await this.draw();
  }

  release() {
    const gl = this.plot._fullLayout?.scene._scene?.glplot?.gl;
    if (!gl) return;
    this.frame.style.minHeight = `${this.plot.offsetHeight}px`;
    Plotly.purge(this.plot);
    gl.getExtension("WEBGL_lose_context")?.loseContext();
    this.plot.replaceWith((this.plot = document.createElement("div")));
    this.drawn = null;
  }
}

// Paper gets what the author left: no moved slider, no zoom, and the points at their first stage.
let readers;
function setPrinting(isPrinting) {
  if (isPrinting && !readers) {
    readers = panels.map((panel) => panel.reset());
    for (const view of views.filter(({ isSurface }) => !isSurface)) {
      view.drawn = null;
      if (view.plot.kdecopStages) Object.assign(view.plot.kdecopStages, { wanted: view.stage, width: 0 });
    }
  } else if (!isPrinting) {
    for (const restore of readers ?? []) restore();
    readers = null;
  }
  for (const view of views) if (!(isPrinting && view.isSurface)) view.refresh();
}

document.body.ariaBusy = "true";
add(document.head, "script", { textContent: await unpack(document.getElementById("plotly").textContent) });
for (const frame of document.querySelectorAll(".plot")) new FileView(frame);
const parts = JSON.parse(document.getElementById("live")?.textContent ?? "[]");
const articles = document.querySelectorAll("article");
const panels = (await Promise.all(parts.map((part, k) => enliven(articles[k], part)))).filter(Boolean);

addEventListener("resize", () => views.forEach((view) => view.refresh()));
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
matchMedia("print").addEventListener("change", ({ matches }) => setPrinting(matches));

const surfaces = views.filter(({ isSurface }) => isSurface);
for (const view of views.filter(({ isSurface }) => !isSurface)) await view.refresh().then(painted);
for (const view of surfaces) {
  if (surfaces.length > MOST_SURFACES) {
    view.isFar = true;
    const watch = (changes) => {
      view.isFar = !changes.at(-1).isIntersecting;
      view.refresh();
    };
    new IntersectionObserver(watch, { rootMargin: "200px" }).observe(view.frame);
  }
  await view.refresh();
}
document.body.ariaBusy = "false";
