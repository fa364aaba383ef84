import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { Refusal } from '@estafet/shared/errors';
import { makeCertificate } from '../../../test/support/redis.ts';
import { checkRedis } from '../../src/store/redis/settings.ts';
import { parseRedisUrl } from '../../src/store/redis/url.ts';
import { commitRange, contents, entry, lead, peer, positions, put, useScratch } from './helpers.ts';

/** Every password here holds the word. */
function refusal(cause: RegExp) {
  return (error: unknown) => {
    assert.ok(error instanceof Refusal, String(error));
    assert.match(error.message, cause);
    assert.doesNotMatch(inspect(error, { depth: 9 }), /hush/);
    return true;
  };
}

describe('a Redis URL', () => {
  it('names a server', () => {
    const { hosts, database, username, password, tls, prefix, description } = parseRedisUrl(
      'rediss://ops:p%2Fa:s@s#+@[::1]:7000/3?ca=/etc/ca.pem&prefix=site:b',
    );
    assert.deepEqual(
      [hosts, database, username, password, tls, prefix],
      [[{ host: '::1', port: 7000 }], 3, 'ops', 'p/a:s@s#+', { ca: '/etc/ca.pem' }, 'site:b'],
    );
    assert.equal(description, 'Redis at [::1]:7000/3 (site:b)');
    assert.equal(parseRedisUrl('redis://db/').description, 'Redis at db:6379');
  });

  it('names Sentinels and their master', () => {
    const target = parseRedisUrl('redis+sentinel://:hush@a,b:26380/main/1?sentinelPassword=hush+2&replicas=1');
    assert.deepEqual([target.master, target.sentinelPassword, target.replicas], ['main', 'hush+2', 1]);
    assert.equal(target.description, 'Redis Sentinel at a:26379,b:26380/main/1');
  });

  for (const [url, cause] of Object.entries({
    'db:6379': /must begin with redis:/,
    'redis://': /no usable host/,
    'redis://user:hush': /no usable host/,
    'redis://db:70000': /no usable host/,
    'redis://hush@db': /colon before its password/,
    'redis://:hush/hush@db': /%2F/,
    'redis://:hush?hush@db': /%3F/,
    'redis://:hush%@db': /begins no escape/,
    'redis://a,b': /redis\+sentinel/,
    'redis://db/hush': /database number/,
    'redis://db?prefx=a': /Did you mean "prefix"/,
    'redis://db?prefix=a*': /prefix of/,
    'redis://db?prefix=': /no value/,
    'redis://db?replicas=all': /number for replicas/,
    'redis://db?unsafe=yes': /true or false/,
    'redis://db?ca=ca.pem': /Begin it with rediss/,
    'rediss://db?cert=c.pem': /both cert and key/,
    'redis://db?sentinelPassword=hush': /sentinel:\/\/ only/,
    'redis+sentinel://a,b': /name of the master/,
    'redis+sentinel://a/m?sentinelPassword=hush&hush': /unknown option/,
  })) {
    it(`is refused without being quoted: ${url}`, () => assert.throws(() => parseRedisUrl(url), refusal(cause)));
  }
});

