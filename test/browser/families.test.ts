import assert from 'node:assert/strict';
import type { Browser } from 'playwright-core';
import { Site } from '../support/site.ts';
import { launchBrowser, Visitor } from './browser.ts';

const text = `
variables:
  REGION: {}
  MODE: { default: full, values: [full, quick], settable: true }
  BATCH: { pattern: '\\d+', settable: true, description: From the delivery note }
workloads:
  - { name: OPEN, run: echo "$REGION $MODE $BATCH" >> seen }
  - name: LOAD_{{ STORE }}
    each: { STORE: S1..S4 }
    after: [OPEN, { condition: 'IN_{{ STORE }}' }]
    run: '[ "$STORE" != S2 ]'
  - { name: TOTAL, after: { atLeast: 3, of: 'LOAD_*' } }
`;

describe('variables and families in the web console', function () {
  this.timeout(300_000);
  let browser: Browser;
  let site: Site;
  let admin: Visitor;

  before(async () => {
    [browser, site] = await Promise.all([launchBrowser(), Site.start()]);
    await site.client.call('loadTables', { sources: [{ file: 't.yaml', text, values: { REGION: 'north' } }] });
    admin = await Visitor.signIn(browser, await site.link('chief'));
  });
  after(() => Promise.all([browser?.close(), site?.close()]));

  it('asks for the settable variables at a start, and checks them', async () => {
    await admin.visit('/tables/t');
    await admin.sees('north');
    await admin.button('Start a cycle').click();
    await admin.dialog.getByLabel('MODE').selectOption('quick');
    await admin.dialog.getByLabel('BATCH').fill('seven');
    await admin.sees('BATCH cannot be "seven"', admin.dialog);
    await admin.dialog.getByLabel('BATCH').fill('7');
    await admin.confirm('Start');
    await site.reaches('t', 'OPEN', 'ok');
    assert.deepEqual(site.lines('seen'), ['north quick 7']);
  });

  it('folds a family in the graph and the timeline', async () => {
    for (const store of ['S1', 'S2']) await site.client.call('console', { line: `condition set IN_${store}` });
    const counts = admin.page.getByTitle('1 OK, 1 failed, 2 waiting', { exact: true });
    await counts.waitFor();
    assert.equal(await admin.page.locator('.box').count(), 3);
    await admin.sees('1 of 3', admin.page.locator('.gate'));
    await admin.assertAccessible();
    await admin.button('Unfold LOAD_*').click();
    await admin.sees('LOAD_S4');
    await admin.button('Fold LOAD_*').click();
    await counts.waitFor();

    await admin.link('Timeline').click();
    await admin.page.locator('.timeline').getByTitle('1 OK, 1 failed, 2 waiting', { exact: true }).waitFor();
    await admin.button('Unfold LOAD_*').click();
    await admin.link('LOAD_S2').waitFor();
  });

  it('says which of a quorum are missing, and runs a date again', async () => {
    const { cycle } = await site.client.call('halt', { table: 't' });
    await admin.visit(`/cycles/t/${cycle}/workloads/TOTAL`);
    await admin.sees(/^1 of 3; missing: LOAD_S\d, LOAD_S3, LOAD_S4$/);
    await admin.visit(`/cycles/t/${cycle}`);
    await admin.button('Actions').click();
    await admin.button(/^Run the date again Closes/).click();
    await admin.confirm('Run it all again');
    await site.reaches('t', 'OPEN', 'ok');
    assert.deepEqual(site.lines('seen'), ['north quick 7', 'north quick 7']);
  });

  it('keeps the values through an edit', async () => {
    await admin.visit('/tables/t/source');
    await admin.page.locator('.cm-content').click();
    await admin.page.keyboard.press('Control+End');
    await admin.page.keyboard.insertText("description: 'Stores of the {{ REGION }}'");
    await admin.button('Load…').click();
    await admin.confirm('Load');
    assert.equal((await site.client.call('table', { table: 't' })).description, 'Stores of the north');
    await admin.leave(/status of 400/);
  });
});
