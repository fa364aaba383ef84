// WAITAOF came with Redis 7.2, and the server that the other tests start may be older. Here one is acted out.
import assert from 'node:assert/strict';
import type { Logger } from '@estafet/shared/logging';
import type { Connection } from '../../src/store/redis/connection.ts';
import { Replication } from '../../src/store/redis/replication.ts';
import { parseRedisUrl } from '../../src/store/redis/url.ts';

function actOut(scene: Scene) {
  const { version = '7.2.0', appendfsync = 'always', replicas = 0, local = 1, silences = 0 } = scene;
  const waits: string[] = [];
  const logged: string[] = [];
  const clock = { now: 0 };
  const states = Array.from({ length: replicas }, (_, n) => [`slave${n}`, 'state=online,offset=9,lag=0'] as const);
  const connection = {
    target: parseRedisUrl('redis://db'),
    onRedial: () => undefined,
    info: async () => new Map<string, string>([['redis_version', version], ['aof_enabled', '1'], ...states]),
    ask: async () => (appendfsync === 'hidden' ? undefined : ['appendfsync', appendfsync]),
    async call(command: string, args: number[]) {
      waits.push([command, ...args.slice(0, -1)].join(' '));
      if (waits.length <= silences) return command === 'waitaof' ? [local, 0] : 0;
      return command === 'waitaof' ? [local, scene.syncing ?? replicas] : replicas;
    },
  };
  const log = { warn: (message: string) => logged.push(message), info: (message: string) => logged.push(message) };
  const replication = new Replication(connection as unknown as Connection, log as unknown as Logger, () => clock.now);
  /** Gives what a commit at that time asks of the server. */
  async function commitAt(ms: number) {
    clock.now = ms;
    await replication.confirm();
    return waits.splice(0);
  }
  return { commitAt, logged };
}
type Scene = {
  version?: string;
  appendfsync?: string;
  replicas?: number;
  syncing?: number;
  local?: number;
  silences?: number;
};

describe('what a Redis commit waits for', () => {
  const scenes: [string, Scene, string[]][] = [
    ['nothing more on a lone server that syncs', {}, []],
    ['receipt by the replicas before 7.2', { version: '7.0.15', replicas: 2 }, ['wait 2']],
    [
      'a replica that is late, again and again',
      { version: '7.0.15', replicas: 1, silences: 2 },
      ['wait 1', 'wait 1', 'wait 1'],
    ],
    ['receipt and then a sync by the replicas from 7.2', { version: '8.0.0', replicas: 2 }, ['wait 2', 'waitaof 1 2']],
    [
      'a sync by a replica that is late',
      { replicas: 1, silences: 2 },
      ['wait 1', 'waitaof 1 1', 'wait 1', 'waitaof 1 1'],
    ],
    ['a sync by a server that hides its settings', { appendfsync: 'hidden' }, ['waitaof 1 0']],
  ];
  for (const [title, scene, expected] of scenes) {
    it(title, async () => {
      assert.deepEqual(await actOut(scene).commitAt(0), expected);
    });
  }

  it('a sync again, with no warning, by a replica that could not sync when it joined', async () => {
    const scene = { replicas: 1, syncing: 0 };
    const { commitAt, logged } = actOut(scene);
    await commitAt(0);
    assert.deepEqual(await commitAt(10), ['wait 1', 'waitaof 1 0']);
    scene.syncing = 1;
    for (const ms of [60_000, 60_010]) assert.deepEqual(await commitAt(ms), ['wait 1', 'waitaof 1 1']);
    assert.deepEqual(logged, []);
  });

  it('a sync by the others, with one warning, while a replica goes on not syncing', async () => {
    const scene = { replicas: 2, syncing: 1 };
    const { commitAt, logged } = actOut(scene);
    await commitAt(0);
    assert.deepEqual(await commitAt(10), ['wait 2', 'waitaof 1 1']);
    assert.deepEqual(await commitAt(5000), ['wait 2', 'waitaof 1 2']);
    assert.deepEqual(logged, []);
    for (const ms of [40_000, 50_000]) await commitAt(ms);
    scene.syncing = 2;
    await commitAt(60_000);
    assert.match(logged.join('\n'), /^.*a replica does not sync.*\n.*syncs again\.$/);
  });

  it('fails if the server itself has not synced', () =>
    assert.rejects(actOut({ appendfsync: 'hidden', local: 0 }).commitAt(0), /slow to sync/));
});
