import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { eventually, FaultySite } from './support.ts';

const BYTES = 96 * 2 ** 20;
const TABLE = `
workloads:
  - { name: MAKE, system: east, dir: east, run: 'true', outputs: ['big_{{ date | YYYYMMDD }}'] }
  - name: USE
    system: west
    dir: west
    after: MAKE
    flag: hold
    fetch: { job: MAKE, file: 'big_{{ date | YYYYMMDD }}', to: in/big }
    run: echo ran >> ../ran`;

describe('a large fetch', function () {
  this.timeout(240_000);
  let site: FaultySite;
  before(() => void (site = new FaultySite()));
  after(() => {
    site.agents.east?.child.kill('SIGCONT');
    return site.close();
  });

  const partPath = () => {
    const names = fs.readdirSync(site.path('west'), { recursive: true }) as string[];
    return names.filter((name) => name.endsWith('part.0')).map((name) => site.path(`west/${name}`))[0];
  };
  const arrivedBytes = () => (partPath() ? fs.statSync(partPath()).size : 0);

  /** The sender runs only in slices, and is left stopped, so that the transfer cannot end meanwhile. */
  async function letMoreArrive() {
    const { child } = site.agents.east;
    for (const before = arrivedBytes(); arrivedBytes() < before + 2 ** 20; await pause(5)) {
      assert.ok(!fs.existsSync(site.path('west/in/big')));
      child.kill('SIGCONT');
      await pause(5);
      child.kill('SIGSTOP');
    }
  }

  it('goes on where it was after kill -9 of the sender, the controller and the receiver, and shows how far it is', async () => {
    const content = Buffer.alloc(BYTES, randomBytes(100_003));
    site.write('east/big_20260402');
    site.write('west/other');
    fs.writeFileSync(site.path('east/big_20260402'), content);
    await site.open(['controller'], ['east', 'west']);
    await site.load('t', TABLE);
    await site.client.call('start', { table: 't', date: '2026-04-02' });
    await site.reaches('t', 'MAKE', 'ok');
    site.agents.east.child.kill('SIGSTOP');
    await site.client.call('undo', { table: 't', workload: 'USE' });
    await letMoreArrive();
    // A transfer that began anew would make another file.
    fs.linkSync(partPath(), site.path('first-part'));

    await site.agents.east.stop('SIGKILL');
    await eventually('why to name the source', async () => {
      const { causes } = await site.client.call('why', { table: 't', workload: 'USE' });
      return /big_20260402 from MAKE on east, because the agent of east is away\. It has .* of 96 MiB/.test(
        causes[0].text,
      );
    });
    site.startAgent('east');
    await letMoreArrive();
    await site.controller.stop('SIGKILL');
    await site.startController();
    await letMoreArrive();
    await site.agents.west.stop('SIGKILL');
    site.startAgent('west');
    site.agents.east.child.kill('SIGCONT');

    assert.equal((await site.ending('t')).status, 'complete');
    assert.ok(fs.readFileSync(site.path('west/in/big')).equals(content));
    assert.equal(fs.statSync(site.path('west/in/big')).ino, fs.statSync(site.path('first-part')).ino);
    assert.deepEqual([site.lines('ran'), fs.readdirSync(site.path('west/in'))], [['ran'], ['big']]);
  });
});
