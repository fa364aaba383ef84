import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import fc from 'fast-check';
import { awaiting, type TestHost, withHost } from '../support/test-host.ts';

describe('steps', () => {
  let host: TestHost;
  withHost((made) => (host = made));

  it('run after a failure only when their `if` says so', async () => {
    const { codes, end, results } = await host.run([
      { run: 'exit 4', ok: 4 },
      { run: 'true', if: 'failed' },
      'exit 12',
      'true',
      { run: 'exit 2', ok: 2, if: { step: 'C', cc: '>= 12' } },
      { run: 'true', if: { step: 'd', cc: 'any' } },
      { run: 'true', if: 'failed' },
      { run: 'true', if: 'always' },
    ]);
    assert.deepEqual(codes, [4, 'not-run', 12, 'not-run', 2, 'not-run', 0, 0]);
    assert.deepEqual([end.cc, end.abend, end.failed, results[1].startedAt], [12, null, true, null]);
  });

  it("inherit the job's `ok`", async () => {
    const { codes, end } = await host.run(['exit 4', 'exit 1'], { ok: 4 });
    assert.deepEqual([codes, end.cc, end.failed], [[4, 1], 4, false]);
  });

  it('abend on a signal, and have a cc for every other status', async () => {
    const texts = ['SEGV', 'BUS', 'ILL', 'FPE', 'KILL', 'INT', 'QUIT', 'PIPE'].map(
      (name) => `kill -${name} $$; sleep 9`,
    );
    const statuses = ['exit 128', 'exit 129', 'exit 159', 'exit 160', 'exit 255', 'no-such-command', 'if then'];
    const { codes, end } = await host.run([...texts, ...statuses].map((run) => ({ run, if: 'always' })));
    assert.deepEqual(codes, [
      'S0C4',
      'S0C4',
      'S0C1',
      'S0C9',
      ...Array(4).fill('SEC6'),
      128,
      'SEC6',
      'SEC6',
      160,
      255,
      127,
      2,
    ]);
    assert.equal(end.abend, 'S0C4');
    assert.match(end.reason, /Step a was ended by SIGSEGV/);
  });

  it('stop after a result that meets cancelOn', async () => {
    const { codes, end } = await host.run(['true', 'exit 20', { run: 'true', if: 'always' }, 'true'], {
      ok: 99,
      cancelOn: 'abend,> 16',
    });
    assert.deepEqual([codes, end.abend, end.failed], [[0, 20, 'not-run', 'not-run'], null, false]);
  });

  it('are reported one by one, while the job runs on', async () => {
    const order = host.start(['true', `touch second; ${awaiting('go')}`]);
    await host.appears('second');
    assert.deepEqual(
      host.events.map(({ type }) => type),
      ['job-started', 'step-ended'],
    );
    host.write('go');
    assert.deepEqual((await host.ended(order)).codes, [0, 0]);
  });

  it("see the allowed variables and their own, and nothing else of the agent's", async () => {
    const env = { A: 'job', B: 'job', ESTAFET_STEP: 'forged' };
    const run = await host.run([{ run: 'env', env: { B: 'step' } }], { env, run: 2 });
    const seen = Object.fromEntries(
      (await host.output(run))
        .trim()
        .split('\n')
        .map((line) => line.split('=')),
    );
    assert.ok(seen.ESTAFET_VALUES.startsWith(host.path('data/values/')));
    delete seen.ESTAFET_VALUES;
    delete seen.SHLVL;
    delete seen._;
    assert.deepEqual(seen, {
      ...{ PATH: host.env.PATH, HOME: '/home/agent', LC_TIME: 'C', PWD: host.dir, A: 'job', B: 'step' },
      ...{ ESTAFET_TABLE: 'nightly', ESTAFET_DATE: '2026-04-02', ESTAFET_WORKLOAD: 'J', ESTAFET_STEP: 'a' },
      ...{ ESTAFET_SYSTEM: 'east', ESTAFET_RUN: '2', ESTAFET_RUN_ID: run.runId, ESTAFET_AGENT_DATA: host.path('data') },
    });
  });

  it('get any text in a variable or a folder name as it is', async () => {
    const unit = fc.oneof(
      fc.constantFrom(...'\'"`$\\\n;#(){}*\u0081\u0088'),
      fc.string({ unit: 'binary', maxLength: 2 }),
    );
    const values = fc.sample(fc.string({ unit }), { seed: 1, numRuns: 300 }).map((text) => text.replaceAll('\0', ''));
    values.push("'; touch hit; '", '$(touch hit)', 'x'.repeat(120_000));
    const env = Object.fromEntries(values.map((value, index) => [`V${index}`, value]));
    const dir = "it's $(touch hit)\n";
    host.write(`${dir}/here`);
    const run = await host.run(`test -e here && printf '%s\\0' ${values.map((_, n) => `"$V${n}"`).join(' ')}`, {
      env,
      dir,
    });
    assert.deepEqual([(await host.output(run)).split('\0').slice(0, -1), host.has('hit')], [values, false]);
  });

  it('have nothing on standard input, no descriptor of the agent, and one file for both outputs', async () => {
    const script = 'cat; echo out; echo err >&2; for n in 3 4 5; do (: >&$n) 2>/dev/null && echo open; done; echo $#';
    assert.equal(await host.output(await host.run(script)), 'out\nerr\n0\n');
  });

  it('end as `sh -c` would: with traps, set -e, return and exec', async () => {
    const texts = [
      'trap "exit 7" EXIT; true',
      'set -e; false; true',
      'f() { return 5; }; f',
      'exec sh -c "exit 6"',
      '# none',
    ];
    const { codes } = await host.run(texts.map((run) => ({ run, if: 'always' })));
    assert.deepEqual(codes, [7, 1, 5, 6, 0]);
  });

  it('run in the shell that the job names', async () => {
    const { codes } = await host.run('[[ -n $BASH_VERSION ]] && (exit 3) | true', { shell: 'bash -o pipefail' });
    assert.deepEqual(codes, [3]);
  });

  it('do not start, and the job says all that is wrong, if the host lacks something', async () => {
    const steps = ['touch ran', { run: 'true', env: { KEY: { secret: 'absent' } } }];
    const { started, end } = await host.run(steps, { dir: 'nowhere', shell: 'no-shell', env: { BAD: 'a\0b' } });
    assert.deepEqual([started, end.abend, end.failed, host.has('ran')], [undefined, 'S013', true, false]);
    assert.match(end.reason, /no folder .*nowhere[^]*"BAD"[^]*secret "absent"[^]*no program no-shell/);
  });

  it('abend if their folder goes away in mid-job', async () => {
    host.write('sub/file');
    assert.deepEqual((await host.run(['rm -r ../sub', 'true'], { dir: 'sub' })).codes, [0, 'S013']);
  });

  it('are held back from reporting until the observers have read their output', async () => {
    const calls: string[] = [];
    host.agent.observeOutput({
      opened: ({ number }) => void calls.push(`opened ${number}`),
      closing: async ({ path }) => {
        await new Promise((resolve) => setTimeout(resolve, 20));
        host.agent.outbox.append({ type: 'command', at: 0, keys: [], text: host.read(path.slice(host.dir.length)) });
      },
    });
    await host.run(['printf said', { run: 'true', if: 'failed' }]);
    const told = host.events.map((event) => ('text' in event ? event.text : event.type));
    assert.deepEqual([calls, told], [['opened 1'], ['job-started', 'said', 'step-ended', 'step-ended', 'job-ended']]);
  });

  describe('as another user', () => {
    it('are refused unless the settings allow that user', async () => {
      const { end } = await host.run('touch ran', { user: 'nobody' });
      assert.deepEqual([end.abend, host.has('ran')], ['S913', false]);
      assert.match(end.reason, /Add it to "users"/);
    });

    it('run as that user under an agent that is root, and are refused under any other', async () => {
      chmodSync(host.dir, 0o755);
      host.write('data/secrets/key', 'hush-hush');
      host.open({ users: ['nobody', 'no-such-user'] });
      const script = 'echo "$(id -un) $USER ${#KEY}" >/dev/stdout; kill -SEGV $$';
      const run = await host.run(script, { user: 'nobody', env: { KEY: { secret: 'key' } } });
      if (process.getuid?.() !== 0) return assert.match(run.end.reason, /must run as root/);
      assert.deepEqual([run.codes, (await host.output(run)).split('\n')[0]], [['S0C4'], 'nobody nobody 9']);
      assert.equal(await host.output(await host.run('#!/bin/bash\nid -un', { user: 'nobody' })), 'nobody\n');
      assert.match((await host.run('true', { user: 'no-such-user' })).end.reason, /no account "no-such-user"/);
    });
  });
});
