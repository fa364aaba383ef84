import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { startRedis } from '../support/redis.ts';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const MOVED = 'Things have changed since you opened this';
const paying = (file: string) => `workloads: [{ name: PAY, system: core, run: echo paid >> ${file} }]`;
const saying = (name: string, word: string) => `name: ${name}\nworkloads:\n  - name: A\n    run: echo ${word}\n`;

async function openRerun(visitor: Visitor, table: string, cycle: string | null) {
  await visitor.visit(`/cycles/${table}/${encodeURIComponent(cycle!)}/workloads/PAY`);
  await visitor.sees('Run 1');
  await visitor.button('Actions').click();
  await visitor.button(/^Rerun Runs it again/).click();
  await visitor.sees(/What will happen|This cannot be done yet/);
}

/** Leaves the dialog's own dry runs unanswered, so that only the controller can notice a change. */
async function stallPreviews({ page }: Visitor) {
  await page.route('**/api/**', (route) =>
    route.request().postData()?.includes('"dryRun":true') ? undefined : route.fallback(),
  );
}

async function write({ page }: Visitor, text: string) {
  await page.getByRole('textbox', { name: 'Source of the table' }).click();
  await page.keyboard.press('Control+A');
  await page.keyboard.insertText(text);
}

describe("the web console's dialogs", function () {
  this.timeout(180_000);
  let browser: Browser;
  let site: Site;

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core'] });
  });
  after(() => Promise.all([browser?.close(), site?.close()]));

  async function run(table: string, text: string, at = site) {
    await at.load(table, text);
    const { cycle } = await at.client.call('start', { table });
    await at.outcome(table);
    return cycle;
  }

  it('ask the second of two people again, whether the dialog or the controller notices first', async () => {
    const cycle = await run('two', paying('two'));
    const [ana, ben] = [
      await Visitor.signIn(browser, await site.link()),
      await Visitor.signIn(browser, await site.link()),
    ];
    for (const visitor of [ana, ben]) await openRerun(visitor, 'two', cycle);
    await ana.confirm('Rerun');
    await ana.leave();
    await site.outcome('two');
    await ben.sees(MOVED, ben.dialog);
    assert.ok(await ben.button('Rerun', ben.dialog).isDisabled());
    await ben.assertAccessible();

    await stallPreviews(ben);
    await ben.dialog.getByLabel('I have read it').check();
    await site.client.call('rerun', { table: 'two', workload: 'PAY' });
    await site.outcome('two');
    await ben.button('Rerun', ben.dialog).click();
    await ben.dialog.getByRole('checkbox', { checked: false }).waitFor();
    assert.equal(site.lines('two').length, 3);

    await ben.dialog.getByLabel('I have read it').check();
    await ben.confirm('Rerun');
    await site.outcome('two');
    assert.equal(site.lines('two').length, 4);
    await ben.leave(/status of 409/);
  });

  it('offer a box where a shell would need a flag, and name a field that is wrong', async () => {
    const steps = '[{ name: pay, run: echo paid >> guarded, once: true }, { name: fail, run: exit 8 }]';
    const cycle = await run('guarded', `workloads: [{ name: PAY, system: core, steps: ${steps} }]`);
    const ana = await Visitor.signIn(browser, await site.link());
    await openRerun(ana, 'guarded', cycle);
    await ana.sees(/or tick “Even if/, ana.dialog);
    assert.doesNotMatch(await ana.dialog.innerText(), /--/);
    await ana.dialog.getByLabel('Even if').check();
    await ana.confirm('Rerun');
    await site.outcome('guarded');
    assert.equal(site.lines('guarded').length, 2);

    await ana.button('Actions').click();
    await ana.button(/^Declare its result Nothing runs/).click();
    await ana.dialog.getByLabel('Condition code').fill('5000');
    await ana.sees('“Condition code” must be at most 4095.', ana.dialog);
    await ana.leave(/status of 400/);
  });

  it("show a colleague's version before a load replaces it, and offer to rename", async () => {
    await site.load('books', saying('books', 'first'));
    const ana = await Visitor.signIn(browser, await site.link());
    const { page, dialog } = ana;
    await ana.visit('/tables/books/source');
    await write(ana, saying('books', 'mine'));
    await ana.button('Load…').click();
    await ana.sees(/^-.*echo first/, dialog);
    await stallPreviews(ana);
    await site.load('books', saying('books', 'theirs'));
    await ana.button('Load', dialog).click();
    await ana.sees(/^-.*echo theirs/, dialog);
    await ana.sees('books has changed since version 1', dialog);
    await dialog.getByLabel('I have read it').check();
    await ana.confirm('Load');
    await page.unrouteAll();

    await ana.visit('/new-table');
    await ana.sees('new.yaml');
    await write(ana, `${saying('books', 'other')}    desc`);
    await page.keyboard.press('Control+Space');
    await page.getByRole('option', { name: 'description' }).click();
    await page.keyboard.insertText('Completed');
    await ana.button('Load…').click();
    await ana.sees('There is a table books already', dialog);
    await ana.sees(/^\+ +description: Completed/, dialog);
    await ana.button('Go back').click();

    await ana.visit('/tables/books/source');
    await ana.sees('books.yaml');
    await write(ana, saying('ledger', 'renamed'));
    await ana.button('Rename it to ledger…').click();
    await ana.confirm('Rename');
    await page.waitForURL('**/tables/ledger/source');
    await ana.button('Load…').click();
    await ana.confirm('Load');
    assert.match((await site.client.call('table', { table: 'ledger' })).source.text, /renamed/);
    await assert.rejects(site.client.call('table', { table: 'books' }));
    await ana.leave(/status of 40[49]/);
  });

  it('make a change once through a lost answer, a new reason and a takeover', async () => {
    const [redis, pair] = [await startRedis(), new Site()];
    try {
      await pair.startController('first', '--redis', redis.url);
      await pair.startController('second', '--redis', redis.url);
      pair.use('first');
      await pair.addAgent('core');
      const cycle = await run('pay', paying('paid'), pair);
      const ana = await Visitor.signIn(browser, await pair.link());
      await openRerun(ana, 'pay', cycle);
      await ana.losesAnswerTo('rerun');
      await ana.button('Rerun', ana.dialog).click();
      await ana.sees('It is safe to try again');
      await pair.outcome('pay');
      await ana.dialog.getByLabel('Reason').fill('Typed afterwards');

      await pair.controllers.first.stop();
      await pair.controllers.second.prints(/This controller leads/);
      await pair.startController('first', '--redis', redis.url);
      await ana.sees('This controller is a standby');
      await ana.button('Rerun', ana.dialog).click();
      await ana.sees('The leader is at', ana.dialog);
      await pair.controllers.second.stop();
      await pair.controllers.first.prints(/This controller leads/);
      await ana.confirm('Rerun');
      assert.equal((await pair.client.call('workload', { table: 'pay', workload: 'PAY' })).runs.length, 2);
      assert.deepEqual(pair.lines('paid'), ['paid', 'paid']);
      await ana.leave(/ERR_|WebSocket|status of 503|\/output\?/);
    } finally {
      await pair.close();
      await redis.stop();
    }
  });
});
