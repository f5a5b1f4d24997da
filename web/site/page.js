// The page. The viewer itself runs in a worker and scenes load in others, so nothing here is slow.

import * as files from "./files.js";
import * as input from "./input.js";
import * as notice from "./notice.js";

const STORED = "scenelens:";
const canvas = document.querySelector("canvas");
const query = new URLSearchParams(location.search);
const site = location.href.split(/[?#]/)[0];

let module, viewer;
let stopped = false;
/** The workers that load scenes, by channel. */
const helpers = new Map();
/** The keys of unsaved texts that the browser would not store. */
const unstored = new Set();
/** The first scene that the viewer showed, which the address already names. */
let first;

const send = (message, transfer) => viewer?.postMessage(message, transfer);
const startWorker = () => new Worker(new URL("worker.js", import.meta.url), { type: "module" });

function answer(id, { bytes = new Uint8Array(), texts = [] }) {
  send({ type: "answer", id, bytes, texts }, [bytes.buffer]);
}

function stop(heading, message) {
  if (stopped) return;
  stopped = true;
  viewer?.terminate();
  helpers.forEach(({ worker }) => worker.terminate());
  document.querySelector("#busy").classList.remove("on");
  notice.say(heading, message, "Reload", () => location.reload());
}

/** Has a helper load a scene. One that is still at an older request is ended. */
function load({ id, channel }, request) {
  const dismiss = (reason) => {
    const { worker, waiting } = helpers.get(channel);
    worker.terminate();
    helpers.delete(channel);
    if (waiting) answer(waiting, { texts: [reason] });
  };
  if (helpers.get(channel)?.waiting) dismiss("a newer load took its place");
  if (!helpers.has(channel)) {
    const helper = { worker: startWorker() };
    helpers.set(channel, helper);
    helper.worker.onerror = () => dismiss("the scene's reader could not be downloaded");
    helper.worker.onmessage = ({ data }) => {
      if (helpers.get(channel) !== helper) return;
      if (data.type === "crashed") return dismiss(data.text);
      answer(helper.waiting, data);
      helper.waiting = undefined;
      // A module's memory never shrinks.
      if (data.memory > 256e6) dismiss();
    };
    helper.worker.postMessage({ type: "prepare", module });
  }
  const helper = helpers.get(channel);
  helper.waiting = id;
  helper.worker.postMessage({ type: "files", ...files.snapshot() });
  helper.worker.postMessage({ type: "load", bytes: request }, [request.buffer]);
}

/** What the viewer has stored, by key; null if the browser forbids storage. */
function storedTexts() {
  try {
    const ours = Object.entries(localStorage).filter(([key]) => key.startsWith(STORED));
    return Object.fromEntries(ours.map(([key, text]) => [key.slice(STORED.length), text]));
  } catch {
    return null;
  }
}

const requests = {
  load,
  busy: ({ on }) => document.querySelector("#busy").classList.toggle("on", on),
  started: notice.hide,
  failed: ({ text }) => stop("The viewer cannot draw", `${text}. Text that you had not saved is kept.`),
  crashed: ({ text }) => stop("The viewer has stopped", `It stopped because ${text}.`),
  log: ({ text }) => console.info(text),
  watch: ({ id, paths }) => files.watch(id, paths),
  choose: async ({ id, folder }) => answer(id, { texts: await files.choose(folder) }),

  state({ title, path, cursor, caret, gestures }) {
    document.title = title;
    canvas.style.cursor = cursor;
    input.showCaret(caret);
    input.expect(gestures);
    // A reload returns to the same scene wherever an address can name it.
    if (path !== null) first ??= query.has("scene") || location.hash ? path : "";
    if (first === undefined) return;
    const named = path?.startsWith("bundled:") ? `${site}?scene=${path}` : site;
    const address = path === first ? start : named;
    if (address !== location.href) history.replaceState(null, "", address);
  },

  async copy({ text }) {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      notice.offerToCopy(text);
    }
  },

  download({ name }, bytes) {
    const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },

  store({ key, text, asks }) {
    try {
      if (text === null) localStorage.removeItem(STORED + key);
      else localStorage.setItem(STORED + key, text);
      unstored.delete(key);
    } catch {
      if (text === null) unstored.delete(key);
      else if (asks) unstored.add(key);
    }
  },
};
const start = location.href;

async function hasWebGpu() {
  const needs = "scenelens draws with WebGPU";
  if (!isSecureContext) {
    notice.say("This page needs HTTPS", `${needs}, which browsers offer only over https:// and on localhost.`, "");
  } else if (!(await navigator.gpu?.requestAdapter().catch(() => null))) {
    const advice = "Use a current Chrome, Edge, Safari or Firefox with graphics acceleration on, or the desktop program.";
    notice.say("This browser has no WebGPU", `${needs}, which is missing or switched off here. ${advice}`, "");
  } else {
    return true;
  }
}

/** The path of the scene that the address names, once it is here. */
async function namedScene() {
  const scene = query.get("scene");
  if (!scene || scene.startsWith("bundled:")) return scene || null;
  return files.fetchScene(scene, (done, total) => notice.progress("Downloading the scene", done, total));
}

function sceneFailed(cause) {
  const hint = cause instanceof TypeError ? " It may be offline, or not allow other sites to read it (CORS)." : "";
  notice.say("The scene could not be downloaded", `${query.get("scene")}: ${cause.message}.${hint}`);
}

async function main() {
  notice.progress("Starting", 0);
  if (!(await hasWebGpu())) return;
  try {
    const total = Number(document.querySelector("[data-module-bytes]").dataset.moduleBytes);
    const { blob } = await files.download("scenelens_bg.wasm", (done) =>
      notice.progress("Downloading the viewer", done, total),
    );
    module = await WebAssembly.compile(await blob.arrayBuffer());
  } catch (cause) {
    const reason = cause instanceof WebAssembly.CompileError ? "It arrived damaged" : cause.message;
    return stop("The viewer could not be downloaded", `${reason}. Check your connection, and reload.`);
  }
  const scene = await namedScene().catch((cause) => {
    requests.started = () => sceneFailed(cause);
    return null;
  });
  notice.progress("Starting", 0);

  viewer = startWorker();
  viewer.onerror = () => stop("The viewer could not be downloaded", "Check your connection, and reload.");
  viewer.onmessage = ({ data }) => stopped || requests[data.type](data, data.bytes);
  const system = /Mac|iPhone|iPad/.test(navigator.platform) ? "apple" : /Win/.test(navigator.platform) ? "windows" : "";
  const link = /^#v\d/.test(location.hash) ? location.hash.slice(1) : null;
  const surface = canvas.transferControlToOffscreen();
  const tell = (event) => send({ type: "input", event });
  send({ type: "prepare", module, facts: { site, system, stored: JSON.stringify(storedTexts()) } });
  send({ type: "files", ...files.snapshot() });
  send({ type: "start", canvas: surface, address: { scene, link, mode: query.get("mode") } }, [surface]);
  input.listen(canvas, tell, async () => {
    if (scene) await files.refetchScene().catch(sceneFailed);
  });
  files.listen({
    added: () => send({ type: "files", ...files.snapshot() }),
    changed: (id) => answer(id, {}),
    dropped: (paths) => tell({ type: "drop", paths }),
  });
}

addEventListener("hashchange", () => location.reload());
addEventListener("beforeunload", (event) => {
  if (unstored.size > 0) event.preventDefault();
});
main();
