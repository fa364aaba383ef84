import assert from 'node:assert/strict';
import { Site } from '../support/site.ts';

const STEPS = `
  - { name: pay, run: 'echo pay >> $ESTAFET_TABLE', once: true }
  - { name: tell, run: 'echo tell >> $ESTAFET_TABLE' }`;
const DAY = ['--from', '2026-04-01', '--to', '2026-04-01'];

describe('backfills and closeAfter on a real site', function () {
  this.timeout(120_000);
  let site: Site;
  before(async () => {
    site = await Site.start({ files: { 'jobs/PAY.yaml': `steps:${STEPS}` } });
    await site.addAgent('a', '--library', site.path('jobs'));
  });
  after(() => site?.close());

  const printed = async (...words: string[]) => (await site.must(...words)).out;
  const standing = async (table: string) => (await site.client.call('backfills', { table })).backfills[0];
  const comesTo = (table: string, status: string) =>
    site.until(`a backfill that is ${status}`, async () => (await standing(table)).status === status);

  it('confirms a preview, and goes on through kill -9 without repeating a date', async () => {
    await site.load('t', `workloads: [{ name: J, system: a, run: 'echo $ESTAFET_DATE >> dates; sh await go' }]`);
    const words = ['backfill', 'start', 't', '--from', '2026-04-01', '--to', '2026-04-03', '--parallel', '2'];
    const { previewId } = JSON.parse(await printed(...words, '--dry-run', '--json'));
    assert.match(
      await printed(...words, '--confirm', previewId, '--reason', 'the feed was down'),
      /J of t 2026-04-01 +waiting +-> +running\n +J of t 2026-04-02 +waiting/,
    );
    await site.until('two dates', async () => site.lines('dates').length === 2);
    await site.controller.stop('SIGKILL');
    await site.startController();
    assert.match(await printed('status'), /t +1 +active +2026-04-01 +2026-04-03 +2 active, 1 waiting/);
    site.write('go');
    await comesTo('t', 'complete');
    assert.deepEqual(site.lines('dates').sort(), ['2026-04-01', '2026-04-02', '2026-04-03']);
    assert.match(await printed('backfill', 'list'), /the feed was down\n +2026-04-01 to 2026-04-03 +3 +complete/);
  });

  it('runs only the steps after a once step, and has a rerun refused that would repeat it', async () => {
    await site.load('steps', `workloads:\n- name: J\n  system: a\n  steps:${STEPS}`);
    await site.must('backfill', 'start', 'steps', ...DAY);
    await comesTo('steps', 'complete');
    await site.must('backfill', 'start', 'steps', ...DAY, '--again');
    await comesTo('steps', 'complete');
    await assert.rejects(site.client.call('rerun', { table: 'steps', workload: 'J' }), /marked "once"/);
    assert.deepEqual(site.lines('steps'), ['pay', 'tell', 'tell']);
  });

  it("has the agent refuse a member's once step", async () => {
    await site.load('member', 'workloads: [{ name: J, system: a, member: PAY }]');
    await site.must('backfill', 'start', 'member', ...DAY);
    await comesTo('member', 'complete');
    await site.must('backfill', 'start', 'member', ...DAY, '--again');
    await comesTo('member', 'stuck');
    const why = await printed('why', 'member');
    assert.match(why, /succeeded in an earlier cycle of this date/);
    assert.deepEqual(why.match(/estafet (rerun|complete) .*/g), [
      'estafet rerun member J --from-step tell',
      'estafet complete member J --cc 0',
    ]);
    await site.must('rerun', 'member', 'J', '--from-step', 'tell');
    await comesTo('member', 'complete');
    assert.deepEqual(site.lines('member'), ['pay', 'tell', 'tell']);
  });

  it('simulates a closing, and puts a real one in the audit', async () => {
    await site.load('often', 'closeAfter: 1s\nworkloads: [{ name: J, system: a, run: exit 8 }]');
    const { out } = await site.estafet('simulate', 'often', '--fail', 'J=8');
    assert.match(out, /not mended within its closeAfter of 1s/);
    await site.must('start', 'often');
    await site.until(
      'the closing',
      async () => (await site.client.call('wait', { table: 'often' })).status === 'closed',
    );
    assert.match(await printed('audit', '--table', 'often'), /closeAfter .*is closed: it was not mended/);
  });
});
