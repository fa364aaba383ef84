import assert from 'node:assert/strict';
import type { Restart } from '@estafet/protocol/jobs';
import { notRun, type PlannedStep, planRestart } from '../../src/job/restart-plan.ts';

// S6 abended, and WORK went with the run.
const SALES: PlannedStep[] = [
  { step: 'S1', inputs: ['FIXED'], outputs: ['RAW12'] },
  { step: 'S2' },
  { step: 'S3', inputs: ['RAW12'], outputs: ['WORK'] },
  { step: 'S4', inputs: ['WORK'], outputs: ['RAW13'] },
  { step: 'S5', inputs: ['RAW13'], outputs: ['SUM7'] },
  { step: 'S6' },
  { step: 'S7', inputs: ['WORK'], outputs: ['SUM8'] },
];
const PRESENT = ['FIXED', 'RAW12', 'RAW13', 'SUM7'];

const marked = (marks: Partial<PlannedStep>, ...names: string[]) =>
  SALES.map((step) => (names.includes(step.step) ? { ...step, ...marks } : step));

function plan(restart: Partial<Restart>, steps = SALES, present = PRESENT) {
  const earlierResults = SALES.slice(0, 6).map((step, index) => ({
    ...notRun(step, index + 1),
    ...(index < 5 ? { cc: 0 } : { abend: 'S0C4', failed: true }),
  }));
  const whole = { force: false, earlierSteps: SALES, earlierResults, ...restart };
  return planRestart({ steps, restart: whole, exists: (name) => present.includes(name) });
}

describe('planning a restart', () => {
  it('takes every step and touches nothing on a first run', () => {
    const { from, to, setAside, refusals } = planRestart({ steps: SALES, exists: () => true });
    assert.deepEqual([from, to, setAside, refusals], [1, 7, [], []]);
  });

  it('moves back to make an input that a later step needs, and sets aside only what is made again', () => {
    const { from, to, setAside, refusals, notes } = plan({ fromStep: 's5' });
    assert.deepEqual([from, to, setAside, refusals], [3, 7, ['RAW13', 'SUM7'], []]);
    assert.deepEqual(notes, ['Step S7 needs WORK, which is missing, so step S3 runs again to make it.']);
  });

  it('moves back again when the added step has lost an input too', () => {
    assert.equal(plan({ fromStep: 'S5' }, SALES, ['FIXED', 'RAW13']).from, 1);
  });

  it('ignores the needs of steps after toStep', () => {
    const { from, to, setAside } = plan({ fromStep: 'S5', toStep: 'S6' });
    assert.deepEqual([from, to, setAside], [5, 6, ['SUM7']]);
  });

  it('never begins at a step that is not restartable', () => {
    assert.equal(plan({ fromStep: 'S5' }, marked({ restartable: false }, 'S3')).from, 2);
    const steps = marked({ restartable: false }, 'S1', 'S2', 'S3');
    assert.match(plan({ fromStep: 'S5' }, steps).refusals.join(), /may not begin at step S1/);
    assert.deepEqual(plan({}, steps).refusals, []);
  });

  it('repeats a `once` step that succeeded only by force, and one that failed freely', () => {
    const steps = marked({ once: true }, 'S2', 'S4', 'S6');
    assert.match(plan({ fromStep: 'S5' }, steps).refusals.join('|'), /^Step S4 is marked "once"[^|]*$/);
    assert.equal(plan({}, steps).refusals.length, 2);
    assert.deepEqual(plan({ fromStep: 'S5', force: true }, steps).refusals, []);
  });

  it('gives every reason for a refusal at once', () => {
    const steps = [...marked({ once: true }, 'S4'), { step: 'S8', inputs: ['RATES', 'CODES'] }];
    assert.match(plan({ fromStep: 'S5' }, steps).refusals.join('\n'), /have changed.*\n.*RATES.*\n.*CODES.*\n.*"once"/);
  });

  it('accepts a changed step list by force, or for a whole rerun, and finds results by name', () => {
    const steps = [{ step: 'NEW' }, ...marked({ once: true }, 'S6')];
    assert.deepEqual(plan({}, steps).refusals, []);
    const { from, refusals, notes } = plan({ fromStep: 'S6', toStep: 'S6', force: true }, steps);
    assert.deepEqual([from, refusals, notes.slice(1)], [7, [], ['Step NEW has not run, and is passed over.']]);
  });

  it('refuses a step that is unknown, ambiguous or out of order', () => {
    assert.match(plan({ fromStep: 'S55' }).refusals[0], /no step "S55".*Did you mean "S5"/);
    assert.match(plan({ fromStep: 'S5', toStep: 'S4' }).refusals[0], /comes before/);
    assert.match(plan({ fromStep: 'S2', force: true }, [...SALES, { step: 'S2' }]).refusals[0], /More than one/);
  });

  it('takes the name of a call for all the steps of its procedure', () => {
    const steps = [{ step: 'A' }, { step: 'CALL', procstep: 'P1' }, { step: 'CALL', procstep: 'P2' }, { step: 'B' }];
    const range = (fromStep: string) => plan({ fromStep, toStep: 'call', earlierSteps: steps }, steps);
    assert.deepEqual([range('CALL').from, range('CALL').to, range('CALL.P2').from], [2, 3, 3]);
  });

  it('leaves alone a file that is changed in place, or that a kept step also wrote', () => {
    const steps = [
      { step: 'a', outputs: ['LOG'] },
      { step: 'b', inputs: ['BOOK'], outputs: ['BOOK', 'LOG', 'OUT'] },
    ];
    assert.deepEqual(plan({ fromStep: 'b', earlierSteps: steps }, steps, ['LOG', 'BOOK', 'OUT']).setAside, ['OUT']);
  });
});
