import assert from 'node:assert/strict';
import { growthOf } from '../../web/src/pages/history/trend.ts';

const growth = (...seconds: number[]) => growthOf(seconds.map((each) => each * 1000));

describe("the trend of a workload's durations", () => {
  it('is not made by one odd night, wherever that falls', () => {
    for (let length = 2; length <= 20; length++) {
      for (let odd = 0; odd < length; odd++) {
        for (const seconds of [1, 900])
          assert.ok(!growth(...Array<number>(length).fill(60).with(odd, seconds)), `${odd} of ${length}`);
      }
    }
  });

  it('shows once three nights agree', () => {
    assert.equal(growth(...Array<number>(17).fill(60), 90, 90, 90), 30_000);
    assert.equal(growth(90, 90, 90, 60, 60, 60), -30_000);
  });
});
