// Holds a job's statements, with symbols replaced and overrides merged, against the site's rules.
import { matchesPattern } from '@estafet/shared/names';
import type { JclPosition } from '../model.ts';
import type { CodedJob, Parameters } from '../resolve/coded.ts';
import { itemsOf, unquote, wordOf } from '../syntax/operands.ts';
import type { Reporter } from '../syntax/reporter.ts';
import { fieldOf, type Rule, type Tests } from './rule-file.ts';

interface Coded {
  name: string;
  parameters: Parameters;
  place: JclPosition;
}

/** A statement, with those that it stands in. */
type Statements = Partial<Record<string, Coded>>;

const DISP_PARTS = ['status', 'normal', 'abnormal'];

export function applyRules(rules: readonly Rule[], job: CodedJob, reporter: Reporter): void {
  for (const { name, when = {}, unless, severity = 'warning', message } of rules) {
    const fields = Object.keys({ ...when, ...unless }).map(fieldOf);
    const level = ['dd', 'exec'].find((each) => fields.some((field) => field.startsWith(`${each}.`))) ?? 'job';
    for (const statements of statementsOf(job, level)) {
      const { place } = statements[level] ?? job;
      if (fields.some((field) => valueOf(field, statements) === undefined)) {
        reporter.inform(place, 'not-checked', `The rule ${name} was not checked: a value that it tests is not known.`);
      } else if (holds(when, statements) && !(unless && holds(unless, statements))) {
        reporter.add(severity, place, `site-${name}`, `${message} (site rule ${name})`);
      }
    }
  }
}

function statementsOf(job: CodedJob, level: string): Statements[] {
  if (level === 'job') return [{ job }];
  if (level === 'exec') return job.steps.map((exec) => ({ job, exec }));
  return [undefined, ...job.steps].flatMap((exec) =>
    (exec ?? job).dds.flatMap(({ name, allocations }) =>
      allocations.map((each) => ({ job, exec, dd: { name, ...each } })),
    ),
  );
}

function holds(tests: Tests, statements: Statements): boolean {
  return Object.entries(tests).every(([field, masks]) =>
    masks.some((mask) => matchesPattern(mask, valueOf(fieldOf(field), statements) ?? '')),
  );
}

/** Empty if it is not coded, and undefined if it holds a symbol with no value. */
function valueOf(field: string, statements: Statements): string | undefined {
  const [level = '', keyword = '', part] = field.split('.');
  const statement = statements[level];
  if (keyword === 'name') return statement?.name ?? '';
  const parameter = statement?.parameters.get(keyword.toUpperCase());
  if (!parameter) return '';
  if (parameter.isUnknown) return undefined;
  return part === undefined
    ? unquote(parameter.value.text)
    : wordOf(itemsOf(parameter.value)[DISP_PARTS.indexOf(part)]);
}
