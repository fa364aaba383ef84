import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { awaitCycle, patienceOf } from '../../controller/src/verbs/definitions/outcome.ts';
import { AGENT, ESTAFET } from '../support/site.ts';
import { sharedOperator } from './operator.ts';

describe("an operator's verbs", () => {
  const op = sharedOperator(['east', 'west']);

  it('lead from a failure to a complete cycle, by the commands that they print', async () => {
    await op.start(
      'night',
      `
workloads:
  - name: LOAD
    system: east
    steps:
      - { name: fetch, run: echo fetch >> night.log }
      - { name: store, run: "echo store >> night.log; test -e mended || { echo disk full; exit 12; }" }
  - { name: POST, system: west, run: "true", after: LOAD }
  - { name: PRINT, after: POST }`,
    );
    assert.equal((await op.site.estafet('wait', 'night')).code, 1);
    assert.match(
      await op.must('status'),
      /Needs a person\n.* night +failed +LOAD failed.*store[^]*Next: estafet why night LOAD/,
    );
    const why = await op.must('why night PRINT');
    assert.match(why, /^PRINT[^]*POST[^]*LOAD[^]*Needs you: LOAD failed/);
    assert.match(await op.must('why night'), /is stuck[^]*Needs you: LOAD failed/);
    const [logs, rerun] = why.match(/estafet .*/g) ?? [];
    assert.match(await op.must(logs ?? ''), /== store \(failed, cc 12\)\ndisk full\n/);
    assert.match(await op.must(`${rerun} --dry-run`), /Dry run[^]*fetch +keeps its result\n +store +runs/);
    op.site.write('mended');
    await op.must(rerun);
    const waited = await op.site.estafet('wait', 'night', '--json');
    assert.deepEqual([waited.code, JSON.parse(waited.out).status], [0, 'complete']);
    assert.deepEqual(op.site.lines('night.log'), ['fetch', 'store', 'store']);
    assert.match(await op.must('logs night LOAD --run 1 --step store'), /disk full/);
    assert.match(await op.must('predecessors night PRINT --all'), /POST +1 +ok[^]*LOAD +2 +ok/);
    assert.match(await op.must('successors night LOAD'), /POST +ok +LOAD ends ok +met/);
    assert.match(await op.must('history night'), /night .* complete .* 3 ok/);
    assert.match(await op.must('history night --status complete --from 2020-01-01'), /night .* complete/);
    assert.match(await op.must('history night --date 2020-01-01'), /^No cycle matches/);
    const forecast = await op.site.must('forecast', 'night', '--year', '2027', '--workload', 'P*');
    assert.match(forecast.out, /^night from 2027-01-01 to 2027-12-31[^]*Due on every date: POST\b.* PRINT\n/);
    assert.match(await op.must('report night --csv'), /,step,LOAD,east,store,ok,0,/);
    assert.match(await op.must('report night --html'), /^<!doctype html>[^]*PRINT/);
  });

  it('say where a rerun really begins, when that is before the step that was asked for', async () => {
    await op.start(
      'remake',
      `
workloads:
  - name: SEND
    system: east
    steps:
      - { name: pack, run: touch parcel, outputs: [parcel] }
      - { name: post, run: exit 8, inputs: [parcel] }`,
    );
    await op.site.reaches('remake', 'SEND', 'failed');
    const firstLine = async () =>
      (await op.must('rerun remake SEND --from-step post --dry-run')).match(/SEND: .*/)?.[0];
    assert.equal(await firstLine(), 'SEND: to run again from step post.');
    rmSync(op.site.path('parcel'));
    assert.equal(await firstLine(), 'SEND: to run again from step post. SEND has to begin earlier, at step pack.');
  });

  it('take the data folder from --data, and pass it on to nobody', async () => {
    await op.start('flagged', 'workloads: [{ name: A, after: { condition: NEVER } }]');
    const verbs = [
      'rerun',
      'restart',
      'force',
      'cancel',
      'complete',
      'hold',
      'bypass',
      'delete',
      'undo',
      'resource release',
    ];
    for (const verb of verbs) {
      const line = `${verb} flagged A --dry-run`;
      const { code, text } = await op.site.estafet(...line.split(' '), '--data', op.site.path('controller'));
      assert.equal(code, (await op.say(line)).exitCode, text);
    }
  });

  it('refuse what they would otherwise take for something else', async () => {
    op.site.write('there.yaml', 'mine');
    const cases = {
      'rcmd east echo install -y foo': /Put the text in quotes/,
      'rcmd east echo upgrade -y': /Put the text in quotes/,
      'rcmd east echo -y': /Put the text in quotes/,
      'wto call --reason night desk': /Put the text in quotes/,
      'hold flagged A --date 2026-12-21 --cycle x': /cannot be used with/,
      'simulate flagged --calendar bank.yaml': /only with a table file/,
      'table export flagged --out there.yaml': /^there.yaml exists already/,
    };
    for (const [line, cause] of Object.entries(cases)) {
      const { code, err } = await op.site.estafet(...line.split(' '));
      assert.match(err, cause, line);
      assert.notEqual(code, 0);
    }
    assert.equal((await op.site.must('rcmd', 'east', 'echo', 'two', 'words', '--timeout', '1m')).out, 'two words\n');
  });

  it('are audited under each table that they change', async () => {
    for (const name of ['left', 'right']) op.site.write(`${name}.yaml`, 'workloads: [{ name: A }]');
    await op.site.must('table', 'load', 'left.yaml', 'right.yaml');
    const commands = ['left', 'right'].map((table) => ({ operation: 'start', input: { table } }));
    await op.site.client.call('batch', { commands });
    const { items } = await op.site.client.call('audit', { table: 'right' });
    assert.deepEqual(
      items.map(({ operation }) => operation),
      ['batch', 'loadTables'],
    );
  });

  it("play a table file in the controller's zone, not the shell's", async () => {
    op.site.write('zoneless.yaml', 'workloads: [{ name: A }]');
    const played = op.site.launch([ESTAFET, 'simulate', 'zoneless.yaml'], '', ['env', 'TZ=Asia/Jakarta']);
    await played.ended;
    assert.match(played.out, /\(UTC\)/);
  });

  it('read a holiday file in the order of dates that they are given', async () => {
    op.site.write('days.csv', '03/04/2028\n');
    const ask = async (order) =>
      (await op.site.estafet('calendar', 'is', 'WORKDAY', 'days.csv', '--date', '2028-04-03', '--date-order', order))
        .code;
    assert.deepEqual([await ask('dmy'), await ask('mdy')], [1, 0]);
  });

  it("put a data set where the running agent keeps its own, whatever the shell's folder", async () => {
    await op.site.addAgent('vault', '--datasets', op.site.path('vault-sets'));
    op.site.write('rates.txt', '3.1\n');
    const dataset = (...words) => op.site.launch([AGENT, 'dataset', ...words]);
    assert.equal(await dataset('import', 'rates.txt', 'RATES.DAILY', '--data', 'agent-vault').ended, 0);
    assert.equal(await dataset('show', 'RATES.DAILY', '--datasets', 'vault-sets').ended, 0);
  });

  it('list what a pattern picks, and change nothing until that is confirmed', async () => {
    await op.start(
      'many',
      `
workloads:
  - { name: GATE, flag: hold }
  - { name: P1, system: east, run: "true", after: GATE }
  - { name: P2, system: east, run: "true", after: GATE }
  - { name: P3, system: west, run: "true", after: GATE }`,
    );
    const asked = await op.say('hold many P* --system east');
    assert.deepEqual([asked.asks, /P1[^]*P2[^]*Hold these 2 workloads\?/.test(asked.text)], [true, true]);
    const unattended = await op.site.estafet('hold', 'many', 'P*');
    assert.deepEqual([unattended.code, /Add --yes/.test(unattended.err)], [1, true]);
    assert.equal((await op.statuses('many')).P1, 'waiting');
    await op.must('hold many P* --system east --yes');
    await op.must('undo many GATE');
    await op.ends('many', 'stuck');
    assert.deepEqual(await op.statuses('many'), { GATE: 'ok', P1: 'held', P2: 'held', P3: 'ok' });
  });

  it('force, cancel, complete, bypass and delete a workload', async () => {
    await op.start(
      'acts',
      `
workloads:
  - { name: HANG, system: east, run: "sh await never" }
  - { name: EARLY, system: west, run: "true", after: HANG }
  - { name: FAX, system: west, run: exit 1, after: HANG }
  - { name: OLD, system: west, run: exit 1, after: HANG }
  - { name: LAST, after: [FAX, OLD] }`,
    );
    for (const line of ['force acts EARLY', 'bypass acts FAX --cc 0', 'delete acts OLD', 'cancel acts HANG'])
      await op.must(line);
    await op.ends('acts', 'stuck');
    await op.must('complete acts HANG --reason "done by hand"');
    await op.ends('acts', 'complete');
    assert.deepEqual(await op.statuses('acts'), {
      HANG: 'ok',
      EARLY: 'ok',
      FAX: 'bypassed',
      OLD: 'deleted',
      LAST: 'ok',
    });
  });

  it("follow another host's job from before it starts to its end, with its escapes spelled out", async () => {
    await op.start(
      'tail',
      `
workloads:
  - name: TALK
    system: west
    flag: hold
    steps:
      - { name: a, run: "echo first; sh await heard; printf 'red\\\\033[31m\\\\n'" }
      - { name: b, run: seq 100000 }`,
    );
    const follower = op.site.launch([ESTAFET, 'logs', 'tail', 'TALK', '--follow']);
    await op.must('undo tail TALK');
    await follower.prints(/first\n/);
    op.site.write('heard');
    const [code, out] = [await follower.ended, follower.out];
    const numbers = Array.from({ length: 100_000 }, (_, index) => `${index + 1}\n`).join('');
    assert.ok(code === 0 && out === `first\nred\\x1b[31m\n${numbers}`, out.slice(0, 100));
    const last = JSON.parse(
      (await op.site.estafet('logs', 'tail', 'TALK', '--step', '2', '--tail', '5000', '--json')).out,
    );
    assert.equal(last.steps[0].output, numbers.slice(numbers.indexOf('95001\n')));
    assert.match(
      (await op.say('logs tail TALK --step c')).text,
      /No step "c" of TALK has run. Those that have are a, b/,
    );
  });

  it('keep the versions of a table, and give a corrected one to a running cycle', async () => {
    const text = (run: string) => `# Ünïcode\nworkloads:\n  - { name: J, system: east, run: ${run} }\n`;
    await op.start('fix', text('exit 8'));
    await op.ends('fix', 'stuck');
    op.site.write('fix.yaml', text('exit 0'));
    assert.match((await op.site.must('table', 'diff', 'fix', 'fix.yaml')).out, /^-.*exit 8.*\n\+.*exit 0/m);
    assert.equal((await op.site.estafet('table', 'reload', 'fix')).code, 0);
    assert.match(await op.must('rerun fix J --dry-run'), /keeps version 1, without the changes to J/);
    const commands = (await op.must('why fix J')).match(/estafet .*/g) ?? [];
    assert.deepEqual(commands.slice(1, 3), ['estafet table apply fix', 'estafet rerun fix J']);
    for (const line of commands.slice(1, 3)) assert.doesNotMatch(await op.must(line), /Warning/);
    assert.match((await op.say('start fix.yaml')).text, /not its file.*estafet table load fix.yaml/);
    await op.ends('fix', 'complete');
    await op.must('table rollback fix --reason oops');
    assert.match(await op.must('table history fix'), /\n3 .*oops\n2 .*\n1 /);
    assert.equal((await op.site.estafet('table', 'export', 'fix')).out, text('exit 8'));
    const exported = await op.site.must('table', 'export', 'fix', '--out', 'fix.copy', '--json');
    assert.deepEqual(
      [exported.json.text, readFileSync(op.site.path('fix.copy'), 'utf8')],
      [text('exit 8'), text('exit 8')],
    );
    await op.must('table copy fix spare');
    assert.match(await op.must('table show spare'), /^spare, version 1: READY[^]*J +east/);
    await op.must('table delete spare --yes');
    assert.doesNotMatch(await op.must('table list'), /spare/);
  });

  it('mark the times of a table in another zone, and count every cause of a cycle', async () => {
    const held = Array.from({ length: 103 }, (_, index) => `{ name: H${index}, flag: hold }`);
    await op.start('far', `timezone: Asia/Kathmandu\nworkloads: [${held.join(', ')}]`);
    assert.match(await op.must('status'), /\nfar .* stuck .*\d\d:\d\d:\d\d\+05:45 /);
    assert.match(await op.must('history'), /\nfar .*\d\d:\d\d:\d\d\+05:45 /);
    assert.match(await op.must('why far'), /\n92 more causes: .*\n3 more workloads not looked into/);
  });

  it("lead from the failure of a rule's job to its output", async () => {
    await op.site.load(
      'purge',
      'rules: [{ name: purge, on: { command: PURGE }, do: [{ system: east, run: "echo locked; exit 5" }] }]',
    );
    await op.must('purge');
    const command = await op.site.until(
      'the failure',
      async () => /estafet output .*/.exec(await op.must('messages'))?.[0],
    );
    assert.deepEqual(await op.say(command), { text: 'locked\neast: cc 5\n', exitCode: 1, asks: false });
  });

  it('load nothing from a bad file, and name its line', async () => {
    op.site.write('good.yaml', 'workloads: [{ name: A }]');
    op.site.write('bad.yaml', 'workloads:\n  - { name: A, afterr: B }');
    const { code, err } = await op.site.estafet('table', 'load', 'good.yaml', 'bad.yaml');
    assert.deepEqual([code, /^bad.yaml:2:\d+ .*afterr/.test(err)], [2, true]);
    assert.doesNotMatch(await op.must('table list'), /good/);
  });

  it('make all of a batch, or none of it', async () => {
    await op.start('bulk', 'workloads: [{ name: A, flag: hold }, { name: B, after: A }, { name: C, after: A }]');
    const batch = (text: string, ...flags: string[]) => {
      op.site.write('changes.txt', text);
      return op.site.estafet('batch', 'changes.txt', ...flags);
    };
    const misspelt = await batch('hold bulk B\n\nstatus\nhold bulk');
    assert.deepEqual([misspelt.code, /changes.txt:3 .*\nchanges.txt:4 /.test(misspelt.err)], [2, true]);
    assert.equal((await batch('hold bulk B\nhold bulk NOBODY')).code, 1);
    assert.deepEqual(await op.statuses('bulk'), { A: 'held', B: 'waiting', C: 'waiting' });
    assert.equal((await batch('# a note\r\nSCD HOLD JOB=B,TAB=bulk\r\nundo bulk A\r\n')).code, 0);
    assert.deepEqual(await op.statuses('bulk'), { A: 'ok', B: 'held', C: 'ok' });
  });

  it('move work that waits for a resource, a condition or a drained system', async () => {
    await op.site.load(
      'gates',
      `
resources: { TAPE: 1 }
workloads:
  - { name: J, system: east, needs: { TAPE: 1 }, run: 'echo "$ESTAFET_SYSTEM $REGION" > where', after: { condition: CLOSED } }`,
    );
    for (const line of ['resource set TAPE --unavailable', 'system drain east', 'start gates --set REGION=a=b'])
      await op.must(line);
    assert.match(await op.must('why gates J'), /estafet condition set CLOSED/);
    await op.must('condition set CLOSED');
    assert.match(await op.must('condition list'), /CLOSED/);
    assert.match(await op.must('why gates J'), /estafet system undrain east/);
    await op.must('system redirect east west');
    assert.match(await op.must('system list'), /east .*drained, to west/);
    assert.match(await op.must('resource list'), /TAPE +1 +0 +1 +no[^]*J in gates\.\S+ +waits for/);
    await op.must('resource reset TAPE');
    await op.ends('gates', 'complete');
    await op.must('system undrain east');
    assert.deepEqual(op.site.lines('where'), ['west a=b']);
  });

  it('run a command or a member elsewhere, and give its output and code', async () => {
    assert.deepEqual(await op.say('RC west echo "$ESTAFET_SYSTEM" | tr a-z A-Z; exit 4'), {
      text: 'WEST\nwest: cc 4\n',
      exitCode: 1,
      asks: false,
    });
    op.site.write('jobs/TIDY.yaml', 'steps: [{ name: s, run: echo tidied }]');
    assert.equal(await op.must('RJOB east TIDY --wait'), 'tidied\neast: cc 0\n');
  });

  it('answer a script about a date, from a loaded calendar or a file', async () => {
    op.site.write('bank.yaml', 'holidays: [{ date: 2027-04-30, name: Spring }]');
    await op.site.must('calendar', 'load', 'bank.yaml');
    const codes = ['FMWD bank --date 2027-04-29', 'fmwd bank --date 2027-04-30', 'FMWD nobody', 'FMDW bank'];
    assert.deepEqual(
      await Promise.all(codes.map(async (rest) => (await op.site.estafet('calendar', 'is', ...rest.split(' '))).code)),
      [0, 1, 2, 2],
    );
    assert.match(await op.must('calendar holidays bank --year 2027'), /^2027-04-30 +fri +Spring\n$/);
    const alone = await op.site.estafet(
      'calendar',
      'preview',
      'bank.yaml',
      '--year',
      '2027',
      '--data',
      op.site.path('nowhere'),
    );
    assert.match(alone.out, /Holiday \(Spring\): 30/);
    op.site.write('days.csv', 'Date,Name\n03/04/2027,Closed\n05/04/2027,Party\n');
    const sifting = 'calendar holidays days.csv --year 2027 --match closed --date-order dmy';
    assert.match((await op.site.must(...sifting.split(' '))).out, /^2027-04-03 +sat +Closed\n$/);
  });

  it('go on waiting through a restart of the controller', async () => {
    await op.start('long', 'workloads: [{ name: A, after: { message: GO ON } }]');
    const waiting = awaitCycle(op.site.client, { table: 'long' }, patienceOf(undefined));
    await op.must('status');
    await op.must('report long');
    await op.site.controller.stop('SIGKILL');
    await op.site.startController();
    await op.must('wto go on');
    assert.equal((await waiting).status, 'complete');
  });

  it('warn of what a join token undoes or cannot do, beside the token', async () => {
    const first = await op.site.must('agent', 'add', 'spare');
    assert.match(first.out, /^estafet1_\S+\n$/);
    assert.match(
      first.err,
      /^Warning: This token holds 127.0.0.1:\d+, and so works only on the controller's host.*\n$/,
    );
    assert.match((await op.site.must('agent', 'add', 'spare')).err, /The earlier token of spare.*is revoked/);
    assert.doesNotMatch((await op.site.must('agent', 'add', 'spare', '--replace')).err, /earlier token/);
    const { warnings } = (await op.site.must('agent', 'add', 'local', '--replace', '--json')).json;
    assert.match(warnings.join(), /starts no agent of its own.*estafet agent remove local$/);
    for (const system of ['spare', 'local']) await op.must(`agent remove ${system} --yes`);
  });

  it('exit by the kind of fault, in one line', async () => {
    await op.start('slow', 'workloads: [{ name: A, after: { message: NEVER } }]');
    const results = await Promise.all([
      op.site.estafet('why', 'slow', 'B\x1b[2J'),
      op.site.estafet('start', 'slow', '--date', '2027-02-30'),
      op.site.estafet('wait', 'slow', '--timeout', '50ms'),
      op.site.estafet('status', '--data', op.site.path('nowhere')),
    ]);
    assert.deepEqual(
      results.map(({ code }) => code),
      [1, 2, 3, 4],
    );
    for (const { err } of results) assert.ok(!err.includes('\x1b') && !/\n +at /.test(err), err);
  });
});
