// A consistent read of a site, page by page. While the head names a dump, commits set aside in `before` the old value
// of each document that they change, and snapshots sweep nothing away. A newer dump displaces an older one.
import { Refusal } from '@estafet/shared/errors';
import { nanoid } from 'nanoid';
import type { Collection, StoreRecord } from '../store.ts';
import type { Argument, Script } from './connection.ts';
import { decodeEntry, decodeSlice, FORMAT, pairsOf, type Site, siteScript, type StreamEntry } from './layout.ts';

/** How long a dump that has stopped reading, or was killed, goes on holding things back. */
const DUMP_LEASE_MS = 10 * 60_000;
const PAGE_ITEMS = 256;
const PAGE_BYTES = 1024 * 1024;

const BEGIN = siteScript(`
redis.call('UNLINK', before)
redis.call('HSETNX', head, 'format', ${FORMAT})
redis.call('HSET', head, 'dump', ARGV[1], 'dumpUntil', text(now + ${DUMP_LEASE_MS}))
return redis.call('HMGET', head, 'epoch', 'position', 'snapshot', 'snapshotPosition', 'slices')`);

const END = siteScript(`
if field('dump') ~= ARGV[1] then return end
redis.call('HDEL', head, 'dump', 'dumpUntil')
redis.call('UNLINK', before)`);

/** A script that returns nil unless the dump ARGV[1] still stands. It prolongs it seldom, since each write is synced. */
function page(body: string): Script {
  return siteScript(`
if field('dump') ~= ARGV[1] or number('dumpUntil') <= now then return false end
if number('dumpUntil') < now + ${DUMP_LEASE_MS - 10_000} then redis.call('HSET', head, 'dumpUntil', text(now + ${DUMP_LEASE_MS})) end
${body}`);
}

const SLICE = page(`return redis.call('HGET', slices, ARGV[2])`);

const ENTRIES = page(`
local entries, bytes = {}, 0
for position = tonumber(ARGV[2]), math.min(ARGV[3], ARGV[2] + ${PAGE_ITEMS}) do
  local entry = redis.call('XRANGE', journal, text(position), text(position))[1]
  if not entry then return false end
  entries[#entries + 1] = entry
  bytes = bytes + #entry[2][4]
  if bytes > ${PAGE_BYTES} then break end
end
return entries`);

/** Returns where to go on from, or '' at the end; and names and values. */
const UNCHANGED = page(`
local found, bytes, cursor = {}, 0, ''
for _, name in ipairs(redis.call('ZRANGE', index, ARGV[2], '+', 'BYLEX', 'LIMIT', 0, ${PAGE_ITEMS})) do
  cursor = '(' .. name
  if redis.call('HEXISTS', before, name) == 0 then
    found[#found + 1] = name
    found[#found + 1] = redis.call('HGET', documents, name)
    bytes = bytes + #found[#found]
    if bytes > ${PAGE_BYTES} then break end
  end
end
return {cursor, found}`);

const CHANGED = page(`return redis.call('HSCAN', before, ARGV[2], 'COUNT', 16)`);

type ReadPage = <Reply>(script: Script, ...args: Argument[]) => Promise<Reply>;

export async function* dumpSite(site: Site): AsyncGenerator<StoreRecord> {
  const id = nanoid();
  const read: ReadPage = async <Reply>(script: Script, ...args: Argument[]) => {
    const reply = await site.run<Reply | null>(script, [id, ...args]);
    if (reply !== null) return reply;
    const cause = 'another backup or a restore began, or the server failed over';
    throw new Refusal('conflict', `The backup of ${site.description} was cut short: ${cause}. Take it again.`);
  };
  const [epoch, last, snapshot, covered, slices] = await site.run<(string | null)[]>(BEGIN, [id]);
  try {
    const position = Number(last);
    yield { kind: 'head', epoch: Number(epoch), position, snapshotPosition: snapshot ? Number(covered) : null };
    for (let n = 1; n <= Number(slices); n++) {
      yield { kind: 'slice', ...decodeSlice(await read<string>(SLICE, `${snapshot}:${n}`)) };
    }
    for (let next = Math.max(1, Number(covered)); next <= position;) {
      for (const entry of await read<StreamEntry[]>(ENTRIES, next, position)) {
        yield { kind: 'entry', position: next++, facts: decodeEntry(entry).facts };
      }
    }
    yield* dumpDocuments(read);
  } finally {
    // Failing that, it lapses by itself.
    await site.run(END, [id]).catch(() => undefined);
  }
}

/** One that changes after the first pass has read it comes again in the second, with the same value. */
async function* dumpDocuments(read: ReadPage): AsyncGenerator<StoreRecord> {
  let found: string[];
  let cursor = '-';
  do {
    [cursor, found] = await read<[string, string[]]>(UNCHANGED, cursor);
    for (const [name, value] of pairsOf(found)) yield documentRecord(name, value);
  } while (cursor !== '');
  cursor = '0';
  do {
    [cursor, found] = await read<[string, string[]]>(CHANGED, cursor);
    for (const [name, old] of pairsOf(found)) if (old !== '-') yield documentRecord(name, old.slice(1));
  } while (cursor !== '0');
}

function documentRecord(name: string, value: string): StoreRecord {
  const slash = name.indexOf('/');
  return { kind: 'document', collection: name.slice(0, slash) as Collection, key: name.slice(slash + 1), value };
}
