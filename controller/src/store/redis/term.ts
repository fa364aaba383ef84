// The epoch is the fence: every write checks it. The lease only tells standbys when they may raise it,
// so a leader whose lease ran out while nobody wanted the lead simply renews it.
import { messageOf } from '@estafet/shared/errors';
import type { Logger } from '@estafet/shared/logging';
import { slicesOf } from '../slices.ts';
import type { DocumentChange, JournalEntry, Snapshot, Term } from '../store.ts';
import { outOfStep, TAKEN_OVER, TermState } from '../term-state.ts';
import type { Argument, Script } from './connection.ts';
import { documentName, encodeSlice, FORMAT, type Site, siteScript } from './layout.ts';
import type { Replication } from './replication.ts';

/** Outlasts a stall of two seconds, and leaves a standby time to take over within three. */
export const LEASE_MS = 2300;
const RENEW_EVERY_MS = 250;

/** A leader cut off from Redis must let its agents go, or they would never look for its successor. */
const CUT_OFF_MS = 5000;

/**
 * A script that runs only within the term ARGV[1], on a journal that reaches the acknowledged position ARGV[2].
 * A store that has forgotten the term is given its epoch back, or the leader before it could write again.
 *
 * A server that is out of memory refuses a script only at its first write, and never for a deletion.
 */
function fenced(body: string): Script {
  return siteScript(`
local epoch, position = tonumber(ARGV[1]), number('position')
if number('epoch') > epoch then return {'taken', position} end
local function give_up(verdict)
  redis.call('HSETNX', head, 'format', ${FORMAT})
  redis.call('HSET', head, 'epoch', ARGV[1], 'leaseUntil', 0)
  return {verdict, position}
end
if number('epoch') < epoch or position < tonumber(ARGV[2]) then return give_up('rewound') end
if number('leaseUntil') == 0 then return {'taken', position} end
local function renew()
  redis.call('HSET', head, 'leaseUntil', text(now + ${LEASE_MS}))
  return {'done', position}
end
${body}
return renew()`);
}

/** It begins with a deletion, so that the leader stays, and can say why nothing moves, while memory is short. */
const RENEW = fenced(`redis.call('HDEL', head, 'leaseUntil')`);

/** A lease of 0 marks a term that is over, which a renewal that was still on its way must not bring back. */
const RESIGN = siteScript(`if field('epoch') == ARGV[1] then redis.call('HSET', head, 'leaseUntil', 0) end`);

/** Then: position, facts, and for each change its name, "=" or "-", and its value. A repeat makes only the changes again. */
const COMMIT = fenced(`
local id = ARGV[3] .. '-' .. ARGV[1]
if tonumber(ARGV[3]) == position + 1 then
  redis.call('XADD', journal, id, 'after', field('written') or 0, 'facts', ARGV[4])
  redis.call('HSET', head, 'position', ARGV[3], 'written', ARGV[1])
else
  local there = tonumber(ARGV[3]) == position and redis.call('XRANGE', journal, id, id)[1]
  if not there or there[2][4] ~= ARGV[4] then return give_up('astray') end
end
local is_dumping = #ARGV > 4 and number('dumpUntil') > now
for i = 5, #ARGV, 3 do
  local name = ARGV[i]
  if is_dumping and redis.call('HEXISTS', before, name) == 0 then
    local old = redis.call('HGET', documents, name)
    redis.call('HSET', before, name, old and '=' .. old or '-')
  end
  if ARGV[i + 1] == '=' then
    redis.call('HSET', documents, name, ARGV[i + 2])
    redis.call('ZADD', index, 0, name)
  else
    redis.call('HDEL', documents, name)
    redis.call('ZREM', index, name)
  end
end`);

/** Then: the slice's name and content. */
const PUT_SLICE = fenced(`redis.call('HSET', slices, ARGV[3], ARGV[4])`);

/** Then: the snapshot's id, its position and its number of slices. */
const PUBLISH = fenced(`
for n = 1, tonumber(ARGV[5]) do
  if redis.call('HEXISTS', slices, ARGV[3] .. ':' .. n) == 0 then return give_up('rewound') end
end
if tonumber(ARGV[4]) >= number('snapshotPosition') then
  local entry = redis.call('XRANGE', journal, ARGV[4], ARGV[4])[1]
  local written = entry and string.match(entry[1], '%d+$') or 0
  redis.call('HSET', head, 'snapshot', ARGV[3], 'snapshotPosition', ARGV[4], 'slices', ARGV[5], 'snapshotWritten', written)
end`);

