// Quorums for people: how many are in, and which are missing.
import type { QuorumView, TriggerView } from '../contract/shapes/cycles.ts';
import { type Edge, quorumOf } from '../engine/state/plan.ts';
import { everyStanding, isChoice, namesStanding, type Standing, standingOf } from '../engine/state/quorums.ts';
import type { Cycle, Work } from '../engine/state/state.ts';
import { describeQuorum } from '../table/describe.ts';
import type { Verdict } from '../table/quorum.ts';

/** Undefined for a group without a quorum. */
export function groupStanding({ cycle }: Work, edges: Edge[]): Standing | undefined {
  const quorum = quorumOf(cycle.plan, edges);
  return quorum && standingOf(cycle, quorum, edges);
}

/** `36 of 38; missing: LOAD_S07, LOAD_S12, LOAD_S31; will not come: LOAD_S02`. */
export function describeCount(cycle: Cycle, standing: Standing): string {
  const { verdict, met, needed, total } = standing;
  const listed = (lead: string, wanted: Verdict): string[] => {
    const names = namesStanding(cycle, standing, [wanted]);
    return names === '' ? [] : [`${lead}: ${names}`];
  };
  const count = verdict === 'met' ? `${met} of all ${total}` : `${met} of ${needed}`;
  return [count, ...listed('missing', 'open'), ...listed('will not come', 'never'), ...listed('deleted', 'gone')].join(
    '; ',
  );
}

/** Of a group that has this verdict, the triggers that give it that. Those of a quorum that is decided otherwise do not. */
export function edgesBehind(work: Work, edges: Edge[], verdict: Verdict): Edge[] {
  const within = (standing: Standing): Edge[] =>
    standing.verdict === verdict ? [...standing.inner.flatMap(within), ...standing.edges] : [];
  const standing = groupStanding(work, edges);
  return (standing ? within(standing) : edges).filter(({ slot }) => work.cycle.tally.verdict(slot) === verdict);
}

/** A group as the API gives it. `pick` may leave out some of each quorum's own triggers. */
export function groupView<View extends TriggerView>(
  work: Work,
  edges: Edge[],
  viewOf: (edge: Edge) => View,
  pick = (own: Edge[]): Edge[] => own,
): { triggers: View[]; quorums: QuorumView[] } {
  const outermost = groupStanding(work, edges);
  if (!outermost) return { triggers: pick(edges).map(viewOf), quorums: [] };
  const standings = everyStanding(outermost);
  const quorums = standings.map((standing): QuorumView => {
    const { quorum, verdict, met, needed, total } = standing;
    const outer = standings.findIndex(({ inner }) => inner.includes(standing));
    return {
      ...{ state: verdict, expected: describeQuorum(quorum), met, needed, total },
      actual: isChoice(quorum) ? null : describeCount(work.cycle, standing),
      quorum: outer < 0 ? undefined : outer,
    };
  });
  const triggers = standings
    .flatMap((standing, quorum) => pick(standing.edges).map((edge) => ({ edge, quorum })))
    .sort((a, b) => a.edge.slot - b.edge.slot)
    .map(({ edge, quorum }) => ({ ...viewOf(edge), quorum }));
  return { triggers, quorums };
}
