import assert from 'node:assert/strict';
import { readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { Site } from '../support/site.ts';

const PAY = `workloads: [{ name: PAY, system: east, run: echo pay >> witness, after: { condition: GO } }]`;

describe('a store that has lost commits', () => {
  let site: Site;
  beforeEach(async () => {
    site = await Site.start({ systems: ['east'] });
  });
  afterEach(() => site.close());

  const log = () => site.path('controller/estafet.db-wal');
  const status = () => site.client.call('status', {});
  const HARMS = {
    removed: () => rmSync(log()),
    cut: () => truncateSync(log(), 100),
    damaged: () => writeFileSync(log(), readFileSync(log()).fill(0xff, 64, 512)),
  };

  for (const [harmed, harm] of Object.entries(HARMS)) {
    it(`starts nothing and lets no removed admin in, when its log is ${harmed}`, async () => {
      await site.load('t', PAY);
      await site.must('start', 't');
      await site.must('user', 'add', 'leaver', '--role', 'admin');
      await site.must('user', 'remove', 'leaver', '--yes');
      await site.must('complete', 't', 'PAY', '--cc', '0');
      await site.controller.stop('SIGKILL');
      harm();
      await site.startController();
      await site.connected('east');
      await site.must('condition', 'set', 'GO');
      const [{ workloads }, { attention }] = [await site.client.call('report', { table: 't' }), await status()];
      assert.match(workloads[0].reason, /lost its newest commits/);
      assert.match(attention[0].text, /Nothing starts, because the store has lost/);
      assert.doesNotMatch((await site.must('user', 'list')).out, /leaver/);

      await site.must('submission', 'on', '--yes');
      await site.controller.stop('SIGKILL');
      await site.startController();
      assert.equal((await status()).submission, true);
    });
  }

  it('is shown up by an agent when the record of its progress is gone too', async () => {
    await site.load('t', PAY);
    await site.must('start', 't');
    await site.controller.stop();
    await site.startController();
    await site.must('condition', 'set', 'GO');
    await site.outcome('t');
    // The order carries the acknowledgement of the job's events.
    await site.must('rcmd', 'east', 'true');
    await site.controller.stop('SIGKILL');
    for (const file of [log(), site.path('controller/progress')]) rmSync(file);
    await site.startController();
    await site.connected('east');
    assert.match((await status()).attention[0].text, /agent of east has shown that the store has lost commits/);
  });

  it('hears of a file that has arrived since the backup', async () => {
    await site.load(
      't',
      `workloads: [{ name: LOAD, system: east, run: 'true', after: { file: 'drop/*', system: east, settle: 0s } }]`,
    );
    await site.must('start', 't');
    await site.must('backup', 'old.backup');
    site.write('drop/pay.csv', 'x');
    await site.outcome('t');
    await site.controller.stop();
    await site.must('restore', 'old.backup', '--replace');
    await site.startController();
    await site.must('submission', 'on', '--yes');
    assert.equal((await site.outcome('t')).status, 'complete');
  });
});
