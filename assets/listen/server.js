// @ts-check
// Requests to the `lapwing listen` program, which alone knows which sound is which.

const RETRY_MS = 1000;
// What a proxy says while the program behind it is down.
const GATEWAY_STATUSES = [502, 503, 504];

/** `onChange` is told whether the program can be reached, whenever a request finds that this has changed. */
export const connection = { onChange: /** @type {(isUp: boolean) => void} */ (() => {}) };

/**
 * Fetches `url`, posting `body` as JSON if there is one, and waits out any restart of the program. An answer may be
 * sent twice, since the program takes only the first. Throws an error that a listener can read.
 * @param {string} url
 * @param {object} [body]
 * @returns {Promise<Response>}
 */
export async function request(url, body) {
  const post = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  for (let attempt = 0; ; attempt++) {
    const response = await fetchWhole(url, body && post).catch(() => null);
    if (response && !GATEWAY_STATUSES.includes(response.status)) {
      if (attempt > 0) connection.onChange(true);
      if (response.ok) return response;
      throw Object.assign(new Error(await response.text()), { outOfDate: response.status === 409 });
    }
    connection.onChange(false);
    await new Promise((wake) => setTimeout(wake, RETRY_MS));
  }
}

/**
 * Like `fetch`, but also fails if the reply breaks off.
 * @param {string} url
 * @param {RequestInit} [options]
 * @returns {Promise<Response>}
 */
async function fetchWhole(url, options) {
  const response = await fetch(url, options);
  return new Response(await response.arrayBuffer(), { status: response.status });
}

/** @type {(url: string, body?: object) => Promise<any>} */
export const requestJson = async (url, body) => (await request(url, body)).json();
