import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const FEED = `workloads:
  - { name: LOAD, system: core, duration: 5h, run: sh await go }
  - { name: HELD, system: core, run: 'true', flag: hold }`;
const BILLING = `deadline: 1h
workloads: [{ name: BILL, system: core, duration: 10m, run: 'true', after: { table: feed, job: LOAD } }]`;
const STORES = `workloads:
  - { name: GATE, after: { table: feed, job: LOAD } }
  - { name: 'S{{ N }}', each: { N: 1..1500 }, system: edge, duration: 2m, run: 'true', after: GATE }`;

describe('the whole site, in the shell and the web console', function () {
  this.timeout(300_000);
  let browser: Browser;
  let site: Site;
  let admin: Visitor;

  before(async () => {
    browser = await launchBrowser();
    const files = {
      'tables/feed.yaml': FEED,
      'tables/billing.yaml': BILLING,
      'billing.yaml': BILLING.replace('1h', '6h'),
    };
    site = await Site.start({ systems: ['core', 'edge'], files });
    await site.connected('core', 'edge');
    for (const [table, text] of Object.entries({ feed: FEED, billing: BILLING, stores: STORES })) {
      await site.load(table, text);
      await site.client.call('start', { table });
    }
    await site.reaches('feed', 'LOAD', 'running');
    admin = await Visitor.signIn(browser, await site.link('chief'));
  });
  afterEach(() => assert.deepEqual(admin.errors.splice(0), []));
  after(async () => {
    await site?.client.call('halt', { table: 'stores' });
    site?.write('go');
    await Promise.all([browser?.close(), site?.close()]);
  });

  it('prints the plan by host, and refuses a bad range or name', async () => {
    const { out } = await site.estafet('plan', 'show');
    assert.match(out, /LOAD +feed \S+ +running .*█/);
    assert.match(out, /1500 runs +stores \S+ +planned .*░/);
    assert.match(out, /billing \S+ is due at .* 4h10m late\.\n.*\n +feed\/LOAD takes 5h on core/);
    assert.match(out, /cannot be placed\n +HELD of feed/);
    await assert.rejects(
      site.client.call('hostPlan', { from: 'tomorrow', to: 'yesterday' }),
      /not after its beginning/,
    );
    await assert.rejects(site.client.call('hostPlan', { systems: ['cor'] }), /Did you mean "core"/);
  });

  it('simulates names, a folder, and a file beside a loaded table', async () => {
    const lateOf = async (...operands: string[]) =>
      JSON.parse((await site.estafet('simulate', ...operands, '--json')).out).late;
    assert.deepEqual(
      [await lateOf('feed', 'billing'), await lateOf('tables'), await lateOf('feed', 'billing.yaml')],
      [true, true, false],
    );
  });

  it('draws thousands of runs with few elements, and reaches a workload by keyboard', async () => {
    const { page } = admin;
    await site.must(
      'system',
      'drain',
      'edge',
      '--from',
      new Date(Date.now() + 12 * 3_600_000).toISOString(),
      '--for',
      '1h',
    );
    await admin.visit('/plan/hosts');
    await admin.sees('1 deadline is missed. 1 workload cannot be placed.');
    await page.getByRole('img', { name: /^edge is drained/ }).waitFor();
    await page.getByRole('img', { name: /^billing is due at .*missed/ }).waitFor();
    await admin.assertAccessible();
    await admin.button('edge').press('Enter');
    await page.getByRole('link', { name: /^S1 of stores/ }).waitFor();
    assert.ok((await page.locator('.timeline *').count()) < 2000);
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await page.waitForURL(/\/cycles\/stores\/.*\/workloads\/S1$/);
  });

  it('plays several tables in What if', async () => {
    const { page } = admin;
    await admin.visit('/plan/what-if?table=billing');
    await page.getByLabel('Table', { exact: true }).selectOption('Several tables');
    await page.getByRole('checkbox', { name: 'feed' }).check();
    await page.getByLabel('Job or job.step').fill('feed/LOAD');
    await admin.button('Play it').click();
    await admin.sees(/feed\/LOAD: It failed with cc 8/, page.getByRole('region', { name: 'Deadlines missed' }));
  });
});
