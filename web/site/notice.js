// The card that speaks while the viewer cannot: progress, and what has gone wrong.

const card = document.querySelector("#notice");
const [title, text, bar, box, button, cancel] = card.children;

export function hide() {
  card.hidden = true;
}

function show(heading, message) {
  title.textContent = heading;
  text.textContent = message;
  bar.hidden = box.hidden = button.hidden = cancel.hidden = true;
  card.hidden = false;
}

/** With no `total`, the bar only shows that something is happening. */
export function progress(heading, done, total) {
  const megabytes = (bytes) => (bytes / 1e6).toFixed(1);
  const known = total > 0 && done <= total;
  show(heading, known ? `${Math.floor((100 * done) / total)}%` : done ? `${megabytes(done)} MB` : "");
  if (known) bar.value = done / total;
  else bar.removeAttribute("value");
  bar.hidden = false;
}

export function say(heading, message, label = "Close", action = hide) {
  show(heading, message);
  button.textContent = label;
  button.onclick = action;
  button.hidden = !label;
}

/** For a browser that opens its file dialog only during a click on the page itself. */
export function offerDialog(folder, open, decline) {
  const what = folder ? "Choose a folder" : "Choose a file";
  say(what, "If no dialog has opened, the browser needs one more click.", `${what}…`, open);
  cancel.onclick = decline;
  cancel.hidden = false;
}

/** For a browser or a frame that keeps the page from the clipboard. */
export function offerToCopy(content) {
  say("Copy this", "The browser does not let this page write to the clipboard.");
  box.value = content;
  box.hidden = false;
  box.select();
}
