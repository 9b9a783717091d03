export function render({ model }) {
  const zone = Object.assign(document.createElement("label"), { className: "drop" });
  const input = Object.assign(document.createElement("input"), { type: "file" });
  zone.append(`Drop ${model.wanted} here, or click to choose. Up to ${model.limit_bytes / 1e6} MB.`, input);

  const send = (file) => {
    if (!file) return;
    const about = { name: file.name, size: file.size };
    if (file.size > model.limit_bytes) return model.send_msg({ ...about, content: "" });
    const reader = new FileReader();
    reader.onloadend = () => model.send_msg({ ...about, content: reader.result?.split(",").at(-1) ?? "" });
    reader.readAsDataURL(file);
  };
  input.onchange = () => {
    send(input.files[0]);
    input.value = "";  // so that the same file can be chosen again
  };
  zone.ondragover = (event) => event.preventDefault();
  zone.ondrop = (event) => {
    event.preventDefault();
    send(event.dataTransfer.files[0]);
  };
  return zone;
}
