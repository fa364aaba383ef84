import assert from 'node:assert/strict';
import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { parseDuration } from '@estafet/shared/time/durations';
import { apply } from '../../src/engine/state/apply.ts';
import { resourceViews } from '../../src/views/site.ts';
import { Rig } from './rig.ts';

describe('changes to a resource', () => {
  let rig: Rig;
  beforeEach(
    async () => (rig = await Rig.with('{ resources: { DB: 4 }, workloads: [{ name: J, run: x, needs: { DB: 1 } }] }')),
  );

  const change = (fields: object, span?: string) =>
    rig.do('changeResource', { resource: 'DB', ...fields, forMs: span && parseDuration(span) });
  function after(span: string): string {
    rig.pass(span);
    const [{ quantity, available }] = resourceViews(rig.state);
    return `${quantity} ${available ? 'available' : 'unavailable'}`;
  }

  for (const from of ['journal', 'snapshot'] as const) {
    it(`each keep their own timer, through recovery from the ${from}`, () => {
      change({ available: false }, '2h');
      assert.match(change({ quantity: 1 }, '5s').warnings[0], /unavailable until 14:00/);
      rig.crash(from);
      assert.deepEqual([after('4s'), after('1s'), after('2h')], ['1 unavailable', '4 unavailable', '4 available']);
    });

    it(`lapse as release 1.0.0 stored them in the ${from}`, () => {
      const revert = { at: rig.now + 60_000, settings: { quantity: 3 } };
      const resource = { name: 'DB', declared: 4, settings: { quantity: 3, unavailable: true }, revert };
      const fact = { type: 'resource-changed', resource };
      rig.journal.push(JSON.stringify(fact));
      if (from === 'journal') apply(rig.state, fact);
      else rig.state.resources.get('db').record = resource;
      rig.state = rig.recovered(from);
      rig.send({ type: 'led', site: 'site', timezone: 'UTC' });
      assert.deepEqual([after('59s'), after('1s')], ['3 unavailable', '3 available']);
    });
  }

  it('lapse beside a lasting change of the other setting', () => {
    change({ available: false }, '2h');
    change({ quantity: 2 });
    rig.do('start');
    assert.equal(rig.why('J').causes[0].needsPerson, false);
    assert.equal(after('2h'), '2 available');
  });

  it('uncover the earlier change of the same setting', () => {
    change({ quantity: 2 }, '1h');
    change({ quantity: 1 }, '1m');
    assert.deepEqual([after('1s'), after('1m'), after('1h')], ['1 available', '2 available', '4 available']);
  });

  it('give way to a lasting change of the same setting', () => {
    change({ quantity: 2 }, '1h');
    change({ available: false });
    change({ quantity: 3 }, '2h');
    rig.do('start');
    assert.equal(rig.why('J').causes[0].needsPerson, true);
    change({ quantity: 9 });
    assert.equal(after('3h'), '9 unavailable');
  });

  it('keep their length when the clock is set back', () => {
    change({ available: false }, '2h');
    change({ quantity: 1 }, '1h');
    rig.now -= 86_400_000;
    rig.send({ type: 'clock', byMs: -86_400_000 });
    assert.deepEqual([after('1h'), after('1h')], ['4 unavailable', '4 available']);
  });

  it('are limited in number', () => {
    for (let n = ENGINE_LIMITS.timedChanges; n > 0; n--) change({ quantity: n }, `${n + 1}m`);
    rig.refuses('changeResource', { resource: 'DB', quantity: 0, forMs: 1000 }, /the limit/);
  });
});
