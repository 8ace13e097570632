// Takes a file, has it coded whenever the settings change, and shows the result.

import { Comparison } from "./comparison.js";
import { backEnds } from "./lapwing/index.js";
import { retuneMicrophone } from "./microphone.js";
import { open } from "./opening.js";
import { element, input, reason, say, settings } from "./page.js";

/** @import { Recording } from "./opening.js" */

/** @type {Record<string, string>} */
const QUANTIZERS = {
  trellis: "Trellis",
  scalar: "Scalar",
  cwrs: "Pulses, CWRS",
  fpc: "Pulses, factorial",
  "re8-ste": "RE8 lattice, split table",
  "re8-voronoi": "RE8 lattice, Voronoi",
  sign: "Sign codebook",
};

const comparison = new Comparison();
const save = /** @type {HTMLAnchorElement} */ (element("save"));
const progress = /** @type {HTMLProgressElement} */ (element("progress"));

/** @type {{ file: File, audio: Recording } | undefined} */
let chosen;
/** @type {File | undefined} */
let latestFile;
/** @type {Worker | undefined} */
let worker;

/** @param {File | undefined} file */
async function choose(file) {
  if (!file) return;
  latestFile = file;
  say("problem", "");
  try {
    const audio = await open(file);
    if (file !== latestFile) return;
    comparison.setOriginal(audio);
    chosen = { file, audio };
    const channels = audio.channelData.length;
    const layout = ["mono", "stereo"][channels - 1] ?? `${channels} channels`;
    say("name", file.name);
    say("facts", `${audio.sampleRate / 1000} kHz, ${layout}. Drop another file at any time.`);
    say("problem", (audio.warnings ?? []).map(({ message }) => message).join("; "));
    element("result").hidden = false;
    code();
  } catch (error) {
    if (file === latestFile) say("problem", `${file.name} could not be read: ${reason(error)}`);
  }
}

function code() {
  if (!chosen) return;
  const { file, audio } = chosen;
  const options = settings(audio.channelData.length);
  const pcm = 2 * audio.channelData.length * audio.channelData[0].length;
  /** @param {string} message */
  const stop = (message) => {
    worker?.terminate();
    progress.hidden = true;
    say("status", message);
  };
  stop("Coding…");
  showSizes({ pcm, file: file.size, coded: 0 });
  [save.hidden, progress.hidden, progress.value] = [true, false, 0];
  worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.onerror = (event) => stop(`Coding failed: ${event.message ?? "the codec did not load"}`);
  worker.onmessage = ({ data }) => {
    if (data.progress) return void (progress.value = data.progress);
    if (data.error) return stop(`Coding failed: ${data.error}`);
    const { size } = data.blob;
    const kbps = (8 * size * audio.sampleRate) / audio.channelData[0].length / 1000;
    stop(`${kbps.toFixed(1)} kb/s, which is ${((100 * size) / pcm).toFixed(1)}% of the size of PCM.`);
    const backEnd = `${options.quantizer}+${options.entropy}`;
    say("coded-caption", `Lapwing, ${backEnd} at ${options.bitrate} kb/s`);
    showSizes({ pcm, file: file.size, coded: size });
    comparison.setCoded(data.channelData, data.spectrograms);
    URL.revokeObjectURL(save.href);
    save.href = URL.createObjectURL(data.blob);
    save.download = `${file.name.replace(/\.[^.]*$/, "")}.lpw`;
    save.hidden = false;
  };
  worker.postMessage({ audio, options });
}

/** @param {Record<string, number>} sizes */
function showSizes(sizes) {
  const most = Math.max(...Object.values(sizes));
  for (const [name, size] of Object.entries(sizes)) {
    element(`bar-${name}`).style.width = `${(100 * size) / most}%`;
    const text = size < 1e6 ? `${(size / 1e3).toFixed(1)} kB` : `${(size / 1e6).toFixed(2)} MB`;
    say(`size-${name}`, size ? text : "…");
  }
}

for (const [index, { quantizer, entropy }] of backEnds().entries()) {
  const label = `${QUANTIZERS[quantizer] ?? quantizer} + ${entropy}${index ? "" : " (default)"}`;
  element("back-end").append(new Option(label, `${quantizer}+${entropy}`));
}
const showBitrate = () => say("bitrate-value", `${input("bitrate").value} kb/s`);
showBitrate();
input("bitrate").oninput = showBitrate;
input("bitrate").onchange = input("back-end").onchange = () => {
  code();
  retuneMicrophone();
};

element("choose").onclick = () => input("file").click();
input("file").onchange = () => choose(input("file").files?.[0]);
element("sample").onclick = () =>
  fetch("sample.wav")
    .then(async (response) => choose(new File([await response.blob()], "sample.wav")))
    .catch((error) => say("problem", `The sample could not be fetched: ${reason(error)}`));
document.ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
document.ondragleave = () => document.body.classList.remove("dragging");
document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  choose(event.dataTransfer?.files[0]);
};
