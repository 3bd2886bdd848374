// Figures that follow a slider while it moves: see kdecop_app/content/frames.py.
//
// A follower has a `name`, `tracks`, `load(track, index)` and `refresh()`. A track has the `label`
// of its slider, the texts of its `stops`, the one that the follower's own figure is `at`, and a
// `token`, which changes with all else that decides its frames.

const followers = new Set();
const framesByToken = new Map();

// A file has several sliders of one label, so there a track names its own `slider`.
function sliderOf({ label, slider }) {
  return slider ?? [...document.querySelectorAll("input[type=range]")].find((input) => input.getAttribute("aria-label") === label);
}

const stopOf = (track) => sliderOf(track)?.getAttribute("aria-valuetext") ?? track.at;
const hasMoved = (track) => stopOf(track) !== track.at;
const surround = (slider) => slider?.closest(".stSlider") ?? slider;
const isReachedFor = (track) => hasMoved(track) || surround(sliderOf(track))?.matches(":hover, :focus-within");

// What the sliders ask of a follower now: `own`, or a frame, or null if that has not come.
function frameFor({ name, tracks }, own) {
  const [track, another] = tracks.filter(hasMoved);
  if (!track) return own;
  return (!another && framesByToken.get(track.token)?.get(stopOf(track))?.get(name)) || null;
}

// Of the frames that are lacking, the one nearest to where a hand is.
function nextFrame() {
  let nearest;
  for (const follower of followers) {
    for (const track of follower.tracks.filter(isReachedFor)) {
      const here = track.stops.indexOf(stopOf(track));
      const frames = framesByToken.get(track.token);
      track.stops.forEach((stop, index) => {
        const distance = Math.abs(index - here);
        if (stop === track.at || frames.has(stop) || distance >= nearest?.distance) return;
        nearest = { follower, track, frames, index, distance };
      });
    }
  }
  return nearest;
}

function parseFrame(text) {
  const [lines, pictures] = [text ? text.split("\n") : [], new Map()];
  for (let line = 0; line < lines.length; line += 2) {
    const [name, footer] = JSON.parse(lines[line]);
    pictures.set(name, { footer, json: lines[line + 1] });
  }
  return pictures;
}

// One at a time, so that a visitor who moves on leaves the server no queue.
let isLoading = false;
async function loadFrames() {
  if (isLoading) return;
  isLoading = true;
  try {
    for (let next; (next = nextFrame()); ) {
      const { follower, track, frames, index } = next;
      frames.set(track.stops[index], parseFrame(await follower.load(track, index)));
      if (stopOf(track) === track.stops[index]) showFrames();
    }
  } catch {
    // The connection is down. The frame stays pending, and the next move asks again.
  }
  isLoading = false;
}

// Whatever does not follow is marked as out of date, by dashboard.css. A class in place of the
// attribute would have the browser restyle the whole page.
function markPage() {
  document.body.toggleAttribute("data-slider-ahead", [...followers].some(({ tracks }) => tracks.some(hasMoved)));
}

function showFrames() {
  markPage();
  for (const follower of followers) follower.refresh();
}

// Call it again whenever the follower's tracks change. Without any, it is let go.
function follow(follower) {
  if (follower.tracks.length) followers.add(follower);
  else followers.delete(follower);
  const tokens = new Set([...followers].flatMap(({ tracks }) => tracks.map(({ token }) => token)));
  for (const token of framesByToken.keys()) if (!tokens.has(token)) framesByToken.delete(token);
  for (const token of tokens) if (!framesByToken.has(token)) framesByToken.set(token, new Map());
  markPage();
  loadFrames();
}

new MutationObserver((changes) => {
  if (changes.every(({ target, oldValue }) => target.getAttribute("aria-valuetext") === oldValue)) return;
  showFrames();
  loadFrames();
}).observe(document, { subtree: true, attributeFilter: ["aria-valuetext"], attributeOldValue: true });

for (const reach of ["pointerover", "focusin"]) {
  document.addEventListener(reach, ({ target }) => target.closest?.(".stSlider, input[type=range]") && loadFrames());
}
