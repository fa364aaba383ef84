// What a site has to say about its JCL. It is a file in the job library, and so travels with the members it serves.
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseSettingsYaml } from '@estafet/shared/documents/yaml';
import { invalid } from '@estafet/shared/errors';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import { readTextFile } from '@estafet/shared/text/decode';
import * as z from 'zod';
import { SITE_FILE } from '../../job/find.ts';

const flag = (fallback: boolean): z.ZodDefault<z.ZodCodec<z.ZodString, z.ZodBoolean>> =>
  z.stringbool().default(fallback);
const texts = z.array(z.string().min(1)).default([]);

const restartShape = {
  /** Begin earlier than was asked, if that is what it takes to make a lost data set again. */
  adjust: flag(true),
  /** Set aside what a job is about to create on its first run too. */
  cleanFirstRun: flag(false),
  /** Masks of data sets that are neither set aside nor tied to the generations of an earlier run. */
  exclude: texts,
  /** Masks of `JOB.STEP.DD` or `JOB.STEP.PROCSTEP.DD`, whose NEW data set is kept for a restart and opened as OLD. */
  keep: texts,
};

const siteShape = {
  symbols: z.record(z.string(), z.string()).default({}),
  /** Folders of procedures and INCLUDE members. */
  procedures: texts,
  /** Another program's name, or a command with its first arguments. */
  programs: z.record(z.string(), z.union([z.string().min(1), z.tuple([z.string().min(1)], z.string())])).default({}),
  restart: z.strictObject(restartShape).prefault({}),
  /** The checker reads these. */
  rules: z.unknown().optional(),
};

const siteSchema = z.strictObject(siteShape);

export type Site = Omit<z.output<typeof siteSchema>, 'rules'> & { file?: string };

/** From the first of the libraries that has the file. */
export function readSite(libraries: readonly string[]): Site {
  const file = libraries.map((library) => join(library, SITE_FILE)).find((path) => existsSync(path));
  if (file === undefined) return siteSchema.parse({});
  const { root } = parseSettingsYaml(file, readTextFile(file, DOCUMENT_LIMITS.fileBytes));
  const parsed = siteSchema.safeParse(root || {});
  if (!parsed.success) {
    throw invalid(parsed.error.issues.map((issue) => `${file}: ${explain(issue)}`).join('\n'));
  }
  const { symbols, procedures, programs, restart } = parsed.data;
  return {
    file,
    symbols: inCapitals(symbols),
    procedures: procedures.map((folder) => resolve(dirname(file), folder)),
    programs: inCapitals(programs),
    restart,
  };
}

function explain(issue: z.core.$ZodIssue): string {
  if (issue.code !== 'unrecognized_keys') return `${issue.path.join('.') || 'the file'}: ${issue.message}.`;
  const [key = ''] = issue.keys;
  const allowed = Object.keys(issue.path.length === 0 ? siteShape : restartShape);
  return `there is no key "${key}". The keys are ${allowed.join(', ')}.${didYouMean(key, allowed)}`;
}

function inCapitals<Value>(record: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).map(([name, value]) => [name.toUpperCase(), value]));
}
