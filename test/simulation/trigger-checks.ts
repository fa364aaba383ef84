// A workload starts, and is skipped, only as its table says. Quorums are counted afresh from the records, in the plainest
// way, as the engine's running counts are what is on trial.
import type { Run } from '../../controller/src/engine/state/cycle-records.ts';
import { isWaived } from '../../controller/src/engine/state/left-out.ts';
import { findWork } from '../../controller/src/engine/state/lookup.ts';
import type { Work } from '../../controller/src/engine/state/state.ts';
import { triggerKey } from '../../controller/src/engine/state/trigger-keys.ts';
import { judge, outcomeFor } from '../../controller/src/engine/state/verdicts.ts';
import { instantOn } from '../../controller/src/time/clock.ts';

function groupVerdicts(work: Work, now: number) {
  const { cycle, record, workload } = work;
  const verdictOf = (trigger) => {
    if (trigger.kind === 'job' && trigger.table === undefined) {
      const source = findWork(cycle, trigger.job)!.record;
      return judge(source, trigger, outcomeFor(source, trigger, cycle.head.pipelining));
    }
    if (isWaived(work, trigger)) return 'met';
    if (trigger.kind === 'time') return now >= instantOn(cycle.almanac, cycle.head.date, trigger.at) ? 'met' : 'open';
    return record.heard?.[triggerKey(trigger)]?.verdict ?? 'open';
  };
  return workload.after.map((triggers, group) => {
    const count = ({ atLeast = Infinity, of }) => {
      const left = of
        .map((part) => (typeof part === 'number' ? verdictOf(triggers[part]) : count(part)))
        .filter((verdict) => verdict !== 'gone');
      const isEnough = (...kinds) =>
        left.filter((each) => kinds.includes(each)).length >= Math.min(atLeast, left.length);
      return left.length === 0 ? 'gone' : isEnough('met') ? 'met' : isEnough('met', 'open') ? 'open' : 'never';
    };
    return count(workload.quorums?.[group] ?? { atLeast: 1, of: [...triggers.keys()] });
  });
}

const nameOf = ({ cycle, record }: Work) => `${record.name} of ${cycle.head.id}`;

export function startFault(work: Work, run: Run, count: (what: string) => void) {
  if (run.forced) return undefined;
  if (/, with \d+ of \d+ and without/.test(run.cause.text))
    count(/has come/.test(run.cause.text) ? 'starts at a cut-off' : 'starts at a quorum');
  const short = groupVerdicts(work, run.orderedAt).findIndex((verdict) => verdict === 'open' || verdict === 'never');
  return short < 0 ? undefined : `${nameOf(work)} started though its group ${short} was not met.`;
}

export function skipFault(work: Work, now: number, count: (what: string) => void) {
  if (groupVerdicts(work, now).includes('never')) return undefined;
  count('skips at the end of a window');
  const { cycle, workload, record } = work;
  const { expired, time } = workload.when ?? {};
  const isDue = expired === 'skip' && now > instantOn(cycle.almanac, cycle.head.date, time.to);
  return isDue && record.runs.length === 0 ? undefined : `${nameOf(work)} was skipped though it could still run.`;
}
