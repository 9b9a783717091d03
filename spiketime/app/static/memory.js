export function render({ model }) {
  const name = "spiketime";
  model.on("kept", () => {
    try { sessionStorage.setItem(name, model.kept); } catch { /* storage is off, or full */ }
  });
  let recalled = null;
  try { recalled = sessionStorage.getItem(name); } catch { /* storage is off */ }
  model.recalled = recalled || "{}";
}
