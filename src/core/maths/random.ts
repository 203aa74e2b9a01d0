/**
 * A seeded generator (SFC32). Each list of labels gives a stream of its own, so what one device
 * draws does not depend on when the others are asked.
 */
export class Random {
  private a = 0x9e3779b9 | 0;
  private b = 0x243f6a88;
  private c = 0xb7e15162 | 0;
  private counter = 1;

  constructor(...labels: (string | number)[]) {
    for (const byte of new TextEncoder().encode(labels.join('/'))) {
      this.a ^= Math.imul(byte, 0x01000193);
      this.next();
    }
    for (let i = 0; i < 12; i++) this.next();
  }

  /** In [low, high). */
  uniform(low = 0, high = 1): number {
    return low + ((high - low) * (this.next() >>> 0)) / 2 ** 32;
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    for (;;) {
      const u = this.uniform(-1, 1);
      const square = u * u + this.uniform(-1, 1) ** 2;
      if (square > 0 && square < 1) return u * Math.sqrt((-2 * Math.log(square)) / square);
    }
  }

  private next(): number {
    const { a, b, c, counter } = this;
    const output = (a + b + counter) | 0;
    this.a = b ^ (b >>> 9);
    this.b = (c + (c << 3)) | 0;
    this.c = (((c << 21) | (c >>> 11)) + output) | 0;
    this.counter = (counter + 1) | 0;
    return output;
  }
}
