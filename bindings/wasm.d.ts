/** The package's build turns an imported module into its bytes in Base64. */
declare module '*.wasm' {
  const base64: string;
  export default base64;
}
