// A group of triggers as the rows of an outline, for the shell, reports and the web console alike. It loads no schema.
import type { QuorumView, TriggerView } from './shapes/cycles.ts';

export type TriggerRow<Trigger> = { depth: number } & (
  { trigger: Trigger; quorum?: undefined } | { quorum: QuorumView; trigger?: undefined }
);

const ORDER = ['open', 'never', 'met', 'gone'];

/** Each quorum, and under it its parts, those that are missing first. A group without one is only its triggers. */
export function triggerRows<Trigger extends TriggerView>(
  triggers: Trigger[],
  quorums: QuorumView[] = [],
): TriggerRow<Trigger>[] {
  if (quorums.length === 0) return triggers.map((trigger) => ({ depth: 0, trigger }));
  const rowsIn = (outer: number | undefined, depth: number): TriggerRow<Trigger>[] => [
    ...triggers
      .filter(({ quorum }) => quorum === outer)
      .sort((a, b) => ORDER.indexOf(a.state) - ORDER.indexOf(b.state))
      .map((trigger) => ({ depth, trigger })),
    ...quorums.flatMap((quorum, index) =>
      quorum.quorum === outer ? [{ depth, quorum }, ...rowsIn(index, depth + 1)] : [],
    ),
  ];
  return rowsIn(undefined, 0);
}

export function shownIn<Trigger>(row: TriggerRow<Trigger>): Trigger | QuorumView {
  return row.quorum ?? row.trigger;
}

export function isGroupMet(triggers: TriggerView[], [outermost]: QuorumView[] = []): boolean {
  return outermost ? outermost.state === 'met' : triggers.some(({ state }) => state === 'met');
}
