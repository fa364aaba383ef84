// A remedy is a sentence, the command that it stands before, and the same as a call for the web console.
import { sameName } from '@estafet/shared/names';
import type { OperationName } from '../contract/operations/index.ts';
import { commandOn } from '../engine/messages/spelling.ts';
import { isLoaded, tableOf } from '../engine/state/lookup.ts';
import { standingFlagOf } from '../engine/state/standing-flags.ts';
import type { State, Work } from '../engine/state/state.ts';
import type { Remedy } from '../contract/shapes/cycles.ts';

export function remedy(text: string, command: string, operation?: OperationName, input: object = {}): Remedy {
  return { text, command, action: operation ? { operation, input: { ...input } } : null };
}

export function act(
  state: State,
  work: Work,
  verb: OperationName,
  text: string,
  flags: string[] = [],
  input: object = {},
): Remedy {
  const { cycle, record } = work;
  const address = { table: cycle.head.table, cycle: cycle.head.id, workload: record.name };
  const command = commandOn(state, cycle, verb === 'release' ? 'resource release' : verb, record.name, ...flags);
  return remedy(text, command, verb, { ...address, ...input });
}

/** Where the table has since been given to the cycle without that step, the only way on is from the start. */
export function rerunWithoutStep(state: State, work: Work, step: string | undefined): Remedy | undefined {
  const { body } = work.workload;
  if (step === undefined || body.kind !== 'steps' || body.steps.some(({ name }) => sameName(name, step))) return;
  const text = `It no longer has step ${step}. Run it again from the start`;
  return act(state, work, 'rerun', text, ['--from-step', 'first'], { fromStep: 'first' });
}

/** Lifts its flag, and says so if later cycles keep one. */
export function lifting(state: State, work: Work, text: string): Remedy[] {
  if (!isLoaded(tableOf(state, work.cycle.head.table))) return [];
  const standing = standingFlagOf(state, work);
  if (standing === null) return [act(state, work, 'undo', text)];
  return [
    act(state, work, 'undo', `${text} (later cycles keep the ${standing})`),
    act(state, work, 'undo', 'Or lift it for later cycles too', ['--always'], { always: true }),
  ];
}

export function logsOf(state: State, { cycle, record }: Work, ...flags: string[]): Remedy[] {
  if (!record.runs.some(({ system, startedAt }) => system !== null && startedAt !== undefined)) return [];
  return [remedy('Read its output', commandOn(state, cycle, 'logs', record.name, ...flags))];
}
