/** The value under `key`, which is made on first use. */
export function entryOf<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) map.set(key, (value = make()));
  return value;
}

/** The first item with the highest score. */
export function maxBy<T>(items: Iterable<T>, score: (item: T) => number): T | undefined {
  let best: T | undefined;
  let bestScore = -Infinity;
  for (const item of items) {
    const itemScore = score(item);
    if (best === undefined || itemScore > bestScore) {
      best = item;
      bestScore = itemScore;
    }
  }
  return best;
}

/** Keeps every nth item, in order, and doubles n whenever it is full. */
export class Thinned<T> {
  items: T[] = [];
  private stride = 1;
  private seen = 0;

  constructor(private readonly limit: number) {}

  add(item: T): void {
    if (this.seen++ % this.stride !== 0 || this.items.push(item) < this.limit) return;
    this.items = this.items.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }
}

/** A `map` whose results need not all be alive at once, which spares the collector much copying. */
export function* lazily<T, U>(
  items: Iterable<T>,
  convert: (item: T) => U | undefined,
): Iterable<U> {
  for (const item of items) {
    const converted = convert(item);
    if (converted !== undefined) yield converted;
  }
}
