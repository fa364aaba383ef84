import assert from 'node:assert/strict';
import { Reader, textOf } from '../support/manual.ts';

const PAGE = 'docs/changing-the-plan.md';
const DAY_MS = 86_400_000;

/** A zone in which it is now about noon, so that the page's evening is still to come. */
const hoursAhead = 12 - new Date().getUTCHours();
const ZONE = `Etc/GMT${hoursAhead > 0 ? '-' : '+'}${Math.abs(hoursAhead)}`;
const shiftMs = Math.floor(Date.now() / DAY_MS) * DAY_MS - Date.parse('2026-12-21');
const asOfToday = (text: string) =>
  text.replace(/\d{4}-\d\d-\d\d/g, (date) => new Date(Date.parse(date) + shiftMs).toISOString().slice(0, 10));

const TABLES = {
  nightly: `
calendar: { weekend: [], holidays: [2026-12-26] }
schedule: { at: '21:00', only: [WORKDAY] }
resources: { DB: 1 }
workloads:
  - { name: RATES, system: core, run: 'true', env: { PASSWORD: { secret: db-password } }, after: { message: RATES READY } }
  - { name: FAX, system: core, run: 'false' }
  - { name: POST, system: ledger, run: 'true', after: FAX, needs: { DB: 1 } }
  - { name: REPORT, after: POST }`,
  rates: `
schedule: [{ at: '14:00' }, { at: '16:00' }]
closeAfter: 2h
workloads: [{ name: SEND, system: core, run: 'false' }]`,
  feed: `workloads: [{ name: LOAD, system: core, run: 'true' }]`,
  billing: `
deadline: 13h
workloads: [{ name: BILL, system: ledger, run: 'true', duration: 12h, after: { table: feed, job: LOAD } }]`,
};

describe('the page on changing the plan', function () {
  this.timeout(240_000);
  const reader = new Reader(PAGE);
  after(() => reader.site.close());

  it('has commands that work, from top to bottom', async () => {
    const { site } = reader;
    site.env.TZ = ZONE;
    await site.startController();
    await Promise.all(['core', 'ledger', 'spare', 'standby'].map((system) => site.addAgent(system)));
    const fileOf = (name: keyof typeof TABLES) => asOfToday(`timezone: ${ZONE}\n${TABLES[name]}\n`);
    for (const name of ['nightly', 'rates', 'feed', 'billing'] as const) {
      site.write(`${name}.yaml`, fileOf(name));
      await site.must('table', 'load', `${name}.yaml`);
    }
    site.write('nightly.yaml', `${fileOf('nightly')}  - { name: AUDIT }\n`);
    site.write('correction.yaml', `workloads: [{ name: CORRECT, system: core, run: 'true', after: POST }]`);
    for (const table of ['nightly', 'rates']) await site.client.call('start', { table });
    await site.outcome('rates');

    const commands = [...textOf(PAGE).matchAll(/\| `(estafet .*)` \|$/gm)].map(([, line]) => line.replace('\\|', '|'));
    let printed = '';
    for (const line of commands) {
      if (line.includes('maintenance wait')) {
        for (const table of ['feed', 'billing']) await site.client.call('start', { table });
        await site.outcome('feed');
      }
      printed += await reader.type(asOfToday(line.includes('backfill start') ? `${line} --yes` : line));
    }

    for (const shown of [
      'CORRECT: added to nightly 2026-12-21.',
      '2026-12-23  POST is altered (system spare)',
      'nightly will start for 2026-12-23 at 2026-12-24 06:00',
      '+ workload AUDIT',
      'Backfill 1 of nightly runs 18 dates, 2 at a time',
      'the cycle closes by itself',
      'BILL is expected to run into the maintenance of ledger.',
      'rates 2026-12-21: SEND: to run again.',
    ])
      assert.ok(printed.includes(asOfToday(shown)), `${shown}\n${printed}`);
  });
});
