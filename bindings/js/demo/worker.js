// Encodes, decodes and analyses, away from the page's thread.

import { decode, Encoder } from "./lapwing/index.js";
import { spectrogram } from "./spectrogram.js";

/**
 * @param {import("./opening.js").Recording} audio
 * @param {import("./lapwing/index.js").EncodeOptions} options
 */
async function roundTrip(audio, options) {
  const { channelData: original, sampleRate } = audio;
  const encoder = new Encoder({ ...audio, channels: original.length }, options);
  /** Yields the audio a second at a time, and moves the progress bar between two places. */
  function* seconds(/** @type {number} */ from, /** @type {number} */ to) {
    for (let at = 0; at < original[0].length; at += sampleRate) {
      yield original.map((plane) => plane.subarray(at, at + sampleRate));
      postMessage({ progress: from + ((to - from) * (at + 1)) / original[0].length });
    }
  }
  for (const second of seconds(0, 0.2)) encoder.preview(second);
  const pages = Array.from(seconds(0.2, 0.9), (second) => encoder.encode(second));
  const blob = new Blob([...pages, encoder.finish()], { type: "application/octet-stream" });
  const { channelData } = await decode(await blob.arrayBuffer());
  const spectrograms = [original, channelData].map(spectrogram);
  const transfer = channelData.map((plane) => plane.buffer);
  postMessage({ blob, channelData, spectrograms }, { transfer });
}

onmessage = ({ data }) =>
  roundTrip(data.audio, data.options).catch((error) => postMessage({ error: error.message }));