describe('opening a Redis store', () => {
  const scratch = useScratch();

  async function assertWorks(url: string) {
    const store = await scratch.open(url);
    const term = await lead(store);
    await term.commit(entry(1), [put('a', '1'), put('b', null)]);
    await term.saveSnapshot({ position: 1, parts: ['state'] });
    assert.deepEqual((await contents(store)).documents.flat(), [{ key: 'a', value: '1' }]);
    assert.doesNotMatch(store.description + scratch.logged.join(), /hush/);
    // Left open, it would go on writing to renew its lease.
    await store.close();
  }

  it('says in one line that nothing is listening', async () => {
    const redis = await scratch.redis({ password: 'hush' });
    await redis.kill();
    const line = /^Redis at 127.0.0.1:\d+ cannot be reached: the connection was refused\. Is it running.*\?$/;
    await assert.rejects(scratch.open(redis.url), refusal(line));
    await assert.rejects(scratch.open(`redis+sentinel://127.0.0.1:${redis.port}/m`), refusal(/was refused/));
  });

  it('signs in with a password, and says when it is missing or wrong', async () => {
    const redis = await scratch.redis({ password: 'hush/@?&%' });
    await assertWorks(redis.url);
    await assert.rejects(scratch.open(`redis://127.0.0.1:${redis.port}`), refusal(/needs a password/));
    await assert.rejects(scratch.open(`redis://:hush@127.0.0.1:${redis.port}`), refusal(/refused the user name or/));
    await assert.rejects(scratch.open(`${redis.url}/99`), refusal(/no database of that number/));
  });

  it('works for an ACL user who has only its own keys and no CONFIG, and says what it could not check', async () => {
    const redis = await scratch.redis({ config: ['user ops on >hush ~estafet:* +@all -@dangerous +info'] });
    const url = `redis://ops:hush@127.0.0.1:${redis.port}`;
    await assertWorks(url);
    assert.match(scratch.logged.join(), /Make sure that it has "appendfsync always", "no-appendfsync-on-rewrite no"\./);
    await assert.rejects(scratch.open(`${url}?prefix=other`), refusal(/refused a command: NOPERM/));
  });

  it('uses TLS, and trusts only the certificate that it should', async () => {
    const tls = makeCertificate(scratch.folder());
    const redis = await scratch.redis({ tls, password: 'hush' });
    await assertWorks(redis.url);
    const bare = `://:hush@127.0.0.1:${redis.port}`;
    await assert.rejects(scratch.open(`rediss${bare}`), refusal(/not trusted. Add ca=FILE/));
    await assert.rejects(scratch.open(`redis${bare}`), refusal(/begin the URL with rediss/));
    await assert.rejects(scratch.open(`${redis.url}&servername=other`), refusal(/for another name/));
    await assert.rejects(scratch.open(`rediss${bare}?ca=${tls.cert}.gone`), refusal(/cannot be read \(ENOENT\)/));
    await redis.call('config', 'set', 'tls-auth-clients', 'yes');
    await assert.rejects(scratch.open(redis.url), refusal(/client certificate/));
    await assertWorks(`${redis.url}&cert=${tls.cert}&key=${tls.key}&prefix=mutual`);
  });

  it('refuses a server that may lose what it acknowledges, and names every setting to change', async () => {
    const config = ['appendonly no', 'appendfsync everysec', 'no-appendfsync-on-rewrite yes'];
    const redis = await scratch.redis({ config: [...config, 'maxmemory 1gb', 'maxmemory-policy allkeys-lru'] });
    const message = await scratch.open(redis.url).then(String, (error) => error.message);
    assert.equal(await redis.call('dbsize'), 0);
    await assertWorks(`${redis.url}?unsafe=true`);
    assert.equal(scratch.logged.length, 4);
    const { problems } = await checkRedis(redis.url);
    assert.deepEqual(new Set(problems.map(({ severity }) => severity)), new Set(['loses-data']));

    for (const [, name, value] of message.matchAll(/"CONFIG SET (\S+) (\S+)"/g))
      await redis.call('config', 'set', name, value);
    assert.deepEqual((await checkRedis(redis.url)).problems, []);
  });

  it('sees that there is no append-only file even where CONFIG has been taken away', async () => {
    const redis = await scratch.redis({ config: ['appendonly no', 'rename-command CONFIG ""'] });
    await assert.rejects(scratch.open(redis.url), refusal(/appendonly is no/));
  });

  it('refuses a replica', async () => {
    const master = await scratch.redis();
    const replica = await scratch.redis({ config: [`replicaof 127.0.0.1 ${master.port}`] });
    await assert.rejects(scratch.open(`${replica.url}?unsafe=true`), refusal(/is a replica/));
  });

  it('refuses a newer or damaged store by name, and writes nothing to it', async () => {
    const redis = await scratch.redis();
    const harms: [string[], RegExp][] = [
      [['hset', 'head', 'format', '2'], /newer Estafet: its format is 2/],
      [['set', 'journal', 'text'], /damaged.*journal is not a stream/],
      [['del', 'head'], /damaged.*head has no format/],
      [['xtrim', 'journal', 'maxlen', '1'], /damaged.*entries are missing/],
      [['del', 'slices'], /damaged.*snapshot is not whole/],
      [['del', 'documents'], /damaged.*does not match its index/],
    ];
    const writes = async () => /aof_current_size:\d+/.exec(await redis.call<string>('info', 'persistence'))?.[0];
    for (const [index, [[command, key, ...args], cause]] of harms.entries()) {
      const url = `${redis.url}?prefix=${index}`;
      await assertWorks(url);
      const store = await scratch.open(url);
      await commitRange(await lead(store), 2, 3);
      await store.close();
      await redis.call(command, `${index}:${key}`, ...args);
      const before = await writes();
      await assert.rejects(scratch.open(url), refusal(cause));
      assert.equal(await writes(), before);
    }
  });

  it('does not lead a store that a newer controller has taken on since it was opened', async () => {
    const redis = await scratch.redis();
    const store = await scratch.open(redis.url);
    await redis.call('hset', 'estafet:head', 'format', 2);
    await assert.rejects(store.tryLead(peer('a')), refusal(/newer Estafet/));
    assert.deepEqual(await positions(store), []);
  });
});
