/** Stations or users, by whatever a log calls them. */
import { basename, dirname, resolve } from 'node:path';

/** Letter case, `12.0`, `012` or `0xC` for `12`, and dashes in an address are forgiven. */
function folded(name: string): string {
  const whole = /^(\d+|0x[\da-f]+)(?:[.,]0+)?$/i.exec(name)?.[1];
  return whole ? String(BigInt(whole)) : name.toLowerCase().replaceAll('-', ':');
}

export class Names<T extends { readonly id: string }> {
  private readonly exact = new Map<string, T>();
  /** Null where two are alike. */
  private readonly loose = new Map<string, T | null>();

  constructor(
    readonly all: readonly T[],
    aliasesOf: (item: T) => readonly string[] = () => [],
  ) {
    for (const item of all) {
      for (const name of [item.id, ...aliasesOf(item)]) {
        const alike = this.loose.get(folded(name));
        this.exact.set(name, item);
        this.loose.set(folded(name), alike === undefined || alike === item ? item : null);
      }
    }
  }

  /** No name will do where there is only one. */
  find(name: string): T | undefined {
    if (!name) return this.all.length === 1 ? this.all[0] : undefined;
    return this.exact.get(name) ?? this.loose.get(folded(name)) ?? undefined;
  }

  /** The only one whose name stands as a word in the file's, or else in its folder's. */
  inPath(path: string): T | undefined {
    const spaced = (text: string): string => ` ${text.toLowerCase().replace(/[^a-z\d]+/g, ' ')} `;
    for (const part of [basename(path), basename(dirname(resolve(path)))]) {
      const named = [...this.exact].filter(([name]) => spaced(part).includes(spaced(name)));
      const [only, other] = new Set(named.map(([, item]) => item));
      if (only) return other ? undefined : only;
    }
    return undefined;
  }
}
