// How the controller's state is written for a store, which sees only text. All of it carries one format number.
import { Refusal } from '@estafet/shared/errors';
import type { Fact } from '../engine/state/facts.ts';
import type { Part } from '../engine/state/snapshot.ts';
import { unpacked } from './packing.ts';

/** Format 2 only adds facts and fields to format 1, so one reader serves both. */
const FORMAT = 2;

/** A snapshot's first part. */
export const SNAPSHOT_HEAD = `[${FORMAT}]`;

/** Every text is a JSON list that begins with the format. `items` are JSON already. */
export function encodeList(items: readonly string[]): string {
  return items.length === 0 ? `[${FORMAT}]` : `[${FORMAT},${items.join(',')}]`;
}

export function encodeDocument(value: unknown): string {
  return encodeList([JSON.stringify(value)]);
}

export function decodeDocument<Value>(text: string, what: string): Value {
  return unpack(decodeList<Value>(text, what)[0] as Value, what);
}

export function decodeFacts(text: string, position: number): Fact[] {
  const what = `Entry ${position} of the journal`;
  const facts = decodeList<Fact>(text, what);
  for (const fact of facts) if (fact.type === 'table-loaded') fact.definition = unpack(fact.definition, what);
  return facts;
}

export function isOfFormat1(text: string): boolean {
  return text.startsWith('[1,');
}

export function* decodeSnapshot([head = '', ...texts]: string[]): Generator<Part> {
  decodeList(head, 'The snapshot');
  for (const text of texts) yield parse(text, 'The snapshot') as Part;
}

function decodeList<Item>(text: string, what: string): Item[] {
  const list = parse(text, what);
  if (!Array.isArray(list) || typeof list[0] !== 'number') throw damaged(what);
  if (list[0] >= 1 && list[0] <= FORMAT) return list.slice(1) as Item[];
  const cause = `${what} has format ${list[0]}, and this version of Estafet reads formats up to ${FORMAT}.`;
  throw new Refusal('failed', `${cause} Upgrade Estafet; the store was left as it is.`);
}

function unpack<Value>(value: Value, what: string): Value {
  try {
    return unpacked(value);
  } catch (cause) {
    throw damaged(what, cause);
  }
}

function parse(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw damaged(what, cause);
  }
}

export function damaged(what: string, cause?: unknown): Refusal {
  const fix = 'The store was left as it is. Bring back a backup with "estafet restore FILE --replace".';
  return new Refusal('failed', `${what} is damaged. ${fix}`, { cause });
}
