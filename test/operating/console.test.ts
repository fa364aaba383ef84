import assert from 'node:assert/strict';
import { shellSession } from '../../controller/src/cli/operator.ts';
import { complete } from '../../controller/src/verbs/completion.ts';
import { consoleProgram } from '../../controller/src/verbs/interpret.ts';
import { atTerminal, sharedOperator } from './operator.ts';

describe('the console', () => {
  const op = sharedOperator(['east']);
  const stateOf = async (table: string) => JSON.parse(await op.must(`table show ${table} --json`)).state;

  it('takes a table through its states by the zJOS forms', async () => {
    await op.site.load(
      'z',
      `
workloads:
  - { name: A, system: east, run: "sh await go" }
  - { name: B, system: east, run: echo b >> z.log, after: A }`,
    );
    const states = [];
    for (const line of ['scd stop', '.SCD INIT', 'XDI SCD S', 'F XDI,SCD H', 'scd res', 'SCD HALT JOB=b']) {
      await op.must(line);
      states.push(await stateOf('z'));
    }
    assert.deepEqual(states, ['INACTIVE', 'READY', 'ACTIVE', 'HALTED', 'ACTIVE', 'ACTIVE']);
    op.site.write('go');
    await op.ends('z', 'halted');
    assert.deepEqual(await op.statuses('z'), { A: 'ok', B: 'waiting' });
    await op.must('SCD RESUME');
    await op.ends('z', 'complete');
    const early = await op.site.estafet('console', '-c', '.SCD START');
    assert.deepEqual([early.code, /z is PASSIVE.*SCD REFRESH/.test(early.err)], [1, true]);
    assert.match((await op.say('SCD R JOB=A')).text, /with 1 successor that already ran\?/);
    assert.equal((await op.site.estafet('console', '-c', 'SCD R JOB=A')).code, 0);
    await op.ends('z', 'complete');
    await op.must('SCD REF --yes');
    assert.deepEqual([await stateOf('z'), op.site.lines('z.log')], ['READY', ['b', 'b']]);
  });

  it('asks for a current table once there are several', async () => {
    await op.site.load('y', 'calendar: { holidays: [2027-01-06] }\nworkloads: [{ name: A }]');
    await op.site.load('x', 'workloads: [{ name: A }]');
    assert.match((await op.say('SCD START')).text, /SCD LOAD TAB=name/);
    await op.must('SCD LOAD TAB=y');
    assert.match(await op.must('HOL --year 2027'), /2027-01-06/);
    assert.match(await op.must('CAL'), /^y: today is/);
    assert.match(await op.must('LIST NETCCB'), /east +connected/);
    assert.match(await op.must('list q'), /^Queues: 0 running/);
  });

  it('says what would work', async () => {
    const answers = {
      'SCD STRAT': /Did you mean "START"/,
      'SCD HOLD': /SCD HOLD JOB=name/,
      'SCD START JOB=A': /takes no JOB=/,
      'SCD HALT A': /Write TAB=name or JOB=name/,
      stauts: /not a command.*Did you mean "status"/,
      'hold y': /missing required argument 'workload'/,
      'TABLE LOAD /etc/hostname': /cannot run inside the controller/,
      'table export y --out y.copy': /cannot run inside the controller/,
      'logs y A --follow': /cannot run inside the controller/,
      'status --data /tmp': /unknown option/,
    };
    for (const [line, answer] of Object.entries(answers)) {
      const { text, exitCode } = await op.say(line);
      assert.deepEqual([exitCode, answer.test(text)], [2, true], `${line}: ${text}`);
    }
  });

  it('has help with an example for every verb', async () => {
    const verbs = consoleProgram(shellSession(() => op.site.client)).commands.flatMap((verb) => [
      verb.name(),
      ...verb.commands.map((sub) => `${verb.name()} ${sub.name()}`),
    ]);
    for (const verb of verbs)
      assert.match(await op.must(`${verb} --help`), new RegExp(`Example:\n {2}estafet ${verb}`));
    assert.match(await op.must('HELP'), /why[^]*SCD HALT/);
  });

  it('completes verbs, options and names', async () => {
    await op.site.load('names', 'workloads: [{ name: POST }, { name: PRINT }, { name: LOAD }]');
    const candidates = async (typed: string) =>
      (
        await complete(
          typed,
          shellSession(() => op.site.client),
        )
      )[0];
    assert.deepEqual(
      await Promise.all(
        ['rer', '.scd ref', 'table ro', 'why na', 'hold --reason x names p', 'rerun names POST --from', 'RC '].map(
          candidates,
        ),
      ),
      [['rerun'], ['REFRESH'], ['rollback'], ['names'], ['POST', 'PRINT'], ['--from-step'], ['east']],
    );
  });

  it('shows live messages at a terminal, asks before a pattern, and remembers its lines', async () => {
    await op.start('live', 'workloads: [{ name: G, flag: hold }, { name: P1, after: G }, { name: P2, after: G }]');
    const terminal = atTerminal(op.site, 'console');
    await terminal.prints(/live ACTIVE[^]*agents 1\/1[^]*estafet> /);
    await op.must('wto from \x1b]0;elsewhere');
    await terminal.prints(/EST401I.* from \\x1b\]0;elsewhere/);
    terminal.type('hold live P*\r');
    await terminal.prints(/Hold these 2 workloads\? \[y\/N\]/);
    terminal.type('y\r');
    await op.site.reaches('live', 'P2', 'held');
    terminal.type('exit\r');
    assert.equal(await terminal.ended, 0);

    const next = atTerminal(op.site, 'console');
    await next.prints(/estafet> /);
    next.type('\x1b[A\x1b[A');
    await next.prints(/estafet> hold live P\*/);
    next.type('\x03\x04');
    assert.equal(await next.ended, 0);
  });
});
