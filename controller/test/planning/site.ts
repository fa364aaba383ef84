// The tasks that play a site, on the state of a rig.
import { loadedTables } from '../../src/engine/state/lookup.ts';
import { planParts, plansOf, recordParts } from '../../src/engine/state/snapshot.ts';
import { encodeDocument } from '../../src/documents/formats.ts';
import { settingsOf } from '../../src/planning/from-state.ts';
import { rangeOf } from '../../src/planning/plan-range.ts';
import { playPlan, playSite, playTable } from '../../src/tasks/simulations.ts';
import { Rig } from '../engine/rig.ts';

const copyOf = (state) => [...planParts(plansOf(state)), ...recordParts(state)].map((part) => JSON.stringify(part));

export async function siteWith(tables: Record<string, string>, slots = 32) {
  const rig = new Rig(['a', 'b'], slots);
  for (const [name, text] of Object.entries(tables)) await rig.load(text, name);
  return rig;
}

export function whatIfOf({ state, now }: Rig, table: string, whatIf = {}) {
  return playTable({ copy: copyOf(settingsOf(state, [state.tables.get(table)])), table, whatIf, now });
}

/** With no names, the whole site's. */
export function nightOf({ state, now }: Rig, { named = [], reach = null, ...whatIf } = {}) {
  const tables = named.length > 0 ? named.map((name) => state.tables.get(name)) : loadedTables(state);
  return playSite({ copy: copyOf(settingsOf(state, tables)), named, sources: [], whatIf, reach, now });
}

export function planOf({ state, now, archives }: Rig, { from, to, ...request } = {}) {
  const past = [...archives.values()].map((text) => JSON.parse(text));
  const task = {
    ...{ copy: copyOf(state), now, tables: [], systems: [], reach: null, ...rangeOf({ from, to }, 'UTC', now) },
    archives: past.map(({ record }, definition) => ({ text: encodeDocument(record), table: record.table, definition })),
  };
  return playPlan(
    { ...task, ...request },
    past.map(({ table }) => table),
  );
}

const span = ({ startedAt, endedAt }) => `${startedAt.slice(11, 16)}-${endedAt?.slice(11, 16) ?? ''}`;

/** `feed/LOAD a 21:00-02:00`, from any of the three answers. */
export function runsIn(answer): string[] {
  const runs =
    answer.runs ??
    (answer.cycles ?? [answer]).flatMap(({ table, workloads }) =>
      workloads.flatMap((each) => (each.system && each.startedAt ? { ...each, table, workload: each.name } : [])),
    );
  return runs.map((run) => `${run.table}/${run.workload} ${run.system} ${span(run)}`);
}
