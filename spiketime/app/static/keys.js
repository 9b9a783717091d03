// A button that was reached by keyboard keeps its own Enter and space. One that was clicked does not.
let clicked = [];
document.addEventListener("pointerdown", (event) => { clicked = event.composedPath(); }, true);
document.addEventListener("keydown", (event) => { if (event.key === "Tab") clicked = []; }, true);

export function render({ model, el }) {
  const pressed = (event) => {
    const key = (event.shiftKey && event.key.length > 1 ? "Shift+" : "") +
      (event.key.length > 1 ? event.key : event.key.toLowerCase());
    const isShown = el.checkVisibility({ visibilityProperty: true });
    const target = event.composedPath()[0];
    const isTyping = target.matches?.("input, textarea, select");
    const isPressing = ["Enter", " "].includes(key) && target.matches?.("button, a") &&
      !clicked.includes(target);
    const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
    if (!isShown || isTyping || isPressing || isShortcut || !model.wanted.includes(key)) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down must not answer several trials, or run the volume up.
    if (event.type === "keydown" && !event.repeat) model.send_msg(key);
  };
  for (const type of ["keydown", "keyup"]) {
    document.addEventListener(type, pressed, true);
    model.on("remove", () => document.removeEventListener(type, pressed, true));
  }
}
