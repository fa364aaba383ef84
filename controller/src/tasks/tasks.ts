// Work whose cost is up to whoever asks for it. Each task is a function of plain data, so that a thread can do it.
import type { Calendar, Instant, IsoDate } from '@estafet/shared/time/types';
import { required } from '../engine/state/lookup.ts';
import type { OutputOf } from '../contract/client.ts';
import type { Subject, WhatIf } from '../planning/scenario.ts';
import type { TableDefinition } from '../table/definition.ts';
import type { TableSource } from '../table/source.ts';
import { decodeDocument } from '../documents/formats.ts';
import type { Findings, Study } from './table-study.ts';

type Setting = Omit<Subject, 'table'>;

export interface Tasks {
  study: { input: Study; output: Findings };
  compare: { input: { name: string; before: TableSource; after: TableSource }; output: OutputOf<'diffTable'> };
  forecast: {
    input: { calendar: Calendar; from: IsoDate; to: IsoDate; usedUp: IsoDate[]; workload?: string };
    output: OutputOf<'forecast'>;
  };
  simulate: { input: { setting: Setting; whatIf: WhatIf; now: Instant }; output: OutputOf<'simulate'> };
  advise: { input: { setting: Setting; date?: IsoDate; now: Instant }; output: OutputOf<'advise'> };
}

export interface Task<Name extends keyof Tasks = keyof Tasks> {
  name: Name;
  input: Tasks[Name]['input'];
  /** The definitions that it works on, as the store keeps them: text passes between threads far faster than objects do. */
  tables: string[];
}

type Performers = {
  [Name in keyof Tasks]: (input: Tasks[Name]['input'], tables: TableDefinition[]) => Promise<Tasks[Name]['output']>;
};

// Each loads its own code, so that a thread starts soon.
const PERFORMERS: Performers = {
  async study(study, tables) {
    const { studyTables } = await import('./table-study.ts');
    return studyTables({ ...study, site: { ...study.site, tables } });
  },
  async compare({ name, before, after }, [old, now]) {
    const [{ changesBetween }, { diffSources }] = [await import('./table-study.ts'), await import('../table/diff.ts')];
    const changes = changesBetween({ ...required(old, 'table'), name }, { ...required(now, 'table'), name });
    return { changes, patch: diffSources(before, after) };
  },
  async forecast({ calendar, from, to, usedUp, workload }, [table]) {
    const { forecast, narrowed } = await import('../forecast/forecast.ts');
    return { ...forecast(narrowed(required(table, 'table'), workload), calendar, from, to, usedUp), calendar };
  },
  async simulate({ setting, whatIf, now }, [table]) {
    const { simulate } = await import('../planning/simulate.ts');
    return simulate({ ...setting, table: required(table, 'table') }, whatIf, now);
  },
  async advise({ setting, date, now }, [table]) {
    const { advise } = await import('../planning/advise.ts');
    return advise({ ...setting, table: required(table, 'table') }, date, now);
  },
};

export function perform<Name extends keyof Tasks>({ name, input, tables }: Task<Name>): Promise<Tasks[Name]['output']> {
  // The texts are let go of, as they may be large.
  const definitions = tables.splice(0).map((text) => decodeDocument<TableDefinition>(text, 'A loaded table'));
  return PERFORMERS[name](input, definitions);
}
