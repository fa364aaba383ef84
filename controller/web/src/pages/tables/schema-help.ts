// Completion and hover help, from the JSON Schema of a table. Mistakes are for the controller to find.
import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { yamlLanguage } from '@codemirror/lang-yaml';
import type { Text } from '@codemirror/state';

export interface Schema {
  description?: string;
  type?: string | string[];
  enum?: string[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
}

const WORD_BEFORE = /[\w-]*$/;
const WORD_AFTER = /^[\w-]*/;

export function completionsAt(schema: Schema, context: CompletionContext): CompletionResult | null {
  const { state, pos, explicit } = context;
  const line = state.doc.lineAt(pos);
  const typed = context.matchBefore(/\w[\w-]*/);
  if (!typed && !explicit) return null;
  const from = typed?.from ?? pos;
  const before = line.text.slice(0, from - line.from);
  const owner = /([\w-]+): +$/.exec(before);
  const keys = keysAbove(state.doc, line.from + (owner?.index ?? before.length));
  if (!keys) return null;
  const forms = schemasAt(schema, owner?.[1] ? [...keys, owner[1]] : keys).flatMap(formsOf);
  const hasColon = /^[\w-]*:/.test(line.text.slice(pos - line.from));
  const options = owner
    ? valuesOf(forms)
    : [...keysOf(forms, hasColon), ...(/[-[,] *$/.test(before) ? valuesOf(forms) : [])];
  // The forms of a value have keys in common.
  const distinct = options.filter(({ label }, index) => options.findIndex((each) => each.label === label) === index);
  return { from, options: distinct, validFor: /^[\w-]*$/ };
}

/** What the key at a position means. */
export function helpAt(schema: Schema, doc: Text, pos: number): { from: number; to: number; text: string } | null {
  const line = doc.lineAt(pos);
  const from = pos - (WORD_BEFORE.exec(doc.sliceString(line.from, pos))?.[0].length ?? 0);
  const to = pos + (WORD_AFTER.exec(doc.sliceString(pos, line.to))?.[0].length ?? 0);
  const keys = doc.sliceString(to, to + 1) === ':' && keysAbove(doc, from);
  if (!keys) return null;
  const meanings = schemasAt(schema, [...keys, doc.sliceString(from, to)]).flatMap((each) => each.description ?? []);
  return meanings.length > 0 ? { from, to, text: [...new Set(meanings)].join('\n') } : null;
}

function keysOf(forms: Schema[], hasColon: boolean): Completion[] {
  return forms
    .flatMap(({ properties = {} }) => Object.entries(properties))
    .map(([label, { description }]) => ({ label, info: description, apply: hasColon ? label : `${label}: ` }));
}

function valuesOf(forms: Schema[]): Completion[] {
  return forms
    .flatMap((form) => form.enum ?? (form.type === 'boolean' ? ['true', 'false'] : []))
    .map((label) => ({ label }));
}

/** Most keys take one entry or a list of them, so a list stands for its entries. */
function formsOf(schema: Schema): Schema[] {
  return schema.anyOf?.flatMap(formsOf) ?? (schema.items ? formsOf(schema.items) : [schema]);
}

function schemasAt(schema: Schema, [key, ...rest]: string[]): Schema[] {
  if (key === undefined) return [schema];
  return formsOf(schema).flatMap(({ properties = {}, additionalProperties }) => {
    const inner = Object.hasOwn(properties, key) ? properties[key] : additionalProperties;
    return typeof inner === 'object' ? schemasAt(inner, rest) : [];
  });
}

/**
 * The keys under which one at this position would stand, or nothing if none can. Half-typed text does not parse as it
 * is meant, so a whole key is put there, below just the lines that lead to it.
 */
function keysAbove(doc: Text, pos: number): string[] | undefined {
  const start = linesLeadingTo(doc, pos).join('\n');
  const text = `${start}key: value${closersFor(start)}`;
  const leaf = yamlLanguage.parser.parse(text).resolveInner(start.length, 1);
  if (leaf.parent?.name !== 'Key' || leaf.from !== start.length) return undefined;
  const keys: string[] = [];
  for (let node = leaf.parent.parent?.parent; node; node = node.parent) {
    const key = node.name === 'Pair' && node.getChild('Key');
    if (key) keys.unshift(text.slice(key.from, key.to).replace(/^["']|["']$/g, ''));
  }
  return keys;
}

function closersFor(text: string): string {
  const closers: string[] = [];
  for (const [token] of text.matchAll(/"[^"\n]*"|'[^'\n]*'|[[\]{}]/g)) {
    if (token === '[' || token === '{') closers.unshift(token === '[' ? ']' : '}');
    else if (token === closers[0]) closers.shift();
  }
  return closers.join('');
}

function linesLeadingTo(doc: Text, pos: number): string[] {
  const { from, number } = doc.lineAt(pos);
  const own = doc.sliceString(from, pos);
  const lines = [own];
  for (let above = number - 1, depth = depthOf(own); above > 0 && depth > 0; above--) {
    const { text } = doc.line(above);
    if (/^\s*(#|$)/.test(text) || depthOf(text) >= depth) continue;
    lines.unshift(text);
    depth = depthOf(text);
  }
  return lines;
}

/** A list's dashes may stand right below its key, and still lie deeper. */
function depthOf(line: string): number {
  return /^ *-?/.exec(line)?.[0].length ?? 0;
}
