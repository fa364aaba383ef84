// A site's own standards for JCL: the `rules` of its site file.
import { Document } from '@estafet/shared/documents/document';
import { dictionary, list, mapping, scalar } from '@estafet/shared/documents/shapes';
import { anyText, reject, name, text, word } from '@estafet/shared/documents/values';
import type { Finding, Severity } from '@estafet/shared/findings';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { didYouMean } from '@estafet/shared/names';
import { readTextFile } from '@estafet/shared/text/decode';
import { canonical, KEYWORDS } from '../syntax/keywords.ts';

/** For each field, such as `dd.dsn`, masks of which one must match. */
export type Tests = Record<string, string[]>;

export interface Rule {
  name: string;
  when?: Tests;
  unless?: Tests;
  severity?: Severity;
  message: string;
}

const FIELDS = [
  ...['JOB', 'EXEC', 'DD'].flatMap((operation) =>
    ['NAME', ...(KEYWORDS.get(operation) ?? [])].map((keyword) => `${operation}.${keyword}`.toLowerCase()),
  ),
  ...['status', 'normal', 'abnormal'].map((part) => `dd.disp.${part}`),
];

export function fieldOf(typed: string): string {
  return typed.toUpperCase().split('.').map(canonical).join('.').toLowerCase();
}

const field = scalar({ wanted: 'a field', code: 'unknown-field' }, (typed) => {
  if (FIELDS.includes(fieldOf(typed))) return typed;
  const form = 'A field is job, exec or dd, a dot, and "name" or a keyword of that statement.';
  return reject(`"${typed}" is not a field.${didYouMean(typed, FIELDS)}\n${form}`);
});

const tests = dictionary('fields with masks, such as { job.class: P }', field, list(anyText));

const rules = list(
  mapping('a rule', {
    name,
    when: tests.optional(),
    unless: tests.optional(),
    severity: word(['error', 'warning', 'info']).optional(),
    message: text,
  }),
  { mayBeEmpty: true },
);

export function readRules(file: string | undefined): { rules: Rule[]; findings: Finding[] } {
  if (file === undefined) return { rules: [], findings: [] };
  const document = new Document(file, readTextFile(file, DOCUMENT_LIMITS.fileBytes), 'a site file');
  if (!document.root?.rules) return { rules: [], findings: [] };
  const read = document.read(rules, ['rules']) ?? [];
  for (const [index, rule] of read.entries()) {
    if (rule.when || rule.unless || document.hasErrors) continue;
    document.error(['rules', index], 'missing-key', `The rule ${rule.name} needs "when", "unless" or both.`);
  }
  return { rules: document.hasErrors ? [] : read, findings: document.findings };
}
