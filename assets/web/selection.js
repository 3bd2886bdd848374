// The dashboard's component for rows. It follows rows.js in one module.

export default function ({ parentElement, data, setTriggerValue }) {
  const marks = (parentElement.kdecopMarks ??= new RowMarks());
  const [page, dots, chosen] = new TextDecoder().decode(data).split("\n").map((line) => JSON.parse(line));
  marks.onBox = (box) => setTriggerValue("dragged", box ? [page.sample, box.scale, box.sides] : []);
  marks.show({ ...page, dots, chosen });
  return () => {
    marks.close();
    delete parentElement.kdecopMarks;
  };
}
