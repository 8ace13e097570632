// What the parts of the page share.

/** @param {string} id */
export const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
export const input = (id) => /** @type {HTMLInputElement} */ (element(id));

/**
 * @param {string} id
 * @param {string} text
 */
export function say(id, text) {
  if (element(id).textContent !== text) element(id).textContent = text;
}

/** @param {unknown} error */
export const reason = (error) => (error instanceof Error ? error.message : String(error));

/**
 * The chosen settings, with the nearest bit rate that so many channels allow.
 * @param {number} channels
 */
export function settings(channels) {
  const [quantizer, entropy] = input("back-end").value.split("+");
  const bitrate = Math.min(Math.max(input("bitrate").valueAsNumber, 6 * channels), 256 * channels);
  return { quantizer, entropy, bitrate };
}
