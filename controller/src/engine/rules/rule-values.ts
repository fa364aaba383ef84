// `&value(JOB.NAME)` in a rule's action: a value of the cycle in which the event happened.
import { valuesNamedIn } from '../../console-line/placeholders.ts';
import type { Action } from '../../table/definition.ts';
import { textsTakingValues } from '../../table/rule-texts.ts';
import { findWork } from '../state/lookup.ts';
import type { Notice } from '../state/notices.ts';
import { mayHear } from '../state/reach.ts';
import type { Occurrence } from '../state/site-records.ts';
import type { State } from '../state/state.ts';
import { valueIn, valuesOf } from '../state/values.ts';

/** A mail about a failure must go out all the same. */
const NOT_SET = '(not set)';

/** The event, with the values that the action names. */
export function occurrenceFor(state: State, notice: Notice, action: Action): Occurrence {
  const named = textsTakingValues(action).flatMap(valuesNamedIn);
  if (named.length === 0) return notice.occurrence;
  const cycle = state.cycles.get(notice.cycle?.id ?? '');
  const isHeard = cycle !== undefined && mayHear(notice.table.record, cycle.head.table);
  const values = named.map(({ key, job = notice.job ?? '', name }) => {
    const source = isHeard ? findWork(cycle, job) : undefined;
    return [key, (source && valueIn(valuesOf(source.record), name)) ?? NOT_SET] as const;
  });
  return { ...notice.occurrence, values: Object.fromEntries(values) };
}
