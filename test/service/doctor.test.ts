import assert from 'node:assert/strict';
import { once } from 'node:events';
import { chmodSync, renameSync } from 'node:fs';
import { createServer } from 'node:net';
import { checkAgents } from '../../controller/src/doctor/agents.ts';
import { makeCertificate, startRedis } from '../support/redis.ts';
import { ESTAFET, Site } from '../support/site.ts';

describe('estafet doctor', () => {
  let site: Site;

  /** One line for each check. Whatever is not ok must have its remedy. */
  async function doctor(...flags) {
    const { code, json } = await site.estafet('doctor', '--json', ...flags);
    for (const { status, remedy, message } of json.checks) assert.equal(Boolean(remedy), status !== 'ok', message);
    return {
      code,
      said: json.checks.map((each) => `${each.status} ${each.name}: ${each.message} ${each.remedy}`).join('\n'),
    };
  }

  const assertSays = (said, ...patterns) => patterns.forEach((pattern) => assert.match(said, pattern));

  before(async () => (site = await Site.start({ systems: ['east'] })));
  after(() => site.close());

  it('finds nothing wrong with a sound site, and leaves no trace', async () => {
    await site.load('sound', 'workloads: [{ name: A, system: east, run: "true" }]');
    const { code, said } = await doctor();
    assert.equal(code, 0, said);
    for (const name of [
      'controller',
      'store',
      'clock',
      'data folder',
      'agent port',
      'certificate',
      'agents',
      'libraries',
    ])
      assert.match(said, new RegExp(`^ok ${name}:`, 'm'));
    assert.deepEqual((await site.client.call('agents', {})).rejections, []);
  });

  it('says why submission is off', async () => {
    await site.client.call('switchSubmission', { on: false });
    const { said } = await doctor();
    await site.client.call('switchSubmission', { on: true });
    assert.match(said, /^warning submission: Nothing starts, because .* switched submission off.*--dry-run/m);
  });

  it('recommends strictSet once there is an operator', async () => {
    await site.client.call('addUser', { name: 'dewi', role: 'operator' });
    assert.match((await doctor()).said, /^warning start variables: .*"strictSet: true"/m);
    await site.client.call('removeUser', { name: 'dewi' });
  });

  it('shows what an agent cannot do, as status and why do', async () => {
    renameSync(site.path('agent-east/steps'), site.path('away'));
    await site.client.call('start', { table: 'sound' });
    await site.controller.prints(/Agent east reports an error/);
    const cause = /could not start anything: .*steps/;
    const [status, why, { code, said }] = await Promise.all([
      site.must('status'),
      site.must('why', 'sound', 'A'),
      doctor(),
    ]);
    assertSays(status.out, /Needs a person\n.*agent-error +east: /, cause);
    assertSays(why.out, /Needs you:/, cause, /estafet-agent doctor/);
    assertSays(`${code} ${said}`, /^1/, /^error agents: east: .*could not start anything/m);
    renameSync(site.path('away'), site.path('agent-east/steps'));
    assert.equal((await site.outcome('sound')).status, 'complete');
  });

  it('finds a missing member, a rejected agent, a system without one, and an open folder', async () => {
    const { token } = await site.client.call('addAgent', { system: 'west' });
    await site.client.call('addAgent', { system: 'west', replace: true });
    const stale = site.startAgent('west', '--join', token);
    await site.controller.prints(/Rejected agent west/);
    await stale.stop();
    await site.load(
      'faulty',
      'workloads: [{ name: A, system: west, run: "true" }, { name: B, system: north, run: "true" }]',
    );
    await site.load('lacking', 'workloads: [{ name: A, system: east, member: ABSENT }]');
    await site.client.call('start', { table: 'faulty' });
    const { attention } = await site.client.call('status', {});
    assert.match(attention.find(({ system }) => system === 'west').text, /revoked or replaced/);
    assert.match(
      (await site.client.call('why', { table: 'faulty', workload: 'A' })).causes[0].text,
      /revoked or replaced/,
    );

    chmodSync(site.path('controller'), 0o777);
    const { said } = await doctor().finally(() => chmodSync(site.path('controller'), 0o700));
    assertSays(
      said,
      /^error data folder: Other accounts can write.*chmod go-w/m,
      /^error agents: west is not connected.*revoked or replaced/m,
      /^error agents: A table names north.*estafet agent add north/m,
      /^warning libraries: .*ABSENT/m,
    );
  });

  it("warns of an agent's clock and version", async () => {
    const { agents } = await site.client.call('agents', {});
    const east = agents.find(({ system }) => system === 'east');
    const link = { ...east.link, clockSkewMs: 90_000, agentVersion: '0.9.0' };
    const said = JSON.stringify(
      checkAgents({ agents: [{ ...east, link }], rejections: [] }, await site.client.call('status', {})),
    );
    assertSays(said, /east runs version 0\.9\.0/, /1m30s behind that of east/);
  });

  it('gives a viewer on another host the clock and the agents, and says what it left out', async () => {
    await site.client.call('addUser', { name: 'dewi', role: 'viewer' });
    const { token } = await site.client.call('addToken', { user: 'dewi', label: 'test' });
    const elsewhere = new Site({ env: { ESTAFET_DATA: '', ESTAFET_URL: site.url, ESTAFET_TOKEN: token } });
    const ahead = 'data:text/javascript,const { now } = Date; Date.now = () => now() + 3_600_000;';
    const remote = elsewhere.launch(['--import', ahead, ESTAFET, 'doctor']);
    await remote.ended.finally(() => elsewhere.close());
    assertSays(remote.out, /^warning +clock +.* ahead of that of the controller.*\n +Have both hosts follow NTP/m);
    assertSays(remote.out, /^warning +host +Not checked.*role admin/m, /^ok +agents +connected: east/m);
  });

  it('says what would keep a stopped controller from starting', async () => {
    await site.controller.stop();
    const squatter = createServer().listen(0, '127.0.0.1');
    await once(squatter, 'listening');
    const redis = await startRedis({ config: ['appendonly no'] });
    try {
      const { cert, key } = makeCertificate(site.dir);
      const ports = `listen: 127.0.0.1:${squatter.address().port}\nhttp: 127.0.0.1:0\n`;
      site.write('controller/config.yaml', ports);
      site.write('on-redis/config.yaml', `${ports}redis: ${redis.url}\ncert: ${cert}\nkey: ${key}\n`);
      site.write('damaged/config.yaml', ports);
      site.write('damaged/estafet.db', 'This is not a database. '.repeat(200));
      site.write('misspelled/config.yaml', 'keepDay: 3');
      const [stopped, onRedis, damaged, misspelled] = await Promise.all(
        ['controller', 'on-redis', 'damaged', 'misspelled'].map((folder) => doctor('--data', folder)),
      );
      assert.equal(stopped.code, 1);
      assertSays(stopped.said, /^error controller: It is not running/, /^error agent port: .*already in use/m);
      assertSays(stopped.said, /^ok HTTP port/m, /^ok store/m, /^ok certificate: valid until/m);
      assertSays(onRedis.said, /^error redis: .*CONFIG SET appendonly yes/m, /^warning certificate: .*expires on/m);
      assert.match(damaged.said, /^error store: /m);
      assert.match(misspelled.said, /^error settings: .*Did you mean "keepDays"/m);
    } finally {
      squatter.close();
      await redis.stop();
    }
  });
});
