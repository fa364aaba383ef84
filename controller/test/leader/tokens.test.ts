import assert from 'node:assert/strict';
import { systemClock } from '@estafet/shared/clock';
import { trusted } from '../../src/access/caller.ts';
import { callerOf, holderOf } from '../../src/access/credentials.ts';
import { bench, FaultyStore } from './bench.ts';

describe('a token', () => {
  let core;
  const holderAt = (token, now) => holderOf(core.leadership.documents, token, now);

  beforeEach(async () => {
    // No two readings agree, so a start and an end must come from the same one.
    let readings = 0;
    core = bench(new FaultyStore(), { clock: { ...systemClock, now: () => Date.now() + readings++ } });
    await core.leadership.start();
    await core.call('addUser', { name: 'scripts', role: 'admin' });
  });
  afterEach(() => core.leadership.stop());

  it('ends when its time is up, and cannot make one that lasts longer', async () => {
    const { token } = await core.call('addToken', { user: 'scripts', label: 'first', forMs: 60_000 });
    const holder = await holderAt(token, Date.now());
    const end = holder.credential.addedAt + 60_000;
    const second = await core.dispatcher.call(callerOf(holder), 'addToken', { label: 'second' }, {});
    for (const each of [token, second.token]) {
      assert.equal((await holderAt(each, end - 1))?.user.name, 'scripts');
      assert.equal(await holderAt(each, end), undefined);
    }
  });

  it("is not given to a table's rule", async () => {
    const asked = core.dispatcher.call(trusted('rule', 'rule'), 'addToken', { user: 'scripts', label: 'mine' }, {});
    await assert.rejects(asked, /A table cannot manage users or tokens/);
  });
});
