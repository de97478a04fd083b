declare module 'virtual:manual' {
  const pages: readonly import('./place').ManualPage[];
  export default pages;
}
