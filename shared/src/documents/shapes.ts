// The building blocks of a document's schema. Zod's own unions and records will not do: a union cannot say which of
// its forms was meant, and a record drops the key `__proto__`.
import * as z from 'zod';
import { transform } from 'zod/mini';
import { Refusal } from '../errors.ts';
import { DOCUMENT_LIMITS } from '../limits.ts';
import { didYouMean } from '../names.ts';
import { quoted } from './faults.ts';
import { PARAGRAPH } from './issues.ts';
import type { Path } from './outline.ts';
import { isMapping } from './tree.ts';

type Context = z.core.ParsePayload;

/** What editors are told in place of a schema's input, since they see `4` as a number where we see text. */
const editorForms = new WeakMap<z.core.$ZodType, z.ZodType>();

function shownAs<T extends z.ZodType>(input: T, form: z.ZodType): T {
  editorForms.set(input, form);
  return input;
}

export function toJsonSchema(schema: z.ZodType): z.core.JSONSchema.BaseSchema {
  return z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    override: ({ zodSchema, jsonSchema }) => {
      const form = editorForms.get(zodSchema);
      if (form === undefined) return;
      const { $schema, ...shown } = toJsonSchema(form);
      delete jsonSchema.type;
      Object.assign(jsonSchema, shown);
    },
  });
}

/**
 * As `schema.transform`, for what a table may hold millions of. The method makes a closure for each value, which V8
 * puts straight into its old generation, and with it all that the parse had in hand.
 */
export function converted<From, To>(
  schema: z.ZodType<From>,
  convert: (value: From, context: Context) => To,
): z.ZodType<To> {
  return schema.pipe(transform<From, To>(convert));
}

/** Refuses the value in hand, or its part at `path`. Returns `never`, so a transform can return it. */
export function refuse(context: Context, code: string, message: string, path: Path = []): never {
  context.issues.push({ code: 'custom', message, params: { code }, path: [...path], input: context.value });
  return z.NEVER;
}

/** Runs a parser that explains itself with a Refusal. */
function attempt<T>(context: Context, code: string, parse: () => T, path: Path = []): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return refuse(context, code, error.message, path);
  }
}

function refuseType(context: Context, wanted: string): never {
  context.issues.push({ code: 'invalid_type', expected: 'custom', message: wanted, input: context.value });
  return z.NEVER;
}

/** Anything that YAML takes for a single value. */
export const ANY_SCALAR = z.unknown().meta({ type: ['string', 'number', 'boolean'] });

export interface ScalarOptions {
  /** What it is, for "must be …": `a duration such as 90s`. */
  wanted: string;
  /** Of the finding, when the parser refuses it. */
  code: string;
  shown?: z.ZodType;
  mayBeEmpty?: boolean;
}

export function scalar<T>(options: ScalarOptions, parse: (text: string) => T): z.ZodType<T> {
  const { wanted, code, shown = ANY_SCALAR, mayBeEmpty = false } = options;
  return converted(shownAs(z.unknown(), shown), (value, context) => {
    if (typeof value !== 'string' || (value === '' && !mayBeEmpty)) return refuseType(context, wanted);
    return attempt(context, code, () => parse(value));
  });
}

/** Keys with a fixed meaning, and no others. `noun` is such as "a workload". */
export function mapping<Shape extends z.ZodRawShape>(noun: string, shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const keys = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys') return `${noun}, with keys such as ${keys.slice(0, 2).join(' and ')}`;
      const explain = (key: string): string =>
        `${quoted(key)} is not a key of ${noun}.${hintFor(key, issue.input?.[key], keys)}\nIts keys are ${keys.join(', ')}.`;
      return issue.keys.slice(0, DOCUMENT_LIMITS.findings).map(explain).join(PARAGRAPH);
    },
  });
}

/** What people who come from other tools write for one of our keys. */
const OTHER_WORDS: Record<string, RegExp> = {
  workloads: /^(jobs|tasks)$/i,
  after: /^(depends|dependencies|requires|predecessors|triggers?)/i,
  run: /^(script|cmd|exec|command)$/i,
  system: /^(host|agent|node|server)$/i,
  recover: /^(retry|retries)$/i,
  env: /^(environment|variables|vars)$/i,
  dir: /^(cwd|workdir|directory)$/i,
};

function hintFor(key: string, value: unknown, keys: string[]): string {
  if (value === '' && /^\w+:/.test(key)) return ' Put a space after the colon.';
  const meant = didYouMean(keys.find((ours) => OTHER_WORDS[ours]?.test(key)) ?? key, keys);
  return meant === '' && value === '' ? ' If it belongs to the text before a comma, put that text in quotes.' : meant;
}

function delegate<T>(schema: z.ZodType<T>, value: unknown, context: Context, key?: string | number): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  for (const issue of result.error.issues) {
    const path = key === undefined ? issue.path : [key, ...issue.path];
    context.issues.push({ ...issue, path, input: value } as z.core.$ZodRawIssue);
  }
  return z.NEVER;
}

/** One of several forms. `pick` tells from the value which was meant, or explains why none can be. */
export function choice<T>(forms: z.ZodType<T>[], pick: (value: unknown) => z.ZodType<T> | string): z.ZodType<T> {
  return converted(shownAs(z.unknown(), z.union(forms)), (value, context) => {
    const form = pick(value);
    return typeof form === 'string' ? refuse(context, 'wrong-form', form) : delegate(form, value, context);
  });
}

/** A single value, or a mapping that says more. */
export function shortOrLong<T>(short: z.ZodType<T>, long: z.ZodType<T>): z.ZodType<T> {
  return choice([short, long], (value) => (isMapping(value) ? long : short));
}

export interface ListOptions<T> {
  /** Takes the place of an entry that was set aside, so that the rest can be checked. Without it the list goes too. */
  standIn?: T;
  mayBeEmpty?: boolean;
}

/** A list, where a single entry needs no brackets. */
export function list<T>(entry: z.ZodType<T>, { standIn, mayBeEmpty = false }: ListOptions<T> = {}): z.ZodType<T[]> {
  const shown = z.union([mayBeEmpty ? z.array(entry) : z.array(entry).min(1), entry]);
  return converted(shownAs(z.unknown(), shown), (value, context) => {
    if (value === undefined || value === '') return refuseType(context, 'a list');
    const entries: unknown[] = Array.isArray(value) ? value : [value];
    if (entries.length === 0 && !mayBeEmpty) return refuse(context, 'empty', 'This list needs at least one entry.');
    return entries.map((given, index) => {
      if (context.issues.length > DOCUMENT_LIMITS.findings) return z.NEVER;
      return given === undefined && standIn !== undefined ? standIn : delegate(entry, given, context, index);
    });
  });
}

/** A mapping whose keys the user chooses. */
export function dictionary<T>(
  wanted: string,
  key: z.ZodType<string>,
  entry: z.ZodType<T>,
): z.ZodType<Record<string, T>> {
  return converted(shownAs(z.unknown(), z.record(z.string(), entry)), (value, context) => {
    if (!isMapping(value)) return refuseType(context, wanted);
    const entries = Object.entries(value).map(([name, given]): [string, T] => {
      if (context.issues.length > DOCUMENT_LIMITS.findings) return [name, z.NEVER];
      for (const issue of key.safeParse(name).error?.issues ?? []) {
        const params = { ...(issue.code === 'custom' && issue.params), part: 'key' };
        context.issues.push({ code: 'custom', message: issue.message, params, path: [name], input: name });
      }
      return [name, delegate(entry, given, context, name)];
    });
    return context.issues.length > 0 ? z.NEVER : Object.fromEntries(entries);
  });
}
