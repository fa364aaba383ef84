import assert from 'node:assert/strict';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:tls';
import { fingerprintOf, makeIdentity } from '../../controller/src/gateway/identity.ts';
import { contactFile, readContact } from '../../controller/src/contract/contact.ts';
import { HttpClient } from '../../controller/src/contract/http-client.ts';
import { makeCertificate, startRedis } from '../support/redis.ts';
import { Site } from '../support/site.ts';

describe('estafet certificate', () => {
  let site: Site;
  let proofs = 0;
  const read = (path) => readFileSync(path, 'utf8');
  const pinsOf = (system) => JSON.parse(read(site.path(`agent-${system}/membership.json`))).membership.fingerprints;

  /** A job proves that the agent has logged in, with the key that is now in use. */
  async function assertRunsJobs(system) {
    const table = `proof${++proofs}`;
    await site.load(table, `workloads: [{ name: A, system: ${system}, run: "true" }]`);
    await site.client.call('start', { table });
    await site.reaches(table, 'A', 'ok');
  }

  describe('of a site that serves HTTPS with its own', () => {
    /** It reads the key to trust from the data folder again, as each command does. */
    const reconnect = () =>
      (site.controller.client = new HttpClient(readContact(contactFile(site.path('controller')))));
    const start = () => site.startController('controller', '--http', '0.0.0.0:0');

    async function served() {
      const { port } = new URL(reconnect().contact.url);
      const socket = connect({ host: '127.0.0.1', port: Number(port), rejectUnauthorized: false });
      await once(socket, 'secureConnect');
      const { fingerprint256 } = socket.getPeerCertificate();
      socket.destroy();
      return fingerprint256;
    }

    before(async () => {
      site = new Site();
      await start();
      await site.addAgent('east');
    });
    after(() => site.close());

    it('speaks nothing but HTTPS away from loopback', async () => {
      assert.match(site.url, /^https:/);
      await assert.rejects(fetch(`${site.url.replace('https', 'http')}/healthz`));
    });

    it('renews it for the same key', async () => {
      const [before, { fingerprint }] = [await served(), await site.client.call('certificate', {})];
      assert.equal((await site.must('certificate', 'renew', '--json')).json.fingerprint, fingerprint);
      assert.notEqual(await served(), before);
    });

    it('holds a new key back for an agent that is away, then changes to it under a running job', async () => {
      const old = (await site.client.call('certificate', {})).fingerprint;
      await site.agents.east.stop();
      const held = await site.estafet('certificate', 'replace', '--json');
      assert.deepEqual([held.code, held.json.fingerprint, held.json.waitingFor], [1, old, ['east']]);
      const { checks } = await site.client.call('checkup', {});
      assert.match(checks.find(({ name }) => name === 'key').remedy, /certificate replace/);

      site.startAgent('east');
      await site.load('t', 'workloads: [{ name: A, system: east, run: "echo ran >> witness; sh await go" }]');
      await site.client.call('start', { table: 't' });
      await site.appears('witness');
      const done = await site.client.call('replaceCertificate', {});
      assert.deepEqual(
        [done.fingerprint, done.next, reconnect().contact.fingerprint],
        [held.json.next, null, held.json.next],
      );
      site.write('go');
      assert.deepEqual([(await site.outcome('t')).status, site.lines('witness')], ['complete', ['ran']]);
      assert.deepEqual(pinsOf('east'), [done.fingerprint]);
    });

    it('takes a given pair, keeps it through a restart, and its key out of the audit trail', async () => {
      const { cert, key } = makeCertificate(site.dir);
      const other = await makeIdentity();
      const refusals = [
        [{ certificate: read(cert) }, /go together/],
        [{ certificate: read(cert), privateKey: other.key }, /not made for its key/],
        [{ certificate: 'text', privateKey: read(key) }, /must be PEM/],
      ] as const;
      for (const [input, cause] of refusals) await assert.rejects(site.client.call('replaceCertificate', input), cause);
      assert.match(
        (await site.must('certificate', 'replace', '--cert', cert, '--key', key)).out,
        /Every agent knows it/,
      );
      await site.controller.stop();
      await start();
      assert.equal(await served(), new X509Certificate(read(cert)).fingerprint256);
      await assertRunsJobs('east');
      const trail = JSON.stringify(await site.client.call('audit', {}));
      assert.deepEqual([/replaceCertificate/.test(trail), /PRIVATE KEY/.test(trail)], [true, false]);
    });

    it('goes on without an agent when it is forced to', async () => {
      await site.client.call('addAgent', { system: 'west' });
      const { summary, next } = await site.client.call('replaceCertificate', { force: true });
      assert.deepEqual([/in use.*west need a new token/.test(summary), next], [true, null]);
    });
  });

  describe('of other sites', () => {
    afterEach(() => site.close());

    it('announces the key that the settings are to name', async () => {
      const [first, second] = [await makeIdentity(), await makeIdentity()];
      const name = ({ certificate, key }) => (site.write('site.crt', certificate), site.write('site.key', key));
      site = new Site({ env: { ESTAFET_CERT: 'site.crt', ESTAFET_KEY: 'site.key' } });
      name(first);
      await site.startController();
      await site.addAgent('east');
      await assert.rejects(site.client.call('renewCertificate', {}), /comes from the settings/);
      const told = await site.client.call('replaceCertificate', {
        certificate: second.certificate,
        privateKey: second.key,
      });
      assert.deepEqual([told.fingerprint, told.next], [first, second].map(fingerprintOf));
      await site.controller.stop();
      name(second);
      await site.startController();
      await assertRunsJobs('east');
      assert.deepEqual(pinsOf('east'), [fingerprintOf(second)]);
    });

    it('is taken up by a standby', async () => {
      site = new Site();
      const redis = await startRedis();
      try {
        const leader = await site.startController('controller', '--redis', redis.url);
        await site.startController('second', '--redis', redis.url);
        await site.addAgent('east');
        const { checks } = await site.client.call('checkup', {});
        assert.match(checks.find(({ name }) => name === 'clock').message, new RegExp(site.controllers.second.address));
        const { fingerprint } = await site.client.call('replaceCertificate', {});
        await assertRunsJobs('east');
        await leader.stop();
        site.use('second');
        await site.controller.prints(/This controller leads/);
        await assertRunsJobs('east');
        assert.deepEqual(pinsOf('east'), [fingerprint]);
      } finally {
        await site.close();
        await redis.stop();
      }
    });
  });
});
