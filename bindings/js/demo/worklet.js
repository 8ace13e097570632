// Encodes and decodes each frame as soon as it is full, and loses some packets on request.

import { PacketDecoder, PacketEncoder } from "./lapwing/index.js";

const DELAY_MS = 12.5;
const PACKETS_A_REPORT = 10;

class Link {
  #encoder;
  #decoder;
  #frame;
  #decoded;
  #filled = 0;
  #tally = { packets: 0, bytes: 0, peak: 0 };
  #lost = 0;

  /** @param {import("./lapwing/index.js").EncodeOptions} options */
  constructor(options) {
    this.#encoder = new PacketEncoder({ sampleRate, channels: 1 }, { ...options, delay: DELAY_MS });
    this.#decoder = new PacketDecoder(this.#encoder.header);
    this.#frame = new Float32Array(this.#encoder.info.frameLength);
    this.#decoded = this.#frame.slice();
  }

  /**
   * Takes a sample, and gives one of the frame before.
   * @param {number} sample
   * @param {number} loss
   */
  pass(sample, loss) {
    const delayed = this.#decoded[this.#filled];
    this.#frame[this.#filled++] = sample;
    this.#tally.peak = Math.max(this.#tally.peak, Math.abs(delayed));
    if (this.#filled === this.#frame.length) {
      const packet = this.#encoder.encode([this.#frame]);
      const isLost = Math.random() < loss;
      [this.#decoded] = isLost ? this.#decoder.conceal() : this.#decoder.decode(packet);
      this.#filled = 0;
      this.#lost += Number(isLost);
      this.#tally.packets++;
      this.#tally.bytes += packet.length;
    }
    return delayed;
  }

  /** What has passed since the last report, once that is enough to tell. */
  report() {
    const { packets, bytes, peak } = this.#tally;
    if (packets < PACKETS_A_REPORT) return undefined;
    this.#tally = { packets: 0, bytes: 0, peak: 0 };
    const kbps = (8 * bytes * sampleRate) / (packets * this.#frame.length) / 1000;
    const delay = (1000 * this.#encoder.info.delaySamples) / sampleRate;
    return { kbps, delay, peak, lost: this.#lost };
  }
}

class Processor extends AudioWorkletProcessor {
  /** @type {Link | undefined} */
  #link;
  #options = "";
  #loss = 0;

  constructor() {
    super();
    this.port.onmessage = ({ data: { options, loss } }) => {
      if (JSON.stringify(options) !== this.#options) this.#link = new Link(options);
      [this.#options, this.#loss] = [JSON.stringify(options), loss];
    };
  }

  /**
   * @param {Float32Array[][]} inputs
   * @param {Float32Array[][]} outputs
   */
  process([[input]], [[output]]) {
    if (!this.#link) return true;
    for (let n = 0; n < output.length; n++) output[n] = this.#link.pass(input?.[n] ?? 0, this.#loss);
    const report = this.#link.report();
    if (report) this.port.postMessage(report);
    return true;
  }
}

registerProcessor("lapwing", Processor);
