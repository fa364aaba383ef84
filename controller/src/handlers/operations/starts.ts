// Looking at planned starts, and at the changes to them.
import { SERVICE_LIMITS } from '@estafet/shared/limits';
import { findTable } from '../../engine/commands/address.ts';
import { planOn } from '../../engine/state/dated-versions.ts';
import { loadedTables } from '../../engine/state/lookup.ts';
import { timetableOf } from '../../engine/state/planned-starts.ts';
import { usedUpDatesOf } from '../../engine/time/schedules.ts';
import { addedNamesOf, withChangedWorkloads } from '../../forecast/changed-workloads.ts';
import { plannedDateOf, startChangesOf } from '../../views/starts.ts';
import type { Handlers } from '../call.ts';
import { inTurn, runTask, storedTexts } from '../costly-work.ts';
import { requireAlmanac } from './tables.ts';

export const startHandlers: Handlers<'startChanges' | 'plannedDate' | 'forecast'> = {
  startChanges: ({ table }, { state }) =>
    startChangesOf(state, table === undefined ? loadedTables(state) : [findTable(state, table)]),
  plannedDate: ({ table, date }, { state, now }) => plannedDateOf(state, findTable(state, table), date, now),
  forecast: ({ table: typed, ...asked }, call) =>
    inTurn(call, 'forecasts', async () => {
      const { state } = call;
      const table = findTable(state, typed);
      for (const date of [asked.from, asked.to]) requireAlmanac(state, planOn(table, date).table);
      const { name, version: inForce } = table.record;
      const timetable = timetableOf(state, table);
      const misses = table.record.misses.filter(({ omission }) => omission);
      const usedUp = usedUpDatesOf(state, table, asked.from, asked.to);
      const input = { ...asked, timetable, inForce, misses, usedUp, added: addedNamesOf(table) };
      const versions = timetable.versions.map(({ version }) => ({ record: { name, version } }));
      const tables = await storedTexts(call, versions);
      const forecast = await runTask(call, { name: 'forecast', input, tables }, SERVICE_LIMITS.planningMs);
      return withChangedWorkloads(forecast, {
        state,
        table: findTable(state, name),
        now: call.now,
        pattern: asked.workload,
      });
    }),
};
