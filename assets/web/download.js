// Fetches the file that a download button has made, once, and hands it to the browser to save.

export default function ({ data: { route, secret, token, name } }) {
  const fetched = (window.kdecopFetched ??= new Set());
  if (fetched.has(token)) return;
  fetched.add(token);
  fetch(route, { method: "POST", body: `${secret}.${token}` }).then(async (response) => {
    if (response.status !== 200) return;
    const href = URL.createObjectURL(await response.blob());
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  });
}
