import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import type { Restart } from '@estafet/protocol/jobs';
import { changeCatalogue } from '../../../../src/mainframe/datasets/transaction.ts';
import { orderOf } from '../../../support/orders.ts';
import { type JclHost, withJclHost } from './jcl-host.ts';

const step = (name: string, input: string, output: string, more = '') =>
  [
    `//${name} EXEC PGM=WORK${more}`,
    input && `//IN DD DSN=${input},DISP=${input.startsWith('&') ? '(OLD,PASS)' : 'SHR'}`,
    output && `//OUT DD DSN=${output},DISP=(NEW,${output.startsWith('&') ? 'PASS' : 'CATLG'})`,
  ]
    .filter(Boolean)
    .join('\n');

const STEPS = [
  step('S1', 'SALES.FEED', 'SALES.RAW(+1)'),
  step('S2', 'SALES.RAW(+1)', ''),
  step('S3', 'SALES.RAW(+1)', '&&WORK'),
  step('S4', '&&WORK', 'SALES.RAW(+2)'),
  step('S5', 'SALES.RAW(+2)', 'SALES.SUM(+1)'),
  step('S6', '', ''),
  step('S7', '&&WORK', 'SALES.SUM(+2)'),
  step('S8', 'SALES.SUM(+2)', '&&LAST', ',COND=(0,NE,S2)'),
  step('S9', '&&LAST', 'SALES.RAW(+3)', ',COND=(0,NE,S2)'),
];
const [RAW11, RAW12, RAW13, RAW14] = [11, 12, 13, 14].map((number) => `SALES.RAW.G00${number}V00`);
const [SUM6, SUM7, SUM8] = [6, 7, 8].map((number) => `SALES.SUM.G000${number}V00`);

