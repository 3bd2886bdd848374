// Holds what brings a tab's work back, and tells a new session of it: see kdecop_app/shell/recovery.py.

const TAB = "kdecop.tab";
const BROWSER = "kdecop.browser";
const SAVED = "kdecop.saved-links.1";

// A browser may refuse its storage. The page then remembers by itself, until it is reloaded.
const unstored = (window.kdecopUnstored ??= new Map());

function read(storage, key) {
  if (unstored.has(key)) return unstored.get(key);
  try {
    return JSON.parse(window[storage].getItem(key));
  } catch {
    return null;
  }
}

function write(storage, key, value) {
  try {
    window[storage].setItem(key, JSON.stringify(value));
  } catch {
    unstored.set(key, value);
  }
}

// Other tabs add to the list and take from it too, so each link is added only once.
function mergeSavedLinks({ saved, deleted }, known) {
  const held = read("localStorage", SAVED);
  const all = [...(Array.isArray(held) ? held : []), ...saved.filter(({ id }) => !known.has(id))];
  const links = new Map(all.map((link) => [link?.id, link]));
  for (const id of links.keys()) known.add(id);
  for (const id of deleted) links.delete(id);
  write("localStorage", SAVED, [...links.values()]);
  return [...links.values()];
}

// Inside another page, Streamlit may report that page's address, and the browser may withhold the
// cookie that an upload needs. Streamlit's script lies under the app's own address.
function embedding() {
  if (window.parent === window) return null;
  const script = document.querySelector('script[src*="static/js/"]');
  const root = script ? new URL("../..", script.src) : new URL(".", location.href);
  return { root: root.href, has_cookie: /(^|; )_streamlit_xsrf=/.test(document.cookie) };
}

class Recovery {
  known = new Set();
  reconnections = 0;
  reported = 0;

  constructor({ route, seconds }) {
    const beat = () => fetch(route, { method: "POST", body: this.data.secret }).catch(() => {});
    setInterval(beat, 1000 * seconds);
    addEventListener("storage", ({ key }) => key === SAVED && this.sync());
    // After a break, Streamlit joins a new session without running the page. A hello makes it run.
    new MutationObserver((changes) => {
      if (changes.at(-1).target.dataset.testConnectionState !== "CONNECTED") return;
      this.reconnections++;
      this.sync();
    }).observe(document, { subtree: true, attributeFilter: ["data-test-connection-state"] });
  }

  sync() {
    const { nonce, waiting, greeted, secret, browser, backup } = this.data;
    const tab = read("sessionStorage", TAB);
    const ownId = read("localStorage", BROWSER);
    const saved = mergeSavedLinks(this.data, this.known);
    // Until the session has heard of the tab's earlier work, that must not be written over.
    const isOwner = greeted || !tab || tab.secret === secret;
    if (isOwner && !waiting) write("sessionStorage", TAB, { secret, backup });
    if (!ownId) write("localStorage", BROWSER, browser);
    document.cookie = "kdecop=1; path=/; max-age=31536000; samesite=lax";

    const told = new Set(this.data.saved.map(({ id }) => id));
    const embedded = embedding();
    const hasNews =
      embedded || saved.some((link) => !told.has(link?.id)) || (ownId && ownId !== browser);
    const { reconnections } = this;
    const ids = saved.map((link) => link?.id);
    const topic = JSON.stringify([nonce, ownId, reconnections, embedded, ids]);
    const hasWoken = reconnections !== this.reported;
    if (topic === this.said || !(waiting || !isOwner || hasNews || hasWoken)) return;
    [this.said, this.reported] = [topic, reconnections];
    const returned = performance.getEntriesByType("navigation")[0]?.type !== "navigate";
    this.send({ nonce, ...tab, browser: ownId, saved, reconnections, returned, embedded });
  }
}

// A click puts another button in the same place, which the second half of a double click would hit.
function clickOnce(event) {
  const isOfReport = event.target.closest?.('[class*="st-key-report-"], [class*="st-key-finding-"]');
  if (event.detail > 1 && isOfReport) event.stopPropagation();
}
if (!window.kdecopRecovery) addEventListener("click", clickOnce, true);

export default function ({ data, setStateValue }) {
  const recovery = (window.kdecopRecovery ??= new Recovery(data.heartbeat));
  recovery.data = data;
  recovery.send = (hello) => setStateValue("hello", hello);
  recovery.sync();
}
