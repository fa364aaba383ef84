import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync } from 'node:fs';
import { describeIsolated } from '../faults/isolation.ts';
import { AGENT, ESTAFET, Site } from '../support/site.ts';

const SERVICES = '/var/lib/estafet';
/** Root, but bound by the modes of files as any other account is. */
const WITHOUT_RIGHTS = ['setpriv', '--bounding-set=-all', '--inh-caps=-all'];
const PROBE = `mount -t tmpfs none /var/lib && ${WITHOUT_RIGHTS.join(' ')} true`;

describeIsolated('a verb that is told of no data folder', { url: import.meta.url, probe: PROBE }, () => {
  let site: Site;
  const run = async (args: string[], wrapper?: string[]) => {
    const program = site.launch(args, '', wrapper);
    return Object.assign(program, { code: await program.ended });
  };
  const join = async (system: string, ...flags: string[]) => {
    const { token } = await site.client.call('addAgent', { system });
    const agent = site.launch([AGENT, 'run', '--join', token, ...flags]);
    await site.connected(system);
    return agent;
  };
  const systemFound = async () => (await run([AGENT, 'status', '--json'])).json.system;

  before(async () => {
    execFileSync('mount', ['-t', 'tmpfs', 'none', '/var/lib']);
    site = new Site();
    delete site.env.ESTAFET_DATA;
    await site.startController('controller');
    await join('service', '--data', `${SERVICES}/agent`);
  });
  after(() => site.close());

  it("finds the service's agent after a start in vain", async () => {
    assert.equal((await run([AGENT, 'run'])).code, 2);
    assert.equal(existsSync(site.path('state/estafet/agent')), false);
    assert.equal(await systemFound(), 'service');
  });

  it("finds the user's own agent while that runs, and then the service's again", async () => {
    const trial = await join('trial');
    assert.equal(await systemFound(), 'trial');
    await trial.stop('SIGKILL');
    assert.equal(await systemFound(), 'service');
  });

  it("finds the service's controller past a dead one, and tells an account that may not enter its folder to use sudo", async () => {
    assert.match((await run([ESTAFET, 'status'])).err, /No controller was found/);
    const ports = ['--listen', '127.0.0.1:0', '--http', '127.0.0.1:0'];
    const trial = site.launch([ESTAFET, 'controller', ...ports]);
    await trial.prints(/has started/);
    await trial.stop('SIGKILL');
    await site.launch([ESTAFET, 'controller', '--data', `${SERVICES}/controller`, ...ports]).prints(/has started/);
    assert.equal((await run([ESTAFET, 'status'])).code, 0);
    for (const role of ['controller', 'agent']) chmodSync(`${SERVICES}/${role}`, 0);
    assert.match((await run([ESTAFET, 'status'], WITHOUT_RIGHTS)).err, /estafet\/controller.*with sudo/);
    assert.match((await run([AGENT, 'status'], WITHOUT_RIGHTS)).err, /may not use the agent in \/var\/lib/);
  });
});
