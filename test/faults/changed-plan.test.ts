// Every kind of change to the plan, on one site, through a takeover, snapshots, both stores and a restore.
import assert from 'node:assert/strict';
import { addDays } from '@estafet/shared/time/dates';
import { runLine } from '../../controller/src/verbs/run-line.ts';
import { BULK, eventually, FaultySite } from './support.ts';

const TODAY = new Date().toISOString().slice(0, 10);
const day = (offset: number) => addDays(TODAY, offset);
const inMs = (ms: number) => new Date(Date.now() + ms).toISOString();

const job = (name: string, more = '', then = '') =>
  `  - { name: ${name}, system: east, run: 'echo $ESTAFET_TABLE $ESTAFET_DATE ${name} $ESTAFET_SYSTEM $MODE >> witness${then}', ${more} }`;
const scheduled = (...jobs: string[]) =>
  `schedule: { at: '21:00', dates: { from: ${day(3)} } }\noverlap: allow\nworkloads:\n${jobs.join('\n')}`;

const TABLES = {
  past: `workloads:\n${job('J', '', '; sh await go')}\n${job('OUT')}`,
  tonight: `resources: { DB: 1 }\nworkloads:\n${job('POST', 'needs: { DB: 1 }')}`,
  coming: scheduled(job('J'), job('FAX')),
  paused: scheduled(job('J')),
  broken: `closeAfter: 1h\nworkloads:\n${job('J', '', '; exit 8')}`,
};
const PAST = ['2026-04-01', '2026-04-02', '2026-04-03'];

describe('a changed plan', function () {
  this.timeout(180_000);
  let site: FaultySite;
  let planned: object;

  async function say(line: string) {
    const { text, exitCode } = await runLine(line, site.client, { yes: true });
    assert.equal(exitCode, 0, `${line}\n${text}`);
    return text;
  }

  async function everything() {
    await site.connected('east', 'west');
    const lines = ['plan list', 'changes', 'backfill list', 'maintenance list'].map((line) => `${line} --json`);
    const { out: forecast } = await site.must('forecast', 'coming', '--from', day(2), '--to', day(8), '--json');
    const { closesAt } = await site.client.call('report', { table: 'broken' });
    return { closesAt, forecast, texts: await Promise.all([...lines, 'system alternate'].map(say)) };
  }

  async function restore(file: string) {
    await site.controller.stop('SIGKILL');
    await site.must('restore', file, '--replace');
    await site.startController();
    await site.connected('east', 'west');
  }

  const ran = (table: string) => site.lines('witness').filter((line) => line.startsWith(`${table} `));
  const completes = (table: string, date: string) =>
    eventually(
      `${table} ${date}`,
      async () => (await site.client.call('report', { table, date })).status === 'complete',
    );

  before(async () => {
    site = await FaultySite.on('Redis');
    site.env.ESTAFET_LOG_LEVEL = 'debug';
    await site.open(['first', 'second'], ['east', 'west']);
    for (const [name, text] of Object.entries(TABLES)) await site.load(name, text);
    site.write('coming.yaml', scheduled(job('J'), job('NEW')));
    site.write('fix.yaml', `workloads:\n${job('FIX', 'after: POST')}`);
    await site.must('table', 'load', 'coming.yaml', '--from', day(7));
    for (const line of [
      `backfill start past --from ${PAST[0]} --to ${PAST[2]} --only J --set MODE=late`,
      'resource set DB --unavailable --from now --for 1h',
      `system drain west --from ${inMs(86_400_000)} --for 2h --weekly --reason patches`,
      'system alternate east west --after 1h',
      `start tonight --date ${TODAY}`,
      'alter tonight POST --system west --set MODE=full',
      `alter coming J --date ${day(3)} --system west`,
      `bypass coming FAX --date ${day(3)}`,
      `plan skip coming --date ${day(5)} --reason holiday`,
      `plan move coming --date ${day(6)} --to 23:30`,
      `plan add coming --date ${day(2)}`,
      'table suspend paused --reason migration',
      'start broken',
    ])
      await say(line);
    await site.must('add', 'tonight', 'fix.yaml');
    await site.reaches('broken', 'J', 'failed');
    await site.witnessed(`past ${PAST[0]} J east late`);
    planned = await everything();
    assert.match(await say('system alternate'), /east +west +1h/);
    for (const word of ['holiday', 'migration', 'patches', 'FIX', 'FAX', 'NEW', '"closesAt":"'])
      assert.ok(JSON.stringify(planned).includes(word), word);
  });
  after(() => site?.close());

  it("outlasts kill -9 on Redis, in a standby's takeover and from a snapshot", async () => {
    await site.controller.stop('SIGKILL');
    await site.findLeader('second');
    assert.deepEqual(await everything(), planned);

    await site.load('bulk', BULK);
    await site.controller.prints(/A snapshot was saved/);
    await site.controller.stop('SIGKILL');
    await site.startController();
    await site.findLeader('second');
    assert.deepEqual(await everything(), planned);
  });

  it('moves to SQLite in a backup, and outlasts kill -9 there', async () => {
    await site.must('backup', 'move.backup');
    site.env.ESTAFET_REDIS = undefined;
    await restore('move.backup');
    await say('submission on');
    await site.controller.stop('SIGKILL');
    await site.startController();
    assert.match((await site.client.call('status', {})).store, /^SQLite/);
    assert.deepEqual(await everything(), planned);
  });

  it('then runs as it was changed, and nothing twice after a restore to before that', async () => {
    // On a busy machine the time may be past when the line arrives.
    const soon = (line: string) =>
      eventually(line, async () => (await runLine(`${line} ${inMs(1500)}`, site.client, { yes: true })).exitCode === 0);
    const moveUp = (offset: number) => soon(`plan move coming --date ${day(offset)} --to`);
    async function finish() {
      await say('maintenance cancel 1');
      await completes('tonight', TODAY);
      await completes('past', PAST[2]);
      for (const offset of [3, 7]) await completes('coming', day(offset));
    }
    // The backup has the first move. The second is lost with it, and so is a date that somebody adds.
    await say('submission off');
    await moveUp(3);
    await site.must('backup', 'old.backup');
    await say('submission on');
    await moveUp(7);
    await soon(`plan add coming --date ${day(1)} --at`);
    site.write('go');
    await finish();
    await completes('coming', day(1));
    const witnessed = site.lines('witness');
    assert.deepEqual(
      ran('past'),
      PAST.map((date) => `past ${date} J east late`),
    );
    assert.deepEqual(ran('tonight'), [`tonight ${TODAY} POST west full`, `tonight ${TODAY} FIX east`]);
    assert.deepEqual(
      ran('coming').sort(),
      [
        [1, 'FAX east'],
        [1, 'J east'],
        [3, 'J west'],
        [7, 'J east'],
        [7, 'NEW east'],
      ].map(([offset, rest]) => `coming ${day(offset)} ${rest}`),
    );

    await restore('old.backup');
    assert.match(await say('submission on'), new RegExp(`coming ran for ${day(1)}.*${day(7)} in the time`));
    await moveUp(7);
    await say(`start coming --date ${day(1)}`);
    await finish();
    await completes('coming', day(1));
    assert.deepEqual(site.lines('witness'), witnessed);
  });
});
