// The editor would indent, and so trap a user who has only the keyboard.
export function render({ model }) {
  const pressed = (event) => {
    const isInEditor = event.composedPath()[0].matches?.(".ace_text-input");
    if (event.key === "Tab" && isInEditor) event.stopPropagation();
  };
  document.addEventListener("keydown", pressed, true);
  model.on("remove", () => document.removeEventListener("keydown", pressed, true));
}
