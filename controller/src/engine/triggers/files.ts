// Agents report every version of a file that matches. Each version triggers each workload and rule once, whenever it
// came: a file that arrives before its cycle, or while the controller is down, is not lost.
import { fold, sameName } from '@estafet/shared/names';
import type { Instant } from '@estafet/shared/time/types';
import type { Facts } from '../state/facts.ts';
import { about, workAt } from '../state/lookup.ts';
import { variablesOf } from '../state/notices.ts';
import type { FileRecord } from '../state/site-records.ts';
import type { Cycle, State, System, Work } from '../state/state.ts';
import { listenerKey } from '../state/trigger-keys.ts';
import { listenersOf } from '../state/listeners.ts';

function userOf({ cycle, record }: Work): string {
  return fold(`${cycle.head.table}/${record.name}`);
}

export function presentFiles(state: State, listener: string): FileRecord[] {
  return [...(state.files.get(listener)?.values() ?? [])].filter(({ goneAt }) => goneAt === undefined);
}

export function* offerToCycle(cycle: Cycle, listener: string, files: FileRecord[], now: Instant): Facts {
  for (const { slot, target } of cycle.plan.listening.get(listener) ?? []) {
    const work = workAt(cycle, target);
    const by = userOf(work);
    if (cycle.tally.verdict(slot) !== 'open' || !['waiting', 'held'].includes(work.record.status)) continue;
    // A file that has met another of its triggers, or this one before an edit, is still its own.
    const own = filesHeardBy(work).find((heard) => files.some(({ path }) => path === heard.path));
    const path = (own ?? files.find(({ usedBy }) => !usedBy.includes(by)))?.path;
    if (path === undefined) continue;
    const values = variablesOf({ text: path, arg: path, file: path });
    yield { type: 'file-used', listener, path, by, used: true };
    yield {
      type: 'trigger-judged',
      ...about(work),
      key: listener,
      heard: { verdict: 'met', at: now, actual: `file ${path}`, values },
    };
  }
}

function filesHeardBy({ record }: Work): { listener: string; path: string }[] {
  return Object.entries(record.heard ?? {}).flatMap(([listener, { values }]) =>
    values?.ESTAFET_FILE === undefined ? [] : [{ listener, path: values.ESTAFET_FILE }],
  );
}

/** The job reads the file as it is now, which may be a later version than the one that triggered it. */
export function* useFilesOf(state: State, work: Work): Facts {
  const by = userOf(work);
  for (const file of filesHeardBy(work)) {
    const usedBy = state.files.get(file.listener)?.get(file.path)?.usedBy;
    if (usedBy && !usedBy.includes(by)) yield { type: 'file-used', ...file, by, used: true };
  }
}

/** A file that met the trigger of a workload that then never ran is left for the next cycle. */
export function* returnUnusedFiles({ plan, works }: Cycle): Facts {
  for (const work of plan.listening.size > 0 ? works : []) {
    const { runs, status, declared } = work.record;
    if (runs.length > 0 || status === 'bypassed' || declared) continue;
    for (const file of filesHeardBy(work)) {
      yield { type: 'file-used', ...file, by: userOf(work), used: false };
      // Should the workload be brought back, another cycle may have run for the file by then.
      yield { type: 'trigger-judged', ...about(work), key: file.listener, heard: null };
    }
  }
}

/** While a workload is deleted, skipped or expired, files pass it by. */
export function offerFilesAgain(state: State, { cycle, index }: Work): void {
  if (state.files.size === 0) return;
  for (const { trigger } of cycle.plan.groupsOf(index).flat()) {
    if (trigger.kind === 'file') state.agenda.fileListeners.add(listenerKey(trigger));
  }
}

/** They count as gone, but who has used them is remembered: the agent may report the same versions again. */
export function* forgetFilesOf(state: State, { record }: System, now: Instant): Facts {
  for (const listener of [...state.files.keys()]) {
    const trigger = listenersOf(state).byKey.get(listener)?.trigger;
    if (trigger?.kind === 'file' && sameName(trigger.system, record.name))
      yield* markGone(presentFiles(state, listener), now);
  }
}

export function* markGone(files: FileRecord[], now: Instant): Facts {
  for (const { listener, path } of files) yield { type: 'file-seen', listener, path, version: null, at: now };
}
