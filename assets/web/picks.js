// Clicks on a figure's panels or points.

// A real button over each panel, so that a keyboard and a finger can choose one too.
function placeButtons(plot, picks, pick) {
  const layer = (plot.kdecopButtons ??= plot.appendChild(document.createElement("div")));
  while (layer.children.length > picks.length) layer.lastChild.remove();
  picks.forEach(({ label, help, chosen }, index) => {
    const [x, y] = ["x", "y"].map((letter) => plot._fullLayout[`${letter}axis${index ? index + 1 : ""}`]);
    const button = layer.children[index] ?? layer.appendChild(document.createElement("button"));
    Object.assign(button, { className: "kdecop-pick", ariaLabel: label, title: help ?? label, ariaPressed: chosen });
    button.onclick = () => pick(index);
    const top = plot._fullLayout.margin.t - 4;
    button.style.cssText = `left: ${x._offset - 5}px; width: ${x._length + 10}px;
      top: ${y._offset - top}px; height: ${y._length + top + 5}px`;
  });
}

function takePicks(plot, layout, pick) {
  if (layout.meta?.picks) return placeButtons(plot, layout.meta.picks, pick);
  if (!plot.kdecopPick) {
    plot.on("plotly_click", ({ points }) => plot.kdecopPick(points[0].customdata));
    plot.on("plotly_hover", () => (plot.dataset.pick = "near"));
    plot.on("plotly_unhover", () => (plot.dataset.pick = "far"));
    plot.dataset.pick = "far";
  }
  plot.kdecopPick = pick;
}
