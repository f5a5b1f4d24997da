// Keys, the pointer and fingers, as the events of `src/viewer/page/input.rs`.

import { chooseEarly } from "./files.js";

/** This field has the focus, so that text arrives as the system composes it, and phones show a keyboard. */
const keys = document.querySelector("#keys");
const [PRIMARY, MIDDLE] = [0, 1];
/** In pixels. egui takes a press that moves farther for a drag. */
const CLICK_REACH = 6;
/** The shortcuts with Ctrl that the viewer has. The others stay the browser's. */
const SHORTCUTS = /^([aeosyz]|Arrow.*|Home|End|Backspace|Delete)$/i;

const modifiers = ({ altKey, ctrlKey, shiftKey, metaKey }) => ({ alt: altKey, ctrl: ctrlKey, shift: shiftKey, meta: metaKey });
const isTyping = () => keys.inputMode === "text";

/** The buttons and the keys for which the viewer will ask for a file: see `ui/gestures.rs`. */
let gestures = [];

export function expect(latest) {
  gestures = latest;
}

const buttonAt = ([x, y]) => gestures.find(({ button: b }) => b && b[0] <= x && x < b[2] && b[1] <= y && y < b[3]);

/** `caret` is where text is being typed, if it is. */
export function showCaret(caret) {
  keys.inputMode = caret ? "text" : "none";
  keys.style.translate = caret ? `${caret[0]}px ${caret[1]}px` : "";
}

/** `refresh` is awaited before F5 reaches the viewer. */
export function listen(canvas, tell, refresh) {
  screen(canvas, tell);
  keyboard(tell, refresh);
  pointer(canvas, tell);
  // A frame leaves the keyboard to the page around it until it is clicked.
  if (window === top) keys.focus({ preventScroll: true });
}

function screen(canvas, tell) {
  const measure = () => {
    const { width, height } = canvas.getBoundingClientRect();
    const size = [width, height].map((side) => Math.round(side * devicePixelRatio));
    tell({ type: "screen", size, scale: devicePixelRatio, hidden: document.hidden });
  };
  const followScale = () => {
    measure();
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", followScale, { once: true });
  };
  followScale();
  new ResizeObserver(measure).observe(canvas);
  document.addEventListener("visibilitychange", measure);
}

function keyboard(tell, refresh) {
  const onKey = async (event) => {
    const { key, code, repeat, target } = event;
    if (event.isComposing || target.closest?.("#notice")) return;
    const pressed = event.type === "keydown";
    const command = (event.ctrlKey || event.metaKey) && !event.altKey;
    if (command && pressed && /^[cx]$/i.test(key)) tell({ type: key.toLowerCase() === "c" ? "copy" : "cut" });
    if (command && pressed && key.length === 1 && !SHORTCUTS.test(key)) return;
    const leavesFrame = key === "Tab" && window !== top && !isTyping();
    const ours = /^(Enter|Tab|Backspace|Delete|Arrow.*|Home|End|Page.*|F5|F12)$/.test(key) && !event.altKey;
    if (command ? SHORTCUTS.test(key) : ours && !leavesFrame) event.preventDefault();
    const name = `${command ? "Ctrl+" : ""}${key.toUpperCase()}`;
    const gesture = pressed && !repeat && !event.altKey && gestures.find(({ key }) => key === name);
    if (gesture) chooseEarly(gesture.folder);
    if (pressed && key === "F5") await refresh();
    tell({ type: "key", key, code, pressed, repeat, modifiers: modifiers(event) });
  };
  addEventListener("keydown", onKey);
  addEventListener("keyup", onKey);
  const typed = (event) => {
    if (event.isComposing) return;
    if (keys.value) tell({ type: "text", text: keys.value });
    keys.value = "";
  };
  keys.addEventListener("input", typed);
  keys.addEventListener("compositionend", typed);
  keys.addEventListener("paste", (event) => {
    event.preventDefault();
    tell({ type: "paste", text: event.clipboardData.getData("text/plain") });
  });
  addEventListener("focus", () => tell({ type: "focus", on: true }));
  addEventListener("blur", () => tell({ type: "focus", on: false }));
}

function pointer(canvas, tell) {
  const place = (event) => [event.clientX, event.clientY];
  const button = (event, at, button, pressed) => tell({ type: "button", at, button, pressed, modifiers: modifiers(event) });

  // One finger is the pointer. Two zoom by their distance, and pan as the middle button does.
  const fingers = new Map();
  let held;
  const pair = () => {
    const [a, b] = fingers.values();
    return { at: [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2], span: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };
  const touch = (event) => {
    const at = place(event);
    if (event.type === "pointerdown" && fingers.size < 2) {
      fingers.set(event.pointerId, at);
      if (fingers.size === 1) {
        tell({ type: "move", at });
        tell({ type: "touch", at, down: true });
        button(event, at, (held = PRIMARY), true);
      } else {
        button(event, pair().at, MIDDLE, true);
        if (held === PRIMARY) button(event, pair().at, PRIMARY, false);
        held = MIDDLE;
      }
    } else if (event.type === "pointermove" && fingers.has(event.pointerId)) {
      const before = held === MIDDLE && pair();
      fingers.set(event.pointerId, at);
      if (held !== undefined) tell({ type: "move", at: before ? pair().at : at });
      if (before && before.span > 0 && pair().span > 0) tell({ type: "zoom", factor: pair().span / before.span });
    } else if (fingers.delete(event.pointerId) && held !== undefined) {
      button(event, at, held, false);
      tell({ type: "touch", at, down: false });
      tell({ type: "leave" });
      held = undefined;
    }
  };

  // A press and a release close together on a button that asks for a file open the dialog.
  let pressedAt;
  const click = (event) => {
    const at = place(event);
    if (event.type === "pointerdown") pressedAt = event.button === PRIMARY ? at : undefined;
    if (event.type !== "pointerup" || !pressedAt) return;
    const gesture = Math.hypot(at[0] - pressedAt[0], at[1] - pressedAt[1]) < CLICK_REACH && buttonAt(at);
    if (gesture) chooseEarly(gesture.folder);
  };

  for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"]) {
    canvas.addEventListener(type, (event) => {
      if (type === "pointerup") keys.focus({ preventScroll: true });
      click(event);
      if (event.pointerType === "touch") return touch(event);
      if (type === "pointerdown" && event.isTrusted) canvas.setPointerCapture(event.pointerId);
      tell({ type: "move", at: place(event) });
      // A second button is pressed and released in a move.
      const bit = [1, 4, 2][event.button];
      if (bit) button(event, place(event), event.button, (event.buttons & bit) !== 0);
    });
  }
  canvas.addEventListener("pointerleave", () => fingers.size > 0 || tell({ type: "leave" }));
  // The first would move the focus, and the second cover a right drag.
  for (const type of ["mousedown", "contextmenu"]) canvas.addEventListener(type, (event) => event.preventDefault());
  canvas.addEventListener("wheel", (event) => {
    event.preventDefault();
    const delta = [-event.deltaX, -event.deltaY];
    tell({ type: "move", at: place(event) });
    tell({ type: "wheel", delta, lines: event.deltaMode !== 0, modifiers: modifiers(event) });
  }, { passive: false });
}
