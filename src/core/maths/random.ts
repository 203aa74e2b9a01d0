/**
 * A seeded generator (SFC32). Each list of labels gives a stream of its own, so what one device
 * draws does not depend on when the others are asked.
 */
export class Random {
  private readonly state = new Int32Array([0x9e3779b9, 0x243f6a88, 0xb7e15162, 1]);

  constructor(...labels: (string | number)[]) {
    for (const byte of new TextEncoder().encode(labels.join('/'))) {
      this.state[0] = (this.state[0] ?? 0) ^ Math.imul(byte, 0x01000193);
      this.uniform();
    }
    for (let i = 0; i < 12; i++) this.uniform();
  }

  /** In [low, high). */
  uniform(low = 0, high = 1): number {
    const { state } = this;
    const a = state[0] ?? 0;
    const b = state[1] ?? 0;
    const c = state[2] ?? 0;
    const counter = state[3] ?? 0;
    const output = (a + b + counter) | 0;
    state[0] = b ^ (b >>> 9);
    state[1] = c + (c << 3);
    state[2] = ((c << 21) | (c >>> 11)) + output;
    state[3] = counter + 1;
    return low + ((high - low) * (output >>> 0)) / 2 ** 32;
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    for (;;) {
      const u = this.uniform(-1, 1);
      const square = u * u + this.uniform(-1, 1) ** 2;
      if (square > 0 && square < 1) return u * Math.sqrt((-2 * Math.log(square)) / square);
    }
  }
}
