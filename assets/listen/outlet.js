// @ts-check
// Puts the switcher into an audio graph.

import { Switcher } from "./switcher.js";

// About 40 ms, in which the page's own thread can draw without making the sound stumble.
const FALLBACK_BLOCK_FRAMES = 2048;

/**
 * Browsers offer AudioWorklet only over HTTPS or on the same machine. Elsewhere the page's own thread makes the same
 * samples, and answers a little later.
 * @param {AudioContext} context
 * @param {number} channels
 * @returns {Promise<{node: AudioNode, port: MessagePort}>}
 */
export async function createOutlet(context, channels) {
  if (context.audioWorklet) {
    await context.audioWorklet.addModule("worklet.js");
    const node = new AudioWorkletNode(context, "switcher", { numberOfInputs: 0, outputChannelCount: [channels] });
    return { node, port: node.port };
  }
  const { port1, port2 } = new MessageChannel();
  const switcher = new Switcher(context.sampleRate, port2);
  const node = context.createScriptProcessor(FALLBACK_BLOCK_FRAMES, 1, channels);
  node.onaudioprocess = ({ outputBuffer }) =>
    switcher.fill(Array.from({ length: channels }, (_, channel) => outputBuffer.getChannelData(channel)));
  return { node, port: port1 };
}
