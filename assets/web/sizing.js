// The size that a figure from kdecop_engine.plots takes at a given width.

// Square panels in as few rows as fit, evenly filled, and the height that this takes.
function wrapPanels({ count, columns, gap, side: [least, most] }, { margin, grid }, width) {
  const room = width - margin.l - margin.r + gap.x;
  const rows = Math.ceil(count / Math.max(1, Math.min(columns, Math.floor(room / (least + gap.x)))));
  const fitting = Math.ceil(count / rows);
  const side = Math.min(most, room / fitting - gap.x);
  const [stepX, stepY] = [side + gap.x, side + gap.y];
  return {
    grid: { ...grid, rows, columns: fitting, xgap: gap.x / stepX, ygap: gap.y / stepY },
    width: margin.l + fitting * stepX - gap.x + margin.r,
    height: margin.t + rows * stepY - gap.y + margin.b,
  };
}

function sizedLayout(layout, width) {
  const { panels, square, widths: [least, most] = [0, Infinity] } = layout.meta ?? {};
  if (panels) return { ...layout, ...wrapPanels(panels, layout, width) };
  const fitting = Math.min(Math.max(width, least), most);
  return { ...layout, width: fitting, height: square ? fitting : (layout.height ?? 400) };
}
