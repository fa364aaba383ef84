import assert from 'node:assert/strict';
import { contactFile, readContact } from '../../controller/src/contract/contact.ts';
import { HttpClient } from '../../controller/src/contract/http-client.ts';
import { startRedis } from '../support/redis.ts';
import { Site } from '../support/site.ts';

const tableOn = (system) => `
workloads:
  - { name: FIRST, system: ${system}, run: "echo first >> witness; sh await go" }
  - { name: SECOND, system: ${system}, run: echo second >> witness, after: FIRST }
`;

describe('estafet user token replace-local', () => {
  let site: Site;
  afterEach(() => site.close());

  const contactOf = (name = 'controller') => readContact(contactFile(site.path(name)));
  const assertRefuses = (token) =>
    assert.rejects(new HttpClient({ url: site.url, token }).call('me', {}), /wrong, revoked or expired/);

  async function replaceUnderRunningJob() {
    await site.load('t', tableOn('local'));
    await site.client.call('start', { table: 't' });
    await site.appears('witness');
    await site.must('user', 'token', 'replace-local', '--reason', 'lost');
    site.controller.client = new HttpClient(contactOf());
    site.write('go');
    assert.deepEqual([(await site.outcome('t')).status, site.lines('witness')], ['complete', ['first', 'second']]);
  }

  it("ends the old credential for good, and that of the controller's own agent, whose job runs on", async () => {
    site = await Site.start();
    const { token } = contactOf();
    await replaceUnderRunningJob();
    await assertRefuses(token);
    const { items } = await site.client.call('audit', { limit: 1 });
    assert.deepEqual([items[0].operation, items[0].reason], ['replaceLocalToken', 'lost']);

    const replaced = contactOf().token;
    await site.controller.stop('SIGKILL');
    await site.startController();
    assert.equal(contactOf().token, replaced);
    await assertRefuses(token);
    await site.connected('local');
  });

  it('leaves alone an agent that somebody has added as "local"', async () => {
    site = await Site.start({ systems: ['local'] });
    await replaceUnderRunningJob();
  });

  it('is taken up by a standby', async () => {
    site = new Site();
    const redis = await startRedis();
    try {
      const leader = await site.startController('controller', '--redis', redis.url);
      await site.startController('second', '--redis', redis.url);
      const { token } = contactOf('second');
      await replaceUnderRunningJob();
      const replaced = contactOf().token;
      await leader.stop();
      site.use('second');
      await site.controller.prints(/The local credential has been replaced/);
      await site.controller.prints(/This controller leads/);
      assert.equal(contactOf('second').token, replaced);
      await assertRefuses(token);
      site.controller.client = new HttpClient(contactOf('second'));
      await site.connected('local');
    } finally {
      await site.close();
      await redis.stop();
    }
  });
});
