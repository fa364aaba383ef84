import assert from 'node:assert/strict';
import { Site } from '../support/site.ts';

const TABLE = `
resources: { DB: 2 }
workloads:
  - { name: LONG, system: a, run: 'true', duration: 3h, deadline: 4h }
  - { name: SHORT, system: a, run: 'true', duration: 1m, needs: { DB: 1 } }
`;
const MOVING = `workloads: [{ name: MOVES, system: a, run: 'true' }, { name: STAYS, system: a, run: 'true', reroute: false }]`;

describe('maintenance, from the shell', function () {
  this.timeout(120_000);
  let site: Site;
  const inHours = (hours: number) => new Date(Date.now() + hours * 3_600_000).toISOString();

  before(async () => {
    site = await Site.start({
      systems: ['a', 'b'],
      files: { 'huge.yaml': `workloads: [{ name: J, system: a, run: 'true', duration: 8d }]` },
    });
    await site.load('t', TABLE);
  });
  after(() => site?.close());

  it('plans windows as they were previewed, keeps them through kill -9, and asks about a deadline', async () => {
    const drain = ['system', 'drain', 'a', '--from', inHours(1), '--for', '2h', '--weekly', '--reason', 'patches'];
    const { previewId } = (await site.must(...drain, '--dry-run', '--json')).json;
    assert.match((await site.must(...drain, '--confirm', previewId)).out, /^Maintenance window 1: a is drained every/);
    await site.must('resource', 'set', 'DB', '--unavailable', '--from', inHours(2), '--for', '1h');
    await site.controller.stop('SIGKILL');
    await site.startController();
    await site.client.call('start', { table: 't' });
    await site.reaches('t', 'SHORT', 'ok');
    assert.match((await site.must('maintenance', 'list')).out, /1 +a +drained +planned .*patches\n2 +DB +unavailable/);
    assert.match(
      (await site.must('why', 't', 'LONG')).out,
      /maintenance window 1 of a[^]*estafet maintenance wait t LONG/,
    );
    assert.match((await site.must('check', 'huge.yaml', '--agents')).text, /J takes longer than the 6d22h between/);
    await site.must('maintenance', 'wait', 't', 'LONG');
    await site.must('maintenance', 'cancel', '1');
    await site.reaches('t', 'LONG', 'ok');
    assert.match((await site.must('audit')).out, /cancelMaintenance/);
  });

  it('moves the work of a host that stays away, but for what must stay', async () => {
    await site.load('m', MOVING);
    await site.must('system', 'alternate', 'a', 'b', '--after', '200ms');
    await site.agents.a.stop();
    await site.client.call('start', { table: 'm' });
    await site.reaches('m', 'MOVES', 'ok');
    assert.match((await site.must('system', 'alternate')).out, /a +b +200ms +yes/);
    site.startAgent('a');
    const { workloads } = await site.outcome('m');
    assert.deepEqual(
      workloads.map(({ system }) => system),
      ['b', 'a'],
    );
    await site.must('system', 'alternate', 'a', '--remove');
  });
});
