// The files that the page has been given, under the paths by which the viewer knows them.
// Only their handles are passed around: a worker reads one when a scene names it.

import * as notice from "./notice.js";

/** Picked and dropped files lie below this, and those of a web server below `/web/HOST`. */
const GIVEN = "/files";
const MOST_FILES = 50_000;
const LARGEST_DOWNLOAD = 512 << 20;
const POLL_MS = 400;
/** Files that the viewer has not asked for this long after they were chosen count as dropped. */
const UNCLAIMED_MS = 5000;

const files = new Map();
/** For the files that the browser lets the page read again. */
const handles = new Map();
/** The paths that the viewer wants to hear of, by the watcher's number. */
const watchers = new Map();
/** The scene that came from a web server: its address, and the path and origin of that server. */
let remote;
let listener;

export const snapshot = () => ({ files, remote });

export function watch(id, paths) {
  if (paths.length > 0) watchers.set(id, paths);
  else watchers.delete(id);
}

export async function download(address, progress) {
  const response = await fetch(address, { cache: "no-cache" });
  if (!response.ok) throw new Error(`The server answered ${response.status} ${response.statusText}`.trim());
  const total = Number(response.headers.get("content-length"));
  const reader = response.body.getReader();
  const parts = [];
  for (let done = 0, part; !(part = await reader.read()).done; ) {
    parts.push(part.value);
    progress((done += part.value.length), total);
    if (done > LARGEST_DOWNLOAD) {
      reader.cancel();
      throw new Error("It is larger than 512 MB");
    }
  }
  return { blob: new Blob(parts), url: new URL(response.url) };
}

/** Downloads a scene, and gives its path. What it names is fetched from beside it as it loads. */
export async function fetchScene(address, progress) {
  const { blob, url } = await download(address, progress);
  const plain = (part) => {
    try {
      return decodeURIComponent(part).replaceAll("/", "_");
    } catch {
      return part;
    }
  };
  const served = /^https?:$/.test(url.protocol);
  const root = `/web/${url.host}`;
  const below = url.pathname.replace(/\/$/, "/scene").split("/").filter(Boolean).map(plain).join("/");
  const path = served ? `${root}/${below}` : `${GIVEN}/scene`;
  if (served) remote = { address, root, origin: url.origin, fetched: Date.now() };
  files.set(path, blob);
  return path;
}

export async function refetchScene() {
  if (!remote) return;
  await fetchScene(remote.address, () => {});
  listener.added();
}

/** Takes in `[path, file, handle]` triples, and gives the paths of those at the top. */
function add(given) {
  for (const [path, file, handle] of given) {
    files.set(`${GIVEN}/${path}`, file);
    if (handle) handles.set(`${GIVEN}/${path}`, handle);
    else handles.delete(`${GIVEN}/${path}`);
  }
  listener.added();
  return [...new Set(given.map(([path]) => `${GIVEN}/${path.split("/")[0]}`))];
}

/** Files that the open scene lacks go where it looked for them. Says whether all were such. */
function supplyMissing(given) {
  const name = (path) => path.split("/").pop().toLowerCase();
  const wanted = [...watchers].flatMap(([id, paths]) => paths.map((path) => ({ id, path })));
  // The last path that is watched is the scene's own.
  const isMissing = ({ id, path }) => path.startsWith("/") && !files.has(path) && path !== watchers.get(id).at(-1);
  const places = given.map(([own]) => wanted.find((want) => isMissing(want) && name(want.path) === name(own)));
  if (given.length === 0 || places.includes(undefined)) return false;
  places.forEach(({ path }, index) => files.set(path, given[index][1]));
  listener.added();
  listener.changed(places[0].id);
  return true;
}

