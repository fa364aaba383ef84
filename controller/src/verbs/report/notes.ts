// What a workload's status does not tell, as rows that the terminal and the HTML page both list.
import { flagNotes } from '../../contract/display.ts';
import type { Report } from '../../contract/shapes/cycles.ts';
import { clock } from '../text/layout.ts';

export function flagRows({ workloads }: Report): string[][] {
  return workloads.flatMap((workload) => flagNotes(workload).map((note) => [workload.name, note]));
}

export function lateRows({ workloads, startedAt }: Report): string[][] {
  return workloads.flatMap(({ name, late, deadline }) =>
    late && deadline ? [[name, `its deadline is ${clock(deadline, startedAt)}`]] : [],
  );
}

export function valueRows({ workloads }: Report): string[][] {
  return workloads.flatMap(({ name, values }) => Object.entries(values).map((entry) => [name, ...entry]));
}
