import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const TABLE = `
deadline: 1ms
workloads:
  - { name: POST, system: core, run: test -f mended, needs: { LEDGER: shared } }
  - { name: PRINT, system: core, run: 'true', after: POST, outputs: ['out/{{ date }}.pdf'] }`;

describe('searching across tables in the web console', function () {
  this.timeout(180_000);
  let browser: Browser;
  let site: Site;
  let operator: Visitor;

  before(async () => {
    [browser, site] = await Promise.all([launchBrowser(), Site.start({ systems: ['core'] })]);
    for (const table of ['bank', 'shop']) {
      await site.load(table, TABLE);
      await site.client.call('start', { table });
      await site.outcome(table);
    }
    operator = await Visitor.signIn(browser, await site.link());
  });
  afterEach(() => assert.deepEqual(operator.errors.splice(0), []));
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('filters by the address, and reruns rows of two tables as one previewed change', async () => {
    const { page } = operator;
    await operator.link('Jobs').click();
    await operator.sees('4 workloads');
    await page.getByLabel('Status', { exact: true }).selectOption('failed');
    assert.match(page.url(), /\/jobs\?status=failed$/);
    await page.reload();
    await operator.sees('2 workloads');
    await page.getByLabel('Select all that are listed').check();
    await operator.sees('2 selected, in 2 cycles');
    await operator.assertAccessible();

    site.write('mended');
    await operator.button('Rerun').click();
    await operator.sees(/bank [\d-]+: POST: to run again.\s+shop [\d-]+: POST/, operator.dialog);
    await operator.confirm('Rerun');
    await operator.sees('No workload matches');
    for (const table of ['bank', 'shop']) await site.reaches(table, 'PRINT', 'ok');
  });

  it('leads from a system and a resource to their uses', async () => {
    await operator.link('Agents').click();
    await operator.link('core').click();
    await operator.sees('4 uses');
    await operator.assertAccessible();
    await operator.link('Resources').click();
    await operator.link('LEDGER').click();
    await operator.sees('2 uses');
  });
});
