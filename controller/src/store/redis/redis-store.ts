import type { Logger } from '@estafet/shared/logging';
import { keyBounds } from '../store.ts';
import { newerFormat } from '../refusals.ts';
import type {
  Collection,
  DocumentRange,
  JournalEntry,
  Peer,
  Snapshot,
  Store,
  StoredDocument,
  StoreRecord,
  Term,
} from '../store.ts';
import { nextEpoch } from '../term-state.ts';
import { dumpSite } from './dump.ts';
import { documentName, FORMAT, pairsOf, type Site, siteScript } from './layout.ts';
import { SiteLoader } from './load.ts';
import { JournalReader } from './reader.ts';
import { Replication } from './replication.ts';
import { LEASE_MS, RedisTerm } from './term.ts';

const ALIVE_MS = 3000;
const FORGET_PEER_MS = 30 * 24 * 3600_000;

/** Given a name and a value. */
const ESTABLISH = siteScript(`
local standing = redis.call('HGET', documents, ARGV[1])
if standing then return standing end
redis.call('HSETNX', head, 'format', ${FORMAT})
redis.call('HSET', documents, ARGV[1], ARGV[2])
redis.call('ZADD', index, 0, ARGV[1])
if number('dumpUntil') > now then redis.call('HSETNX', before, ARGV[1], '-') end
return ARGV[2]`);

/** Given the arguments of a ZRANGE; returns names and values. */
const LIST = siteScript(`
local found = {}
for _, name in ipairs(redis.call('ZRANGE', index, unpack(ARGV))) do
  found[#found + 1] = name
  found[#found + 1] = redis.call('HGET', documents, name)
end
return found`);

/**
 * Given a peer's id, address and URL, and the least epoch; returns the format, and if it leads its epoch and position.
 * A standby's presence is written once a second at most, since every write is synced.
 */
const TRY_LEAD = siteScript(`
if number('format') > ${FORMAT} then return {number('format')} end
local is_free = number('leaseUntil') <= now
local known = cjson.decode(redis.call('HGET', peers, ARGV[1]) or '{"seen":0}')
if is_free or known.seen < now - 1000 or known.address ~= ARGV[2] or known.url ~= ARGV[3] then
  redis.call('HSET', peers, ARGV[1], cjson.encode({id = ARGV[1], address = ARGV[2], url = ARGV[3], seen = now}))
  for _, stored in ipairs(redis.call('HVALS', peers)) do
    local other = cjson.decode(stored)
    local is_replaced = other.address == ARGV[2] and other.seen < now - ${ALIVE_MS} and (is_free or other.id ~= field('leader'))
    local is_forgotten = other.seen < now - ${FORGET_PEER_MS} and other.id ~= field('leader')
    if is_replaced or is_forgotten then redis.call('HDEL', peers, other.id) end
  end
end
if not is_free then return {${FORMAT}} end
local epoch = math.max(number('epoch') + 1, tonumber(ARGV[4]), now)
redis.call('HSET', head, 'format', ${FORMAT}, 'epoch', text(epoch), 'leader', ARGV[1], 'leaseUntil', text(now + ${LEASE_MS}))
return {${FORMAT}, epoch, number('position')}`);

const PEERS = siteScript(`return {now, number('leaseUntil') > now and field('leader'), redis.call('HVALS', peers)}`);

/** The store of several controllers: one leads, and the others read what it writes. */
export class RedisStore implements Store {
  readonly description: string;
  readonly #site: Site;
  readonly #log: Logger;
  readonly #reader: JournalReader;
  readonly #replication: Replication;
  #term: Term | undefined;

  constructor(site: Site, log: Logger) {
    this.description = site.description;
    this.#site = site;
    this.#log = log;
    this.#reader = new JournalReader(site);
    this.#replication = new Replication(site.connection, log);
  }

  readSnapshot(): Promise<Snapshot | undefined> {
    return this.#reader.readSnapshot();
  }

  readJournal(position: number, limit: number): Promise<JournalEntry[]> {
    return this.#reader.readJournal(position, limit);
  }

  async get(collection: Collection, key: string): Promise<string | undefined> {
    return (await this.#site.call<string | null>('hget', 'documents', [documentName(collection, key)])) ?? undefined;
  }

  async list(collection: Collection, range: DocumentRange): Promise<StoredDocument[]> {
    const start = documentName(collection, '');
    const { from, to } = keyBounds(range);
    const low = Buffer.concat([Buffer.from(`[${start}`), from]);
    const high = Buffer.concat([Buffer.from(`(${start}`), to]);
    const span = range.newestFirst ? [high, low, 'BYLEX', 'REV'] : [low, high, 'BYLEX'];
    const found = await this.#site.run<string[]>(LIST, [...span, 'LIMIT', 0, range.limit]);
    return Array.from(pairsOf(found), ([name, value]) => ({ key: name.slice(start.length), value }));
  }

  establish(collection: Collection, key: string, value: string): Promise<string> {
    return this.#site.run(ESTABLISH, [documentName(collection, key), value]);
  }

  async tryLead({ id, address, url }: Peer): Promise<Term | undefined> {
    const leastEpoch = nextEpoch(this.#term?.epoch ?? 0, Date.now());
    const [format, epoch, position] = await this.#site.run<[number, number?, number?]>(TRY_LEAD, [
      id,
      address,
      url,
      leastEpoch,
    ]);
    if (format > FORMAT) throw newerFormat(this.description, format, FORMAT);
    if (epoch === undefined || position === undefined) return undefined;
    this.#term = new RedisTerm({ epoch, position }, this.#site, this.#replication, this.#log);
    return this.#term;
  }

  async peers(): Promise<(Peer & { leader: boolean; alive: boolean })[]> {
    const [now, leaderId, stored] = await this.#site.run<[number, string | null, string[]]>(PEERS);
    return stored
      .map((text) => JSON.parse(text) as Peer & { seen: number })
      .map(({ id, address, url, seen }) => ({
        id,
        address,
        url,
        leader: id === leaderId,
        alive: id === leaderId || seen > now - ALIVE_MS,
      }))
      .sort((a, b) => (a.id < b.id ? -1 : 1));
  }

  dump(): AsyncIterable<StoreRecord> {
    return dumpSite(this.#site);
  }

  async load(records: AsyncIterable<StoreRecord>, { replace }: { replace: boolean }): Promise<undefined> {
    await new SiteLoader(this.#site, replace).load(records);
    return undefined;
  }

  async close(): Promise<void> {
    await this.#term?.resign();
    this.#site.connection.close();
  }
}
