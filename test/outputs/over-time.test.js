import { expect } from 'chai';
import { textCell } from '../../src/outputs/files/rows.js';
import { OverTime } from '../../src/outputs/html/over-time.js';

describe('a value over time', () => {
  it('keeps one spike among many values, within its limit', () => {
    const values = new OverTime(50);
    for (let i = 0; i < 10_000; i++) values.add(i / 100, i === 7777 ? 9 : 1);
    const points = values.points('most');
    expect(points.length).to.be.within(25, 50);
    expect(points.filter(({ y }) => y !== 1)).to.have.length(1);
    expect(points.find(({ y }) => y === 9).x).to.be.closeTo(77.77, 2);
  });

  it('weighs its means', () => {
    const values = new OverTime(1);
    values.add(10, 100, 3);
    values.add(12, 0, 1);
    expect(values.points('mean', 10)).to.deep.equal([{ x: 0.5, y: 75 }]);
  });

  it('is broken where it is missing', () => {
    const values = new OverTime(50);
    for (const timeS of [0, 1, 2, 3, 20, 21]) values.add(timeS, 1);
    expect(values.points('mean').map((point) => point?.x)).to.deep.equal([
      0,
      1,
      2,
      3,
      undefined,
      20,
      21,
    ]);
  });
});

it('keeps text as text in a CSV cell', () => {
  expect(['a "b", c', '=1+1', '-3', '-x', 'a\nb'].map(textCell)).to.deep.equal([
    '"a ""b"", c"',
    "'=1+1",
    '-3',
    "'-x",
    '"a\nb"',
  ]);
});
