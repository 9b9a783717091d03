const FADE_S = 0.02;  // a sound that is cut off would click

export function render({ model }) {
  let context, playing;
  model.on("msg:custom", ({ ears, rate_hz }) => {
    context ??= new AudioContext();
    context.resume();
    const channels = ears.map((packed) => {
      const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
      return new Float32Array(bytes.buffer);
    });
    const buffer = new AudioBuffer({ length: channels[0].length, numberOfChannels: ears.length, sampleRate: rate_hz });
    channels.forEach((samples, ear) => buffer.copyToChannel(samples, ear));

    const now = context.currentTime;
    playing?.gain.setValueAtTime(1, now).linearRampToValueAtTime(0, now + FADE_S);
    playing = new GainNode(context);
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(playing).connect(context.destination);
    source.start(now + 4 * FADE_S);
  });
  return document.createElement("span");
}