describe('restarting a JCL member', () => {
  let host: JclHost;
  withJclHost((made) => (host = made));

  beforeEach(async () => {
    host.program(
      'WORK',
      `[ -z "$DD_OUT" ] || { cat \${DD_IN:-/dev/null}; echo $ESTAFET_STEP/$ESTAFET_RUN; } >"$DD_OUT"
       case $ESTAFET_STEP/$ESTAFET_RUN in S2/1) exit 4;; S6/1) kill -SEGV $$;; esac`,
    );
    for (const name of ['SALES.FEED', RAW11, SUM6]) host.write(`datasets/${name}`);
    await changeCatalogue(host.catalogue, (transaction) => {
      for (const name of [RAW11, SUM6]) {
        transaction.put(name.slice(0, 9), {
          kind: 'group',
          limit: 9,
          isScratching: true,
          isEmptying: false,
          generations: [name],
        });
      }
    });
  });

  /** Runs the job to its abend, and gives ways to go on from there. */
  async function fail(steps = STEPS) {
    const member = host.member(steps.join('\n'));
    const { restart } = await host.run(member, { ok: 4 });
    const again = (changes: Partial<Restart>) => ({
      ok: 4,
      run: 2,
      restart: { ...restart, fromStep: 'S5', ...changes },
    });
    return {
      restart,
      rerun: (changes: Partial<Restart> = {}) => host.run(member, again(changes)),
      plan: (changes: Partial<Restart> = {}) => host.agent.query('restart', orderOf(member, again(changes))),
    };
  }
  const barred = (...names: string[]) =>
    STEPS.map((text) => (names.includes(text.slice(2, 4)) ? `${text}\n//CTRNORST DD DUMMY` : text));
  const site = (settings: string) => host.write('jobs/jcl-site.yaml', `restart: { ${settings} }`);
  const generations = () => host.names().filter((name) => name.endsWith('V00'));
  const everything = () => host.names().map((name) => [name, name.endsWith('V00') && host.records(name)]);

  it('moves back to a lost temporary, makes the same generations again, and recaptures codes', async () => {
    const { started, codes, end } = await (await fail()).rerun();
    assert.deepEqual([started?.from, codes, end.cc, end.failed], [3, [0, 0, 0, 0, 0, 'not-run', 'not-run'], 4, false]);
    assert.deepEqual(generations(), [RAW11, RAW12, RAW13, SUM6, SUM7, SUM8]);
    assert.deepEqual(host.records(SUM7), ['S1/1', 'S3/2', 'S4/2', 'S5/2']);
  });

  it('is refused, and deletes nothing, where the site has turned adjustment off', async () => {
    const { rerun } = await fail();
    site('adjust: false');
    const before = everything();
    const { started, end } = await rerun();
    assert.deepEqual([started, end.abend, everything()], [undefined, 'S013', before]);
    assert.match(end.reason, /S7 needs &&WORK.*Restart from S3 yourself/);
  });

  it('begins before a step that is not restartable, whose new code then governs', async () => {
    const { started, codes } = await (await fail(barred('S3'))).rerun();
    assert.deepEqual([started?.from, codes], [2, [0, 0, 0, 0, 0, 0, 0, 0]]);
  });

  it('is refused when no step is left to begin at', async () => {
    assert.match((await (await fail(barred('S1', 'S2', 'S3'))).rerun()).end.reason, /may not begin at step S1/);
  });

  it('need not move back for a step beyond the last one asked for', async () => {
    const { plan, rerun } = await fail();
    assert.deepEqual((await plan({ toStep: 'S6' })).setAside, [SUM7]);
    assert.equal((await rerun({ toStep: 'S6' })).started?.from, 5);
    assert.deepEqual(host.records(SUM7), ['S1/1', 'S3/1', 'S4/1', 'S5/2']);
  });

  it('changes nothing in a dry run', async () => {
    const { plan } = await fail();
    const before = everything();
    const { from, to, setAside, refusals } = await plan();
    assert.deepEqual([from, to, setAside, refusals, everything()], [3, 9, [RAW13, SUM7], [], before]);
  });

  it('goes by a code that was declared in place of the recorded one', async () => {
    const { restart, rerun } = await fail();
    await rerun({
      earlierResults: restart.earlierResults.map((result) => (result.step === 'S2' ? { ...result, cc: 0 } : result)),
    });
    assert.ok(generations().includes(RAW14));
  });

  it('names all the inputs that are missing and that no step makes', async () => {
    for (const name of ['A.ONE', 'A.TWO']) host.write(`datasets/${name}`);
    const { plan } = await fail([step('S5', 'A.ONE', ''), step('S6', 'A.TWO', '')]);
    for (const name of ['A.ONE', 'A.TWO']) rmSync(host.path(`datasets/${name}`));
    assert.match((await plan()).refusals.join('\n'), /needs A.ONE.*\n.*needs A.TWO/);
  });

  it('keeps a checkpoint that the site lists, and opens it as OLD', async () => {
    site('keep: [TEST.*.CHECK]');
    host.program('RESUME', 'echo $ESTAFET_RUN >>"$DD_CHECK"');
    await (await fail(['//S5 EXEC PGM=RESUME\n//CHECK DD DSN=A.CHECK,DISP=(NEW,CATLG)'])).rerun();
    assert.deepEqual(host.records('A.CHECK'), ['1', '2']);
  });

  it('leaves alone what the masks exclude', async () => {
    site('exclude: ["LIB?.MAIN", "LIB1*"]');
    const names = ['LIB2.MAIN', 'LIB.MAIN', 'LIB1', 'LIB1.X'];
    const dds = names.map((name, index) => `//D${index} DD DSN=${name},DISP=(,CATLG)`);
    assert.deepEqual((await (await fail(['//S5 EXEC PGM=IEFBR14', ...dds])).plan()).setAside, ['LIB.MAIN']);
  });

  it("clears another job's leftovers before a first run, if the site asks for that", async () => {
    host.write('datasets/A.OUT', 'stale\n');
    await host.expect(['JCL'], step('S1', '', 'A.OUT'));
    site('cleanFirstRun: true');
    await host.expect([0], step('S1', '', 'A.OUT'));
    assert.deepEqual(host.records('A.OUT'), ['S1/1']);
  });

  it('makes the same generations on a rerun of the whole job, though another job has added one', async () => {
    const { rerun } = await fail(STEPS.slice(0, 2));
    await host.expect([0], step('X', '', 'SALES.RAW(+1)'));
    await rerun({ fromStep: undefined });
    assert.deepEqual([host.records(RAW12), host.records(RAW13), generations().length], [['S1/2'], ['X/1'], 4]);
  });

  it("never takes another job's generation for its own", async () => {
    const { rerun } = await fail();
    await host.expect([0], step('X', '', 'SALES.SUM(+1)'));
    assert.match(
      (await rerun()).end.reason,
      /SALES.SUM\(\+2\) stood for SALES.SUM.G0008V00, which another job has made/,
    );
    assert.equal((await rerun({ fromStep: undefined })).end.failed, false);
    assert.deepEqual([host.records(SUM8), generations().includes(SUM7)], [['X/1'], false]);
  });

  it('runs the steps behind an abend when it is told to begin there', async () => {
    const { codes, end } = await (await fail([step('S6', '', ''), step('S7', '', '')])).rerun({ fromStep: 'S7' });
    assert.deepEqual([codes, end.abend], [[0], 'S0C4']);
  });
});
