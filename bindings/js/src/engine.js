// Calls into WebAssembly. The other half of the convention is wasm/src/host.rs.
// Nothing here needs TextDecoder, atob or fetch, which an AudioWorklet lacks.

import { fromUtf8, toUtf8, unpack } from "./packing.js";

/** The bytes are no stream, header or packet that can be decoded. */
export class LapwingError extends Error {
  name = "LapwingError";
}

/** @typedef {number | boolean | string | Uint8Array | Float32Array} Argument */

/** @type {{ packed: string, module?: WebAssembly.Module } | undefined} */
let code;

/**
 * Registers an entry's WebAssembly. The full module can do all that the decoder's can, so it wins.
 * @param {string} packed
 * @param {"decoder" | "full"} kind
 */
export function provide(packed, kind) {
  if (!code || kind === "full") code = { packed };
}

/** One instance of the module, with memory of its own. */
export class Engine {
  /** @type {Record<string, any>} */
  #exports;
  /** @type {Argument[]} The arguments that are not yet taken, last first. */
  #inputs = [];
  /** @type {unknown[]} */
  #results = [];

  constructor() {
    if (!code) throw new Error("no entry of lapwing has been imported");
    code.module ??= new WebAssembly.Module(unpack(code.packed));
    const next = () => /** @type {Uint8Array | Float32Array} */ (this.#inputs.at(-1));
    /** @type {(start: number, length: number) => Uint8Array} */
    const memory = (start, length) =>
      new Uint8Array(this.#exports.memory.buffer, start >>> 0, length);
    /** @type {Record<string, (start: number, length: number) => unknown>} */
    const host = {
      take_number: () => Number(this.#inputs.pop()),
      next_size: () => next().byteLength,
      take_array: (start) => {
        const { buffer, byteOffset, byteLength } = next();
        memory(start, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
        this.#inputs.pop();
      },
      give_number: (number) => this.#results.push(number),
      give_text: (start, length) => this.#results.push(fromUtf8(memory(start, length))),
      give_bytes: (start, length) => this.#results.push(memory(start, length).slice()),
      give_samples: (start, length) =>
        this.#results.push(new Float32Array(memory(start, 4 * length).slice().buffer)),
    };
    this.#exports = new WebAssembly.Instance(code.module, { host }).exports;
  }

  /**
   * @param {string} name
   * @param {Argument[]} [inputs]
   * @returns {any[]}
   */
  call(name, inputs = []) {
    this.#inputs = inputs.map((it) => (typeof it === "string" ? toUtf8(it) : it)).reverse();
    this.#results = [];
    const status = this.#exports[name]();
    if (status === 0) return this.#results;
    throw new (status === 1 ? LapwingError : RangeError)(String(this.#results.at(-1)));
  }

  /**
   * Calls a function that gives a table, row by row.
   * @param {string} name
   * @param {number} width
   * @returns {any[][]}
   */
  rows(name, width) {
    const cells = this.call(name);
    const length = cells.length / width;
    return Array.from({ length }, (_, row) => cells.slice(row * width, (row + 1) * width));
  }
}
