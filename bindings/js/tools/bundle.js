// Writes the package's JavaScript, with the WebAssembly inside it.
//
//   node tools/bundle.js WASM_FOLDER OUTPUT_FOLDER

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { build } from "esbuild";
import { compress } from "lzma1";
import { unpack } from "../src/packing.js";
import { shrink } from "./shrink.js";

const [wasmFolder, outdir] = process.argv.slice(2);

/** @type {import("esbuild").Plugin} */
const inlineWasm = {
  name: "inline-wasm",
  setup(bundler) {
    bundler.onResolve({ filter: /^wasm:/ }, ({ path }) => ({ path, namespace: "wasm" }));
    bundler.onLoad({ filter: /./, namespace: "wasm" }, ({ path }) => {
      const name = path.slice("wasm:".length);
      const module = shrink(readFileSync(`${wasmFolder}/${name}.wasm`), name === "decoder");
      const contents = Buffer.from(compress(module, 7)).toString("base64");
      assert.ok(Buffer.from(module).equals(unpack(contents)), `${name}.wasm does not unpack`);
      return { contents, loader: "text" };
    });
  },
};

await build({
  entryPoints: ["src/index.js", "src/decode.js", "src/element.js"],
  outdir,
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: "es2022",
  plugins: [inlineWasm],
  logLevel: "warning",
});
