// What can be said of a workload from its own table alone.
import type { RecoverEntry } from '@estafet/protocol/jobs';
import type { Path } from '@estafet/shared/documents/outline';
import { checkSteps } from '@estafet/shared/documents/steps';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { fold, sameName } from '@estafet/shared/names';
import { branchesOpenedBy } from '../bypass.ts';
import type { Workload } from '../definition.ts';
import { explainAbsentStep } from './references.ts';
import type { Draft } from './workload-index.ts';

export function checkWorkloads(draft: Draft): void {
  const { table, document } = draft;
  const envBytes = Buffer.byteLength(JSON.stringify(table.env));
  for (const [number, workload] of table.workloads.entries()) {
    if (document.isFull) return;
    const path = ['workloads', number];
    checkUnique(draft, workload, number);
    if (workload.body.kind === 'steps') checkSteps(document, [...path, 'steps'], workload.body.steps);
    workload.recover?.forEach((entry, index) => checkRecover(draft, workload, entry, [...path, 'recover', index]));
    if (workload.systems.length > 1) workload.systems = distinct(workload.systems);
    if (workload.sets !== undefined) workload.sets = distinct(workload.sets);
    if (envBytes + Buffer.byteLength(JSON.stringify([workload.body, workload.env])) > DOCUMENT_LIMITS.jobBytes) {
      const cause = `The steps and variables of ${workload.name} are larger than ${DOCUMENT_LIMITS.jobBytes / 1024} KiB`;
      document.error(
        [...path, 'name'],
        'too-large',
        `${cause}, which is the limit.\nMove its text to a script or a member.`,
      );
    }
  }
}

function distinct(names: string[]): string[] {
  const seen = new Set<string>();
  return names.filter((name) => !seen.has(fold(name)) && seen.add(fold(name)));
}

function checkUnique(draft: Draft, { name, family }: Workload, number: number): void {
  const { document } = draft;
  const first = draft.numberOf(name) ?? number;
  if (first === number) return;
  if (![first, number].every((each) => document.isSound(['workloads', each, 'name'])) || name === '') return;
  if (family !== undefined && family === draft.find(name)?.family) {
    const fix = 'Put each of its variables in the name, as in LOAD_{{ STORE }}, and list no value twice.';
    return document.error(['workloads', number, 'name'], 'duplicate-name', `"each" makes "${name}" twice.\n${fix}`);
  }
  const { line } = document.placeOf(['workloads', first, 'name']);
  const cause = `This table already has a workload named "${draft.find(name)?.name}", at line ${line}.`;
  document.error(
    ['workloads', number, 'name'],
    'duplicate-name',
    `${cause}\nGive each its own name; case does not count.`,
  );
}

function checkRecover(draft: Draft, workload: Workload, entry: RecoverEntry, path: Path): void {
  const spell = (typed: string, at: Path): string => {
    const [first = '', procstep] = typed.split('.');
    const step = draft.findStep(workload, first);
    if (step !== undefined && procstep === undefined) return step.name;
    if (draft.knowsSteps(workload)) {
      const cause = explainAbsentStep(workload, step === undefined ? 'step' : 'procstep', first);
      draft.document.error(at, 'unknown-step', `"recover" names step "${typed}" of ${workload.name}, ${cause}`);
    }
    return typed;
  };
  if (entry.steps !== undefined)
    entry.steps = entry.steps.map((typed, index) => spell(typed, [...path, 'step', index]));

  const keyword = ['first', 'failed'].find((each) => sameName(each, entry.from));
  // `FAILED` is the keyword, unless a step is spelled just so.
  const isKeyword = keyword === entry.from || draft.findStep(workload, entry.from)?.name !== entry.from;
  if (keyword !== undefined && isKeyword) {
    entry.from = keyword;
  } else {
    entry.from = spell(entry.from, [...path, 'from']);
    if (draft.findStep(workload, entry.from)?.restartable === false) {
      const message = `Step "${entry.from}" has "restartable: false", so no restart begins there.\nName an earlier step.`;
      draft.document.warning([...path, 'from'], 'not-restartable', message);
    }
  }
  checkRepeatsOnce(draft, workload, entry, path);
  if (entry.before !== undefined && sameName(entry.before, draft.table.name)) {
    const message = `${workload.name} would wait for a whole cycle of its own table.\n"before" must name another.`;
    draft.document.error([...path, 'before'], 'loop', message);
  }
}

/** The agent would refuse such a retry, at the very time that it is needed. */
function checkRepeatsOnce(draft: Draft, { body }: Workload, { from, steps: failing }: RecoverEntry, path: Path): void {
  if (body.kind !== 'steps') return;
  const names = body.steps.map(({ name }) => name);
  const first = from === 'first' && !names.includes(from) ? 0 : names.indexOf(from);
  const last = names.findLastIndex((name) => failing?.includes(name) ?? true);
  const repeated = body.steps.find(({ once }, index) => once && first >= 0 && index >= first && index < last);
  if (repeated === undefined) return;
  const cause = `A retry after step "${repeated.name}" has succeeded would be refused, as that step is marked "once".`;
  draft.document.warning(path, 'not-restartable', `${cause}\nAdd "from: failed", or name a later step.`);
}

/** Needs the triggers spelled as their jobs are. */
export function checkBypasses(draft: Draft): void {
  const bypassed = draft.table.workloads.filter(({ flag }) => flag === 'bypass');
  for (const [name, cause] of branchesOpenedBy(draft.table, bypassed)) {
    const fix = 'Bypass one side as well, or bypass it in the cycle with a cc that stands for one result.';
    draft.document.warning(['workloads', draft.numberOf(name) ?? 0, 'flag'], 'bypass-opens-branch', `${cause}\n${fix}`);
  }
}
