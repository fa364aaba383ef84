// How a group with a quorum stands, part by part. This goes through all its triggers, so it is for telling people.
import { listNames } from '@estafet/shared/names';
import type { Trigger, TriggerQuorum } from '../../table/definition.ts';
import { describeTrigger, dottedName } from '../../table/describe.ts';
import { judgeQuorum, neededOf, type Verdict } from '../../table/quorum.ts';
import { triggerIn } from './dated-triggers.ts';
import { type Edge, isInside } from './plan.ts';
import type { Cycle } from './state.ts';

export interface Standing {
  quorum: TriggerQuorum;
  verdict: Verdict;
  met: number;
  needed: number;
  /** Without those that are gone. */
  total: number;
  /** Its own triggers, without those of the quorums inside it. */
  edges: Edge[];
  inner: Standing[];
}

/** `edges` are one group's. */
export function standingOf(cycle: Cycle, quorum: TriggerQuorum, edges: Edge[]): Standing {
  const own = quorum.of.flatMap((part) => (typeof part === 'number' ? (edges[part] ?? []) : []));
  const inner = quorum.of.flatMap((part) => (typeof part === 'number' ? [] : standingOf(cycle, part, edges)));
  const counts = { met: 0, open: 0, never: 0, gone: 0 };
  for (const { slot } of own) counts[cycle.tally.verdict(slot)]++;
  for (const { verdict } of inner) counts[verdict]++;
  const { met, open, never } = counts;
  const total = met + open + never;
  const verdict = judgeQuorum(quorum.atLeast, met, open, never);
  return { quorum, verdict, met, needed: neededOf(quorum.atLeast, total), total, edges: own, inner };
}

/** Itself, and then those inside it. */
export function everyStanding(standing: Standing): Standing[] {
  return [standing, ...standing.inner.flatMap(everyStanding)];
}

/** It is a plain `any`, of which a count would say nothing. */
export function isChoice({ atLeast, pattern }: TriggerQuorum): boolean {
  return atLeast === 1 && !pattern;
}

/** The first few of its own triggers that stand so, by their short names. */
export function namesStanding(cycle: Cycle, { edges }: Standing, verdicts: Verdict[]): string {
  const shortName = (trigger: Trigger): string => {
    if (isInside(trigger)) return dottedName(trigger);
    return trigger.kind === 'file' ? triggerIn(cycle, trigger).glob : describeTrigger(trigger);
  };
  const found = edges.filter(({ slot }) => verdicts.includes(cycle.tally.verdict(slot)));
  return listNames(found.map(({ trigger }) => shortName(trigger)));
}
