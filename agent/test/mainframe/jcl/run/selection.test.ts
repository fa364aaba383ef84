import assert from 'node:assert/strict';
import { whyBypassed } from '../../../../src/mainframe/jcl/run/selection.ts';
import { jobOf } from '../reading.ts';

describe('steps that ask to run after an abend', () => {
  const job = jobOf(`//J JOB
//S1 EXEC PGM=A
//S2 EXEC PGM=B,COND=EVEN
//S3 EXEC PGM=C,COND=ONLY
// IF ABEND THEN
//S4 EXEC PGM=D
// ENDIF`);
  const runAfter = (abend: string) =>
    job.steps.slice(1).map((step) => whyBypassed(job, step, [{ number: 1, cc: null, abend }]) === undefined);

  it("run after a program's abend", () => assert.deepEqual(runAfter('S0C4'), [true, true, true]));

  it('run neither after a cancel nor after a JCL error', () => {
    for (const abend of ['S222', 'JCL']) assert.deepEqual(runAfter(abend), [false, false, false], abend);
  });
});
