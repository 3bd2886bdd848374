// The buttons of a figure.

const ICONS = {
  reset: "M12 4 3 12h3v8h5v-5h2v5h5v-8h3z",
  png: "M3 5h18v14H3zm2 2v8l4-4 3 3 3-4 4 5V7z",
  svg: "M11 4h2v8l3-3 1.4 1.4L12 15.8l-5.4-5.4L8 9l3 3zM5 18h14v2H5z",
  edit: "M4 16.5V20h3.5L18 9.5 14.5 6zM20.2 7.3a1 1 0 0 0 0-1.4l-2.1-2.1a1 1 0 0 0-1.4 0L15.5 5 19 8.5z",
};

// Whether the whole toolbar would lie over a heading or a legend.
function markCrowding(plot) {
  plot.classList.remove("kdecop-crowded");
  const bar = plot.querySelector(".modebar")?.getBoundingClientRect();
  const words = [...plot.querySelectorAll(".annotation-text, .gtitle, .legendtext")].map((text) => text.getBoundingClientRect());
  plot.classList.toggle("kdecop-crowded", words.some((box) => box.right > bar?.left && box.top < bar.bottom));
}

function toolbar(plot, isSurface) {
  plot.addEventListener("pointerenter", () => matchMedia("(hover: none)").matches || markCrowding(plot));
  const button = (name, title, click) => ({ name, title, click, icon: { width: 24, height: 24, path: ICONS[name] } });
  const reset = () => turnSurfaces(linkedSurfaces(plot), JSON.parse(plot.kdecop.json).layout.scene.camera);
  const save = (format) => () => saveFigure(singleFigure(plot), format);
  return [[
    isSurface ? button("reset", "Reset the view", reset) : "resetScale2d",
    button("png", "Download as PNG", save("png")),
    button("svg", "Download as SVG", save("svg")),
    button("edit", "Save with your own labels and size", () => openSaveDialog(singleFigure(plot))),
  ]];
}