/** Deletes what the snapshot has replaced, unless a backup may be reading it: then the next snapshot does. */
const SWEEP = fenced(`
if number('dumpUntil') <= now then
  redis.call('UNLINK', before)
  redis.call('XTRIM', journal, 'MINID', field('snapshotPosition') or 0)
  for _, name in ipairs(redis.call('HKEYS', slices)) do
    if string.match(name, '^[^:]*') ~= field('snapshot') then redis.call('HDEL', slices, name) end
  end
end`);

export interface TermStart {
  epoch: number;
  position: number;
}

export class RedisTerm implements Term {
  readonly epoch: number;
  readonly lost: Promise<void>;
  readonly #site: Site;
  readonly #replication: Replication;
  readonly #log: Logger;
  readonly #termState: TermState;
  #acknowledged: number;
  #snapshots = 0;
  #renewal: NodeJS.Timeout | undefined;
  #failingSince: number | undefined;

  constructor({ epoch, position }: TermStart, site: Site, replication: Replication, log: Logger) {
    this.epoch = epoch;
    this.#acknowledged = position;
    this.#site = site;
    this.#replication = replication;
    this.#log = log;
    this.#termState = new TermState(() => clearTimeout(this.#renewal));
    this.lost = this.#termState.lost;
    this.#scheduleRenewal();
  }

  async commit({ position, facts }: JournalEntry, changes: readonly DocumentChange[]): Promise<void> {
    const args: Argument[] = [position, facts];
    for (const { collection, key, value } of changes) {
      args.push(documentName(collection, key), value === null ? '-' : '=', value ?? '');
    }
    await this.#write(COMMIT, args);
    await this.#replication.confirm();
    this.#acknowledged = Math.max(position, this.#acknowledged);
  }

  saveSnapshot({ position, parts }: Snapshot): Promise<void> {
    return this.#termState.queueSnapshot(position, this.#acknowledged, async () => {
      const id = `${this.epoch}.${++this.#snapshots}`;
      let count = 0;
      try {
        for (const slice of slicesOf(parts)) await this.#write(PUT_SLICE, [`${id}:${++count}`, encodeSlice(slice)]);
        await this.#write(PUBLISH, [id, position, count]);
      } finally {
        // After a failure too: a server that is out of memory needs back what half a snapshot has taken.
        await this.#write(SWEEP, []);
      }
    });
  }

  async resign(): Promise<void> {
    if (!this.#termState.isHeld) return;
    this.#termState.resign();
    // Failing that, the lease runs out by itself.
    await this.#site.run(RESIGN, [this.epoch]).catch(() => undefined);
  }

  async #write(script: Script, args: Argument[]): Promise<void> {
    this.#termState.assertHeld();
    const acknowledged = this.#acknowledged;
    const [verdict, position] = await this.#site.run<[string, number]>(script, [this.epoch, acknowledged, ...args]);
    if (verdict === 'done') return;
    this.#termState.assertHeld();
    if (verdict === 'taken') throw this.#lose('warn', TAKEN_OVER);
    if (verdict === 'astray') throw this.#lose('error', outOfStep(Number(args[0]), position));
    throw this.#lose(
      'error',
      `${this.#site.description} has lost writes that it acknowledged, in a failover or a restart: ` +
        `its journal ends at entry ${position}, and this controller had reached ${acknowledged}.`,
    );
  }

  #lose(level: 'warn' | 'error', cause: string): Error {
    if (this.#termState.isHeld) this.#log[level]({ epoch: this.epoch }, cause);
    return this.#termState.lose(cause);
  }

  #scheduleRenewal(): void {
    if (this.#termState.isHeld) this.#renewal = setTimeout(() => void this.#renew(), RENEW_EVERY_MS).unref();
  }

  async #renew(): Promise<void> {
    const startedAt = performance.now();
    try {
      await this.#write(RENEW, []);
      this.#failingSince = undefined;
    } catch (error) {
      const wasFailing = this.#failingSince !== undefined;
      this.#failingSince ??= startedAt;
      // One failure proves nothing: it may be this process that stood still.
      if (wasFailing && performance.now() - this.#failingSince > CUT_OFF_MS) {
        this.#lose('warn', `This controller gives up the lead: ${messageOf(error)}`);
      }
    }
    this.#scheduleRenewal();
  }
}
