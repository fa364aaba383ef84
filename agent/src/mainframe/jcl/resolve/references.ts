// Finds the steps that COND, IF, RESTART and back references name. A name is looked for in the procedure that it
// was written in and then outward, and where two steps share it, the first is meant.
import { didYouMean, listNames } from '@estafet/shared/names';
import type { JclPosition } from '../model.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import type { CodedStep, Scope } from './coded.ts';

type Entry = CodedStep | Scope;

export interface Reference {
  /** `STEP` or `STEP.PROCSTEP`. */
  name: string;
  place: JclPosition;
  scope: Scope;
  /** Only steps numbered below this count. */
  before: number;
}

export function stepsOf(entry: Entry): CodedStep[] {
  return entry.kind === 'step' ? [entry] : entry.entries.flatMap(stepsOf);
}

export function isIncomplete(scope: Scope): boolean {
  return scope.isIncomplete || scope.entries.some((entry) => entry.kind === 'scope' && isIncomplete(entry));
}

/** Its own entries first, and then those of the procedures that it calls. */
export function entriesWithin(scope: Scope): Entry[] {
  return [...scope.entries, ...scope.entries.flatMap((entry) => (entry.kind === 'scope' ? entriesWithin(entry) : []))];
}

/** All its steps, for the name of a call. None if it was reported, or may be in something that is not at hand. */
export function findSteps({ name, place, scope, before }: Reference, reporter: Reporter): CodedStep[] {
  const [first, second, ...rest] = name.split('.');
  const scopes: Scope[] = [];
  for (let each: Scope | undefined = scope; each; each = each.parent) scopes.push(each);
  const visible = scopes.flatMap((each) => (second === undefined ? each.entries : entriesWithin(each)));
  const named = visible.filter((entry) => entry.name === first && rest.length === 0);
  const candidates = second === undefined ? named : named.flatMap((call) => namedWithin(call, second));
  for (const candidate of candidates) {
    const steps = stepsOf(candidate).filter(({ number }) => number < before);
    if (steps.length > 0) return steps;
  }
  const mayBeThere = [...scopes, ...named].some((each) => each.kind === 'scope' && each.isIncomplete);
  if (mayBeThere || candidates.some((each) => each.kind === 'scope' && isIncomplete(each))) return [];

  const known = [...new Set(scopes.flatMap((each) => namesIn(each, before)))];
  const qualified = known.find((each) => each.endsWith(`.${name}`));
  const hint = qualified === undefined ? didYouMean(name, known) : ` Did you mean "${qualified}"?`;
  const earlier = before === Infinity ? '' : 'earlier ';
  const choices = known.length === 0 ? '' : `\nThe ${earlier}steps are ${listNames(known)}.${hint}`;
  reporter.error(place, 'unknown-step', `No ${earlier}step is called ${quoted(name)}.${choices}`);
  return [];
}

function namedWithin(call: Entry, name: string): Entry[] {
  return call.kind === 'scope' ? entriesWithin(call).filter((entry) => entry.name === name) : [];
}

function namesIn(scope: Scope, before: number): string[] {
  return scope.entries.flatMap((entry) =>
    stepsOf(entry)
      .filter((step) => step.number < before && step.name !== '' && entry.name !== '')
      .map((step) => (step === entry ? step.name : `${entry.name}.${step.name}`)),
  );
}
