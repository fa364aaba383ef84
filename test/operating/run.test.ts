import assert from 'node:assert/strict';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import type { Report } from '../../controller/src/contract/shapes/cycles.ts';
import { ESTAFET, Site } from '../support/site.ts';
import { atTerminal } from './operator.ts';

const statusesOf = ({ workloads }: Report) => Object.fromEntries(workloads.map(({ name, status }) => [name, status]));

describe('estafet run', () => {
  let site: Site;
  beforeEach(() => {
    site = new Site();
    mkdirSync((site.env.TMPDIR = site.path('tmp')));
  });
  afterEach(() => site.close());

  const run = (table: string, ...flags: string[]) => {
    site.write('t.yaml', table);
    return site.estafet('run', 't.yaml', ...flags);
  };

  /** Agents, their shells and their jobs all inherit the site's TMPDIR. */
  const leftBehind = () => [
    ...readdirSync(site.path('tmp')),
    ...readdirSync('/proc').filter((pid) => {
      try {
        return /^\d+$/.test(pid) && readFileSync(`/proc/${pid}/environ`, 'utf8').includes(`TMPDIR=${site.path('tmp')}`);
      } catch {
        return false;
      }
    }),
  ];

  it('starts a job on one system at the end of a step on another, and draws that at a terminal', async () => {
    site.write(
      't.yaml',
      `
workloads:
  - { name: FIRST, system: east, steps: [{ name: one, run: "true" }, { name: two, run: sh await go }] }
  - { name: SECOND, system: west, run: "true", after: FIRST.one }`,
    );
    const terminal = atTerminal(site, 'run', 't.yaml');
    await terminal.prints(/SECOND on west +cc 0[^]*FIRST\.two +east/);
    site.write('go');
    assert.equal(await terminal.ended, 0);
    assert.match(terminal.out, /SECOND .*█.*FIRST\.one[^]*complete/);
    assert.deepEqual(leftBehind(), []);
  });

  it('holds step triggers without pipelining, gives values to jobs, and lets no schedule start a cycle', async () => {
    const { code, json, err } = await run(
      `
schedule: [{ at: "00:00", every: 1s }]
overlap: allow
workloads:
  - { name: A, steps: [{ name: one, run: "true" }, { name: two, run: 'sleep 1; echo "$WHO $ESTAFET_DATE" >> log' }] }
  - { name: B, run: echo b >> log, after: A.one }`,
      '--no-pipelining',
      '--set',
      'WHO=me',
      '--date',
      '2026-02-27',
      '--json',
    );
    assert.deepEqual([code, json.status, site.lines('log')], [0, 'complete', ['me 2026-02-27', 'b']], err);
  });

  it("shows the end of a failed step's output, and lets a rule on the failure finish", async () => {
    const { code, out } = await run(`
workloads: [{ name: A, steps: [{ name: load, run: "seq 100; printf 'disk \\\\033[1mfull'; exit 12" }] }, { name: B, after: A }]
rules: [{ name: page, on: { alert: failed }, do: [{ run: "sleep 0.3; echo paged > page" }] }]`);
    assert.match(
      out,
      /is stuck[^]*A\.load failed on local with cc 12\. Its output ends:\n {2}87\n[^]*disk \\x1b\[1mfull\n$/,
    );
    assert.deepEqual([code, site.lines('page')], [1, ['paged']]);
  });

  it('waits for the jobs that a halt finds running', async () => {
    const { code, json } = await run(
      `
workloads:
  - { name: SLOW, run: sh await halted; sleep 0.3 }
  - { name: STOP, ok: 8, steps: [{ name: a, run: exit 8 }, { name: b, run: touch halted }], exception: { cc: 8, do: halt } }
  - { name: NEXT, run: "true", after: SLOW }`,
      '--json',
    );
    assert.deepEqual([code, json.status, statusesOf(json).SLOW, statusesOf(json).NEXT], [1, 'halted', 'ok', 'waiting']);
  });

  it('leaves nothing behind after Ctrl-C, and starts nothing on its way out', async () => {
    site.write(
      't.yaml',
      `
workloads:
  - { name: A, system: east, run: "trap '' TERM; sleep 600 & touch began; wait" }
  - { name: B, system: west, run: sleep 600 }
  - { name: AFTER, system: east, run: echo ran > after, after: { job: B, cc: any } }`,
    );
    const program = site.launch([ESTAFET, 'run', 't.yaml', '--json']);
    await site.appears('began');
    assert.deepEqual([await program.stop('SIGINT'), statusesOf(program.json).A], [130, 'running']);
    assert.deepEqual([leftBehind(), site.lines('after')], [[], []]);
  });

  it('reports on a time-out, and can use its data folder again, but no other', async () => {
    const table =
      'workloads: [{ name: A, run: sh await go }, { name: B, run: echo b >> log, after: { job: A, cc: any } }]';
    const first = await run(table, '--timeout', '300ms', '--data', 'kept', '--json');
    assert.deepEqual([first.code, first.json.status, leftBehind()], [3, 'active', []]);
    site.write('go');
    for (const lines of [['b'], ['b', 'b']]) {
      const again = await run(table, '--data', 'kept');
      assert.deepEqual([again.code, site.lines('log')], [0, lines], again.text);
    }
    const foreign = await run(table, '--data', '.');
    assert.deepEqual([foreign.code, /did not make/.test(foreign.err)], [2, true]);
  });

  it('says why an agent cannot start', async () => {
    site.env.ESTAFET_SLOTS = 'many';
    const { code, err } = await run('workloads: [{ name: A, system: east, run: "true" }]');
    assert.deepEqual([code, /^The agent for east has stopped: .*many/.test(err), leftBehind()], [1, true, []]);
  });
});
