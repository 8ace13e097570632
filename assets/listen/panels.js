// The sound buttons and the answer controls of one trial: a choice for ABX and A/B, sliders for the others.

import { byId, element, keyButton } from "./controls.js";

const RATED_KEYS = "1234567890-=";
const REFERENCE = "Reference";

/**
 * @typedef {object} Scale
 * @property {string} name The answer's field, and the panel's style.
 * @property {string[]} words From the top down.
 * @property {number} bottom In steps.
 * @property {number} top In steps.
 * @property {number} decimals How many a step has.
 */

/** @type {Scale} */
export const QUALITY = { name: "scores", words: ["Excellent", "Good", "Fair", "Poor", "Bad"], bottom: 0, top: 100, decimals: 0 };
/** @type {Scale} */
export const IMPAIRMENT = {
  name: "grades",
  words: ["5 Imperceptible", "4 Perceptible, but not annoying", "3 Slightly annoying", "2 Annoying", "1 Very annoying"],
  bottom: 10,
  top: 50,
  decimals: 1,
};

/** What the panels share: a button for each sound, and a record of which have been played. */
class Panel {
  constructor(labels, player) {
    Object.assign(this, { labels, player, heard: new Set(), columns: [], buttons: [] });
    labels.forEach((label, slot) => {
      const key = label === REFERENCE ? "r" : (RATED_KEYS[label - 1] ?? label.toLowerCase());
      const button = keyButton(label, key, () => this.play(slot));
      button.setAttribute("aria-label", `Play ${label}`);
      this.buttons.push(button);
      this.columns.push(element("div", { class: "sound" }, button));
    });
    byId("sounds").replaceChildren(...this.columns);
    byId("choices").replaceChildren();
  }

  play(slot) {
    if (!this.player.ready) return;
    this.heard.add(slot);
    this.player.play(slot);
  }

  /** What the listener has yet to do before answering, if anything. */
  missing() {
    const unheard = this.labels.filter((label, slot) => label !== REFERENCE && !this.heard.has(slot));
    return unheard.length ? `Still to hear: ${unheard.join(", ")}` : "";
  }

  refresh() {
    this.buttons.forEach((button, slot) => {
      button.disabled = !this.player.ready;
      button.setAttribute("aria-pressed", slot === this.player.selected);
    });
  }
}

export class ChoicePanel extends Panel {
  /** `choices` are the `[label, answer]` pairs to pick from. */
  constructor(labels, player, choices) {
    super(labels, player);
    this.choices = choices.map(([label, answer], index) => {
      const choose = () => {
        this.answer = answer;
        player.onChange();
      };
      return { answer, button: keyButton(label, String(index + 1), choose) };
    });
    byId("choices").append(...this.choices.map(({ button }) => button));
  }

  missing() {
    return super.missing() || (this.answer ? "" : "Choose an answer");
  }

  refresh() {
    super.refresh();
    for (const { answer, button } of this.choices) button.setAttribute("aria-pressed", answer === this.answer);
  }
}

/** An ABX trial that does not count, and says whether the choice was right. */
export class PracticePanel extends ChoicePanel {
  /** The slot of the sound that X is a copy of. */
  copied = Math.random() < 0.5 ? 0 : 1;

  /** @returns {string} */
  verdict() {
    if (!this.answer) return "";
    return `${this.answer === this.choices[this.copied].answer ? "Right" : "Wrong"}: X is ${this.labels[this.copied]}`;
  }
}

export class RatingPanel extends Panel {
  /** Unsent ratings are kept under `draftName`, so that a reload does not lose them. */
  constructor(labels, player, draftName, scale) {
    super(labels, player);
    Object.assign(this, { draftName, scale, middle: (scale.bottom + scale.top) / 2 });
    this.scores = JSON.parse(sessionStorage.getItem(draftName)) ?? labels.slice(1).map(() => null);
    byId("sounds").classList.add("rated", scale.name);
    if (labels[0] !== REFERENCE) this.buttons[0].append(" (reference)");
    const grades = scale.words.map((grade) => element("span", {}, grade));
    this.columns[0].prepend(element("div", { class: "scale" }, ...grades));
    this.sliders = this.scores.map((_, index) => this.#addSlider(index + 1));
  }

  #addSlider(slot) {
    const { bottom: min, top: max } = this.scale;
    const input = element("input", { type: "range", min, max, "aria-label": `Rating of ${this.labels[slot]}` });
    const output = element("output", { "aria-hidden": true });
    // Touching a slider plays its sound, so that a rating always goes to the sound being heard.
    const select = () => this.player.selected !== slot && this.play(slot);
    input.onfocus = input.onpointerdown = select;
    input.oninput = input.onclick = () => {
      const score = input.valueAsNumber;
      select();
      this.#rate(slot, score);
    };
    this.columns[slot].prepend(output, input);
    return { input, output };
  }

  #rate(slot, score) {
    this.scores[slot - 1] = Math.max(this.scale.bottom, Math.min(this.scale.top, score));
    sessionStorage.setItem(this.draftName, JSON.stringify(this.scores));
    this.player.onChange();
  }

  /** Moves the rating of the sound being heard. */
  nudge(step) {
    const slot = this.player.selected;
    if (slot) this.#rate(slot, (this.scores[slot - 1] ?? this.middle) + step);
  }

  get answer() {
    return { [this.scale.name]: this.scores.map((score) => Number(this.#text(score))) };
  }

  /**
   * @param {number} steps
   * @returns {string}
   */
  #text(steps) {
    return (steps / 10 ** this.scale.decimals).toFixed(this.scale.decimals);
  }

  missing() {
    const unrated = this.labels.slice(1).filter((_, index) => this.scores[index] === null);
    if (unrated.length) return `Still to rate: ${unrated.join(", ")}`;
    const { top } = this.scale;
    return this.scores.includes(top) ? "" : `One of them is the reference, so at least one must get ${this.#text(top)}`;
  }

  refresh() {
    super.refresh();
    this.sliders.forEach(({ input, output }, index) => {
      input.disabled = !this.player.ready;
      input.value = this.scores[index] ?? this.middle;
      output.value = this.scores[index] === null ? "–" : this.#text(this.scores[index]);
      input.setAttribute("aria-valuetext", output.value);
    });
  }
}
