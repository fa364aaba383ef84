// hold, bypass, delete and undo. They only set a flag: what follows from it is worked out in `examine`.
import { invalid } from '@estafet/shared/errors';
import { isPattern, listNames, matchesPattern, sameName } from '@estafet/shared/names';
import { branchesOpenedBy } from '../../table/bypass.ts';
import type { Workload } from '../../table/definition.ts';
import { isTriggered } from '../state/waits.ts';
import { commandLine, commandOn } from '../messages/spelling.ts';
import { describeStatus } from '../state/actuals.ts';
import type { Flag } from '../state/cycle-records.ts';
import type { Facts } from '../state/facts.ts';
import { about, findWork } from '../state/lookup.ts';
import { type Edge, isInside, type Plan } from '../state/plan.ts';
import { standingFlagOf } from '../state/standing-flags.ts';
import type { State, Work } from '../state/state.ts';
import { hasStarted, isSettled } from '../state/verdicts.ts';
import { conflict, findEntry, findOpenCycle, findTable, noSuch, pickWorks, requireWork, tooMany } from './address.ts';
import type { Answer, CommandDefinitions, Context, Selection } from './command.ts';
import { textMatcher } from './filter.ts';
import { answerAbout, namesOf } from './reruns.ts';

const NEWS = { hold: 'held', bypass: 'to be bypassed', delete: 'deleted', undo: 'no longer flagged' } as const;

function flagFor({ verb, cc, now }: FlagCommand): Flag | null {
  if (verb === 'undo') return null;
  return verb === 'bypass' ? { kind: verb, cc, now } : { kind: verb };
}

/** A hold can be put on what has run, so that a retry or a restart stops there. */
export function canFlag(verb: FlagCommand['verb'], { record }: Work): boolean {
  if (verb === 'undo') return record.flag !== undefined;
  return !hasStarted(record) || verb === 'hold';
}

interface FlagCommand extends Selection {
  verb: 'hold' | 'bypass' | 'delete' | 'undo';
  always?: boolean;
  cc?: number;
  now?: boolean;
  force?: boolean;
}

function* flag(context: Context, command: FlagCommand): Facts<Answer> {
  if (command.always) return yield* flagAlways(context, command);
  const { state } = context;
  const { verb, workload } = command;
  const { name, ledger } = findTable(state, command.table).record;
  if (ledger.length === 0) {
    throw conflict(
      `${name} has no cycle yet. For the cycles to come: ${commandLine(verb, name, workload, '--always')}`,
    );
  }
  const cycle = findOpenCycle(state, command);
  const works = pickWorks(
    cycle,
    command,
    (work) => canFlag(verb, work) && (verb === 'undo' || !hasStarted(work.record)),
  );
  for (const work of works) checkFits(state, verb, work);
  const isDeleted = (name: string): boolean => findWork(cycle, name)?.record.flag?.kind === 'delete';
  const isWaiting = (name: string): boolean => !hasStarted(requireWork(cycle, name).record);
  const warnings = checkConsequences(
    cycle.plan,
    works.map((work) => work.workload),
    command,
    isDeleted,
    isWaiting,
  );
  for (const { record } of works) {
    if (verb === 'hold' && hasStarted(record))
      warnings.push(`${describeStatus(record)}: the hold counts if it is to run again.`);
  }
  yield* flagWorks(works, flagFor(command), context.now);
  if (verb === 'bypass') warnings.push(...bypassWarnings(state, works, command));
  if (verb === 'undo') warnings.push(...standingWarnings(state, works));
  const proviso = verb === 'bypass' && !works.every(isTriggered) ? ' once its triggers are met' : '';
  return answerAbout(
    cycle,
    works,
    NEWS[verb] + (command.now ? ' without waiting for its triggers' : proviso),
    warnings,
  );
}

/** Something from outside its cycle, which may never come. */
function waitsForEvent(work: Work): boolean {
  const { plan, tally } = work.cycle;
  const isAwaited = ({ trigger, slot }: Edge): boolean =>
    !isInside(trigger) && trigger.kind !== 'time' && tally.verdict(slot) === 'open';
  return !isTriggered(work) && work.record.status !== 'avoided' && plan.groupsOf(work.index).flat().some(isAwaited);
}

/** When the bypass takes effect, where that may surprise. */
function bypassWarnings(state: State, works: Work[], { now }: FlagCommand): string[] {
  const cycle = works[0]?.cycle;
  if (!cycle) return [];
  const warnings: string[] = [];
  const pending = namesOf(works.filter(waitsForEvent));
  if (pending.length > 0)
    warnings.push(
      `The bypass of ${listNames(pending)} takes effect only when its triggers are met. To bypass it at once, add --now.`,
    );
  const sources = (now ? works : []).flatMap(({ workload }) => workload.after.flat().filter(isInside));
  const picked = new Set(works);
  const overtaken = [...new Set(sources.flatMap(({ job }) => findWork(cycle, job) ?? []))].filter(
    (work) => !isSettled(work.record) && !picked.has(work),
  );
  if (overtaken.length > 0)
    warnings.push(`What follows it no longer waits, through it, for ${listNames(namesOf(overtaken))}.`);
  if (cycle.head.halted !== undefined)
    warnings.push(`Nothing is bypassed while the cycle is halted. To go on: ${commandOn(state, cycle, 'resume')}`);
  return warnings;
}

