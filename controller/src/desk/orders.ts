// From commands to the engine, and from its answer to what every change answers.
import { Refusal } from '@estafet/shared/errors';
import { retiredCycleOf } from '../engine/commands/address.ts';
import type { Answer, Command } from '../engine/commands/command.ts';
import type { Archive } from '../engine/input.ts';
import type { Change } from '../operations/shapes/cycles.ts';
import type { Call } from './call.ts';
import { archiveOf } from './cycles.ts';

export function changeOf(answer: Answer, done = true): Change {
  const { summary, table = null, cycle = null, workloads = [], effects = [], warnings = [], errand = null } = answer;
  return { done, summary, table, cycle, workloads, effects, warnings, errand, plans: [] };
}

/** For commands that address no cycle. */
export function orderNow(call: Call, commands: Command[], dryRun = false, archives?: Archive[]): Change {
  return changeOf(call.leader.order({ commands, by: call.caller.name, archives }, { dryRun }), !dryRun);
}

/** `check` is the last word, in the same turn as the order. */
export async function order(call: Call, commands: Command[], dryRun = false, check?: () => void): Promise<Change> {
  const archives = new Map<string, Archive>();
  const retired = (): string[] => [...new Set(commands.flatMap((each) => retiredCycleOf(call.wholeState, each) ?? []))];
  // Another may leave memory while one is being read, or one may be recalled, changed and archived again.
  const stop = call.service.observe({
    committed: ({ decisions }) => decisions.forEach(({ retired }) => retired.forEach(({ id }) => archives.delete(id))),
  });
  try {
    for (let ids = retired(); ; ids = retired()) {
      const missing = ids.find((id) => !archives.has(id));
      if (missing !== undefined) {
        archives.set(missing, await archiveOf(call, missing));
        continue;
      }
      check?.();
      try {
        return orderNow(
          call,
          commands,
          dryRun,
          ids.flatMap((id) => archives.get(id) ?? []),
        );
      } catch (error) {
        // The tick that goes before an order may itself have sent the cycle to the archive. Nothing else has changed.
        if (!(error instanceof Refusal) || retired().every((id) => ids.includes(id))) throw error;
      }
    }
  } finally {
    stop();
  }
}
