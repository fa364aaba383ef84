// What a table can do beyond running its own jobs, and so needs its loader's rights for.
import type { TableDefinition } from './definition.ts';

export function hasConsoleLines({ workloads, rules }: TableDefinition): boolean {
  return (
    workloads.some(
      ({ body, exceptions }) => body.kind === 'command' || exceptions?.some((each) => each.do === 'command'),
    ) || rules.some((rule) => rule.do.some(({ kind }) => kind === 'command'))
  );
}

export function tablesStartedBy({ workloads, rules }: TableDefinition): string[] {
  return [
    ...workloads.flatMap(({ recover = [] }) => recover.flatMap(({ before }) => before ?? [])),
    ...rules.flatMap((rule) => rule.do.flatMap((action) => (action.kind === 'start' ? action.table : []))),
  ];
}