function standingWarnings(state: State, works: Work[]): string[] {
  const flagged = works.filter((work) => standingFlagOf(state, work) !== null);
  const names = flagged.map((work) => `${work.record.name} (${standingFlagOf(state, work)})`);
  return names.length > 0 ? [`Later cycles still flag ${listNames(names)}. To lift that too, add --always.`] : [];
}

function checkFits(state: State, verb: FlagCommand['verb'], work: Work): void {
  if (canFlag(verb, work)) return;
  const { cycle, record } = work;
  if (verb === 'undo')
    throw conflict([`${record.name} has no flag to lift.`, ...standingWarnings(state, [work])].join(' '));
  const [words, other] =
    record.status === 'running' ? ['To stop it', 'cancel'] : ['To go on as if it had ended ok', 'complete'];
  const remedy = record.status === 'ok' ? '' : ` ${words}: ${commandOn(state, cycle, other, record.name)}`;
  throw conflict(`${describeStatus(record)}, so it is too late to ${verb} it.${remedy}`);
}

function* flagWorks(works: Work[], flag: Flag | null, now: number): Facts {
  for (const work of works) {
    yield { type: 'workload-flagged', ...about(work), flag };
    // Its stand-in result may be another now.
    if (work.record.status === 'bypassed')
      yield { type: 'workload-marked', ...about(work), status: 'waiting', at: now };
  }
}

/** Refuses a delete that would let a workload start at once, and returns the warnings. */
function checkConsequences(
  plan: Plan,
  workloads: Workload[],
  { verb, cc, force }: FlagCommand,
  wasDeleted: (name: string) => boolean,
  isWaiting: (name: string) => boolean,
): string[] {
  if (verb === 'bypass' && cc === undefined) return [...branchesOpenedBy(plan.table, workloads).values()];
  if (verb !== 'delete') return [];
  const picked = new Set(workloads.map(({ name }) => plan.indexOf(name)));
  const isDeleted = (name: string): boolean => picked.has(plan.indexOf(name)) || wasDeleted(name);
  const targets = new Set([...picked].flatMap((index) => plan.edgesFrom(index).map(({ target }) => target)));
  const freed = [...targets]
    .flatMap((target) => plan.table.workloads[target] ?? [])
    .filter(
      ({ name, after }) =>
        isWaiting(name) && !isDeleted(name) && after.flat().every((each) => isInside(each) && isDeleted(each.job)),
    )
    .map(({ name }) => name);
  if (freed.length === 0) return [];
  const consequence = `That leaves ${listNames(freed)} with no trigger, free to start at once.`;
  if (!force) throw conflict(`${consequence} If that is meant, add --force; to keep the order, use bypass.`);
  return [consequence];
}

/** For the cycles to come, and for those that have not ended from the named one on: by default, the newest. */
function* flagAlways({ state, now }: Context, command: FlagCommand): Facts<Answer> {
  const { verb, workload: typed, system, status, several } = command;
  const { record, plan } = findTable(state, command.table);
  const isAddressed = command.date !== undefined || command.cycle !== undefined;
  const first = isAddressed ? record.ledger.indexOf(findEntry(state, command)) : -1;
  if (status) throw invalid('--status picks within one cycle, so it cannot go with --always.');
  for (const name of command.names ?? []) {
    if (plan.indexOf(name) < 0) throw noSuch(`workload of ${record.name} named`, name, []);
  }
  const workloads = plan.table.workloads
    .filter(textMatcher(command))
    .filter(
      ({ name, systems }) =>
        matchesPattern(typed, name) && (system === undefined || systems.some((each) => sameName(each, system))),
    );
  const names = workloads.map(({ name }) => name);
  if (names.length === 0) {
    throw noSuch(
      `workload of ${record.name} ${isPattern(typed) ? 'matching' : 'named'}`,
      typed,
      plan.table.workloads.map(({ name }) => name),
    );
  }
  if (names.length > 1 && !several) throw tooMany(typed, names);
  const isDeleted = (name: string): boolean =>
    record.flags.some((set) => set.flag?.kind === 'delete' && sameName(set.workload, name));
  const warnings = checkConsequences(plan, workloads, command, isDeleted, () => true);

  for (const workload of names) yield { type: 'table-flagged', table: record.name, workload, flag: flagFor(command) };
  for (const { id } of record.ledger.slice(first)) {
    const cycle = state.cycles.get(id);
    if (!cycle || cycle.head.endedAt !== undefined) continue;
    const works = names
      .flatMap((name) => findWork(cycle, name) ?? [])
      .filter((work) => verb === 'undo' || !hasStarted(work.record));
    yield* flagWorks(works, flagFor(command), now);
    if (verb === 'bypass') warnings.push(...bypassWarnings(state, works, command));
  }
  return {
    summary: `${listNames(names)}: ${NEWS[verb]}, in every cycle from now on.`,
    table: record.name,
    workloads: names,
    warnings: [...new Set(warnings)],
  };
}

export const FLAG_COMMANDS = {
  hold: { run: flag, addressesCycle: true },
  bypass: { run: flag, addressesCycle: true },
  delete: { run: flag, addressesCycle: true },
  undo: { run: flag, addressesCycle: true },
} satisfies CommandDefinitions;
