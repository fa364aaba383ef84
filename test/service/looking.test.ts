import assert from 'node:assert/strict';
import { HttpClient } from '../../controller/src/contract/http-client.ts';
import { Site } from '../support/site.ts';

describe('looking at a site', () => {
  let site: Site;
  before(async () => {
    site = await Site.start();
    await site.load('cards', 'workloads: [{ name: A }]');
  });
  after(() => site.close());

  it("leaves a viewer's STATUS and HELP out of the audit trail, and has a viewer's change in it", async () => {
    await site.client.call('addUser', { name: 'vera', role: 'viewer' });
    const { token } = await site.client.call('addToken', { user: 'vera', label: 'test' });
    const viewer = new HttpClient({ url: site.url, token });
    const exitCodes = [];
    for (const line of ['STATUS', 'HELP', 'WTO hello'])
      exitCodes.push((await viewer.call('console', { line })).exitCode);
    assert.deepEqual(exitCodes.map(Boolean), [false, false, true]);
    const { items } = await site.client.call('audit', { user: 'vera' });
    assert.deepEqual(
      items.map(({ operation, outcome }) => [operation, outcome]),
      [['wto', 'refused']],
    );
  });

  it('finds a message that is older than the first page', async () => {
    for (const text of ['the Needle', 'hay', 'more hay']) await site.client.call('wto', { text });
    const { items, next } = await site.client.call('messages', { text: 'NEEDLE', limit: 1 });
    assert.deepEqual([items.length, next], [1, null]);
    assert.match(items[0].text, /the Needle/);
  });

  it('warns of a pattern that matches no table', async () => {
    const { out } = await site.estafet('user', 'add', 'dewi', '--tables', 'card*,crads');
    assert.deepEqual(out.match(/Warning: "\S+" matches no loaded table/g), [
      'Warning: "crads" matches no loaded table',
    ]);
    const { warnings } = await site.client.call('changeUser', { name: 'dewi', tables: ['x*'] });
    assert.deepEqual(warnings, ['"x*" matches no loaded table.']);
  });
});
