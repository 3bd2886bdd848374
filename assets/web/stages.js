// A figure whose last panel has stages, in `meta.stages`. Its points glide wherever they go next.

const GLIDE_MS = 1200;
const REST_MS = 900;

const STAGE_BAR = `<style>
  .kdecop-stages { display: flex; flex-wrap: wrap; gap: 0.35rem; justify-content: end; box-sizing: border-box; padding: 0.25rem; }
  .kdecop-stages button {
    min-height: 2.25rem; padding: 0 0.7rem; border: 1px solid #8887; border-radius: 1.2rem;
    background: none; color: inherit; font: inherit; font-size: 0.875rem; cursor: pointer;
  }
  .kdecop-stages button:first-of-type { min-width: 4rem; border-color: #0b6aa8; background: #0b6aa8; color: #fff; }
  .kdecop-stages button[aria-pressed="true"] { border-color: currentColor; background: #8883; font-weight: 600; }
  @media print { .kdecop-stages { display: none; } }
</style><button>Play</button>`;

// Each stage is a whole figure of its own, so that zooming and saving need know nothing of stages.
function showStage(plot, name) {
  const { data, layout } = JSON.parse(plot.kdecop.json);
  const stage = layout.meta.stages.find((each) => each.name === name);
  data.splice(-stage.traces.length, Infinity, ...stage.traces);
  Object.assign(layout, stage.layout).meta.stage = plot.kdecopStages.wanted = name;
  return draw(plot, { ...plot.kdecop, json: JSON.stringify({ data, layout }) }, plot.layout.width);
}

function stageBar(plot, names) {
  const bar = plot.appendChild(document.createElement("div"));
  Object.assign(bar, { className: "kdecop-stages", role: "group", ariaLabel: "Move the points", innerHTML: STAGE_BAR });
  const play = bar.lastChild;
  let next;
  const visit = ([name, ...rest]) => {
    clearTimeout(next);
    play.textContent = rest.length ? "Stop" : "Play";
    if (!name || !plot.isConnected) return;
    if (rest.length) next = setTimeout(visit, GLIDE_MS + REST_MS, rest);
    showStage(plot, name);
  };
  play.onclick = () => visit(play.textContent === "Stop" ? [] : names.slice(+(plot.kdecopStages.wanted === names[0])));
  for (const name of names) {
    bar.append(Object.assign(document.createElement("button"), { name, textContent: name, onclick: () => visit([name]) }));
  }
  return bar;
}

// Plotly has put each point in its new place. It sets out from where it was, even in mid-flight.
function glide(plot, isWanted) {
  for (const panel of plot.querySelectorAll(".cartesianlayer .subplot")) {
    const moves = [...panel.querySelectorAll(".point")].flatMap((point) => {
      const from = point.kdecopGlide?.playState === "running" ? getComputedStyle(point).transform : point.kdecopPlace;
      const [last, to] = [point.kdecopPlace, point.getAttribute("transform").replace(/[\d.]+/g, "$&px")];
      point.kdecopPlace = to;
      return last && last !== to ? [{ point, transform: [from, to] }] : [];
    });
    for (const { point, transform } of moves) {
      point.kdecopGlide?.cancel();
      if (isWanted) point.kdecopGlide = point.animate({ transform }, { duration: GLIDE_MS, easing: "ease-in-out" });
    }
    // Histograms and ticks are true only of points that have arrived.
    for (const part of isWanted && moves.length ? panel.querySelectorAll(".js-fill, .js-line, [class$=tick]") : []) {
      part.animate({ opacity: [0, 0, 1], offset: [0, 0.75, 1] }, GLIDE_MS);
    }
  }
}

document.addEventListener("kdecop-drawn", ({ target: plot }) => {
  const { stages, stage } = plot.layout.meta ?? {};
  if (!stages) return;
  const state = (plot.kdecopStages ??= { wanted: stage, bar: stageBar(plot, stages.map(({ name }) => name)) });
  if (stage !== state.wanted) return showStage(plot, state.wanted);
  state.bar.style.width = `${plot.layout.width}px`;
  for (const button of state.bar.querySelectorAll("[name]")) button.ariaPressed = button.name === stage;
  glide(plot, state.width === plot.layout.width && !matchMedia("(prefers-reduced-motion: reduce)").matches);
  state.width = plot.layout.width;
});
