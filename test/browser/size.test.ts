import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { WEB_LIMITS } from '../../shared/src/limits.ts';
import { GIGABYTE_OF_OUTPUT } from '../support/large-output.ts';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

describe('the web console, with a great deal to show', function () {
  this.timeout(180_000);
  let browser: Browser;
  let site: Site;
  let operator: Visitor;

  async function start(table: string, workloads: object[]) {
    await site.load(table, JSON.stringify({ workloads }));
    return `/cycles/${table}/${encodeURIComponent((await site.client.call('start', { table })).cycle!)}`;
  }

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core'] });
    operator = await Visitor.signIn(browser, await site.link());
  });
  afterEach(() => assert.deepEqual(operator.errors.splice(0), []));
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('draws only a part of a cycle of 10,000 workloads, and reaches any of them', async () => {
    const { page } = operator;
    const tree = Array.from({ length: 10_000 }, (_, n) => ({
      name: `W${n}`,
      ...(n === 5 && { flag: 'hold' }),
      ...(n > 0 && { after: `W${Math.floor((n - 1) / 3)}` }),
    }));
    const cycle = await start('large', tree);
    await site.outcome('large');
    const assertSmall = async () => assert.ok((await page.locator('*').count()) < 3000);

    await operator.visit(cycle);
    await operator.sees(`${WEB_LIMITS.graphWorkloads} of 10,000 workloads, around W5`);
    await page.getByLabel('Find a workload').fill('9999');
    await page.keyboard.press('Enter');
    await operator.link(/^W9999 /).waitFor();
    await assertSmall();

    await operator.link('Timeline').click();
    await operator.link('W0').waitFor();
    await assertSmall();

    await operator.link('List').click();
    await page.getByLabel('Order').selectOption('Table order');
    await operator.link('W0').waitFor();
    await operator.button('Last page').click();
    await operator.link('W9800').waitFor();
    await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
    await operator.link('W9999').waitFor();
    await assertSmall();
    await page.getByLabel('Find a workload').fill('w432');
    await operator.sees('11 of 10,000 workloads');
  });

  it('opens a large log at its end, searches all of it, and holds only a little', async () => {
    const { page, output } = operator;
    const run = "seq -f 'Überweisung %.0f' 1 1000000 | sed '400000s/$/ needle/'; echo the last line";
    const cycle = await start('loud', [{ name: 'LOUD', system: 'core', run }]);
    await site.outcome('loud');
    const firstOffset = () => output.locator('[data-offset]').first().getAttribute('data-offset');

    await operator.visit(`${cycle}/workloads/LOUD`);
    await operator.sees('the last line', output);
    for (let turn = 0; turn < WEB_LIMITS.outputPieces + 1; turn++) {
      const offset = await firstOffset();
      await output.evaluate((element) => element.scrollTo(0, 0));
      await output.locator(`[data-offset="${offset}"]:not(:first-child)`).waitFor();
    }
    const text = (await output.textContent())!;
    assert.ok(text.length <= WEB_LIMITS.outputPieces * WEB_LIMITS.outputPieceBytes);
    const lines = text.split('\n').slice(1, -1);
    const first = Number(lines[0].split(' ')[1]);
    assert.deepEqual(
      lines,
      lines.map((_, index) => `Überweisung ${first + index}`),
    );

    await page.getByLabel('Search the output').fill('NEEDLE');
    await operator.button('Überweisung 400000 needle').click();
    const [mark, frame] = [await output.locator('mark').boundingBox(), await output.boundingBox()];
    assert.ok(mark!.y > frame!.y && mark!.y < frame!.y + frame!.height);
    await operator.button('Go to the start').click();
    await operator.sees(/^Überweisung 1\s/, output);
  });

  it('opens a gigabyte of output by reading only its end', async () => {
    const { page, output } = operator;
    const grow = `${GIGABYTE_OF_OUTPUT}; echo; echo the end`;
    const cycle = await start('huge', [{ name: 'HUGE', system: 'core', run: grow }]);
    await site.outcome('huge');
    const sizes: Promise<number>[] = [];
    page.on('response', (response) => {
      if (response.url().includes('/HUGE/output')) sizes.push(response.json().then(({ offset, end }) => end - offset));
    });
    await operator.visit(`${cycle}/workloads/HUGE`);
    await operator.sees('the end', output);
    await operator.sees(/^The last .* kB of 1\.1 GB/);
    assert.deepEqual(await Promise.all(sizes), [WEB_LIMITS.outputPieceBytes]);
  });
});
