// Makes a WebAssembly module smaller than the linker leaves it.

import binaryen from "binaryen";

/**
 * A back end's encoder and decoder share a table of methods, so the linker keeps both or neither.
 * This matches the encoding method in either of Rust's ways to mangle names.
 */
const SHAPE_ENCODER = /ShapeCoder\S{0,8}encode/;

/** In WebAssembly a panic has nowhere to print, and ends in a trap whatever these do first. */
const PANIC = /core(9|::)panicking/;

/**
 * @param {Uint8Array} bytes A module that still has its functions' names.
 * @param {boolean} onlyDecodes
 */
export function shrink(bytes, onlyDecodes) {
  const module = binaryen.readBinary(bytes);
  const functions = Array.from({ length: module.getNumFunctions() }, (_, at) =>
    module.getFunctionByIndex(at),
  );
  /** @param {RegExp} pattern */
  const named = (pattern) => functions.filter((it) => pattern.test(binaryen.Function.getName(it)));
  if (named(SHAPE_ENCODER).length === 0) throw new Error("the module names no back end's encoder");
  for (const unwanted of [...named(PANIC), ...(onlyDecodes ? named(SHAPE_ENCODER) : [])]) {
    binaryen.Function.setBody(unwanted, module.unreachable());
  }
  module.runPasses(["remove-unused-module-elements", "memory-packing", "strip-producers"]);
  return module.emitBinary();
}
