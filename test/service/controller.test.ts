import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { HttpClient } from '../../controller/src/contract/http-client.ts';
import { makeCertificate, startRedis } from '../support/redis.ts';
import { Site } from '../support/site.ts';

const tableOn = (system) => `
workloads:
  - { name: FIRST, system: ${system}, run: "echo first >> witness; touch began; sh await go" }
  - { name: SECOND, system: ${system}, run: echo second >> witness, after: FIRST }
`;

describe('estafet controller', () => {
  let site: Site;
  afterEach(() => site.close());

  async function begin(system) {
    await site.load('t', tableOn(system));
    await site.client.call('start', { table: 't' });
    await site.appears('began');
  }

  async function assertEachRanOnce() {
    site.write('go');
    assert.deepEqual([(await site.outcome('t')).status, site.lines('witness')], ['complete', ['first', 'second']]);
  }

  it("leaves its local agent's jobs running through a kill and a shutdown, and goes on with them", async () => {
    site = await Site.start();
    await begin('local');
    await site.controller.stop('SIGKILL');
    await site.startController();
    await site.connected('local');
    await site.client.call('shutdown', {});
    assert.equal(await site.controller.ended, 0);
    assert.equal((await site.estafet('status')).code, 4);
    await site.startController();
    await assertEachRanOnce();
  });

  it('says in one line why it cannot start', async () => {
    site = await Site.start({ files: { 'bad/config.yaml': 'keepDay: 3', file: '' } });
    const free = '127.0.0.1:0';
    const cases = [
      [1, /in use by process/, 'controller', free, free],
      [1, /port is already in use.*--listen/, 'a', site.controller.address, free],
      [1, /port is already in use.*--http/, 'b', free, new URL(site.url).host],
      [1, /Cannot use .* as a data folder/, 'file/x', free, free],
      [2, /config.yaml:1.*Did you mean "keepDays"/, 'bad', free, free],
    ] as const;
    for (const [code, cause, data, listen, http] of cases) {
      const result = await site.estafet('controller', '--data', data, '--listen', listen, '--http', http);
      assert.match(result.err, cause);
      assert.deepEqual([result.code, result.err.trimEnd().split('\n').length], [code, 1]);
    }
  });

  it('serves HTTPS, and its client sends nothing to a key that it does not know', async () => {
    site = new Site();
    const { cert, key } = makeCertificate(site.dir);
    site.write('controller/config.yaml', `httpsCert: ${cert}\nhttpsKey: ${key}\n`);
    const { client, url } = await site.startController();
    assert.deepEqual([url.split(':')[0], (await client.call('me', {})).via], ['https', 'local']);
    (await client.subscribe(() => undefined)).stop();
    for (const fingerprint of [undefined, 'sha256/other']) {
      await assert.rejects(new HttpClient({ ...client.contact, fingerprint }).call('me', {}), /shows the key/);
    }
    assert.match(
      (await site.must('login', await site.link('dewi'), '--fingerprint', client.contact.fingerprint)).out,
      /as dewi/,
    );
  });

  it('reruns nothing after an old backup is restored, and starts nothing until it is told', async () => {
    site = await Site.start({ systems: ['east'] });
    await site.load('t', tableOn('east'));
    await site.client.call('start', { table: 't' });
    await site.appears('began');
    await site.must('backup', 'site.backup');
    assert.equal(statSync(site.path('site.backup')).mode & 0o777, 0o600);
    await assertEachRanOnce();
    assert.match((await site.estafet('restore', 'site.backup', '--replace')).err, /in use/);
    assert.match((await site.estafet('backup', 'witness')).err, /not a backup/);
    await site.controller.stop();
    await site.must('restore', 'site.backup', '--replace');
    await site.startController();
    await site.reaches('t', 'FIRST', 'ok');
    assert.equal((await site.client.call('status', {})).submission, false);
    await site.client.call('switchSubmission', { on: true });
    await assertEachRanOnce();
    assert.equal(readFileSync(site.path('witness'), 'utf8'), 'first\nsecond\n');
  });

  it('on Redis, sends commands from a standby to the leader, and hands over in mid-job', async () => {
    site = new Site();
    const redis = await startRedis();
    try {
      const leader = await site.startController('first', '--redis', redis.url);
      await site.startController('second', '--redis', redis.url);
      site.use('second');
      assert.equal((await site.client.call('status', {})).role, 'standby');
      await site.addAgent('east');
      await begin('east');
      assert.match((await site.estafet('backup', 'site.backup')).err, /--redis/);
      await leader.stop('SIGKILL');
      await site.controller.prints(/This controller leads/);
      await assertEachRanOnce();
    } finally {
      await site.close();
      await redis.stop();
    }
  });
});
