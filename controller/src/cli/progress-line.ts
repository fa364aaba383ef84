// One line on a terminal that says what a slow command is doing. It is gone before anything else is written.
import type { Doing } from '../verbs/session.ts';
import { clip, widthOf } from '../verbs/text/layout.ts';
import { styleOf } from '../verbs/text/style.ts';

const TICK_MS = 1000;

let shownColumns = 0;

function showProgress(doing: Doing, suffix = ''): void {
  const { lively, columns } = styleOf(process.stderr);
  if (!lively) return;
  clearProgress();
  const line = clip(`${typeof doing === 'string' ? doing : doing()}…${suffix}`, columns - 1);
  process.stderr.write(line);
  shownColumns = widthOf(line);
}

/** Steps back over it, and so spares a job's output that has not ended its line. */
export function clearProgress(): void {
  if (shownColumns > 0) process.stderr.write(`\x1b[${shownColumns}D\x1b[K`);
  shownColumns = 0;
}

/** Says nothing for a second, and then counts. */
export async function ifSlow<Result>(doing: Doing, work: () => Promise<Result>): Promise<Result> {
  const began = performance.now();
  const tick = (): void => showProgress(doing, ` ${Math.round((performance.now() - began) / 1000)} s`);
  const timer = setInterval(tick, TICK_MS).unref();
  try {
    return await work();
  } finally {
    clearInterval(timer);
    clearProgress();
  }
}

/** For work in this process, which may leave a timer no turn: it speaks at once. */
export function whileBusy<Result>(doing: Doing, work: () => Promise<Result>): Promise<Result> {
  showProgress(doing);
  return ifSlow(doing, work);
}
