import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const TABLE = `
resources: { DB: 4 }
workloads: [{ name: POST, system: core, run: 'true', duration: 3h, deadline: 4h }]
`;

describe('maintenance in the web console', function () {
  this.timeout(300_000);
  let browser: Browser;
  let site: Site;
  let admin: Visitor;

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core', 'spare'] });
    await site.load('t', TABLE);
    admin = await Visitor.signIn(browser, await site.link('chief'));
  });
  after(() => Promise.all([browser?.close(), site?.close()]));

  async function plan(page: string, name: string) {
    await admin.visit(page);
    await admin.button(`Actions for ${name}`).click();
    await admin.button('Plan maintenance').click();
    await admin.dialog.getByLabel('From').fill(new Date(Date.now() + 3_600_000).toISOString().slice(0, 16));
    await admin.dialog.getByLabel('For how long').fill('2h');
    await admin.dialog.getByLabel('Every week').check();
    await admin.sees(new RegExp(`Maintenance window \\d: ${name} is`), admin.dialog);
    await admin.confirm('Plan it');
    await admin.sees(/^Every \w+day at/);
  }

  it('plans a window of a resource, and calls it off', async () => {
    await plan('/resources', 'DB');
    await admin.button('Actions for window 1').click();
    await admin.button('Call it off for good').click();
    await admin.confirm('Confirm');
    assert.deepEqual(await site.client.call('maintenance', {}), { windows: [] });
  });

  it('plans a window of a system, and gives it an alternate', async () => {
    await plan('/agents', 'core');
    await admin.button('Actions for core').click();
    await admin.button('Give it an alternate').click();
    await admin.dialog.getByLabel('Send its work to').selectOption('spare');
    await admin.confirm('Set the alternate');
    await admin.sees('Alternate: spare, after 5m');
    await admin.assertAccessible();
  });

  it('asks on Now about a job that the window would make late, and starts it anyway', async () => {
    await site.client.call('start', { table: 't' });
    await admin.visit('/');
    await admin.link('POST is held up by maintenance').click();
    await admin.button('Let it wait').click();
    await admin.confirm('Let it wait');
    await admin.button('Let it wait').waitFor({ state: 'detached' });
    await admin.button(/^Start it anyway/).click();
    await admin.confirm('Force');
    await site.reaches('t', 'POST', 'ok');
    await admin.leave();
  });
});
