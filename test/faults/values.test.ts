import assert from 'node:assert/strict';
import { blocksOf } from '../support/manual.ts';
import { FaultySite, STORES } from './support.ts';

const TABLE = `
workloads:
  - name: COUNT
    system: east
    steps:
      - { name: first, run: 'echo FIRST=1 >> "$ESTAFET_VALUES"' }
      - name: second
        run: echo began >> witness; sh await go; echo 'SECOND=$(x) é' >> "$ESTAFET_VALUES"; echo WARN; echo ended >> witness
        scan: { pattern: WARN, cc: 4 }
        ok: [0, 4]
  - name: USE
    system: east
    after: COUNT
    env: { A: { value: COUNT.FIRST }, B: { value: COUNT.SECOND } }
    run: echo "$A $B" >> witness
`;

const SCANNED = `
workloads:
  - name: SQL
    system: east
    run: echo "NOTE=run $ESTAFET_RUN,COND=(0,LE)" >> "$ESTAFET_VALUES"; [ "$ESTAFET_RUN" = 2 ] || echo ORA-00060
    scan: { pattern: ORA-, cc: 12 }
    recover: { cc: 12, retry: 1 }
  - { name: USE, system: east, after: SQL, member: USE, env: { NOTE: { value: SQL.NOTE } } }
`;

for (const store of STORES) {
  describe(`values, on ${store}`, () => {
    let site: FaultySite;
    before(async () => {
      site = await FaultySite.on(store);
      await site.open(['controller'], ['east']);
    });
    after(() => site.close());

    if (store === 'SQLite') {
      it('pass as the manual says', async () => {
        site.write('rows.csv', 'a\nb\n');
        site.write('load', '#!/bin/sh\necho "$@" >> loaded');
        site.write('unload', '#!/bin/sh\necho "$@" >> unloaded; echo "$ESTAFET_DATE"');
        const [pair, watermark] = blocksOf('docs/values.md', 'yaml');
        await site.load('pair', pair.replace(/system: \w+/g, 'system: east'));
        await site.load('orders', watermark.replace(/system: \w+/g, 'system: east'));
        for (const [table, date] of [
          ['pair', '2026-04-01'],
          ['orders', '2026-04-01'],
          ['orders', '2026-04-02'],
        ]) {
          await site.client.call('start', { table, date });
          assert.equal((await site.outcome(table)).status, 'complete');
        }
        assert.deepEqual(site.lines('loaded'), ['--expect 2']);
        assert.deepEqual(site.lines('unloaded'), ['--since 1970-01-01', '--since 2026-04-01']);
      });

      it('are text in JCL, and come from the retry that a scanned cc has led to', async () => {
        site.write('jobs/SHOW', '#!/bin/sh\necho "$1" >> shown');
        site.write('jobs/USE.jcl', '//USE JOB\n//ONE EXEC PGM=SHOW,PARM=&NOTE\n');
        await site.load('scanned', SCANNED);
        await site.client.call('start', { table: 'scanned' });
        const { status, workloads } = await site.ending('scanned');
        assert.deepEqual([status, workloads[0].runs], ['complete', 2]);
        assert.deepEqual(site.lines('shown'), ['run 2,COND=(0,LE)']);
      });
    }

    it('survive kill -9 of the controller and the agent, whether committed or still in their file', async () => {
      await site.load('night', TABLE);
      await site.client.call('start', { table: 'night' });
      const address = { table: 'night', workload: 'COUNT' };
      await site.until('a value', async () => (await site.client.call('workload', address)).workload.values.FIRST);
      await site.witnessed('began');
      await Promise.all([site.agents.east.stop('SIGKILL'), site.controller.stop('SIGKILL')]);
      site.write('go');
      await site.witnessed('ended');
      await site.startController();
      site.startAgent('east');
      const { status, workloads } = await site.ending('night');
      assert.deepEqual([status, workloads[0].cc, workloads[0].reason], ['complete', 4, 'Step second wrote: WARN']);
      assert.deepEqual(site.lines('witness'), ['began', 'ended', '1 $(x) é']);
    });
  });
}
