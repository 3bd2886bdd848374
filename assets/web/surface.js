// The cameras of surfaces. Plotly's layout goes stale after a redraw, so these ask the scene itself.

// In a report, figures go together only with those of their own finding.
const findingOf = (element) => element.closest("article") ?? document;

const sceneOf = (plot) => plot._fullLayout?.scene?._scene;

// The surface itself, and those that turn with it.
function linkedSurfaces(plot) {
  const isLinked = (other) => other.kdecop?.linked && sceneOf(other)?.glplot;
  const others = plot.kdecop.linked ? findingOf(plot).querySelectorAll(".js-plotly-plot") : [];
  return [...new Set([plot, ...[...others].filter(isLinked)])].filter((one) => sceneOf(one)?.glplot);
}

function currentCamera(plot) {
  const [source] = linkedSurfaces(plot);
  return source && sceneOf(source).getCamera();
}

function turnSurfaces(plots, camera) {
  for (const plot of plots) sceneOf(plot).setViewport({ ...plot._fullLayout.scene, camera });
}

// Plotly has no setting for the gaps around a scene's labels, and its own push titles out of a small
// panel. Scenes that are made for saving get the same.
function tightenLabels(plot) {
  const options = sceneOf(plot)?.axesOptions;
  if (!options) return;
  const gaps = ({ xaxis, yaxis }) => {
    const [tick, title] = xaxis.ticktext || yaxis.ticktext ? [17, 32] : [9, 15];
    const clear = ({ title: { text, font } }) => title + 0.6 * font.size * (text.split("<br>").length - 1); // a title is placed by its middle
    return { tickPad: [tick, tick, 9], labelPad: [clear(xaxis), clear(yaxis), 15] };
  };
  const shared = Object.getPrototypeOf(options);
  const merge = (shared.ownMerge ??= shared.merge);
  shared.merge = function (layout, scene) {
    merge.call(this, layout, scene);
    Object.assign(this, gaps(scene));
  };
  Object.assign(options, gaps(plot._fullLayout.scene));
  sceneOf(plot).glplot?.redraw();
}

// A passing frame is drawn with fewer pixels, and without the second pass that tells what a pointer is on.
function setHaste(plot, isPassing) {
  const scene = sceneOf(plot)?.glplot;
  if (!scene) return;
  scene.pixelRatio = isPassing ? 1 : plot._context.plotGlPixelRatio;
  for (const part of scene.objects) {
    if (isPassing) part.drawPick = null;
    else delete part.drawPick;
  }
}

// From a press until the camera has eased to rest, the linked surfaces copy it.
function followDrags(plot) {
  let pressed = false;
  let following = false;
  plot.addEventListener("pointerdown", async () => {
    pressed = true;
    const release = () => (pressed = false);
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, release, { once: true });
    if (following) return;
    following = true;
    for (let still = 0, last; (pressed || still < 15) && sceneOf(plot)?.glplot; ) {
      const camera = sceneOf(plot).getCamera();
      const now = JSON.stringify(camera, (key, value) => value?.toFixed?.(4) ?? value);
      if (now !== last) turnSurfaces(linkedSurfaces(plot).slice(1), camera);
      [still, last] = [now === last ? still + 1 : 0, now];
      await new Promise(requestAnimationFrame);
    }
    following = false;
  }, true);
}
