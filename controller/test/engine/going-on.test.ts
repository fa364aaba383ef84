import assert from 'node:assert/strict';
import { Rig } from './rig.ts';

const jobWith = (keys = '') => `
workloads:
  - { name: J, steps: [{ name: a, run: x }, { name: b, run: x, ok: 4 }, { name: c, run: x }], ${keys} }
  - { name: NEXT, run: x, after: J.b }`;

const steps = (rig) => rig.workload('J').steps.map(({ status }) => status);
const advice = (rig) =>
  rig
    .why('J')
    .causes[0].remedies.filter(({ action }) => action)
    .map(({ text, command }) => `${text}: ${command.replace(/^estafet /, '')}`);
const doubts = (rig) => rig.lastOrder('J').restart.doubtfulSteps.map(({ step }) => step);
const tell = (rig, event) => rig.hear('local', { runId: rig.lastOrder('J').runId, ...event });

async function afterFirstStep(keys = '') {
  const rig = await Rig.started(jobWith(keys));
  rig.step('J');
  return rig;
}

function timeOutBetweenSteps(rig) {
  rig.step('J', null);
  rig.step('J', null);
  tell(rig, { type: 'job-ended', cc: null, abend: 'S322', failed: true });
}

describe('going on with a job of several steps', () => {
  describe('that was lost with its host', () => {
    let rig;
    beforeEach(async () => tell((rig = await afterFirstStep()), { type: 'job-lost', reason: 'Restarted.' }));

    it('has a command for each finding', () => {
      assert.deepEqual(advice(rig), [
        'If step b did not do its work, go on from step b: rerun t J --from-step b',
        'If step b did its work, go on from step c: rerun t J --from-step c',
        'Or go on without its remaining steps, as if it had ended ok: complete t J --cc 0',
      ]);
    });

    it('names what waits for the step that is passed over, and keeps that step in doubt until it has run', () => {
      assert.match(rig.do('rerun', { workload: 'J', fromStep: 'c' }).warnings[0], /^Step b of J .*"force".*: NEXT\.$/);
      rig.end('J', null, 0);
      rig.do('rerun', { workload: 'J', fromStep: 'b' });
      assert.deepEqual(doubts(rig), ['b']);
    });

    it('has no doubt left once the step has ended', () => {
      assert.deepEqual(rig.do('rerun', { workload: 'J', fromStep: 'b' }).warnings, []);
      rig.end('J');
      rig.do('rerun', 'J');
      assert.deepEqual(doubts(rig), []);
    });

    it('names the steps that a declared result leaves out', () => {
      assert.deepEqual(rig.do('complete', { workload: 'J', cc: 0 }).warnings, [
        'J never reached c, which will not be run.',
      ]);
    });
  });

  const losses = {
    'whose agent came back without its data': (rig) => rig.login('local', { identity: 'new' }),
    'whose agent was removed': (rig) => {
      rig.do('removeAgent', { system: 'local' });
      rig.do('addAgent', { system: 'local', secretHash: 'other' });
      rig.login('local', { identity: 'new' });
    },
    'that was given up': (rig) => {
      rig.send({ type: 'logout', system: 'local' });
      assert.equal(rig.do('cancel', { workload: 'J', force: true }).summary, 'J: given up.');
      rig.login('local');
    },
  };
  for (const [how, lose] of Object.entries(losses)) {
    it(`${how} doubts every later step`, async () => {
      const rig = await afterFirstStep();
      lose(rig);
      rig.crash();
      assert.deepEqual(steps(rig), ['ok', 'unknown', 'unknown']);
      assert.match(advice(rig)[0], /^It may have run on unseen\. If neither step b nor a later one/);
      rig.do('rerun', { workload: 'J', fromStep: 'failed' });
      assert.deepEqual(doubts(rig), ['b', 'c']);
    });
  }

  it('that was stopped between two goes on from the next, by hand or by itself', async () => {
    const [rig, recovering] = [await afterFirstStep(), await afterFirstStep('recover: [{ from: failed }]')];
    [rig, recovering].forEach(timeOutBetweenSteps);
    assert.match(advice(rig)[0], /--from-step b$/);
    rig.do('rerun', { workload: 'J', fromStep: 'failed' });
    assert.deepEqual([rig.lastOrder('J').restart.fromStep, recovering.lastOrder('J').restart.fromStep], ['b', 'b']);
  });

  it('of which none failed is refused from "failed"', async () => {
    const rig = await afterFirstStep();
    rig.end('J');
    rig.refuses('rerun', { workload: 'J', fromStep: 'failed' }, /^J has no failed step\. To run all of it again/);
  });

  it('that met an exception begins there, and says what that repeats', async () => {
    for (const [cc, cost] of [
      [0, ' and repeating c'],
      [8, ''],
    ]) {
      const rig = await afterFirstStep('exception: { cc: 4, do: hold }');
      rig.end('J', 4, cc);
      assert.equal(advice(rig)[0], `Go on from step b, keeping the steps before it${cost}: rerun t J --from-step b`);
    }
  });

  it('only up to one of them says that the job then counts as ok', async () => {
    const rig = await afterFirstStep();
    rig.end('J', 8);
    assert.deepEqual(rig.do('rerun', { workload: 'J', fromStep: 'b', toStep: 'b' }).warnings, [
      'If step b succeeds, J ends ok without c, and its successors start.',
    ]);
  });

  it('still shows the failure when its agent has refused the rerun', async () => {
    const rig = await afterFirstStep();
    rig.end('J', 8);
    rig.do('rerun', 'J');
    tell(rig, { type: 'job-ended', cc: null, abend: 'S013', failed: true, reason: 'Step a is marked "once".' });
    assert.deepEqual(steps(rig), ['ok', 'failed', 'not-run']);
  });

  const lost = async (second: string, third: string, keys = '') => {
    const list = `{ name: a, run: x }, { name: b, run: x, ${second} }, { name: c, run: x, ${third} }`;
    const rig = await Rig.started(`workloads: [{ name: J, steps: [${list}], ${keys} }, { name: NEXT, after: J.b }]`);
    rig.step('J');
    tell(rig, { type: 'job-lost', reason: 'Restarted.' });
    return rig;
  };

  it('is not led past a lost step whose code a later one tests', async () => {
    assert.doesNotMatch(advice(await lost('', 'if: { step: b, cc: 0 }')).join(), /--from-step c/);
  });

  it('says which reruns need --force, and leaves typing it to a person', async () => {
    assert.deepEqual(advice(await lost('once: true', 'once: true')).slice(0, 2), [
      'If step b did not do its work, go on from step b (add --force to repeat b, marked "once"): rerun t J --from-step b',
      'If step b did its work, go on from step c: rerun t J --from-step c',
    ]);
    const rig = await Rig.started(`
workloads:
  - name: J
    steps: [{ name: a, run: x, once: true }, { name: b, run: x, if: always, once: true }]`);
    rig.end('J', 8, 0);
    assert.equal(advice(rig)[0], 'Run it again from the start (add --force to repeat b, marked "once"): rerun t J');
  });

  it('is warned that going on after a loss may begin earlier', async () => {
    assert.equal(
      advice(await lost('', 'inputs: [parcel]'))[1],
      'If step b did its work, go on from step c (look first with --dry-run: it may have to begin earlier): rerun t J --from-step c',
    );
  });

  it('stays unknown, with the same ways on, when the retry of a lost run is refused', async () => {
    const unretried = advice(await lost('', ''));
    const rig = await lost(
      '',
      '',
      'recover: [{ cc: unknown, retry: 2 }, { retry: 2 }], exception: [{ cc: abend, do: restart }]',
    );
    const refusal = { type: 'job-ended', cc: null, abend: 'S013', failed: true, reason: 'Step a is marked "once".' };
    tell(rig, refusal);
    tell(rig, refusal);
    const { status, abend, reason, runs } = rig.workload('J');
    assert.deepEqual(
      [status, abend, reason, runs],
      ['unknown', null, 'Run 2 did not begin. Step a is marked "once".', 2],
    );
    assert.deepEqual([steps(rig), advice(rig)], [['ok', 'unknown', 'not-run'], unretried]);
    assert.deepEqual(
      rig.alerts.filter((alert) => alert.endsWith(' J')),
      ['unknown J'],
    );
    rig.do('rerun', 'J');
    rig.end('J');
    assert.equal(rig.workload('J').status, 'ok');
  });

  it('stays unknown where a retry would repeat a lost "once" step', async () => {
    const rig = await lost('once: true', '', 'recover: [{ cc: unknown, from: failed }]');
    assert.deepEqual([rig.workload('J').status, rig.started, rig.alerts[0]], ['unknown', ['J'], 'unknown J']);
  });

  it('past a lost step does not say that it did not run', async () => {
    const rig = await lost('', '');
    rig.do('rerun', { workload: 'J', fromStep: 'c' });
    rig.begin('J').results.push({ number: 2, cc: null, abend: null, failed: false });
    rig.end('J');
    assert.match(rig.workload('NEXT').reason, /J\.b has an unknown outcome/);
  });

  it('names a step that a failure barred, though a later one has run', async () => {
    const rig = await Rig.started(jobWith());
    rig.end('J', 8, null, 0);
    assert.match(rig.do('complete', { workload: 'J', cc: 0 }).warnings[0], /never reached b,/);
  });

  it('from a chosen step says what that drops of a planned retry', async () => {
    const rig = await afterFirstStep('recover: [{ system: spare, confirm: true }]');
    rig.end('J', 8);
    assert.match(rig.do('rerun', { workload: 'J', fromStep: 'failed' }).warnings[0], /drops its move to spare/);
  });

  it('may begin at a step that it has gained since', async () => {
    const rig = await afterFirstStep();
    rig.end('J', 8);
    await rig.load(jobWith().replace('name: b', 'name: mended').replace('J.b', 'J.mended'));
    rig.do('applyTable');
    rig.do('rerun', { workload: 'J', fromStep: 'mended', force: true });
    assert.equal(rig.lastOrder('J').restart.fromStep, 'mended');
  });
});
