// A backup is gzip around lines of JSON: a header, the store's records in order, and the SHA-256 of the lines before.
import { constants } from 'node:buffer';
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { errnoOf, invalid, type Refusal } from '@estafet/shared/errors';
import { z } from 'zod';
import { newerFormat } from './refusals.ts';
import { COLLECTIONS, type StoreRecord } from './store.ts';

const FORMAT = 1;
const OPENING = '{"estafet":"backup",';
const CHUNK_BYTES = 256 * 1024;

const count = z.int().nonnegative();
const headerSchema = z.object({ format: count.min(1) });
const takenAtSchema = z.object({ takenAt: z.iso.datetime() });
const lineSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('head'), epoch: count, position: count, snapshotPosition: count.nullable() }),
  z.object({ kind: z.literal('slice'), text: z.string(), endsPart: z.boolean() }),
  z.object({ kind: z.literal('entry'), position: count, facts: z.string() }),
  z.object({ kind: z.literal('document'), collection: z.enum(COLLECTIONS), key: z.string(), value: z.string() }),
  z.object({ kind: z.literal('end'), sha256: z.string() }),
]);

/** The backup's bytes before compression. */
export async function* encodeBackup(takenAt: string, records: AsyncIterable<StoreRecord>): AsyncGenerator<string> {
  const hash = createHash('sha256');
  let chunk = `${JSON.stringify({ estafet: 'backup', format: FORMAT, takenAt })}\n`;
  for await (const record of records) {
    chunk += `${JSON.stringify(record)}\n`;
    if (chunk.length < CHUNK_BYTES) continue;
    hash.update(chunk);
    yield chunk;
    chunk = '';
  }
  yield `${chunk}${JSON.stringify({ kind: 'end', sha256: hash.update(chunk).digest('hex') })}\n`;
}

/** The file's records, and then the time that it was taken. None can be trusted before the generator has ended. */
export async function* decodeBackup(path: string): AsyncGenerator<StoreRecord | { kind: 'whole'; takenAt: string }> {
  const hash = createHash('sha256');
  let takenAt: string | undefined;
  let isWhole = false;
  for await (const line of linesOf(path)) {
    if (isWhole) throw damaged(path, 'something follows its end');
    if (takenAt === undefined) {
      const { format } = parse(path, line, headerSchema);
      if (format > FORMAT) throw newerFormat(`The backup ${path}`, format, FORMAT);
      ({ takenAt } = parse(path, line, takenAtSchema));
    } else {
      const record = parse(path, line, lineSchema);
      if (record.kind !== 'end') yield record;
      else if (record.sha256 === hash.copy().digest('hex')) isWhole = true;
      else throw damaged(path, 'it fails its checksum');
    }
    hash.update(line);
  }
  if (takenAt === undefined) throw notABackup(path);
  if (!isWhole) throw damaged(path, 'it is cut short');
  yield { kind: 'whole', takenAt };
}

export function damaged(path: string, cause: string): Refusal {
  return invalid(`The backup ${path} is damaged: ${cause}. Nothing was restored. Use another copy.`);
}

function notABackup(path: string): Refusal {
  return invalid(`${path} is not an Estafet backup. Give a file that "estafet backup" wrote.`);
}

function parse<Value>(path: string, line: Buffer, schema: z.ZodType<Value>): Value {
  try {
    return schema.parse(JSON.parse(line.toString()));
  } catch {
    throw damaged(path, 'a record cannot be read');
  }
}

/** Each with its newline. Node's readline would also break at characters that JSON leaves bare. */
async function* linesOf(path: string): AsyncGenerator<Buffer> {
  const chunks = pipeline(createReadStream(path), createGunzip({ chunkSize: CHUNK_BYTES }), () => undefined);
  let pieces: Buffer[] = [];
  let pendingBytes = 0;
  let opening = '';
  try {
    for await (const chunk of chunks as AsyncIterable<Buffer>) {
      opening += chunk.toString('latin1', 0, OPENING.length - opening.length);
      if (!OPENING.startsWith(opening)) throw notABackup(path);
      let start = 0;
      for (let end; (end = chunk.indexOf(0x0a, start) + 1) > 0; start = end) {
        yield Buffer.concat([...pieces, chunk.subarray(start, end)]);
        [pieces, pendingBytes] = [[], 0];
      }
      pieces.push(chunk.subarray(start));
      pendingBytes += chunk.length - start;
      if (pendingBytes > constants.MAX_STRING_LENGTH) throw damaged(path, 'a record has no end');
    }
  } catch (error) {
    const code = errnoOf(error);
    if (!code?.startsWith('Z_')) throw error;
    if ((error as Error).message === 'incorrect header check' && opening === '') throw notABackup(path);
    throw damaged(path, code === 'Z_BUF_ERROR' ? 'it is cut short' : 'it fails its checksum');
  }
  if (pendingBytes > 0) throw damaged(path, 'it is cut short');
}
