import assert from 'node:assert/strict';
import type { Browser, Locator } from 'playwright-core';
import { Site } from '../support/site.ts';
import { DESK, launchBrowser, PHONE, Visitor } from './browser.ts';

const LONG = 'PAYMENTS_SETTLEMENT_AND_RECONCILIATION_FOR_THE_REGION_';
const [NORTH, SOUTH] = [`${LONG}NORTH`, `${LONG}SOUTH`];

describe('lists and long names in the web console', function () {
  this.timeout(180_000);
  let browser: Browser;
  let site: Site;
  let operator: Visitor;
  let cycle: string;

  const counts = async () => (await site.client.call('wait', { table: 'many' })).counts;

  async function assertInView(part: Locator) {
    const { x, y, width, height } = (await part.boundingBox())!;
    const screen = operator.page.viewportSize()!;
    assert.ok(x >= 0 && x + width <= screen.width && y >= 0 && y + height <= screen.height, String([x, y]));
  }

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core'] });
    const workloads = [
      ...[NORTH, SOUTH].map((name) => ({ name, system: 'core', run: 'exit 8' })),
      ...Array.from({ length: 450 }, (_, n) => ({ name: `W${n}`, after: n === 0 ? NORTH : `W${n - 1}` })),
    ];
    await site.load('many', JSON.stringify({ workloads }));
    cycle = `/cycles/many/${encodeURIComponent((await site.client.call('start', { table: 'many' })).cycle!)}`;
    await site.outcome('many');
    operator = await Visitor.signIn(browser, await site.link());
  });
  afterEach(() => assert.deepEqual(operator.errors.splice(0), []));
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('finds a workload that is not drawn by part of its name, and keeps long names on a phone', async () => {
    const { page } = operator;
    await page.setViewportSize(PHONE);
    await operator.visit(cycle);
    await page.getByLabel('Find a workload').fill('n_sou');
    await operator.button(new RegExp(SOUTH), page.getByRole('group', { name: 'Matches' })).click();
    await page.locator('.focused').waitFor();
    await assertInView(page.locator('.focused'));

    for (const view of ['timeline', 'list', `workloads/${SOUTH}`]) {
      await operator.visit(`${cycle}/${view}`);
      await page
        .locator(view.includes('/') ? 'h1' : `.card a[href$="${SOUTH}"]:not(.entries *)`, { hasText: SOUTH })
        .waitFor();
      const outside = await page.evaluate(() =>
        [...document.querySelectorAll('main button, main a')]
          .filter((each) => each.getBoundingClientRect().right > innerWidth)
          .map((each) => each.textContent),
      );
      assert.deepEqual(outside, [], view);
    }
    await page.setViewportSize(DESK);
  });

  it('leaves room for the notes on a small laptop', async () => {
    const { page } = operator;
    await page.setViewportSize({ ...DESK, width: 1100 });
    await operator.visit(`${cycle}/list`);
    const { width } = (await page.getByRole('columnheader', { name: 'Note' }).boundingBox())!;
    await page.setViewportSize(DESK);
    assert.ok(width > 150, `${width} px`);
  });

  it('holds all that match, bypasses rows of two pages, and reruns what has run', async () => {
    const { page, dialog } = operator;
    const bar = page.getByRole('group', { name: 'Selection' });
    await operator.visit(`${cycle}/list?status=waiting&order=table`);
    await operator.button('Select all 450 that match').click();
    await operator.button('Hold', bar).click();
    await operator.sees('and 442 more', dialog);
    await operator.confirm('Hold');
    assert.deepEqual(await counts(), { failed: 2, held: 450 });

    await operator.button('Clear the filters').click();
    await page.getByLabel('Select W1', { exact: true }).check();
    await operator.button('Next page').click();
    await page.getByLabel('Select W200', { exact: true }).check();
    await operator.assertAccessible();
    await operator.button('Bypass', bar).click();
    await operator.sees('W1, W200', dialog);
    await operator.confirm('Bypass');
    assert.equal((await counts()).held, 448);

    await operator.button('First page').click();
    for (const name of [NORTH, SOUTH, 'W0']) await page.getByLabel(`Select ${name}`, { exact: true }).check();
    await operator.button('Rerun', bar).click();
    await operator.sees('1 of 3 left out', dialog);
    await page.setViewportSize({ ...PHONE, height: 844 });
    await assertInView(operator.button('Rerun', dialog));
    await operator.confirm('Rerun');
    const { workloads } = await site.outcome('many');
    assert.deepEqual(
      workloads.slice(0, 3).map(({ runs }) => runs),
      [2, 2, 0],
    );
  });
});
