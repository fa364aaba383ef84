// A generation's full name is its group's and `.GnnnnVnn`. The numbers run to 9999 and begin again at 1.
import type { DataSet, GroupEntry } from './entry.ts';

const GENERATION = /^(.+)\.G(\d{4})V\d\d$/;
const HIGHEST = 9999;

export function baseOfGeneration(name: string): string | undefined {
  return GENERATION.exec(name)?.[1];
}

/** The full name that `(+1)`, `(0)` or `(-1)` stands for now, unless the group does not reach that far back. */
export function relativeGeneration(group: DataSet<GroupEntry>, relative: number): string | undefined {
  if (relative <= 0) return group.generations.at(relative - 1);
  const number = ((numberOf(group.generations.at(-1) ?? '') + relative - 1) % HIGHEST) + 1;
  return `${group.name}.G${String(number).padStart(4, '0')}V00`;
}

/** The group's generations once this one has joined them, and those that it pushes out. */
export function withGeneration(group: GroupEntry, name: string): { generations: string[]; rolledOff: string[] } {
  const others = group.generations.filter((other) => numberOf(other) !== numberOf(name));
  const firstNewer = others.findIndex((other) => isNewer(other, name));
  const all = others.toSpliced(firstNewer < 0 ? others.length : firstNewer, 0, name);
  const room = all.length > group.limit && group.isEmptying ? 1 : group.limit;
  const generations = all.slice(-room);
  return { generations, rolledOff: group.generations.filter((other) => !generations.includes(other)) };
}

function numberOf(name: string): number {
  return Number(GENERATION.exec(name)?.[2] ?? 0);
}

/** A low number is newer than one near the end of the range, as the numbers have then begun again. */
function isNewer(name: string, other: string): boolean {
  const lead = numberOf(name) - numberOf(other);
  return Math.abs(lead) > 8000 ? lead < 0 : lead > 0;
}
