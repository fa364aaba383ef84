import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { tablePath, workloadPath } from '../lib/paths.ts';
import type { OtherJob } from '../lib/types.ts';

/** A job of another cycle. Until that starts, the link leads to its table. One that may not be seen has no link. */
export function OtherJobLink({ job: { table, cycle, workload, status } }: { job: OtherJob }): ReactNode {
  const name = `${table} / ${workload}`;
  if (status === null) return name;
  return <Link href={cycle === null ? tablePath(table) : workloadPath({ table, cycle, workload })}>{name}</Link>;
}
