/** The package's build turns an imported module into its bytes in Base64. */
declare module '*.wasm' {
  const base64: string;
  export default base64;
}

/** The same, of its bytes once they are deflated. */
declare module '*.wasm?deflated' {
  const base64: string;
  export default base64;
}

/** The package's build leaves this import, without its suffix, to the runtime, which gives the module compiled. */
declare module '*.wasm?compiled' {
  const compiled: WebAssembly.Module;
  export default compiled;
}
