// A file on a web server, from any offset.

import { join } from "./values.js";

/** Bounded requests keep no connection busy while a player is paused. */
const REQUEST_BYTES = 128 << 10;

/**
 * Asks for ranges. If the server ignores that, its one answer is kept as it arrives.
 * Either way, that first answer is never fetched again.
 */
export class Download {
  /** The bytes in the file, once `sized` has resolved. */
  size = Infinity;
  #url;
  #signal;
  /** @type {Uint8Array[]} */
  #first = [];
  /** @type {Promise<void> | undefined} Resolves when more of the first answer is there. */
  #arrival;

  /**
   * @param {string} url
   * @param {AbortSignal} signal
   */
  constructor(url, signal) {
    this.#url = url;
    this.#signal = signal;
    const answer = this.#request(0, REQUEST_BYTES);
    this.#arrival = answer.then((response) => this.#keep(bodyOf(response)));
    /** @readonly */
    this.sized = answer.then((response) => this.#measure(response));
    // Whoever reads is told of a failure.
    for (const promise of [this.#arrival, this.sized]) promise.catch(() => {});
  }

  /**
   * The bytes from `offset` to `end`, as they arrive.
   * @param {number} offset
   */
  async *from(offset, end = Infinity) {
    for (let index = 0, start = 0; offset < end; index++) {
      if (offset >= REQUEST_BYTES && this.#arrival && this.size < Infinity) break;
      while (index === this.#first.length && this.#arrival) await this.#arrival;
      const piece = this.#first[index];
      if (!piece) break;
      const part = piece.subarray(offset - start, end - start);
      start += piece.length;
      offset += part.length;
      if (part.length > 0) yield part;
    }
    if (offset < end) await this.sized;
    while (offset < Math.min(end, this.size)) {
      const start = offset;
      const response = await this.#request(start, Math.min(end, start + REQUEST_BYTES));
      if (response.status !== 206) throw new Error("the server stopped answering with ranges");
      const reader = bodyOf(response);
      for (let part; (part = (await reader.read()).value); offset += part.length) yield part;
      if (offset === start) throw new Error("the server sent an empty range");
    }
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  async read(start, end) {
    const parts = [];
    for await (const part of this.from(start, end)) parts.push(part);
    return join(Uint8Array, parts);
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  async #request(start, end) {
    const headers = { Range: `bytes=${start}-${end - 1}` };
    const response = await fetch(this.#url, { headers, signal: this.#signal });
    if (!response.ok) throw new Error(`the server answered with status ${response.status}`);
    return response;
  }

  /** @param {ReadableStreamDefaultReader<Uint8Array>} reader */
  async #keep(reader) {
    const { value } = await reader.read();
    if (value) this.#first.push(value);
    this.#arrival = value && this.#keep(reader);
    this.#arrival?.catch(() => {});
  }

  /** @param {Response} response */
  async #measure(response) {
    if (response.status !== 206) {
      while (this.#arrival) await this.#arrival;
      this.size = this.#first.reduce((sum, piece) => sum + piece.length, 0);
      return;
    }
    // Another origin may hide Content-Range, but not Content-Length.
    const head = () => fetch(this.#url, { method: "HEAD", signal: this.#signal });
    const size =
      response.headers.get("Content-Range")?.match(/\/(\d+)$/)?.[1] ??
      (await head().then(({ ok, headers }) => ok && headers.get("Content-Length")));
    if (!size) throw new Error("the server does not tell the file's size");
    this.size = Number(size);
  }
}

/** @param {Response} response */
function bodyOf(response) {
  return (response.body ?? new Blob().stream()).getReader();
}
