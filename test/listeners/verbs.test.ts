import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { connect } from 'node:net';
import { findAccount } from '../../agent/src/runner/accounts.ts';
import { awaiting } from '../../agent/test/support/test-host.ts';
import type { Listener } from '../../protocol/src/events.ts';
import { type Site, until, withSite } from './site.ts';

const TABLE: Listener[] = [
  { key: 'ready', kind: 'message', text: 'READY', job: 'J' },
  { key: 'close', kind: 'command', text: 'CLOSE BRANCH' },
  { key: 'backup', kind: 'external', job: 'BACKUP' },
  { key: 'dump', kind: 'external', job: 'BACKUP', step: 'dump' },
  { key: 'log', kind: 'message', pattern: '^LOG\u001b?', log: 'app.log' },
  { key: 'file', kind: 'file', glob: '*.csv', on: 'release', settleMs: 20 },
];

describe("the agent's verbs", () => {
  let site: Site;
  withSite((made) => (site = made));

  it('show the status and the tables', async () => {
    site.host.table.awaitedEnds = [{ table: 'nightly', job: 'EXTRACT', step: 'cards' }];
    await site.startAgent(TABLE);
    site.start(awaiting('go'));
    await site.gets('job-started');
    const { system, pid, link, runs, tables } = await site.json('status');
    assert.deepEqual(
      [system, pid, link.state, runs[0].workload, tables],
      ['east', site.agent.child.pid, 'connected', 'J', { ems: 6, scd: 1 }],
    );
    assert.match(
      (await site.verb('status')).out,
      /^Link +connected to 127.*\n(.*\n)+ +J \(nightly 2026-04-02, run 1\)$/m,
    );
    assert.deepEqual((await site.json('list', 'EMS')).entries, TABLE);
    assert.match((await site.verb('list', 'ems')).out, /^pattern +\^LOG\\x1b\? +app.log$/m);
    site.host.table.awaitedEnds = [{ table: 'nightly', job: 'POST' }];
    assert.match((await site.verb('list', 'scd')).out, /^nightly +EXTRACT.cards$/m);
    assert.match((await site.verb('get', 'scd')).out, /^nightly +POST$/m);
  });

  it('disconnect, connect, drop and stop, also in a folder too deep for a socket', async () => {
    site.data = site.path('deep/'.repeat(30));
    await site.startAgent(TABLE);
    await site.verb('disconnect');
    await site.verb('wto', 'meanwhile');
    const { link, unacknowledgedEvents } = await site.json('status');
    assert.deepEqual([link.state, unacknowledgedEvents, site.events], ['disconnected', 1, []]);
    assert.deepEqual([(await site.verb('get', 'ems')).code, (await site.verb('drop')).code], [4, 1]);
    assert.equal((await site.verb('connect')).code, 0);
    await site.gets('message');
    assert.equal((await site.verb('drop')).code, 0);
    await until(() => site.host.logins.length === 3);
    assert.deepEqual(
      [(await site.verb('stop')).code, site.agent.child.exitCode ?? (await site.agent.ended).code],
      [0, 0],
    );
    assert.equal((await site.verb('status')).code, 4);
  });

  it('let a step write, command and ask with no flags, and mask its secrets', async () => {
    fs.mkdirSync(site.path('data/secrets'), { recursive: true });
    site.write('data/secrets/DB', 'hunter22');
    await site.startAgent(TABLE);
    const lines = [
      'wto Ready at "$DB"',
      'wto other',
      'command close  branch "042; ls"',
      'ask "Ready to post?" > answer',
    ];
    const { runId } = site.start(
      lines.map((line) => `estafet-agent ${line}`),
      { env: { DB: { secret: 'DB' } } },
    );
    const [question] = await site.gets('question');
    assert.deepEqual([question.text, question.keys, question.runId], ['Ready to post?', ['ready'], runId]);
    site.gateway.send('east', { type: 'reply', questionId: question.questionId, text: 'yes; $(ls)' });
    assert.deepEqual([(await site.gets('job-ended'))[0].cc, site.read('answer')], [0, 'yes; $(ls)\n']);
    assert.deepEqual(
      [...site.all('message'), ...site.all('command')].map(({ text, keys }) => [text, keys]),
      [
        ['Ready at ********', ['ready']],
        ['other', []],
        ['close branch 042; ls', ['close']],
      ],
    );
    assert.equal(site.all('question-closed').length, 1);
  });

  it('withdraw a question whose asker has given up or gone', async () => {
    await site.startAgent();
    const killed = site.launch(['ask', 'Anybody?']);
    await site.gets('question');
    assert.deepEqual((await site.json('status')).questions, [{ text: 'Anybody?', job: null }]);
    killed.child.kill('SIGKILL');
    await site.gets('question-closed');
    const { code, out, err } = await site.verb('ask', '--timeout', '100ms', 'Quick?');
    assert.deepEqual([code, out, err], [3, '', 'Nobody answered within 100ms.\n']);
    assert.deepEqual((await site.json('status')).questions, []);
  });

  it('report the end of an outside job, and exit as it does', async () => {
    await site.startAgent(TABLE);
    const exec = (...args: string[]) => site.verb('exec', '--job', ...args);
    assert.deepEqual(await exec('backup', '--', 'sh', '-c', 'echo "$0"; exit 4', '--json'), {
      code: 4,
      out: '--json\n',
      err: '',
    });
    assert.equal((await exec('UNHEARD', '--', 'true')).code, 0);
    assert.equal((await exec('BACKUP', '--step', 'DUMP', '--', 'sh', '-c', 'kill -SEGV $$')).code, 139);
    assert.equal((await exec('BACKUP', '--', 'no-such-program')).code, 127);
    const stopped = site.launch([
      'exec',
      '--job',
      'BACKUP',
      '--',
      'sh',
      '-c',
      `trap 'exit 9' TERM; touch began; ${awaiting('go')}`,
    ]);
    await site.appears('began');
    stopped.child.kill('SIGTERM');
    assert.equal((await stopped.ended).code, 9);
    assert.deepEqual(
      (await site.gets('external-ended', 4)).map(({ keys, cc, abend }) => [keys, cc ?? abend]),
      [
        [['backup'], 4],
        [['dump'], 'S0C4'],
        [['backup'], 'S806'],
        [['backup'], 9],
      ],
    );
  });

  it('find once all that happened while the agent was killed, and still get the answer to a question', async () => {
    await site.startAgent(TABLE);
    site.start('echo READY 1; estafet-agent ask Go? > answer; echo READY 4');
    site.start(`${awaiting('go')}; echo READY 2; estafet-agent wto READY 3; touch said`);
    site.write('app.log', 'LOG 1\n');
    site.write('a.csv', 'a');
    const [[{ questionId }]] = await Promise.all([
      site.gets('question'),
      site.gets('message', 2),
      site.gets('file'),
      site.gets('job-started', 2),
    ]);
    await site.killAgent();

    site.write('go');
    site.write('app.log', 'LOG 2\n');
    site.write('b.csv', 'b');
    assert.equal((await site.verb('command', 'CLOSE BRANCH 7')).code, 0);
    assert.match((await site.verb('exec', '--job', 'BACKUP', '--', 'true')).err, /kept, and sent when it is back/);
    await site.appears('said');
    await site.startAgent();
    await site.killAgent();
    site.host.standing = [{ type: 'reply', questionId, text: 'GO' }];
    await site.startAgent();
    // Files and open questions are reported again at each login. The controller knows them by version and id.
    const files = () => new Set(site.all('file').map(({ path, version }) => `${path} ${version}`));
    await Promise.all([site.gets('job-ended', 2), site.gets('message', 6)]);
    while (files().size < 2) await site.gets('file', site.all('file').length + 1);

    assert.deepEqual(
      site
        .all('message')
        .map(({ text }) => text)
        .sort(),
      ['LOG 1', 'LOG 2', 'READY 1', 'READY 2', 'READY 3', 'READY 4'],
    );
    const questions = new Set(site.all('question').map(({ questionId }) => questionId));
    const counts = [files().size, site.all('command').length, site.all('external-ended').length, questions.size];
    assert.deepEqual([counts, site.read('answer')], [[2, 1, 1, 1], 'GO\n']);
  });

  it('hear every line of a busy, rotating log once, through repeated kill -9', async () => {
    await site.startAgent(TABLE);
    const lines: string[] = [];
    const writer = setInterval(() => {
      site.write('app.log', `${lines[lines.push(`LOG ${lines.length}`) - 1]}\n`);
      if (lines.length % 40 === 0) fs.renameSync(site.path('app.log'), site.path(`app.log.${lines.length}`));
    }, 2);
    try {
      for (let round = 0; round < 4; round++) {
        await site.killAgent();
        await site.startAgent();
      }
    } finally {
      clearInterval(writer);
    }
    const texts = (await site.gets('message', lines.length)).map(({ text }) => text);
    assert.deepEqual(texts.sort(), lines.sort());
  });

  it('say what is wrong, without a stack trace', async () => {
    await site.startAgent(TABLE);
    fs.mkdirSync(site.path('controller'));
    site.write('controller/controller-folder');
    const cases = [
      [['command', 'CLOSE BRANCHES'], 1, /No trigger or rule listens/],
      [['wto', ' '], 2, /empty/],
      [['wto', 'x'.repeat(40_000)], 2, /longer than 32 KiB/],
      [['list', 'jobs'], 2, /two tables/],
      [['ask', '--timeout', 'soon', 'Well?'], 2, /soon/],
      [['exec', '--job', 'a b', '--', 'true'], 2, /not a name/],
      [['status', '--data', 'controller'], 2, /controller's data folder/],
      [['wto', '--data', 'nowhere', 'x'], 4, /No agent is running in .*nowhere/],
      [['ask', '--data', 'nowhere', 'x'], 4, /No agent is running/],
      [['exec', '--data', 'nowhere', '--job', 'J', '--', 'sh', '-c', 'exit 7'], 7, /end of J was not reported/],
    ] as const;
    for (const [args, expected, message] of cases) {
      const { code, err } = await site.verb(...args);
      assert.deepEqual([code, message.test(err), /\n +at /.test(err)], [expected, true, false], err);
    }
    assert.deepEqual(site.events, []);
  });

  it('refuse a request that they cannot read, and serve the next', async () => {
    await site.startAgent();
    const responseTo = async (request: string) => {
      let response = '';
      const socket = connect(site.path('data/control.sock')).on('error', () => undefined);
      socket.on('data', (text) => ((response += text), socket.end())).write(request);
      await new Promise((resolve) => socket.once('close', resolve));
      return response;
    };
    for (const request of ['rubbish', 'null', '{"version":1,"verb":"toString"}', '{"version":1,"verb":"ask","id":1}']) {
      assert.match(await responseTo(`${request}\n`), /cannot read this request/);
    }
    assert.match(await responseTo('{"version":2}\n'), /older than this command/);
    assert.equal(await responseTo('x'.repeat(1_000_000)), '');
    assert.deepEqual(
      [(await site.verb('status')).code, fs.statSync(site.path('data/control.sock')).mode & 0o777],
      [0, 0o600],
    );
  });

  it("let an account among the agent's users speak, but not stop the agent", async function () {
    if (process.getuid?.() !== 0) {
      console.warn('      Not tried: only root can start a process as another account.');
      this.skip();
    }
    fs.chmodSync(site.dir, 0o755);
    await site.startAgent(TABLE, { ESTAFET_USERS: 'nobody' });
    const as = (user: string, ...args: string[]) =>
      site.launch(args, { uid: findAccount(user)!.uid, gid: findAccount(user)!.gid }).ended;
    site.start('estafet-agent wto READY from a step', { user: 'nobody' });
    assert.equal((await site.gets('job-ended'))[0].cc, 0);
    assert.match((await as('nobody', 'stop')).err, /Only the agent's own account/);
    assert.match((await as('daemon', 'wto', 'x')).err, /Your account may not use the agent/);
    await site.killAgent();
    await site.startAgent();
    assert.match((await as('nobody', 'wto', 'x')).err, /Your account may not use the agent/);
    assert.deepEqual(
      site.all('message').map(({ text }) => text),
      ['READY from a step'],
    );
  });
});
