import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const FEED = `
workloads:
  - { name: FETCH, system: core, run: 'true', duration: 1h, flag: hold }
  - { name: LOAD, system: core, run: 'true', duration: 4h, after: FETCH }
`;
const BILLING = `
deadline: 2h
workloads: [{ name: BILL, system: core, run: 'true', duration: 10m, after: { table: feed, job: LOAD } }]
`;

describe('a deadline behind another table', function () {
  this.timeout(300_000);
  let browser: Browser;
  let site: Site;
  let admin: Visitor;

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core'] });
    await site.load('feed', FEED);
    await site.load('billing', BILLING);
    for (const table of ['feed', 'billing']) await site.client.call('start', { table });
    admin = await Visitor.signIn(browser, await site.link('chief'));
  });
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('is shown in the shell', async () => {
    assert.match((await site.must('status')).out, /late, expected to end .*, waits for LOAD of feed/);
    assert.match((await site.must('report', 'billing')).out, /Critical path: FETCH of feed > LOAD of feed > BILL/);
    assert.match(
      (await site.must('why', 'billing', 'BILL')).out,
      /not expected to start before .*as it waits for LOAD of feed/,
    );
  });

  it('leads from Now to that job, back to the cycle that needs it, and along the critical path', async () => {
    const follow = (name: string | RegExp) => admin.link(name).first().click();
    await admin.visit('/');
    await follow('feed / LOAD');
    await admin.sees('Needed by');
    await follow(/^billing · /);
    await follow('Timeline');
    await admin.sees('The critical path in other cycles');
    await follow('feed / FETCH');
    await admin.sees('It is held');
  });
});
