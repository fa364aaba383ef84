import assert from 'node:assert/strict';
import { Rig } from './rig.ts';

describe('an alternate', () => {
  let rig: Rig;
  const alternate = (system: string, other: string, afterMs?: number) =>
    rig.do('setAlternate', { system, alternate: other, afterMs });
  const leave = (...systems: string[]) => systems.forEach((system) => rig.send({ type: 'logout', system }));
  const placed = () => rig.orders.map(({ workload, system }) => `${workload} ${system}`);
  const cause = (name: string) => rig.why(name).causes[0];
  async function site(workloads: string, slots = 32) {
    rig = await Rig.with(`workloads: [${workloads}]`, ['a', 'b', 'c'], slots);
    alternate('a', 'b');
  }
  const J = '{ name: J, system: a, run: x }';

  it('gets the waiting work of a host that stays away, never what was sent, and gives it back', async () => {
    await site(['SENT', 'MOVED', 'BACK'].map((name) => `{ name: ${name}, system: a, run: x }`).join(), 1);
    rig.do('start');
    leave('a');
    rig.pass('299s');
    assert.match(cause('MOVED').text, /moves to the alternate b at 12:05/);
    assert.equal(cause('MOVED').needsPerson, false);
    rig.pass('1s');
    rig.crash('snapshot');
    assert.deepEqual(placed(), ['SENT a', 'MOVED b']);
    assert.match(cause('BACK').text, /goes to b until a is back/);
    rig.login('a', { slots: 1 });
    rig.end('MOVED');
    rig.end('SENT');
    assert.deepEqual(placed(), ['SENT a', 'MOVED b', 'BACK a']);
  });

  it('gets nothing because all agents were away together', async () => {
    await site(J);
    alternate('a', 'b', 1000);
    leave('a', 'b');
    rig.do('start');
    rig.pass('1m');
    rig.crash('journal', 3_600_000);
    rig.pass('1s');
    rig.login('b');
    rig.pass('3s');
    rig.login('a');
    assert.deepEqual(placed(), ['J a']);
  });

  it('gets the work once it is there itself, also in a loop', async () => {
    await site(J);
    alternate('b', 'a');
    leave('a', 'b');
    rig.do('start');
    rig.pass('1h');
    assert.match(cause('J').text, /once that has been connected for 5m/);
    rig.login('b');
    rig.pass('5m');
    assert.deepEqual(placed(), ['J b']);
  });

  it('passes the work on to its own', async () => {
    await site(J);
    alternate('b', 'c', 600_000);
    leave('a', 'b');
    rig.do('start');
    rig.pass('10m');
    assert.deepEqual(placed(), ['J c']);
  });

  it('leaves the work where it is if it is redirected back', async () => {
    await site(J);
    leave('a');
    rig.pass('5m');
    rig.do('routeSystem', { system: 'b', drained: true, alternate: 'a' });
    rig.do('start');
    assert.deepEqual(placed(), []);
    rig.login('a');
    assert.deepEqual(placed(), ['J a']);
  });

  it('keeps to its own maintenance, and can be removed', async () => {
    await site(J);
    rig.do('routeSystem', { system: 'b', drained: true, forMs: 3_600_000 });
    leave('a');
    rig.do('start');
    rig.pass('5m');
    assert.match(cause('J').text, /maintenance window 1 of b/);
    rig.do('removeAlternate', { system: 'a' });
    rig.pass('1h');
    assert.deepEqual(placed(), []);
    rig.refuses('removeAlternate', { system: 'a' }, /has no alternate/);
    rig.refuses('setAlternate', { system: 'a', alternate: 'A' }, /its own alternate/);
    rig.refuses('setAlternate', { system: 'a', alternate: 'nowhere' }, /nowhere/);
  });

  it('does not get a job with reroute: false, and nor does a redirect', async () => {
    await site(`${J}, { name: STAYS, system: a, run: x, reroute: false }`);
    leave('a');
    rig.do('start');
    rig.pass('5m');
    assert.match(cause('STAYS').text, /does not move from a to the alternate b, as it has "reroute: false"/);
    rig.do('routeSystem', { system: 'a', drained: true, alternate: 'c' });
    rig.login('a');
    assert.match(cause('STAYS').text, /a is drained. It does not follow the redirect to c, as it has "reroute: false"/);
    assert.deepEqual(
      [placed(), cause('STAYS').remedies.map(({ command }) => command)],
      [['J b'], ['estafet system undrain a']],
    );
  });

  it('does not get a job whose files are on the absent host, unless the table allows it', async () => {
    const steps = 'steps: [{ name: s1, run: x }, { name: s2, run: x }]';
    await site(`{ name: HALF, system: a, ${steps} }, { name: SHARED, system: a, reroute: true, ${steps} },
      { name: READER, system: a, run: x, after: { file: /in/x, system: a } }`);
    rig.do('start');
    for (const name of ['HALF', 'SHARED']) rig.end(name, 0, 8);
    leave('a');
    for (const workload of ['HALF', 'SHARED']) rig.do('rerun', { workload, fromStep: 's2' });
    rig.do('force', 'READER');
    rig.pass('5m');
    assert.deepEqual(placed().slice(2), ['SHARED b']);
    assert.match(cause('HALF').text, /files of its earlier steps are there/);
    assert.match(cause('READER').text, /file that triggers it is there/);
  });

  it('is awaited after a restore, as it may have run the job', async () => {
    await site(J);
    rig.send({ type: 'led', site: 'site', timezone: 'UTC', restored: 'yesterday' });
    rig.login('a');
    rig.do('switchSubmission', { on: true });
    rig.do('start');
    assert.match(cause('J').text, /agent of b has been away.*may have run there/);
    rig.login('b');
    assert.deepEqual(placed(), ['J a']);
  });
});
