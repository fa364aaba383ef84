// What a workload's status does not tell of its flags, in the same words for the shell and the web console.
import type { WorkloadView } from './shapes/cycles.ts';

export type Flagged = Pick<WorkloadView, 'status' | 'flag' | 'standingFlag'>;

const STATUS = { hold: 'held', bypass: 'bypassed', delete: 'deleted' } as const;

/** Such as `to be bypassed` and `held in later cycles`. */
export function flagNotes({ status, flag, standingFlag }: Flagged): string[] {
  const notes: string[] = [];
  if (flag && status !== STATUS[flag])
    notes.push(status === 'waiting' ? `to be ${STATUS[flag]}` : `${STATUS[flag]} if it is to run`);
  if (standingFlag) notes.push(`${STATUS[standingFlag]} in later cycles${standingFlag === flag ? ' too' : ''}`);
  return notes;
}
