// An operation's input, put together from the path, the query and the body.
import { isUtf8 } from 'node:buffer';
import { invalid, messageOf } from '@estafet/shared/errors';
import { API_LIMITS } from '@estafet/shared/limits';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { ensure } from '../engine/state/lookup.ts';
import { ROUTES } from '../../generated/routes.ts';
import { type OperationName, OPERATIONS } from '../contract/operations/index.ts';

export interface InputSchema {
  properties: Record<string, z.core.JSONSchema.JSONSchema>;
  required?: string[];
}

const schemas = new Map<OperationName, InputSchema>();

export function inputSchemaOf(name: OperationName): InputSchema {
  return ensure(schemas, name, () => z.toJSONSchema(OPERATIONS[name].input, { io: 'input' }) as InputSchema);
}

export function takesBody(name: OperationName): boolean {
  return ROUTES[name].method === 'POST' || ROUTES[name].method === 'PUT';
}

export function parseBody(bytes: Buffer): unknown {
  // Read leniently, a table in Latin-1 would be loaded with its letters spoiled.
  if (!isUtf8(bytes)) throw invalid('The body is not UTF-8. Convert it, for example with iconv.');
  refuseIntricate(bytes);
  try {
    // The decoder drops the byte order mark that Windows tools write.
    return bytes.length === 0 ? undefined : JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    // The parser's own words quote the body, which may hold a password.
    throw invalid(`The body is not JSON${/ at position \d+/.exec(messageOf(error))?.[0] ?? ''}.`);
  }
}

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** Before it is parsed: millions of small values take seconds to parse and check, where as much text takes none. */
function refuseIntricate(bytes: Buffer): void {
  const { nesting, bodyValues } = API_LIMITS;
  let [depth, values] = [0, 1];
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) {
      for (at++; at < bytes.length && bytes[at] !== QUOTE; at++) if (bytes[at] === BACKSLASH) at++;
    } else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      values++;
      if (++depth > nesting) throw invalid(`The body is nested more than ${nesting} deep.`);
    } else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
    else if (byte === COMMA) values++;
    if (values > bodyValues) throw invalid(`The body holds more than ${bodyValues} values.`);
  }
}

/** What does not read as its type stays text, for the schema to refuse. */
function typed(name: OperationName, fields: unknown): [string, unknown][] {
  return Object.entries(fields ?? {}).map(([key, text]: [string, unknown]) => {
    const type = inputSchemaOf(name).properties[key]?.type;
    if (type === 'boolean' && (text === 'true' || text === 'false')) return [key, text === 'true'];
    return [key, type === 'integer' && /^-?\d+$/.test(String(text)) ? Number(text) : text];
  });
}

/** A change takes fields from the query too: a `?dryRun=true` that was passed over would do real harm. */
export function inputOf(name: OperationName, { params, query, body = {} }: FastifyRequest): object {
  if (typeof body !== 'object' || body === null || Array.isArray(body)) {
    throw invalid('The body must be a JSON object.');
  }
  const input = new Map<string, unknown>();
  for (const [key, value] of [...typed(name, params), ...typed(name, query), ...Object.entries(body)]) {
    if (input.has(key) && input.get(key) !== value) throw invalid(`"${key.slice(0, 64)}" is given twice.`);
    input.set(key, value);
  }
  return Object.fromEntries(input);
}
