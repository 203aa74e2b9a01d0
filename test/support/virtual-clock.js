/** A Clock whose time moves only when asked. Timers due together fire in the order they were set. */
export class VirtualClock {
  timeS = 0;
  timers = [];

  nowS() {
    return this.timeS;
  }

  at(timeS, callback) {
    const timer = { timeS: Math.max(timeS, this.timeS), callback };
    const earlier = this.timers.findLastIndex((other) => other.timeS <= timer.timeS);
    this.timers.splice(earlier + 1, 0, timer);
    return () => {
      const index = this.timers.indexOf(timer);
      if (index >= 0) this.timers.splice(index, 1);
    };
  }

  /** Fires every timer up to `endS`, or until none is left. */
  runUntil(endS = Infinity) {
    for (let next = this.timers[0]; next && next.timeS <= endS; next = this.timers[0]) {
      this.timers.shift();
      this.timeS = Math.max(this.timeS, next.timeS);
      next.callback();
    }
    if (endS < Infinity) this.timeS = Math.max(this.timeS, endS);
  }
}
