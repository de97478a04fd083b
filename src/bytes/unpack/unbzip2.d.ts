declare module 'unbzip2-stream/lib/bzip2.js' {
  /** `null` asks to go on to the next whole byte. */
  type Bits = (count: number | null) => number;

  const bzip2: {
    /** Gives the size of a block, in units of 100,000 bytes. */
    header(bits: Bits): number;
    /** Decodes one block, and gives the stream's checksum so far, or `null` at its end. */
    decompress(bits: Bits, write: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
  };
  export default bzip2;
}
