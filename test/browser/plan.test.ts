import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const BOOKS = `timezone: Asia/Jakarta
schedule: { at: '02:00+1', dates: { from: 2050-01-01 } }
workloads:
  - { name: LOAD, system: core, duration: 1h, run: 'true', deadline: '04:00' }
  - { name: SEND, system: core, duration: 1h, run: 'true', after: LOAD }
  - { name: CLOSE, after: LOAD, when: { only: [EMON] } }
`;

describe('the plan and the history in the web console', function () {
  this.timeout(300_000);
  let browser: Browser;
  let site: Site;
  let admin: Visitor;

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core'] });
    await site.load('books', BOOKS);
    await site.load(
      'quick',
      `timezone: Europe/Berlin\nschedule: { at: '21:00', dates: { from: 2050-01-01 } }\nworkloads: [{ name: A }]`,
    );
    admin = await Visitor.signIn(browser, await site.link('chief'), { locale: 'en-US' });
  });
  afterEach(() => assert.deepEqual(admin.errors.splice(0), []));
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('shows in the month where each time is, which is on the next day, and when month-end work is due', async () => {
    await admin.visit('/plan?date=2050-01-03');
    await admin.button(/^31 02:00\+1 books Jakarta time \+ CLOSE 21:00 quick Berlin time$/).waitFor();
    assert.equal(await admin.button(/CLOSE/).count(), 1);
  });

  it('skips and moves starts, loads from a date, and undoes each', async () => {
    const { page } = admin;
    const changes = page.getByRole('region', { name: 'Changes to coming starts' });
    await admin.visit('/plan?date=2050-02-01');
    await admin.button('Open quick for this date').click();
    await admin.button('Skip').click();
    await admin.confirm('Skip');
    await admin.button(/^1 Left out: 21:00 quick$/).waitFor();
    await admin.button(/^2 21:00 quick$/).click();
    await admin.sees('Starts of quick for Wed 2 Feb 2050');
    await admin.button('Move').click();
    await page.getByLabel('New time').fill('01:30+1');
    await admin.confirm('Move');
    await admin.button(/^2 01:30\+1 quick$/).waitFor();
    await admin.assertAccessible();

    await admin.visit('/tables/quick/source');
    await page.locator('.cm-content').press('Control+End');
    await page.keyboard.insertText('\ndescription: later');
    await admin.button('Load…').click();
    await page.getByLabel('From the business date').fill('2050-02-10');
    await admin.sees('for the dates from 2050-02-10 on', admin.dialog);
    await admin.confirm('Load');
    await admin.visit('/plan?table=quick&date=2050-02-10');
    await admin.sees('This date has version 2.');
    for (const [row, verb] of [
      ['Skipped', 'Undo'],
      ['Moved from', 'Undo'],
      ['Version 2', 'Withdraw'],
    ]) {
      await admin.button(verb, changes.getByRole('row', { name: row })).click();
      await admin.confirm(verb);
    }
    await changes.waitFor({ state: 'detached' });
  });

  it('plays a typed date and time, with deadlines, alerts and standing holds', async () => {
    const { page } = admin;
    await site.must('hold', 'books', 'SEND', '--always');
    await admin.visit('/plan/what-if?table=books');
    await page.getByLabel('Date', { exact: true }).pressSequentially('01052027');
    await page.waitForURL(/date=2027-01-05/);
    await admin.sees('The standing hold of SEND counts.');
    await admin.sees(/would keep its deadline of 6 Jan.* 04:00/);
    await page.getByLabel('Start time').pressSequentially('03:30+1');
    await admin.sees(/would miss its deadline of 6 Jan.* 04:00/);
    await admin.sees('has not ended by', page.getByRole('region', { name: 'Alerts that it would raise' }));
    await page.getByLabel('Count standing holds').uncheck();
    await admin.sees(/^Would end 6 Jan.* 05:30/);
  });

  it("takes a date typed into a dialog, and marks what is late on the cycle's and the workload's page", async () => {
    const { page } = admin;
    await site.load('overdue', `workloads: [{ name: DUE, deadline: 1s, flag: hold }]`);
    await admin.visit('/tables/overdue');
    await admin.button('Start a cycle').click();
    await page.getByLabel('Business date').pressSequentially('01052021', { delay: 50 });
    await admin.sees('2021-01-05', admin.dialog);
    await admin.confirm('Start');
    await admin.sees('1 workload late');
    await admin.link(/^DUE/).first().click();
    await admin.sees('Its deadline');
    await admin.sees(/^Late$/);
  });

  it('filters the history, and opens the durations at the newest cycle', async () => {
    const { page } = admin;
    for (let day = 1; day <= 25; day++)
      await site.client.call('start', { table: 'quick', date: `2026-01-${String(day).padStart(2, '0')}` });
    await admin.visit('/history?to=2026-01-20');
    await admin.link('Tue 20 Jan 2026').waitFor();
    await page.getByLabel('From', { exact: true }).pressSequentially('01192026');
    await page.locator('table[aria-rowcount="3"]').waitFor();
    await page.getByLabel('Status').selectOption('Late');
    await admin.sees('No cycle matches');

    await admin.visit('/history/durations?table=quick');
    const newest = await admin.link(/25 Jan$/).boundingBox();
    assert.ok(newest!.x + newest!.width <= page.viewportSize()!.width);
  });
});
