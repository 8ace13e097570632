// The entry `lapwing/element`, which defines `<lapwing-audio>`.

import { attachControls } from "./controls.js";
import { Playback } from "./playback.js";

/** A page that is rendered on a server imports this too. */
const Base = globalThis.HTMLElement ?? Object;

/** Plays a `.lpw` file. Its members and events are named as those of `<audio>`. */
export class LapwingAudio extends Base {
  static observedAttributes = ["src"];

  /** @type {Playback | undefined} */
  #playback;
  /** @type {Error | null} */
  #error = null;
  #paused = true;
  #ended = false;
  #muted = false;
  #volume = 1;
  #show = attachControls(this);

  get src() {
    return this.getAttribute("src") ?? "";
  }

  set src(url) {
    this.setAttribute("src", url);
  }

  get loop() {
    return this.hasAttribute("loop");
  }

  set loop(loop) {
    this.toggleAttribute("loop", loop);
  }

  /** In seconds. */
  get currentTime() {
    return this.#playback?.time ?? 0;
  }

  set currentTime(seconds) {
    if (!Number.isFinite(seconds)) throw new TypeError("the time must be a finite number");
    if (!this.src) return;
    this.#load().time = seconds;
    this.#ended = false;
    this.#announce("seeking");
    this.#announce("timeupdate");
  }

  /** In seconds, or NaN until `durationchange`. */
  get duration() {
    return this.#playback?.duration ?? NaN;
  }

  get paused() {
    return this.#paused;
  }

  get ended() {
    return this.#ended;
  }

  get error() {
    return this.#error;
  }

  /** @returns {Record<string, string[]>} Empty until `loadedmetadata`. */
  get tags() {
    return this.#playback?.tags ?? {};
  }

  /** @returns {import("./values.js").Warning[]} */
  get warnings() {
    return this.#playback?.warnings ?? [];
  }

  /** From 0 to 1. */
  get volume() {
    return this.#volume;
  }

  set volume(volume) {
    if (!(volume >= 0 && volume <= 1)) throw new RangeError("the volume must be 0 to 1");
    this.#volume = volume;
    this.#changeVolume();
  }

  get muted() {
    return this.#muted;
  }

  set muted(muted) {
    this.#muted = muted;
    this.#changeVolume();
  }

  /** Resolves once the browser lets the sound start. After an error, it tries again. */
  async play() {
    if (!this.src) throw new Error("<lapwing-audio> has no src");
    if (this.#error) {
      const time = this.currentTime;
      this.#unload();
      this.#load().time = time;
    }
    if (this.#ended) this.currentTime = 0;
    const playback = this.#load();
    const started = playback.play();
    this.#setPaused(false);
    await started.catch((error) => {
      if (playback === this.#playback) this.#fail(error);
      throw error;
    });
  }

  pause() {
    this.#playback?.pause();
    this.#setPaused(true);
  }

  connectedCallback() {
    // What a script set before the element was defined hides the accessors.
    for (const name of ["src", "loop", "volume", "muted"].filter((it) => Object.hasOwn(this, it))) {
      const value = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    this.#preload();
  }

  disconnectedCallback() {
    // An element that is only being moved plays on.
    queueMicrotask(() => this.isConnected || this.#unload());
  }

  attributeChangedCallback() {
    this.#unload();
    if (this.isConnected) this.#preload();
  }

  #preload() {
    if (this.src && this.getAttribute("preload") !== "none") this.#load();
    this.#show();
  }

  #load() {
    if (!this.#playback) {
      this.#playback = new Playback(this.src, (event, error) => this.#hear(event, error));
      this.#playback.setVolume(this.#muted ? 0 : this.#volume);
    }
    return this.#playback;
  }

  #unload() {
    this.#playback?.close();
    [this.#playback, this.#error, this.#ended] = [undefined, null, false];
    this.#setPaused(true);
    this.#show();
  }

  /**
   * @param {string} event
   * @param {unknown} error
   */
  #hear(event, error) {
    if (event === "error") return this.#fail(error);
    if (event === "ended") {
      if (this.loop && this.currentTime > 0) return void (this.currentTime = 0);
      this.#ended = true;
      this.pause();
    }
    this.#announce(event);
  }

  /** @param {unknown} cause */
  #fail(cause) {
    if (this.#error) return;
    const reason = cause instanceof Error ? cause.message : cause;
    this.#error = new Error(`${this.src}: ${reason}`, { cause });
    this.pause();
    this.#announce("error");
  }

  /** @param {boolean} paused */
  #setPaused(paused) {
    if (paused === this.#paused) return;
    this.#paused = paused;
    this.#announce(paused ? "pause" : "play");
  }

  #changeVolume() {
    this.#playback?.setVolume(this.#muted ? 0 : this.#volume);
    this.#announce("volumechange");
  }

  /** @param {string} event */
  #announce(event) {
    this.#show();
    this.dispatchEvent(new Event(event));
  }
}

if (globalThis.customElements && !customElements.get("lapwing-audio")) {
  customElements.define("lapwing-audio", LapwingAudio);
}
