// The codes in a frame's two keys. The low ones are those of zJOS-XDI's control blocks; all of them are fixed.

export const DIRECTION = { toAgent: 0x0102, toController: 0x0201 } as const;

export const REQUEST = {
  execute: 0x01,
  save: 0x02,
  replace: 0x03,
  shutdown: 0x04,
  login: 0x05,
  logout: 0x06,
  accept: 0x07,
  reject: 0x08,
  acquire: 0x09,
  information: 0x0a,
  error: 0x0b,
  heartbeat: 0x0c,
  cancel: 0x0d,
  acknowledge: 0x0e,
  query: 0x0f,
  answer: 0x10,
  receipt: 0x11,
  reply: 0x12,
  open: 0x13,
  data: 0x14,
  end: 0x15,
  credit: 0x16,
  progress: 0x17,
} as const;

export const OBJECT = {
  none: 0x00,
  ems: 0x01,
  scd: 0x02,
  message: 0x03,
  command: 0x04,
  endOfJob: 0x05,
  endOfStep: 0x06,
  endOfTask: 0x07,
  job: 0x08,
  jobStart: 0x09,
  file: 0x0a,
  output: 0x0b,
  verify: 0x0c,
  search: 0x0d,
  restart: 0x0e,
  jobLoss: 0x0f,
  question: 0x10,
  questionClosed: 0x11,
  runs: 0x12,
  controllers: 0x13,
  stream: 0x14,
} as const;

export const ERROR = {
  'invalid-agent-id': 0x01,
  'invalid-direction': 0x02,
  'invalid-object': 0x03,
  'invalid-request': 0x04,
  'invalid-information': 0x05,
  'scheduler-error': 0x06,
  'executor-error': 0x07,
  'table-not-available': 0x08,
  'unknown-system': 0x09,
  credentials: 0x0a,
  version: 0x0b,
  'stale-epoch': 0x0c,
  duplicate: 0x0d,
  'not-leader': 0x0e,
  busy: 0x0f,
  'malformed-frame': 0x10,
} as const;

export type Direction = keyof typeof DIRECTION;
/** A later version may send a code that this one has no name for. */
export type ErrorName = keyof typeof ERROR | 'other';

/** Indexed by their code, under Node's names for them. */
const OPERATING_SYSTEMS = ['unknown', 'os390', 'linux', 'darwin', 'win32', 'aix', 'sunos', 'freebsd', 'openbsd'];
const UTF8 = 0x01;

export interface Key {
  direction: number;
  request: number;
  object: number;
}

export function packKey({ direction, request, object }: Key): number {
  return ((direction << 16) | (request << 8) | object) >>> 0;
}

export function unpackKey(key: number): Key {
  return { direction: key >>> 16, request: (key >>> 8) & 0xff, object: key & 0xff };
}

export function showKey(key: number): string {
  return key.toString(16).toUpperCase().padStart(8, '0');
}

export function packExtendedKey(error: ErrorName | undefined, os: string): number {
  const code = error === undefined || error === 'other' ? 0 : ERROR[error];
  return ((code << 24) | (Math.max(0, OPERATING_SYSTEMS.indexOf(os)) << 16) | (UTF8 << 8)) >>> 0;
}

export function errorIn(extendedKey: number): ErrorName {
  const names = Object.keys(ERROR) as (keyof typeof ERROR)[];
  return names.find((name) => ERROR[name] === extendedKey >>> 24) ?? 'other';
}

export function osIn(extendedKey: number): string {
  return OPERATING_SYSTEMS[(extendedKey >>> 16) & 0xff] ?? 'unknown';
}

/** Queries and answers can be large and can wait, so they travel in a lane of their own. */
export function isBulk(request: number): boolean {
  return request === REQUEST.query || request === REQUEST.answer;
}
