/** Computes a value when it is first asked for, and keeps it. */
export function lazy<T>(compute: () => T): () => T {
  let kept: { value: T } | undefined;
  return () => {
    kept ??= { value: compute() };
    return kept.value;
  };
}

/** A `lazy` whose values are kept only while they are among the last `limit` that it computed. */
export function lazyAmong(limit: number): <T>(compute: () => T) => () => T {
  const ring: { kept?: unknown }[] = [];
  let next = 0;
  return <T>(compute: () => T) => {
    const holder: { kept?: { value: T } } = {};
    return () => {
      if (holder.kept) return holder.kept.value;
      const value = compute();
      const oldest = ring[next];
      if (oldest) oldest.kept = undefined;
      ring[next] = holder;
      next = (next + 1) % limit;
      holder.kept = { value };
      return value;
    };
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

/** Keeps each answer for as long as its key lives. */
export function attached<Key extends object, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const kept = new WeakMap<Key, Value>();
  return (key) => {
    if (!kept.has(key)) kept.set(key, compute(key));
    return kept.get(key) as Value;
  };
}

/** Runs work that yields to its end. */
export function finished<T>(work: Generator<unknown, T>): T {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
