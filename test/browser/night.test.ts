import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';
import { NIGHT } from './night.ts';

describe('the web console, on a night with a failure', function () {
  this.timeout(180_000);
  let browser: Browser;
  let site: Site;

  before(async () => {
    browser = await launchBrowser();
    site = await Site.start({ systems: ['core', 'ledger'] });
    await site.load('nightly', NIGHT);
  });
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('shows a cycle live, and mends it in three clicks without running a step twice', async () => {
    await site.client.call('addUser', { name: 'night-shift', role: 'operator', password: 'a long password' });
    const operator = await Visitor.arrive(browser, site.url);
    const { page, dialog } = operator;
    await page.getByLabel('Name').fill('night-shift');
    await page.getByLabel('Password').fill('a long password');
    await operator.assertAccessible();
    await page.keyboard.press('Enter');
    await operator.sees('Nothing needs a person');

    await operator.button('Start a cycle').click();
    await operator.confirm('Start');
    await operator.link(/^EXTRACT Running/).click();
    await operator.sees('Reading the cards', operator.output);
    site.write('cards');
    await operator.sees('Two cards were rejected', operator.output);

    await operator.link('Estafet').click();
    await operator.sees('Account 4711 is locked', page.getByRole('region', { name: 'Needs a person' }));
    assert.equal(await page.title(), '(1) Now · Estafet');
    await operator.link('POST failed').click();
    await operator.sees('Step apply failed with cc 8');
    await operator.sees('Account 4711 is locked', operator.output);
    site.write('mended');
    await operator.button('Rerun from step apply').click();
    const plan = dialog.getByRole('list', { name: 'Steps of POST' }).getByRole('listitem');
    await plan.first().waitFor();
    assert.deepEqual(await plan.allTextContents(), ['validatekeeps its result', 'applyruns', 'balanceruns']);
    assert.deepEqual(site.lines('ran'), ['accounts', 'validate', 'apply']);
    await dialog.getByLabel('Reason').fill('The account is unlocked');
    await operator.assertAccessible();
    await operator.confirm('Rerun');

    await operator.sees('Kept from run 1');
    await operator.link('Estafet').click();
    await operator.sees('Complete');
    await operator.sees('Nothing needs a person');
    assert.deepEqual(site.lines('ran'), ['accounts', 'validate', 'apply', 'apply', 'balance', 'report']);
    const { items } = await site.client.call('audit', { user: 'night-shift' });
    const reruns = items.filter(({ operation }) => operation === 'rerun');
    assert.deepEqual(
      reruns.map(({ reason }) => reason),
      ['The account is unlocked'],
    );
    await operator.leave();
  });

  it('follows a wait back to its root, and can be worked by keyboard alone', async () => {
    await site.load('keys', 'workloads: [{ name: A, flag: hold }, { name: B, after: A }, { name: C, after: B }]');
    const { cycle } = await site.client.call('start', { table: 'keys' });
    const operator = await Visitor.signIn(browser, await site.link('typist', 'operator'));
    const { page } = operator;
    await operator.visit(`/cycles/keys/${encodeURIComponent(cycle!)}/workloads/C`);
    await operator.sees('At the root of it');
    async function pressAfterTabbing(label: string) {
      for (let tabs = 0; (await page.evaluate(() => document.activeElement?.textContent)) !== label; tabs++) {
        assert.ok(tabs < 30, `Tab does not reach ${label}`);
        await page.keyboard.press('Tab');
      }
      await page.keyboard.press('Enter');
    }
    await pressAfterTabbing('Lift the hold (later cycles keep the hold)');
    await operator.sees('What will happen');
    await page.keyboard.press('Escape');
    await operator.dialog.waitFor({ state: 'detached' });
    assert.equal((await site.client.call('workload', { table: 'keys', workload: 'A' })).workload.status, 'held');

    await page.keyboard.press('Enter');
    await operator.sees('What will happen');
    await pressAfterTabbing('Lift its flag');
    await site.reaches('keys', 'C', 'ok');
    await operator.leave();
  });

  it('refuses a rerun that lacks an input, and allows it once that is there', async () => {
    const steps = [
      { name: 'book', run: 'echo booked >> books', once: true },
      { name: 'rate', run: 'cat rates', inputs: ['rates'] },
    ];
    await site.load('rated', JSON.stringify({ workloads: [{ name: 'RATE', system: 'core', steps }] }));
    await site.client.call('start', { table: 'rated' });
    const operator = await Visitor.signIn(browser, await site.link());
    const { dialog } = operator;
    await operator.link('RATE failed').click();
    await operator.button('Rerun from step rate').click();
    await operator.sees(/needs .*rates, which is missing/, dialog);
    assert.ok(await operator.button('Rerun', dialog).isDisabled());

    site.write('rates', '4%');
    await operator.button('Check again', dialog).click();
    await operator.sees('What will happen');
    assert.equal(await dialog.getByRole('checkbox').count(), 0, 'It offers to lift a safeguard that refuses nothing');
    await operator.confirm('Rerun');
    await site.reaches('rated', 'RATE', 'ok');
    assert.deepEqual(site.lines('books'), ['booked']);
    await operator.leave();
  });

  it('says when the agent of a running job is away, and shows its output when it is back', async () => {
    await site.load('far', 'workloads: [{ name: FAR, system: ledger, run: "echo begun; sh await far; echo ended" }]');
    const { cycle } = await site.client.call('start', { table: 'far' });
    const operator = await Visitor.signIn(browser, await site.link());
    await operator.visit(`/cycles/far/${encodeURIComponent(cycle!)}/workloads/FAR`);
    await operator.sees('begun', operator.output);
    await site.agents.ledger.stop();
    await operator.sees('Its agent is away');
    await operator.button(/^If the host is gone for good and the job had ended/).waitFor();
    site.write('far');
    site.startAgent('ledger');
    await operator.sees('ended', operator.output);
    // The output may have been asked for just as the agent went.
    await operator.leave(/\/output\?/);
  });

  it('makes a change once, though its answer is lost and it is confirmed again', async () => {
    await site.load('once', 'workloads: [{ name: PAY, system: core, run: echo paid >> payments }]');
    const { cycle } = await site.client.call('start', { table: 'once' });
    await site.outcome('once');
    const operator = await Visitor.signIn(browser, await site.link());
    const { dialog } = operator;
    await operator.visit(`/cycles/once/${encodeURIComponent(cycle!)}/workloads/PAY`);
    await operator.sees('Run 1');
    await operator.button('Actions').click();
    await operator.button(/^Rerun/).click();
    await operator.sees('What will happen');
    await operator.losesAnswerTo('rerun');
    await operator.button('Rerun', dialog).click();
    await operator.sees('It is safe to try again');
    await site.outcome('once');
    await operator.confirm('Rerun');
    await site.outcome('once');
    assert.deepEqual(site.lines('payments'), ['paid', 'paid']);
    await operator.leave(/ERR_FAILED/);
  });

  it('says when the controller has gone, and heals without a reload', async () => {
    const operator = await Visitor.signIn(browser, await site.link());
    await operator.link('Messages').click();
    let loads = 0;
    operator.page.on('load', () => loads++);
    await site.controller.stop('SIGKILL');
    await operator.sees('No connection to the controller');
    await site.startController();
    await site.client.call('wto', { text: 'Written while the page was away' });
    await operator.sees('Written while the page was away');
    await operator.page.getByText('No connection to the controller').waitFor({ state: 'detached' });
    assert.equal(loads, 0);
    await operator.leave(/ERR_CONNECTION|ERR_EMPTY_RESPONSE|WebSocket|status of 503/);
  });

  it('offers a viewer no change, and asks for a new sign-in when the user is removed', async () => {
    const viewer = await Visitor.signIn(browser, await site.link('onlooker', 'viewer'));
    await viewer.sees('Coming up');
    assert.equal(await viewer.button(/Start a cycle|Actions/).count(), 0);
    assert.equal(await viewer.link(/^(Users|Audit)$/).count(), 0);
    await site.client.call('removeUser', { name: 'onlooker' });
    await viewer.sees('Sign in to Estafet');
    await viewer.leave(/status of 401|WebSocket/);
  });
});
