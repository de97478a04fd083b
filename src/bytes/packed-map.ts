/** Where each value lies among some bytes, and how to read it. One table serves many maps. */
export type Readers<Value> = ReadonlyMap<string, (view: DataView) => Value>;

/** A map that reads its values from bytes when asked. A `Map` of a thread's registers is four times their size. */
export class PackedMap<Value> implements ReadonlyMap<string, Value> {
  constructor(
    private readonly readers: Readers<Value>,
    private readonly view: DataView,
  ) {}

  get size(): number {
    return this.readers.size;
  }

  has(name: string): boolean {
    return this.readers.has(name);
  }

  get(name: string): Value | undefined {
    return this.readers.get(name)?.(this.view);
  }

  keys(): MapIterator<string> {
    return this.readers.keys();
  }

  values(): MapIterator<Value> {
    return this.unpacked().values();
  }

  entries(): MapIterator<[string, Value]> {
    return this.unpacked().entries();
  }

  [Symbol.iterator](): MapIterator<[string, Value]> {
    return this.entries();
  }

  forEach(visit: (value: Value, name: string, map: ReadonlyMap<string, Value>) => void): void {
    this.unpacked().forEach(visit);
  }

  private unpacked(): Map<string, Value> {
    const map = new Map<string, Value>();
    for (const [name, read] of this.readers) map.set(name, read(this.view));
    return map;
  }
}
