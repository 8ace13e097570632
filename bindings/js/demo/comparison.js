// The controls that switch between the original and the coded sound, openly or blind.

import { element, input, say } from "./page.js";
import { Twin } from "./twin.js";

const SIDES = [0, 1];

/** @param {number} seconds */
const clock = (seconds) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;

/**
 * The chance of at least `right` heads in so many tosses of a coin.
 * @param {number} right
 * @param {number} trials
 */
function chance(right, trials) {
  let sum = 0;
  for (let heads = trials, term = 0.5 ** trials; heads >= right; heads--) {
    sum += term;
    term *= heads / (trials - heads + 1);
  }
  return sum;
}

export class Comparison {
  /** @type {Twin | undefined} */
  #twin;
  #plots = /** @type {HTMLElement[]} */ ([...document.querySelectorAll(".plot")]);
  #hasCoded = false;
  /** The button that is pressed, and the one behind which the original is. */
  #side = 0;
  #original = 0;
  /** @type {boolean[]} */
  #guesses = [];

  constructor() {
    element("play").onclick = () => this.#togglePlay();
    input("position").oninput = () => this.#seek(input("position").valueAsNumber);
    input("blind").onchange = () => this.#startAfresh();
    for (const side of SIDES) {
      element(`side-${side}`).onclick = () => this.#press(side);
      element(`guess-${side}`).onclick = () => this.#guess(side);
    }
    for (const plot of this.#plots) {
      plot.onclick = ({ clientX }) => {
        const { left, width } = plot.getBoundingClientRect();
        this.#seek(((clientX - left) / width) * (this.#twin?.duration ?? 0));
      };
    }
    document.onkeydown = (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey || !this.#twin) return;
      if (event.key === "1" || event.key === "2") this.#press(Number(event.key) - 1);
      if (event.key === " " && event.target === document.body) {
        event.preventDefault();
        this.#togglePlay();
      }
    };
    setInterval(() => this.#twin?.isPlaying && this.#showTime(), 50);
  }

  /** @param {import("./opening.js").Recording} audio */
  setOriginal(audio) {
    if (audio.channelData[0].length === 0) throw new Error("it holds no audio");
    const twin = new Twin(audio);
    this.#twin?.close();
    [this.#twin, this.#hasCoded, this.#side] = [twin, false, 0];
    input("position").max = String(twin.duration);
    say("coded-caption", "Lapwing");
    const top = audio.sampleRate / 2000;
    const step = [1, 2, 5, 10, 20, 50].find((khz) => top / khz < 5) ?? 50;
    for (const plot of this.#plots) {
      const canvas = /** @type {HTMLCanvasElement} */ (plot.firstElementChild);
      canvas.width = 1;
      plot.replaceChildren(canvas);
      for (let khz = step; khz < 0.95 * top; khz += step) {
        const label = plot.appendChild(document.createElement("span"));
        label.textContent = `${khz} kHz`;
        label.style.bottom = `${(100 * khz) / top}%`;
      }
    }
    this.#startAfresh();
    this.#showTime();
  }

  /**
   * @param {Float32Array<ArrayBuffer>[]} channelData
   * @param {ImageData[]} spectrograms
   */
  setCoded(channelData, spectrograms) {
    this.#twin?.setSound(1, channelData);
    this.#hasCoded = true;
    spectrograms.forEach((image, index) => {
      const canvas = /** @type {HTMLCanvasElement} */ (this.#plots[index].firstElementChild);
      [canvas.width, canvas.height] = [image.width, image.height];
      canvas.getContext("2d")?.putImageData(image, 0, 0);
    });
    this.#startAfresh();
  }

  #startAfresh() {
    const isBlind = input("blind").checked && this.#hasCoded;
    this.#guesses = [];
    this.#original = isBlind ? Math.round(Math.random()) : 0;
    input("blind").disabled = input("side-1").disabled = !this.#hasCoded;
    element("trial").hidden = !isBlind;
    element("spectrograms").hidden = isBlind;
    say("score", "");
    for (const side of SIDES) {
      const label = /** @type {Element} */ (element(`side-${side}`).firstElementChild);
      label.textContent = (isBlind ? ["X", "Y"] : ["Original", "Lapwing"])[side];
    }
    this.#press(this.#side);
  }

  /** @param {number} side */
  #press(side) {
    if (side > 0 && !this.#hasCoded) return;
    this.#side = side;
    this.#twin?.hear(side ^ this.#original);
    for (const at of SIDES) element(`side-${at}`).setAttribute("aria-pressed", String(at === side));
  }

  /** @param {number} side */
  #guess(side) {
    const isRight = side === this.#original;
    const trials = this.#guesses.push(isRight);
    const right = this.#guesses.filter(Boolean).length;
    const percent = Number((100 * chance(right, trials)).toPrecision(2));
    const score = `${right} of ${trials} so far, which guessing matches ${percent}% of the time`;
    say("score", `${isRight ? "Right" : "Wrong"}. ${score}. Shuffled again.`);
    this.#original = Math.round(Math.random());
    this.#press(this.#side);
    // The break hides whether the shuffle changed the sound.
    this.#seek(this.#twin?.time ?? 0);
  }

  #togglePlay() {
    if (this.#twin?.isPlaying) this.#twin.pause();
    else this.#twin?.play();
    this.#showTime();
  }

  /** @param {number} seconds */
  #seek(seconds) {
    if (this.#twin) this.#twin.time = Math.min(seconds, 0.999 * this.#twin.duration);
    this.#showTime();
  }

  #showTime() {
    if (!this.#twin) return;
    const { time, duration, isPlaying } = this.#twin;
    say("play", isPlaying ? "Pause" : "Play");
    say("clock", `${clock(time)} / ${clock(duration)}`);
    input("position").value = String(time);
    element("spectrograms").style.setProperty("--position", `${(100 * time) / duration}%`);
  }
}
