// How several triggers are judged together. "Any" is a quorum of one, and "all" is a quorum of as many as there are.
// This file imports nothing, so that whoever judges triggers can use it.

/** A trigger is `gone` when the workload that it names was deleted. It then counts neither for nor against. */
export type Verdict = 'open' | 'met' | 'never' | 'gone';

/** A number in `of` is the place of a trigger in its group. */
export interface Quorum {
  /** Absent: all of them. */
  atLeast?: number;
  of: (number | this)[];
}

/** How many must be met, of those that are not gone. */
export function neededOf(atLeast: number | undefined, present: number): number {
  return Math.min(atLeast ?? present, present);
}

export function judgeQuorum(atLeast: number | undefined, met: number, open: number, never: number): Verdict {
  const needed = neededOf(atLeast, met + open + never);
  if (needed === 0) return 'gone';
  if (met >= needed) return 'met';
  return met + open >= needed ? 'open' : 'never';
}

/** Works a group's triggers up into one value, from the inside out. Without a quorum, any one of them is enough. */
export function foldGroup<Value>(
  quorum: Quorum | undefined,
  values: Value[],
  combine: (parts: Value[], atLeast: number | undefined) => Value,
): Value {
  if (!quorum) return combine(values, 1);
  const parts = quorum.of.map((part) =>
    typeof part === 'number' ? (values[part] as Value) : foldGroup(part, values, combine),
  );
  return combine(parts, quorum.atLeast);
}

export function judgeGroup(quorum: Quorum | undefined, verdicts: Verdict[]): Verdict {
  return foldGroup(quorum, verdicts, (parts, atLeast) => {
    const counts = { met: 0, open: 0, never: 0, gone: 0 };
    for (const verdict of parts) counts[verdict]++;
    return judgeQuorum(atLeast, counts.met, counts.open, counts.never);
  });
}

/** Of a group's triggers, the one whose coming meets it. Those that are undefined are gone. */
export function decidingOf<Trigger extends { at: number }>(
  quorum: Quorum | undefined,
  triggers: (Trigger | undefined)[],
): Trigger | undefined {
  return foldGroup(quorum, triggers, (parts, atLeast) => {
    if (parts.length === 1) return parts[0];
    const present = parts.filter((part) => part !== undefined);
    return present.sort((a, b) => (a.at === b.at ? 0 : a.at - b.at))[neededOf(atLeast, present.length) - 1];
  });
}

interface Remainder {
  left: number;
  outer?: Remainder;
}

/** Gives a function that takes each of a group's triggers as it is met, and says true for the one that meets the group. */
export function countdown(quorum: Quorum | undefined): (member: number) => boolean {
  const holders: Remainder[] = [];
  const enter = ({ atLeast, of }: Quorum, outer?: Remainder): void => {
    const remainder = { left: neededOf(atLeast, of.length), outer };
    for (const part of of) {
      if (typeof part === 'number') holders[part] = remainder;
      else enter(part, remainder);
    }
  };
  if (quorum) enter(quorum);
  const any = { left: 1 };
  const meet = (remainder: Remainder): boolean => --remainder.left === 0 && (!remainder.outer || meet(remainder.outer));
  return (member) => meet(holders[member] ?? any);
}
