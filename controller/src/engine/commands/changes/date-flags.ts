// hold, bypass, delete and undo for a date whose cycles are still to open.
import { fold, isPattern, listNames } from '@estafet/shared/names';
import { listChanges } from '../../messages/changes.ts';
import { type DateChange, type FlagChange, isEdit, planWith } from '../../state/changes.ts';
import type { Flag } from '../../state/cycle-records.ts';
import { planOn } from '../../state/dated-versions.ts';
import type { Facts } from '../../state/facts.ts';
import { openingOf } from '../../state/openings.ts';
import { conflict } from '../address.ts';
import type { Answer, Context } from '../command.ts';
import { checkConsequences, type FlagCommand, flagFor, NEWS } from '../flag-rules.ts';
import { pickChanged, takeBack } from './take-back.ts';
import {
  answerFor,
  checkConfirmed,
  extentWarnings,
  findTarget,
  findTargetToChange,
  matchingWorkloads,
  nameOf,
  originOf,
  pickForDate,
  replaceChanges,
  type Target,
} from './target.ts';

export function* flagDate(context: Context, command: FlagCommand): Facts<Answer> {
  if (command.verb === 'undo') return yield* undoOnDate(context, command);
  const target = findTargetToChange(context, command);
  const { table, date, changes } = target;
  const workloads = pickForDate(target, command);
  const names = workloads.map(({ name }) => name);
  const flags = flagsOn(target);
  const plan = planWith(planOn(table, date), changes.filter(isEdit));
  const isDeleted = (name: string): boolean => flags.get(fold(name)) === 'delete';
  const warnings = checkConsequences(plan, workloads, command, isDeleted, () => true);
  yield* setFlags(context, target, command, names, () => flagFor(command));
  const summary = `${listNames(names)}: ${NEWS[command.verb]} for ${nameOf(target)}, which has not started.`;
  return answerFor(target, names, summary, [...warnings, ...extentWarnings(target)]);
}

/** By folded name, the flags that a cycle would open with. */
function flagsOn(
  { state, table, date, current }: Target,
  set = openingOf(state, table, date).flags,
): Map<string, Flag['kind'] | undefined> {
  return new Map([
    ...current.workloads.map(({ name, flag }) => [fold(name), flag] as const),
    ...set.map(({ workload, flag }) => [fold(workload), flag?.kind] as const),
  ]);
}

/** Where `flagOf` gives undefined, the date is left with no flag of its own. */
function* setFlags(
  context: Context,
  target: Target,
  command: FlagCommand,
  names: string[],
  flagOf: (name: string) => Flag | null | undefined,
): Facts {
  const picked = new Set(names.map(fold));
  const isKept = ({ key, workload }: DateChange): boolean => key !== 'flag' || !picked.has(fold(workload));
  const set = names.flatMap((workload): FlagChange | [] => {
    const flag = flagOf(workload);
    return flag === undefined ? [] : { workload, key: 'flag', flag, ...originOf(context, command) };
  });
  yield* replaceChanges(target, [...target.changes.filter(isKept), ...set], {
    now: context.now,
    misfits: target.misfits.filter(isKept),
    lead: `${nameOf(target)} cannot be changed.`,
  });
}

/** It lifts the date's own flag first, then for that date a standing one, and then takes back the rest. */
function* undoOnDate(context: Context, command: FlagCommand): Facts<Answer> {
  const target = findTarget(context, command);
  if (command.changes) return yield* takeBack(context, target, command);
  const standing = flagsOn(target, target.table.record.flags);
  const own = pickChanged(target, command, (change) => change.key === 'flag' && change.flag !== null);
  if (own.length > 0) {
    yield* setFlags(context, target, command, own, () => undefined);
    const still = own.flatMap((name) => (standing.get(fold(name)) ? `${name} (${standing.get(fold(name))})` : []));
    const picked = new Set(own.map(fold));
    const kept = target.changes.filter((change) => isEdit(change) && picked.has(fold(change.workload)));
    return answerFor(target, own, `${listNames(own)}: ${NEWS.undo} for ${nameOf(target)}.`, [
      ...(still.length > 0 ? [`Every cycle flags ${listNames(still)}. To lift that for this date, undo again.`] : []),
      ...keptWarnings(kept),
    ]);
  }
  const flags = flagsOn(target);
  const isInTable = isPattern(command.workload) || flags.has(fold(command.workload));
  const flagged = (isInTable ? matchingWorkloads(target.current, command) : [])
    .map(({ name }) => name)
    .filter((name) => flags.get(fold(name)));
  if (flagged.length === 0 && !isPattern(command.workload)) return yield* takeBack(context, target, command);
  if (flagged.length === 0) throw noFlagAmong(command.workload, nameOf(target));
  checkConfirmed(command, flagged);
  yield* setFlags(context, findTargetToChange(context, command), command, flagged, () => null);
  const summary = `${listNames(flagged)}: ${NEWS.undo} for ${nameOf(target)}. Other dates keep the flag.`;
  return answerFor(target, flagged, summary, extentWarnings(target));
}

function noFlagAmong(pattern: string, place: string): Error {
  return conflict(`Nothing that matches "${pattern}" has a flag in ${place}. To take back alterations, add --changes.`);
}

/** To lift a hold must not take from a workload what it was held for. */
export function keptWarnings(changes: DateChange[]): string[] {
  const alterations = changes.filter(({ key }) => key !== 'add');
  return alterations.length > 0 ? [`This stays: ${listChanges(alterations)}. To take it back, add --changes.`] : [];
}
