// The page's side of playback: loads a trial's sounds and steers the worklet that plays them.

import { createOutlet } from "./outlet.js";
import { request } from "./server.js";

// ITU-R BS.1534-3 allows no shorter loop.
const SHORTEST_LOOP_SECONDS = 0.5;
const VOLUME_GLIDE_SECONDS = 0.01;

const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

/** Times are in seconds. `onChange` is called whenever something that the page shows has changed. */
export class Player {
  ready = false;
  playing = false;
  selected = null;
  position = 0;
  duration = 0;
  loop = { start: 0, end: 0 };
  onChange = () => {};
  #context = null;
  #outlet = null;
  #volume = null;
  #gain = 1;
  #item = null;

  /** Loads a trial. The loop is kept for as long as the item is the same. */
  async load(item, urls) {
    this.stop();
    const download = async (url) => new Float32Array(await (await request(url)).arrayBuffer());
    const sounds = await Promise.all(urls.map(download));
    if (item.name !== this.#item?.name) {
      await this.#connect(item);
      this.#item = item;
      this.duration = item.frames / item.sample_rate;
      this.setLoop(0, this.duration);
    }
    this.#outlet.port.postMessage({ sounds, selected: 0 }, sounds.map((sound) => sound.buffer));
    this.ready = true;
    this.seek(this.loop.start);
  }

  // The context runs at the item's own rate, so that the samples reach the browser's output untouched.
  async #connect({ sample_rate: sampleRate, channels }) {
    this.#item = null;
    await this.#context?.close();
    this.#context = new AudioContext({ sampleRate });
    const { destination } = this.#context;
    // Firefox reports no channels at all while it has no sound device.
    const wanted = Math.min(channels, destination.maxChannelCount);
    if (wanted > destination.channelCount) destination.channelCount = wanted;
    this.#outlet = await createOutlet(this.#context, channels);
    this.#outlet.port.onmessage = ({ data }) => {
      if (!this.playing) return;
      this.position = data / sampleRate;
      this.onChange();
    };
    this.#volume = new GainNode(this.#context, { gain: this.#gain });
    this.#outlet.node.connect(this.#volume).connect(destination);
  }

  /** @param {number} decibels At most 0, which leaves the samples untouched. It applies to every sound alike. */
  setVolume(decibels) {
    this.#gain = 10 ** (decibels / 20);
    this.#volume?.gain.setTargetAtTime(this.#gain, this.#context.currentTime, VOLUME_GLIDE_SECONDS);
  }

  get outputChannels() {
    return this.#context.destination.channelCount;
  }

  play(selected) {
    // Browsers keep a context silent until the listener has pressed something.
    this.#context.resume();
    Object.assign(this, { selected, playing: true });
    this.#send({ selected, playing: true });
  }

  pause() {
    this.playing = false;
    this.#send({ playing: false });
  }

  /** Falls silent until the next `load`. */
  stop() {
    Object.assign(this, { ready: false, selected: null });
    this.pause();
  }

  seek(seconds) {
    this.position = clamp(seconds, this.loop.start, this.loop.end);
    this.#send({ position: this.#frame(this.position) });
  }

  setLoop(from, to) {
    const start = clamp(from, 0, this.duration - SHORTEST_LOOP_SECONDS);
    const end = clamp(to, start + SHORTEST_LOOP_SECONDS, this.duration);
    this.loop = { start, end };
    if (this.position < start || this.position >= end) this.position = start;
    this.#send({ loopStart: this.#frame(start), loopEnd: this.#frame(end) });
  }

  #frame(seconds) {
    return Math.round(seconds * this.#item.sample_rate);
  }

  #send(change) {
    this.#outlet?.port.postMessage(change);
    this.onChange();
  }
}
