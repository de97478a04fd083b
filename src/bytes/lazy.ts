/** Computes a value when it is first asked for, and keeps it. */
export function lazy<T>(compute: () => T): () => T {
  let kept: { value: T } | undefined;
  return () => {
    kept ??= { value: compute() };
    return kept.value;
  };
}

/** Keeps each answer. Past `limit` answers, the oldest goes. */
export function remembered<Key, Value>(compute: (key: Key) => Value, limit = 1 << 16): (key: Key) => Value {
  const kept = new Map<Key, { value: Value }>();
  return (key) => {
    let entry = kept.get(key);
    if (!entry) {
      entry = { value: compute(key) };
      if (kept.size >= limit) kept.delete(kept.keys().next().value as Key);
      kept.set(key, entry);
    }
    return entry.value;
  };
}