/** Gathers the files below handles of the File System Access API, or entries of the older one. */
async function gather(items, folder = "", found = []) {
  const promised = (call) => new Promise(call);
  for await (const item of items) {
    const path = folder + item.name;
    if (found.length > MOST_FILES) throw new Error(`There are more than ${MOST_FILES} files`);
    if (folder && item.name.startsWith(".")) continue;
    if (item instanceof File) found.push([path, item]);
    else if (item.kind === "file") found.push([path, await item.getFile(), item]);
    else if (item.kind === "directory") await gather(item.values(), `${path}/`, found);
    else if (item.isFile) found.push([path, await promised(item.file.bind(item))]);
    else {
      const reader = item.createReader();
      for (let some; (some = await promised(reader.readEntries.bind(reader))).length > 0; ) {
        await gather(some, `${path}/`, found);
      }
    }
  }
  return found;
}

function unreadable(cause) {
  notice.say("The files could not be read", `${cause.message.replace(/\.$/, "")}.`);
  return [];
}

/** Takes the answer of the `<input>` whose dialog is open. */
let asking;
/** The answers of the dialogs that gestures have opened and the viewer has yet to ask for, oldest first. */
const early = new Set();

/** Opens a dialog during the gesture that will make the viewer ask for one. Safari allows no other time. */
export function chooseEarly(folder) {
  const answer = showDialog(folder, false);
  early.add(answer);
  const unclaimed = (paths) => early.delete(answer) && paths.length > 0 && listener.dropped(paths);
  answer.then((paths) => setTimeout(unclaimed, UNCLAIMED_MS, paths));
}

/** Gives the paths that the user chooses in the browser's dialog. */
export function choose(folder) {
  const [answer] = early;
  return early.delete(answer) ? answer : showDialog(folder, true);
}

/** `late` says that the gesture has ended, so that the browser may silently show nothing. */
async function showDialog(folder, late) {
  // Where this is missing, nothing is awaited before the click below, which so stays in the gesture.
  if (window.showOpenFilePicker) {
    try {
      const picked = folder ? [await showDirectoryPicker()] : await showOpenFilePicker({ multiple: true });
      return await gather(picked).then(add, unreadable);
    } catch (cause) {
      if (cause.name === "AbortError") return [];
    }
  }
  // These dialogs give no handles, but every browser has them, in frames too.
  const field = document.querySelector(folder ? "#folder" : "#files");
  return new Promise((resolve) => {
    asking?.([]);
    asking = (paths) => {
      if (late) notice.hide();
      asking = undefined;
      resolve(paths);
    };
    if (late) notice.offerDialog(folder, () => field.click(), () => asking?.([]));
    if (!late || navigator.userActivation?.isActive) field.click();
  });
}

async function dropped({ items }) {
  // The items can be read only until the first `await`.
  const each = [...items].filter((item) => item.kind === "file").map((item) => {
    const plain = item.webkitGetAsEntry()?.isDirectory ? item.webkitGetAsEntry() : item.getAsFile();
    const handle = item.getAsFileSystemHandle?.() ?? Promise.resolve();
    return handle.then((handle) => handle ?? plain, () => plain);
  });
  const given = await gather((await Promise.all(each)).filter(Boolean)).catch(unreadable);
  if (given.length > 0 && !supplyMissing(given)) listener.dropped(add(given));
}

async function poll() {
  for (const [id, paths] of document.hidden ? [] : [...watchers]) {
    let changed = false;
    // A file in a zip archive changes with the archive.
    for (const path of new Set(paths.map((path) => path.replace(/(\.zip)\/.*/i, "$1")))) {
      // An editor that saves by renaming leaves no file for a moment.
      const [old, now] = [files.get(path), await handles.get(path)?.getFile().catch(() => null)];
      if (now && (now.lastModified !== old.lastModified || now.size !== old.size)) {
        files.set(path, now);
        changed = true;
      }
    }
    if (changed) {
      listener.added();
      listener.changed(id);
    }
  }
  setTimeout(poll, POLL_MS);
}

export function listen(to) {
  listener = to;
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    dropped(event.dataTransfer);
  });
  for (const field of document.querySelectorAll("input[type=file]")) {
    field.onchange = field.oncancel = () => {
      const paths = add([...field.files].map((file) => [file.webkitRelativePath || file.name, file]));
      (asking ?? listener.dropped)(paths);
      field.value = "";
    };
  }
  poll();
}
