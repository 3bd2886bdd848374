// Draws the figures of an offline file.

for (const frame of document.querySelectorAll(".plot")) {
  const plot = frame.appendChild(document.createElement("div"));
  let drawnWidth = 0;
  const draw = async () => {
    if (frame.clientWidth === drawnWidth) return;
    drawnWidth = frame.clientWidth;
    const { figure: json, name, footer } = frame.dataset;
    await kdecop.draw(plot, { json, name, footer, palette: {} }, drawnWidth);
    if (!plot.layout.scene) return;
    // A WebGL canvas can print blank, so paper gets a picture of it, once the page is showing.
    await new Promise((resolve) => setTimeout(resolve, 200));
    const still = frame.querySelector(".still") ?? frame.appendChild(new Image());
    still.className = "still";
    still.src = await Plotly.toImage(plot, { scale: 2 });
  };
  setTimeout(draw); // so that the text shows at once
  addEventListener("resize", draw);
}
