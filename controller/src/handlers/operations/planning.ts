// What a table would do.
import { SERVICE_LIMITS } from '@estafet/shared/limits';
import { businessDate } from '../../time/clock.ts';
import { findTable } from '../../engine/commands/address.ts';
import { subjectFromState } from '../../planning/from-state.ts';
import type { Subject } from '../../planning/scenario.ts';
import type { Tasks } from '../../tasks/tasks.ts';
import type { Call, Handlers } from '../call.ts';
import { inTurn, runTask, storedTexts } from '../costly-work.ts';
import { requireAlmanac } from './tables.ts';

type Names = 'simulate' | 'advise';

function plan<Name extends Names>(
  call: Call,
  name: Name,
  tableName: string,
  inputFor: (setting: Omit<Subject, 'table'>) => Tasks[Name]['input'],
): Promise<Tasks[Name]['output']> {
  return inTurn(call, 'simulations', async () => {
    const { state } = call;
    const loaded = findTable(state, tableName);
    requireAlmanac(state, loaded.plan.table);
    const { table, ...setting } = subjectFromState(state, tableName);
    const tables = await storedTexts(call, [loaded]);
    const input = inputFor(setting);
    const make = (): Promise<Tasks[Name]['output']> =>
      runTask(call, { name, input, tables }, SERVICE_LIMITS.planningMs);
    // The time only tells which date is meant when none is given.
    const now = businessDate({ calendar: setting.calendar, timezone: table.timezone }, input.now);
    return call.tools.keptPlans.answer([name, tables, { ...input, now }], table.workloads.length, make);
  });
}

export const planningHandlers: Handlers<Names> = {
  simulate: ({ table, ...whatIf }, call) =>
    plan(call, 'simulate', table, (setting) => ({ setting, whatIf, now: call.now })),
  advise: ({ table, date }, call) => plan(call, 'advise', table, (setting) => ({ setting, date, now: call.now })),
};
