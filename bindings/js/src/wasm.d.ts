/** A WebAssembly module, which tools/bundle.js compresses and writes in base 64. */
declare module "wasm:*" {
  const packed: string;
  export default packed;
}
