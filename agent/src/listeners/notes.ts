// What `wto`, `command` and `exec` have to say goes to the agent as a note: a file in an inbox in its data folder. So
// it needs no running agent, and it is on disk before the verb returns.
import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { isAbendCode } from '@estafet/shared/conditions';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { syncFolder } from '../host/disk.ts';

export type Note = { at: number } & (
  | { kind: 'wto'; text: string; job?: string; runId?: string }
  | { kind: 'command'; text: string }
  | { kind: 'external'; job: string; step?: string; cc: number | null; abend: string | null }
);

const VERSION = 1;
const NOTE_NAME = /^\d{15}-[0-9a-f]+\.json$/;
/** JSON takes up to six characters for one. */
export const LONGEST_JSON = 7 * LISTENER_LIMITS.lineBytes;

/** Returns the note's name. */
export function writeNote(inbox: string, note: Note): string {
  const name = `${String(note.at).padStart(15, '0')}-${randomBytes(8).toString('hex')}.json`;
  const draft = join(inbox, `${name}.draft`);
  try {
    fs.writeFileSync(draft, JSON.stringify({ version: VERSION, ...note }), { flag: 'wx', mode: 0o644, flush: true });
    fs.renameSync(draft, join(inbox, name));
  } finally {
    fs.rmSync(draft, { force: true });
  }
  syncFolder(inbox);
  return name;
}

/** Oldest first. */
export function listNotes(inbox: string): string[] {
  return fs
    .readdirSync(inbox)
    .filter((name) => NOTE_NAME.test(name))
    .sort();
}

/** An inbox may be another account's, so nothing in it is taken on trust. */
export function readNote(path: string): Note {
  const descriptor = fs.openSync(path, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK);
  try {
    const stats = fs.fstatSync(descriptor);
    if (!stats.isFile() || stats.size > LONGEST_JSON) throw new Error('It is not a note.');
    const bytes = Buffer.alloc(stats.size);
    const { version, ...note } = parseObject(bytes.toString('utf8', 0, fs.readSync(descriptor, bytes)));
    if (typeof version === 'number' && version > VERSION) {
      throw new Error(`It has format ${version}, and this agent reads format ${VERSION}. Use the newer estafet-agent.`);
    }
    if (version !== VERSION || !isNote(note)) throw new Error('It is damaged.');
    return note;
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Anything but an object gives an empty one. */
export function parseObject(json: string): Record<string, unknown> {
  try {
    return { ...(JSON.parse(json) as object) };
  } catch {
    return {};
  }
}

export function isText(value: unknown): value is string {
  return typeof value === 'string' && !value.includes('\0') && Buffer.byteLength(value) <= LISTENER_LIMITS.lineBytes;
}

function isNote(note: Record<string, unknown>): note is Note {
  const { at, kind, text, job, runId, step, cc, abend } = note;
  if (!Number.isSafeInteger(at) || ![job, runId, step].every((name) => name === undefined || isText(name)))
    return false;
  if (kind === 'wto' || kind === 'command') return isText(text);
  const isStatus = typeof cc === 'number' && cc === (cc & 0xff) && abend === null;
  return kind === 'external' && job !== undefined && (isStatus || (cc === null && isText(abend) && isAbendCode(abend)));
}
