import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const NIGHT = `schedule: { at: '21:00', dates: { from: 2050-01-01 } }
env: { MODE: delta }
workloads:
  - { name: GATE, flag: hold }
  - { name: POST, system: core, after: GATE, run: 'true' }
`;

describe('changes to one cycle or one date in the web console', function () {
  this.timeout(300_000);
  let browser: Browser;
  let site: Site;
  let admin: Visitor;

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core'] });
    await site.load('night', NIGHT);
    admin = await Visitor.signIn(browser, await site.link('chief'));
  });
  afterEach(() => assert.deepEqual(admin.errors.splice(0), []));
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('alters and adds in a cycle, marks both, and takes a change back', async () => {
    const { page, dialog } = admin;
    const { cycle } = await site.client.call('start', { table: 'night' });
    await admin.visit(`/cycles/night/${cycle}/workloads/POST`);
    await admin.button('Actions').click();
    await admin.button(/^Alter/).click();
    await dialog.getByLabel('Priority').fill('9');
    await dialog.getByLabel('Variables').fill('MODE=full');
    await admin.sees(/POST: priority 9, MODE="full"/, dialog);
    await dialog.getByLabel(/^Reason/).fill('month end');
    await admin.confirm('Alter');
    await admin.sees(/chief, .*month end/, page.getByRole('region', { name: 'Changed in this cycle' }));
    await admin.assertAccessible();

    await admin.visit(`/cycles/night/${cycle}`);
    await admin.button('Actions').click();
    await admin.button(/^Add workloads/).click();
    await dialog.getByLabel('Workloads').fill('workloads:\n  - { name: FIX, after: POST }');
    await admin.sees('FIX: added to night', dialog);
    await admin.confirm('Add');
    for (const name of ['Added', 'Altered: priority 9, MODE="full"']) await page.getByRole('img', { name }).waitFor();

    await admin.visit(`/cycles/night/${cycle}/workloads/POST`);
    await admin.button('Take back').click();
    await admin.confirm('Take back');
    assert.equal((await site.client.call('report', { table: 'night' })).changed, 1);
  });

  it('holds a workload of a coming date from the plan, and lifts that', async () => {
    const { dialog } = admin;
    await admin.visit('/plan?table=night&date=2050-01-03');
    await admin.button('Hold').click();
    await dialog.getByLabel('Workload').selectOption('POST');
    await admin.confirm('Hold');
    await admin.button(/^3 21:00 night Changed: POST$/).waitFor();
    await admin.sees('POST is held by chief');
    await admin.assertAccessible();
    await admin.button('Lift').click();
    await admin.confirm('Lift');
    await admin.sees('They will run as the table says.');
  });
});
