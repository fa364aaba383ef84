// Has a built-in utility read its statements, and reports what it finds at the lines where they were written.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { findMember } from '../../datasets/members.ts';
import { UNSUPPORTED } from '../../utilities/control/problems.ts';
import type { Utility } from '../../utilities/step/utility.ts';
import type { Allocation, JclPosition, Step } from '../model.ts';
import type { JobReading } from '../resolve/resolve.ts';
import { splitLines } from '../syntax/cards.ts';
import { readMemberFile } from '../syntax/encoding.ts';
import { templateIn, unfilledTemplate } from '../syntax/names.ts';
import { withoutStrings } from '../syntax/operands.ts';
import { quoted } from '../syntax/reporter.ts';
import { UNKNOWN_VALUE } from '../variables/tailoring.ts';
import type { Inspection } from './inspection.ts';
import type { StepRef } from './catalogue-forecast.ts';

export interface Cards {
  lines: string[];
  places: JclPosition[];
}

/** Gives the statements of each control DD that is at hand. */
export function checkUtility(
  utility: Utility,
  step: Step,
  reading: JobReading,
  actor: StepRef,
  inspection: Inspection,
): Map<string, Cards> {
  const decks = new Map<string, Cards>();
  const controls = new Map<string, string[] | null>();
  for (const name of utility.controlDds) {
    const allocations = step.dds.find((dd) => dd.name === name)?.allocations;
    if (!allocations) continue;
    const parts = allocations.map((each) => (reading.unknown.has(each) ? undefined : cardsOf(each, actor, inspection)));
    const lines = parts.flatMap((part) => part?.lines ?? UNKNOWN_VALUE);
    const isKnown = !lines.some((line) => line.includes(UNKNOWN_VALUE));
    controls.set(name, isKnown ? lines : null);
    if (isKnown) decks.set(name, { lines, places: parts.flatMap((part) => part?.places ?? []) });
    else
      inspection.notChecked(
        allocations[0].place,
        `The input of ${step.program} in ${name}`,
        'not all of it is at hand.',
      );
  }
  const ddNames = new Set(step.dds.map(({ name }) => name));
  const { problems, needs } = utility.check({ parm: step.parm ?? '', controls, ddNames, env: inspection.env });
  for (const { dd, line, column, severity, code, message } of problems) {
    const card = decks.get(dd)?.places[line - 1];
    const place = card ? { ...card, column } : step.place;
    const unfilled = severity === 'error' ? unfilledIn(decks.get(dd)?.lines[line - 1] ?? '') : undefined;
    // The text is sound, as z/OS would take it. It is this host that lacks something.
    if (code === UNSUPPORTED) inspection.reporter.warn(place, code, `${message}\nThe step would fail.`);
    else if (unfilled) inspection.reporter.warn(place, ...unfilled);
    else inspection.reporter.add(severity, place, code, message);
  }
  const mayGetMore = reading.isProcedure || reading.coded.steps[step.number - 1]?.isIncomplete === true;
  for (const name of mayGetMore ? [] : needs.filter((each) => !ddNames.has(each))) {
    inspection.reporter.error(
      step.place,
      'missing-dd',
      `${step.program} needs a DD called ${name}, and this step has none.`,
    );
  }
  return decks;
}

/** What stands for a value that is not at hand, and so excuses a mistake in its line. */
function unfilledIn(line: string): [code: string, message: string] | undefined {
  const bare = withoutStrings(line);
  const template = templateIn(bare);
  if (template) return ['unfilled-template', unfilledTemplate(template.text)];
  const symbol = /&[A-Z@#$][\w@#$]*/.exec(bare)?.[0];
  const fix = 'Give it a value after EXPORT SYMLIST=*, and code SYMBOLS=JCLONLY on the DD.';
  return symbol === undefined
    ? undefined
    : ['undefined-symbol', `The symbol ${quoted(symbol)} is not filled in.\n${fix}`];
}

function cardsOf({ target }: Allocation, actor: StepRef, inspection: Inspection): Cards | undefined {
  if (target.kind === 'instream') return target;
  if (target.kind === 'dummy') return { lines: [], places: [] };
  const file = fileOf(target, actor, inspection);
  if (file === undefined) return undefined;
  const lines = splitLines(readMemberFile(file).text);
  return { lines, places: lines.map((_, index) => ({ file, line: index + 1, column: 1 })) };
}

/** The file that holds the statements, if it is there and no earlier step changes it. */
function fileOf(target: Allocation['target'], actor: StepRef, { forecast, dir }: Inspection): string | undefined {
  if (target.kind === 'path') {
    const { thing, by } = forecast.file(resolve(dir, target.path), actor);
    return thing && !by && isPlainFile(resolve(dir, target.path)) ? resolve(dir, target.path) : undefined;
  }
  if (target.kind !== 'dataset' || target.generation !== undefined) return undefined;
  const { name, member } = target;
  const path = forecast.catalogue.pathOf(name);
  if (member !== undefined) return forecast.member(name, member, actor).by ? undefined : findMember(path, member);
  return forecast.dataSet(name, actor).by || !isPlainFile(path) ? undefined : path;
}

/** Reading a pipe would wait for ever, and take what was meant for the job. */
function isPlainFile(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isFile() === true;
}
