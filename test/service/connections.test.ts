import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { FairPool } from '../../controller/src/gateway/fair-pool.ts';
import { makeIdentity } from '../../controller/src/gateway/identity.ts';
import { ESTAFET, Site, type SiteSetup } from '../support/site.ts';
import { send } from './http.ts';

/** The controller's bounds shrink with this, so a flood that is larger than all of them is still small. */
const OPEN_FILES = 400;

async function startSite(setup: SiteSetup = {}): Promise<Site> {
  const site = new Site(setup);
  const args = [ESTAFET, 'controller', '--listen', '127.0.0.1:0', '--http', '127.0.0.1:0'];
  await site.adoptController(site.launch(args, '', ['sh', '-c', `ulimit -n ${OPEN_FILES}; exec "$@"`, 'sh']));
  return site;
}

describe('a flood of connections', () => {
  let site: Site;
  let sockets: Socket[] = [];

  async function flood(address: string, greeting = ''): Promise<void> {
    const [host, port] = address.split(':');
    for (let count = 0; count < OPEN_FILES + 50; count++) {
      const socket = connect({ host, port: Number(port) }).on('error', () => undefined);
      sockets.push(socket.resume());
      await once(socket, 'connect');
      socket.write(greeting);
    }
  }

  async function assertServed(): Promise<void> {
    assert.equal((await send(`${site.url}/healthz`)).status, 200);
    await site.must('wto', 'still here');
  }

  before(async () => {
    site = await startSite();
    await site.load('t', 'workloads: [{ name: A, after: { condition: GO }, run: "true" }]');
    await site.client.call('start', { table: 't' });
  });
  afterEach(() => {
    for (const socket of sockets) socket.destroy();
    sockets = [];
  });
  after(() => site.close());

  it('that say nothing, or never finish a request, locks nobody out and ends no live stream', async () => {
    const { host } = new URL(site.url);
    const stream = await site.client.subscribe(() => undefined);
    const unfinished = 'POST /api/v1/session HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n';
    for (const greeting of ['', unfinished, `${unfinished}Content-Length: 99\r\n\r\n{`]) {
      await flood(host, greeting);
      await assertServed();
    }
    assert.equal(await Promise.race([stream.ended, Promise.resolve('open')]), 'open');
    stream.stop();
  });

  it("from one user displaces only that user's", async () => {
    await site.client.call('addUser', { name: 'greedy', role: 'viewer' });
    const { token } = await site.client.call('addToken', { user: 'greedy', label: 'test' });
    const stream = await site.client.subscribe(() => undefined);
    const wait = 'GET /api/v1/tables/t/outcome?waitMs=60000 HTTP/1.1\r\nHost: localhost';
    await flood(new URL(site.url).host, `${wait}\r\nAuthorization: Bearer ${token}\r\n\r\n`);
    await assertServed();
    assert.equal(await Promise.race([stream.ended, Promise.resolve('open')]), 'open');
    stream.stop();
  });

  it("on the agents' port keeps out neither an agent nor a command", async () => {
    await flood(site.controller.address);
    await assertServed();
    await site.addAgent('east');
  });

  it('is bounded under HTTPS too, where a handshake may never come', async () => {
    const { certificate, key } = await makeIdentity();
    const secure = await startSite({
      files: { 'tls.crt': certificate, 'tls.key': key },
      env: { ESTAFET_HTTPS_CERT: 'tls.crt', ESTAFET_HTTPS_KEY: 'tls.key' },
    });
    try {
      assert.match(secure.url, /^https:/);
      const stream = await secure.client.subscribe(() => undefined);
      await flood(new URL(secure.url).host);
      await secure.must('wto', 'still here');
      assert.equal(await Promise.race([stream.ended, Promise.resolve('open')]), 'open');
      stream.stop();
    } finally {
      await secure.close();
    }
  });

  it('costs the oldest connection of whoever has most', () => {
    const pool = new FairPool<string>(3);
    const add = (member: string): string | undefined => pool.add(member, member[0]);
    assert.deepEqual(['a1', 'b1', 'b2', 'b3', 'c1'].map(add), [undefined, undefined, undefined, 'b1', 'b2']);
    pool.delete('a1');
    assert.equal(add('d1'), undefined);
  });
});
