// This file imports nothing, so that the web console can use it.

/** What a workload waits for once its triggers are met: a system's slots, a resource, or the maintenance of either. */
export interface Delay {
  on: 'slot' | 'resource' | 'maintenance';
  name: string;
}

export function describeDelay({ on, name }: Delay): string {
  if (on === 'maintenance') return `the end of maintenance on ${name}`;
  return on === 'slot' ? `a slot on ${name}` : `the resource ${name}`;
}
