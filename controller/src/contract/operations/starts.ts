import { date, line, name, tentative } from '../shapes/basics.ts';
import * as starts from '../shapes/starts.ts';
import { change, command, flag, operation, read, TABLE, table } from './define.ts';

const STARTS = `${TABLE}/starts`;
const TIME = '`21:00`, `02:00+1`, `2026-12-22 02:00` or an instant';
const address = { ...table, date, at: line.optional().describe(`Which start, if the date has several: ${TIME}`) };

export const START_OPERATIONS = {
  startChanges: operation(
    read('/start-changes', 'Coming starts that were changed, suspended tables, and versions that are to come'),
    { table: name.optional() },
    starts.startChanges,
  ),
  plannedDate: operation(read(STARTS, 'The planned starts of one date'), { ...table, date }, starts.plannedDate),
  skipStart: command(change('POST', `${STARTS}/skip`, 'operator', 'Leave out a planned start'), {
    ...address,
    all: flag.describe('Every start of the date that is still to come'),
    ...tentative,
  }),
  addStart: command(change('POST', `${STARTS}/add`, 'operator', 'Plan a start that the schedule lacks'), {
    ...address,
    at: line.optional().describe(`By default the schedule's usual time: ${TIME}`),
    ...tentative,
  }),
  moveStart: command(change('POST', `${STARTS}/move`, 'operator', 'Give a planned start another time'), {
    ...address,
    to: line.describe(`A date, for the same time on that day, or ${TIME}`),
    ...tentative,
  }),
  undoStartChange: command(change('POST', `${STARTS}/undo`, 'operator', 'Undo a skip, an addition or a move'), {
    ...address,
    ...tentative,
  }),
  suspendTable: command(change('POST', `${TABLE}/suspend`, 'operator', 'Make no planned start until further notice'), {
    ...table,
    ...tentative,
  }),
  unsuspendTable: command(change('POST', `${TABLE}/unsuspend`, 'operator', 'Make planned starts again, from now on'), {
    ...table,
    ...tentative,
  }),
};
