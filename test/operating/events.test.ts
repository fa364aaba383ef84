import assert from 'node:assert/strict';
import { once } from 'node:events';
import { appendFileSync, existsSync, renameSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { AGENT } from '../support/site.ts';
import { sharedOperator } from './operator.ts';

describe('a run-book that listens', () => {
  const op = sharedOperator(['east']);

  it('hears output, messages, commands, a followed log and a file', async () => {
    op.site.write('app.log');
    op.site.write('in/.keep');
    await op.start(
      'ears',
      `
workloads:
  - { name: TALK, system: east, run: "echo Ledger ready at 9; sh await heard" }
  - { name: OUTPUT, system: east, run: touch heard, after: { message: LEDGER READY } }
  - { name: WRITTEN, after: { message: RATES WAIVED } }
  - { name: TYPED, after: { command: START BILLING } }
  - { name: ALSO, after: { command: LIST Q } }
  - { name: LOGGED, after: { message: BACKUP DONE, system: east, log: app.log } }
  - { name: FILED, system: east, run: 'cp "$ESTAFET_FILE" copy', after: { file: "in/*.csv", system: east, settle: 100ms } }`,
    );
    await op.site.reaches('ears', 'TALK', 'ok');
    for (const line of ['MSG rates waived by Ana', 'start billing now', 'list q']) await op.must(line);
    renameSync(op.site.path('app.log'), op.site.path('app.log.1'));
    appendFileSync(op.site.path('app.log'), 'backup done\n');
    op.site.write('in/$(touch hit).csv', 'rows\n');
    await op.ends('ears', 'complete');
    assert.deepEqual([op.site.lines('copy'), existsSync(op.site.path('hit'))], [['rows'], false]);
    assert.match(await op.must('report ears'), /WRITTEN +message "RATES WAIVED" +met .*rates waived by Ana/);
  });

  it("tells its own job's lines from those of another table's job of that name", async () => {
    await op.start(
      'mine',
      `
workloads:
  - { name: LOAD, system: east, run: 'touch loading; sh await spoken; echo SAID mine' }
  - { name: MINE, after: { message: SAID, job: LOAD } }
  - { name: PRINTED, after: { message: SAID, job: LOAD, table: theirs } }
  - { name: WRITTEN, after: { message: SAID by wto, table: theirs } }`,
    );
    await op.site.appears('loading');
    await op.start(
      'theirs',
      'workloads: [{ name: LOAD, system: east, run: "echo SAID theirs; estafet-agent wto SAID by wto" }]',
    );
    for (const name of ['PRINTED', 'WRITTEN']) await op.site.reaches('mine', name, 'ok');
    op.site.write('spoken');
    await op.ends('mine', 'complete');
    assert.match(await op.must('report mine'), /MINE .* met .*SAID mine/);
  });

  it('runs started tasks and console commands beside jobs', async () => {
    await op.start(
      'kinds',
      `
workloads:
  - { name: DAEMON, type: stc, system: east, run: "sh await never" }
  - { name: SAY, command: WTO the daemon is up, after: { job: DAEMON, on: start } }
  - { name: HEAR, after: { message: THE DAEMON IS UP } }
  - { name: BAD, command: table load /etc/hostname }
  - { name: MEND, after: { job: BAD, cc: failed } }`,
    );
    await op.ends('kinds', 'complete');
    assert.deepEqual(await op.statuses('kinds'), {
      DAEMON: 'running',
      SAY: 'ok',
      HEAR: 'ok',
      BAD: 'failed',
      MEND: 'ok',
    });
    await op.start(
      'daemon',
      'workloads: [{ name: UP, type: stc, system: east, run: sh await never }, { name: GATE, flag: hold }]',
    );
    await op.ends('daemon', 'stuck');
    assert.deepEqual((await op.must('why daemon')).match(/^(Needs you|Cause): \w+/gm), ['Needs you: GATE']);
    for (const line of ['cancel kinds DAEMON', 'cancel daemon UP']) await op.must(line);
  });

  it("acts on an exception's own table, whichever is current", async () => {
    await op.site.load('other', 'workloads: [{ name: B }]');
    await op.must('table use other');
    await op.start(
      'except',
      `
workloads:
  - { name: A, system: east, ok: 8, run: exit 8, exception: { cc: 8, do: command, command: SCD HOLD JOB=B } }
  - { name: B, after: { message: NEVER } }`,
    );
    await op.site.reaches('except', 'B', 'held');
  });

  it("gives a rule's argument to a command as one word, and never to a shell as text", async () => {
    await op.site.load(
      'rules',
      `
workloads: [{ name: J, system: east, run: 'echo "$ESTAFET_ARG" > started' }]
rules:
  - { name: note, on: { command: NOTE }, do: [{ command: "rcmd east touch &arg" }, { wto: "noted &arg" }] }
  - { name: go, on: { message: GO FOR }, suppress: true, do: [{ start: rules }] }`,
    );
    await op.must("note it's; touch hit");
    await op.site.appears("it's; touch hit");
    await op.must('wto go for north');
    await op.ends('rules', 'complete');
    assert.deepEqual([op.site.lines('started'), existsSync(op.site.path('hit'))], [['north'], false]);
    const shown = await op.must('messages');
    assert.deepEqual([/noted it's; touch hit/.test(shown), /EST401I go for north/.test(shown)], [true, false]);
    assert.match(await op.must('messages --suppressed'), /EST401I go for north/);
  });

  it('tells a webhook of a failure, and goes on after an outside job', async () => {
    const server = createServer().listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      const called = once(server, 'request');
      await op.start(
        'hook',
        `
workloads: [{ name: J, system: east, run: exit 9, after: { job: BACKUP, system: east, external: true } }]
rules:
  - name: page
    on: { alert: failed }
    do: [{ webhook: "http://127.0.0.1:${(server.address() as AddressInfo).port}/", body: { text: "&text" } }]`,
      );
      const outside = op.site.launch([
        AGENT,
        'exec',
        '--data',
        op.site.path('agent-east'),
        '--job',
        'BACKUP',
        '--',
        'true',
      ]);
      assert.equal(await outside.ended, 0, outside.text);
      const [request, response] = await called;
      assert.match(JSON.parse(await text(request)).text, /^J of hook .* cc 9/);
      response.end();
    } finally {
      server.close();
    }
  });

  it("puts a step's question to the operator", async () => {
    await op.start(
      'asks',
      `workloads: [{ name: MOUNT, system: east, run: '"${process.execPath}" "${AGENT}" ask "Which tape?" > answer' }]`,
    );
    await op.site.until('the question', async () => /Which tape/.test(await op.must('status')));
    const [, reply] = /estafet (reply \d+) TEXT/.exec(await op.must('why asks MOUNT')) ?? [];
    await op.must(`${reply} the 2nd, it's blue`);
    await op.ends('asks', 'complete');
    assert.deepEqual(op.site.lines('answer'), ["the 2nd, it's blue"]);
  });
});
