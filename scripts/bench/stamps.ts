// Times as the jobs themselves saw them, so that no contender is judged by its own clock.
import { readFileSync, rmSync } from 'node:fs';
import type { Contender } from './baselines.ts';
import type { Trial } from './trial.ts';

export const STAMP = 'date +%s%N >> stamps';

/** A contender's turn gives its stamps, in order, as milliseconds from the first. */
export function stamped(
  trial: Trial,
  expected: number,
  contender: Contender | undefined,
): (() => Promise<number[]>) | undefined {
  if (!contender) return undefined;
  return async () => {
    rmSync(trial.path('stamps'), { force: true });
    await contender();
    return readStamps(trial, expected);
  };
}

function readStamps(trial: Trial, expected?: number): number[] {
  const stamps = readFileSync(trial.path('stamps'), 'utf8').trim().split('\n').map(BigInt);
  if (expected !== undefined && stamps.length !== expected) {
    throw new Error(`The jobs wrote ${stamps.length} stamps, not ${expected}.`);
  }
  const first = stamps.reduce((least, stamp) => (stamp < least ? stamp : least));
  return stamps.map((stamp) => Number(stamp - first) / 1e6).sort((a, b) => a - b);
}

export function gapsOf(stamps: number[]): number[] {
  return stamps.slice(1).map((stamp, index) => stamp - (stamps[index] ?? NaN));
}

export function spanOf(stamps: number[]): number {
  return stamps.at(-1) ?? NaN;
}
