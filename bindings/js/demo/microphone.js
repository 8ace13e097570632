// Sends the microphone through the packet codec, in an AudioWorklet.

import { input, reason, say, settings } from "./page.js";

/** @type {{ context: AudioContext, stream?: MediaStream, node?: AudioWorkletNode } | undefined} */
let live;

export function retuneMicrophone() {
  say("loss-value", `${input("loss").value}%`);
  live?.node?.port.postMessage({ options: settings(1), loss: input("loss").valueAsNumber / 100 });
}

async function start() {
  if (!navigator.mediaDevices) throw new Error("browsers allow it only on HTTPS or localhost");
  /** @type {NonNullable<typeof live>} */
  const own = (live = { context: new AudioContext({ latencyHint: "interactive" }) });
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  own.stream = await navigator.mediaDevices.getUserMedia({ audio });
  await own.context.audioWorklet.addModule(new URL("worklet.js", import.meta.url));
  const mono = { channelCount: 1, outputChannelCount: [1] };
  own.node = new AudioWorkletNode(own.context, "lapwing", { ...mono, channelCountMode: "explicit" });
  own.node.onprocessorerror = () => fail("the codec stopped");
  own.stream.getTracks()[0].onended = () => fail("it was disconnected");
  own.node.port.onmessage = ({ data: { kbps, delay, peak, lost } }) => {
    if (own !== live) return;
    say("live", `${kbps.toFixed(0)} kb/s, ${delay.toFixed(1)} ms of codec delay, ${lost} packets concealed`);
    input("level").value = String(20 * Math.log10(peak + 1e-3));
  };
  own.context.createMediaStreamSource(own.stream).connect(own.node).connect(own.context.destination);
  retuneMicrophone();
  say("microphone", "Stop the microphone");
}

function stop() {
  live?.stream?.getTracks().forEach((track) => track.stop());
  live?.context.close();
  live = undefined;
  input("level").value = "-60";
  say("live", "");
  say("microphone", "Start the microphone");
}

/** @param {unknown} error */
function fail(error) {
  stop();
  say("live-problem", `The microphone cannot be used: ${reason(error)}`);
}

input("microphone").onclick = async () => {
  if (live) return stop();
  say("live-problem", "");
  input("microphone").disabled = true;
  await start().catch(fail);
  input("microphone").disabled = false;
};
input("loss").oninput = retuneMicrophone;
retuneMicrophone();
