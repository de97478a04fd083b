declare module 'virtual:wasm-urls' {
  const urls: import('./worker/protocol').WasmUrls;
  export default urls;
}
