import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const TABLE = `
resources: { DB: 4 }
workloads:
  - { name: POST, system: ledger, run: 'true' }
  - { name: FAX, system: core, after: { condition: LINE-FREE }, run: 'true' }
  - { name: PRINT, system: core, run: 'true', flag: hold }
`;

describe('remedies in the web console', function () {
  this.timeout(300_000);
  let browser: Browser;
  let site: Site;
  let admin: Visitor;
  let cycle: string;

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core'] });
    await site.load('t', TABLE);
    cycle = `/cycles/t/${encodeURIComponent((await site.client.call('start', { table: 't' })).cycle!)}`;
    admin = await Visitor.signIn(browser, await site.link('chief'));
  });
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('redirects an absent system from its row, and offers the same on the job that waits', async () => {
    await admin.visit(`${cycle}/workloads/POST`);
    await admin.button('Redirect ledger').waitFor();
    await admin.visit('/agents');
    await admin.button('Actions for ledger').click();
    await admin.button('Redirect ledger').click();
    await admin.dialog.getByLabel('Send its work to').selectOption('core');
    await admin.sees('Work that waits for ledger goes to core.', admin.dialog);
    await admin.confirm('Redirect');
    await site.reaches('t', 'POST', 'ok');
  });

  it('shows a pending bypass, and hurries it', async () => {
    await site.client.call('bypass', { table: 't', workload: 'FAX' });
    await admin.visit(`${cycle}/workloads/FAX`);
    await admin.sees('To be bypassed');
    await admin.button('Bypass FAX without waiting').click();
    await admin.confirm('Bypass');
    await site.reaches('t', 'FAX', 'bypassed');
  });

  it('says that later cycles keep a hold', async () => {
    await admin.visit(`${cycle}/workloads/PRINT`);
    await admin.button('Lift the hold (later cycles keep the hold)').waitFor();
  });
});
