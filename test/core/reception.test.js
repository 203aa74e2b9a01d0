import { expect } from 'chai';
import { logLikelihood, marginDb, noiseOf } from '../../src/core/beams/noise.js';
import { toDb } from '../../src/core/maths/propagation.js';
import { Random } from '../../src/core/maths/random.js';
import { sum } from '../../src/core/maths/statistics.js';
import { sweepObserver, times } from '../support/scans.js';

/** The mean of `samples` exponential variates. */
const noise = (random, samples) =>
  sum(times(samples, () => -Math.log(1 - random.uniform()))) / samples;

const logLikelihoodRatio = (energy, signal, variance) =>
  logLikelihood(energy, signal, variance) - logLikelihood(energy, 0, variance);

describe('a receiver’s noise', () => {
  it('must be passed by 9 and 12 dB in single samples, and by less in averages', () => {
    const margin = (variance, sigmas) => marginDb({ variance, readings: Infinity }, sigmas);
    expect(margin(1, 3.32)).to.be.closeTo(9, 0.01);
    expect(margin(1, 4.87)).to.be.closeTo(12, 0.01);
    // (1 − 1/900 + 3/30)³ = 1.327
    expect(margin(0.01, 3)).to.be.closeTo(1.229, 0.001);
  });

  it('is found in a sweep, whatever its averaging and however strong a tenth of its beams', () => {
    const random = new Random(1);
    for (const samples of [1, 16, 400]) {
      const { floorDbm, variance } = noiseOf(
        times(2000, (i) => 33 + toDb(noise(random, samples) + (i % 10 ? 0 : 100))),
      );
      expect(floorDbm).to.be.closeTo(33, 0.4 / Math.sqrt(samples));
      expect(variance * samples).to.be.within(0.85, 1.15);
    }
  });

  it('gives a likelihood ratio that noise alone does not raise', () => {
    // Shape 4/3.0625 at its mean gives 0.0697; shape 1 at twice its mean gives −0.3902.
    expect(logLikelihoodRatio(2, 1, 1)).to.be.closeTo(0.46, 0.001);
    const random = new Random(2);
    const ratios = times(50_000, () => Math.exp(logLikelihoodRatio(noise(random, 1), 0.7, 1)));
    expect(sum(ratios) / ratios.length).to.be.closeTo(1, 0.02);
  });
});

describe('a receiver that the site says nothing of', () => {
  const array = { beams: 32 };
  const steady = (random, peaks = {}, floorOf = () => 40) =>
    times(32, (i) => floorOf(i + 1) + 0.1 * random.normal() + (peaks[i + 1] ?? 0));

  it('has a peak 1 dB above a steady floor count, from its first sweep and on any dB reference', () => {
    for (const floorDbm of [-150, 40]) {
      const found = times(50, (seed) =>
        sweepObserver(array)(steady(new Random(seed), { 9: 1 }, () => floorDbm)),
      );
      expect(found.filter((each) => each?.beam === 9).length).to.be.at.least(48);
      expect(found.find(Boolean).snrDb).to.be.closeTo(1, 0.3);
    }
  });

  it('gives next to no angles without a signal', () => {
    const random = new Random(3);
    for (const sweep of [
      () => steady(random),
      () => times(32, () => toDb(noise(random, 1))),
      () => steady(random, {}, () => 40.4).map(Math.round),
    ]) {
      const observe = sweepObserver(array);
      const found = times(1000, () => observe(sweep())).filter(Boolean);
      expect(found.length).to.be.at.most(5);
      expect(
        found.filter(({ aoaSigmaRad }) => aoaSigmaRad < 0.5).length,
        'and next to none of those is narrow',
      ).to.be.at.most(1);
    }
  });

  it('has each beam’s floor learnt, so that a hot beam is no user and a cold one hides none', () => {
    const [random, observe] = [new Random(4), sweepObserver(array)];
    const floorOf = (beam) => 40 + 0.6 * Math.sin(beam ** 2) - (beam === 9 ? 1.5 : 0);
    expect(observe(steady(random, { 9: 1 }, floorOf))).to.equal(undefined);
    const idle = times(30, () => observe(steady(random, {}, floorOf)));
    expect(idle.filter(Boolean)).to.have.length.at.most(1);
    expect(observe(steady(random, { 9: 1 }, floorOf))).to.include({ beam: 9 });
  });

  it('does not take a user who stands still for part of its floor', () => {
    const [random, observe] = [new Random(5), sweepObserver(array)];
    expect(
      times(100, () => observe(steady(random, { 9: 2 }))).every((each) => each?.beam === 9),
    ).to.equal(true);
  });

  it('does not learn the side lobes of a slow, strong user as its floor', () => {
    const [random, observe] = [new Random(9), sweepObserver(array)];
    const lit = (beam) => (beam >= 8 && beam <= 11 ? 58 : 40 + 6 * Math.sin(beam ** 2));
    expect(times(40, () => observe(steady(random, {}, lit))).filter(Boolean)).to.have.length(40);
  });

  it('keeps its floor under a strong user’s clutter, and follows one that really rises', () => {
    const [random, observe] = [new Random(6), sweepObserver(array)];
    observe(steady(random));
    expect(observe(steady(random, { 9: 15 }, () => 50)).snrDb).to.be.closeTo(25, 0.5);
    expect(observe(steady(random, {}, () => 50))).to.equal(undefined);
    expect(observe(steady(random, { 9: 15 }, () => 50)).snrDb).to.be.closeTo(15, 0.5);
  });

  it('obeys a stated floor and a stated threshold', () => {
    const sweep = steady(new Random(7), { 9: 3 });
    const observed = (floor, tracking) =>
      sweepObserver({ ...array, noise_floor_dbm: floor }, { tracking })(sweep);
    expect(observed(40).snrDb).to.equal(sweep[8] - 40);
    expect(observed(44)).to.equal(undefined);
    expect(observed(undefined, { detect_snr_db: 4 })).to.equal(undefined);
    expect(observed(undefined, { detect_snr_db: 2 })).to.include({ beam: 9 });
    expect(observed(35, { detect_snr_db: 7 })).to.include({ beam: 9 });
  });

  it('does not take a floor that is stated 1 dB too low for signal', () => {
    expect(sweepObserver({ ...array, noise_floor_dbm: 39 })(steady(new Random(8)))).to.equal(
      undefined,
    );
  });
});
