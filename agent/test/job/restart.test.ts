import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { orderOf } from '../support/orders.ts';
import { type TestHost, withHost } from '../support/test-host.ts';

describe('restarting a job of shell steps', () => {
  let host: TestHost;
  withHost((made) => (host = made));

  const STEPS = [
    { run: 'echo a >> witness; exit 4', ok: 4 },
    { run: 'echo b >> witness; touch work', outputs: ['work'] },
    {
      run: 'echo c >> witness; echo $ESTAFET_RUN >> out-$ESTAFET_DATE; test -e fixed || { rm work; exit 8; }',
      outputs: ['out-${ESTAFET_DATE}'],
    },
    { run: 'echo d >> witness', inputs: ['work'], if: { step: 'a', cc: '4' } },
  ];
  const witness = () => host.read('witness').replaceAll('\n', '');
  const asideFiles = () => readdirSync(host.dir).filter((name) => name.includes('.aside-'));

  it('keeps earlier results, makes a missing input again, and sets partial output aside', async () => {
    const { restart } = await host.run(STEPS);
    host.write('fixed');
    const again = { run: 2, restart: { ...restart, fromStep: 'c' } };
    const plan = await host.agent.query('restart', orderOf(STEPS, again));
    assert.deepEqual([plan.from, plan.setAside, asideFiles()], [2, [host.path('out-2026-04-02')], []]);

    const { started, codes, end } = await host.run(STEPS, again);
    assert.deepEqual([started?.from, codes, end.cc, end.failed, witness()], [2, [0, 0, 0], 4, false, 'abcdbcd']);
    assert.deepEqual([host.read('out-2026-04-02'), asideFiles().map(host.read)], ['2\n', ['1\n']]);
  });

  it('touches no file when it is refused', async () => {
    const steps = STEPS.map((step) => ({ ...step, once: true }));
    const { restart } = await host.run(steps);
    const { started, end } = await host.run(steps, { run: 2, restart: { ...restart, fromStep: 'c' } });
    assert.deepEqual([started, end.abend, asideFiles(), witness()], [undefined, 'S013', [], 'abcd']);
    assert.match(end.reason, /Step b is marked "once"[^]*Step d is marked "once"/);
  });

  it('reports the steps after toStep as not run', async () => {
    const steps = ['true', 'true', 'true'];
    const { restart } = await host.run(steps);
    const { codes, end } = await host.run(steps, { run: 2, restart: { ...restart, fromStep: 'b', toStep: 'b' } });
    assert.deepEqual([codes, end.reason], [[0, 'not-run'], 'It was to run only as far as step b.']);
  });

  it('runs the step that it was told to behind a failed one, whose failure stands', async () => {
    const steps = ['exit 8', 'true', { run: 'true', if: 'failed' as const }];
    const { restart } = await host.run(steps);
    const { codes, end } = await host.run(steps, { run: 2, restart: { ...restart, fromStep: 'b' } });
    assert.deepEqual([codes, end.cc, end.failed], [[0, 0], 8, true]);
  });

  it('moves no device, and no folder that holds what is still needed', async () => {
    const steps = [
      { run: 'mkdir -p kept parts; touch kept/a', outputs: ['kept/a'] },
      { run: 'false', outputs: ['.', 'kept', '/dev/null', 'parts'] },
    ];
    const { restart } = await host.run(steps);
    const plan = await host.agent.query('restart', orderOf(steps, { run: 2, restart: { ...restart, fromStep: 'b' } }));
    assert.deepEqual(plan.setAside, [host.path('parts')]);
  });

  it('counts what would keep the job from starting among the refusals of a dry run', async () => {
    const { refusals } = await host.agent.query('restart', orderOf({ member: 'ABSENT' }));
    assert.match(refusals.join(), /no member ABSENT/);
  });
});
