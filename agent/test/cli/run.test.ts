import assert from 'node:assert/strict';
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { statSync, watch } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { encodeJoinToken } from '@estafet/protocol/join-token';
import { lockFolder } from '@estafet/shared/folder-lock';
import { awaiting, isAlive, type TestHost, until, withHost } from '../support/test-host.ts';

const MAIN = fileURLToPath(new URL('../../src/cli/main.ts', import.meta.url));

describe('estafet-agent run', () => {
  let host: TestHost;
  let token: string;
  const children: ChildProcess[] = [];
  // A controller that never answers, so that the agent is on its own.
  const silent = createServer((socket) => socket.resume().on('error', () => undefined));

  before(async () => {
    await once(silent.listen(0, '127.0.0.1'), 'listening');
    const addresses = [`127.0.0.1:${(silent.address() as AddressInfo).port}`];
    token = encodeJoinToken({ addresses, fingerprint: 'f', system: 'east', secret: 's' });
  });
  after(() => silent.close());
  afterEach(() => children.splice(0).forEach((child) => child.kill('SIGKILL')));
  withHost((made) => (host = made));

  function launch(flags: string[], env: NodeJS.ProcessEnv = {}, channel: 'ipc' | 'ignore' = 'ignore') {
    const child = spawn(process.execPath, ['--import=tsx', MAIN, 'run', '--workdir', host.dir, ...flags], {
      env: { PATH: process.env.PATH, ESTAFET_DATA: host.path('data'), ...env },
      stdio: ['ignore', 'pipe', 'pipe', channel],
    });
    children.push(child);
    const said = { out: '', err: '' };
    child.stdout!.on('data', (text) => (said.out += text));
    child.stderr!.on('data', (text) => (said.err += text));
    const exited = Promise.all([once(child, 'exit'), once(child.stderr!, 'end')]).then(([[code]]) => code as number);
    return { child, said, exited, started: () => until(() => said.err.includes('has started')) };
  }

  /** Leaves a job in the data folder, in its first step. */
  async function leaveJob(...steps: string[]) {
    const order = host.start([`touch began; ${awaiting('go')}`, ...steps], { ok: 4 });
    await host.appears('began');
    host.close();
    host.write('go');
    return order;
  }

  it("gives a job the limit on open files that it was started with, and not Node's raised one", function () {
    if (process.platform !== 'linux') this.skip();
    const exec = [process.execPath, '--import=tsx', MAIN, 'exec', '--data', host.path('data'), '--job', 'J', '--'];
    const { stdout } = spawnSync('sh', ['-c', 'ulimit -Sn 777; "$@"; exit', 'sh', ...exec, 'sh', '-c', 'ulimit -Sn']);
    assert.equal(String(stdout), '777\n');
  });

  it('runs, adopts and stops steps where /proc shows only processes', function () {
    const script = 'mount -t proc -o subset=pid proc /proc && "$@"';
    const inside = (...argv: string[]) =>
      spawnSync('unshare', ['-rmpf', 'sh', '-c', script, 'sh', ...argv], { encoding: 'utf8' });
    if (inside('true').status !== 0) {
      console.log('      Skipped: this host allows no user namespace with a /proc of its own.');
      this.skip();
    }
    const mocha = fileURLToPath(new URL('../../../node_modules/mocha/bin/mocha.js', import.meta.url));
    const tests = fileURLToPath(new URL('../runner/processes.test.ts', import.meta.url));
    const { status, stdout } = inside(process.execPath, mocha, '--fail-zero', '-g', 'are adopted|TERM handler', tests);
    assert.equal(status, 0, stdout);
  });

  it('takes a job through kill -9 and SIGTERM with no controller, running each step once', async () => {
    const stepOf = (name: string, cc: number) =>
      `echo ${name} >> witness; touch ${name}; ${awaiting(`go-${name}`)}; exit ${cc}`;
    const order = await leaveJob(stepOf('b', 3), stepOf('c', 4));
    const killed = launch(['--join', token]);
    await host.appears('b');
    killed.child.kill('SIGKILL');
    await killed.exited;

    const stopped = launch([]);
    await stopped.started();
    const rival = launch([]);
    assert.deepEqual(
      [await rival.exited, rival.said.err.includes(`in use by process ${stopped.child.pid}`)],
      [1, true],
    );
    host.write('go-b');
    await host.appears('c');
    stopped.child.kill('SIGTERM');
    assert.deepEqual([await stopped.exited, stopped.said.out], [0, '']);

    host.write('go-c');
    assert.deepEqual([(await host.ended(order)).codes, host.read('witness')], [[0, 3, 4], 'b\nc\n']);
    assert.equal(statSync(host.path('data/membership.json')).mode & 0o077, 0);
  });

  it('when ephemeral, goes with its parent and leaves neither step nor daemon', async () => {
    await leaveJob('sleep 60 & echo $! > daemon', 'trap "" TERM; echo $$ > step; sleep 60');
    const env = { ESTAFET_JOIN: token, ESTAFET_GRACE: '50ms' };
    const { child, exited } = launch(['--ephemeral'], env, 'ipc');
    const pids = [await host.pidIn('daemon'), await host.pidIn('step')];
    child.disconnect();
    assert.deepEqual([await exited, pids.map(isAlive)], [0, [false, false]]);
  });

  it('as a child, waits for the last agent to let go of the folder', async () => {
    const lock = await lockFolder(host.path('data'), 'agent');
    const watcher = watch(host.path('data'));
    const { child, started } = launch([], { ESTAFET_JOIN: token }, 'ipc');
    const attempts = new Set<string>();
    watcher.on('change', (_, name) => String(name).startsWith(`lock-${child.pid}-`) && attempts.add(String(name)));
    await until(() => attempts.size > 10).finally(() => watcher.close());
    lock.release();
    await started();
  });

  it('says what is wrong with its folder, its settings or its spool, without a stack trace', async () => {
    (await lockFolder(host.path('controller'), 'controller')).release();
    host.write('damaged/spool/0000000001.log', 'rubbish');
    const cases = [
      [launch([], { ESTAFET_DATA: host.path('controller') }, 'ipc'), 2, /is the controller's data folder/],
      [launch(['--data', host.path('new')]), 2, /has not joined a controller/],
      [launch(['--slots', 'many']), 2, /--slots: "many"/],
      [launch(['--data', host.path('damaged'), '--join', token]), 1, /0000000001.log is damaged/],
    ] as const;
    for (const [{ exited, said }, code, message] of cases) {
      assert.equal(await exited, code, said.err);
      assert.match(said.err, message);
      assert.doesNotMatch(said.err, /\n +at /);
    }
  });
});
