// A huge table goes into one commit three times over: as source, as definition and as a fact. Nothing is dispatched
// while that is written, and for 100,000 workloads it would take longer than an agent waits for a heartbeat.
// Deflated, on the thread that reads the table, it is a small fraction of that.
import { constants, deflateSync, inflateSync } from 'node:zlib';

const PACKED_FROM_CHARACTERS = 256 * 1024;

interface Packed {
  /** The length of the JSON that it stands for. */
  deflated: number;
  base64: string;
}

/** JSON that `unpacked` turns back into the value of this JSON. */
export function packed(json: string): string {
  if (json.length < PACKED_FROM_CHARACTERS) return json;
  const base64 = deflateSync(json, { level: constants.Z_BEST_SPEED }).toString('base64');
  return JSON.stringify({ deflated: json.length, base64 } satisfies Packed);
}

export function unpacked<Value>(value: Value): Value {
  return isPacked(value) ? (JSON.parse(inflateSync(Buffer.from(value.base64, 'base64')).toString()) as Value) : value;
}

/** What a text costs to read back. */
export function unpackedLength(json: string): number {
  let { length } = json;
  for (const [, characters] of json.matchAll(/\{"deflated":(\d+),"base64":"/g)) length += Number(characters);
  return length;
}

function isPacked(value: unknown): value is Packed {
  return typeof value === 'object' && value !== null && 'deflated' in value && 'base64' in value;
}
