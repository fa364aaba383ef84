// Real shell jobs on two real agents, beside make and BullMQ.
import { type Job, underBullmq, underMake } from '../baselines.ts';
import { type Figure, median, percentile, type Reach } from '../figures.ts';
import { Site } from '../site.ts';
import { gapsOf, spanOf, STAMP, stamped } from '../stamps.ts';
import { times, type Trial } from '../trial.ts';

type Race = Record<'estafet' | 'make' | 'bullmq', number[][]>;

export const systemOf = (index: number): string => (index % 2 === 0 ? 'east' : 'west');

export function chainOf(length: number): Job[] {
  return times(length, (index) => {
    return { name: `J${index}`, system: systemOf(index), run: STAMP, after: index > 0 ? [`J${index - 1}`] : undefined };
  });
}

export async function hop(trial: Trial): Promise<Figure[]> {
  const jobs = chainOf(trial.scaled(200));
  const stamps = await race(trial, jobs);
  const name = `Hop in a chain of ${jobs.length}`;
  return [
    compare(`${name}, median`, 'ms', stamps, (round) => median(gapsOf(round)), { atMost: 1.3 }, { atMost: 0.65 }),
    compare(`${name}, p99`, 'ms', stamps, (round) => percentile(gapsOf(round), 99), { atMost: 2 }),
  ];
}

export async function fanOut(trial: Trial): Promise<Figure[]> {
  const jobs = times(trial.scaled(600), (index) => ({ name: `J${index}`, system: systemOf(index), run: STAMP }));
  const rate = (round: number[]): number => ((round.length - 1) * 1000) / spanOf(round);
  const stamps = await race(trial, jobs);
  return [compare(`Fan-out of ${jobs.length}`, 'jobs/s', stamps, rate, { atLeast: 0.7 }, { atLeast: 1.4 })];
}

/** Each job starts when the first step of the one before has ended. No tree has that shape, and so no BullMQ flow. */
export async function pipeline(trial: Trial): Promise<Figure[]> {
  const [jobs, stepMs] = [5, trial.scaled(1000)];
  const sleep = `sleep ${stepMs / 1000}`;
  const [first, second] = [`${STAMP}; ${sleep}`, `${sleep}; ${STAMP}`];
  const workloads = times(jobs, (index) => ({
    ...{ name: `J${index}`, system: systemOf(index), after: index > 0 ? [`J${index - 1}.first`] : undefined },
    steps: Object.entries({ first, second }).map(([name, run]) => ({ name, run })),
  }));
  const targets = workloads.flatMap(({ name, system, after }) => [
    { name: `${name}.first`, system, run: first, after },
    { name: `${name}.second`, system, run: second, after: [`${name}.first`] },
  ]);
  const site = await siteWith(trial, workloads);
  const { estafet, make } = await trial.alternate(3, {
    estafet: stamped(trial, 2 * jobs, () => site.runCycle('bench')),
    make: stamped(trial, 2 * jobs, underMake(trial, targets)),
  });
  const beside = [
    { name: 'critical path', rounds: [(jobs + 1) * stepMs], reach: { atMost: 1.02 } },
    { name: 'make', rounds: make.map(spanOf) },
  ];
  return [{ name: 'Five jobs chained by step triggers', unit: 'ms', rounds: estafet.map(spanOf), beside }];
}

export async function siteWith(trial: Trial, workloads: object[]): Promise<Site> {
  const site = await Site.start(trial);
  await Promise.all(times(2, (index) => site.addAgent(systemOf(index))));
  await site.load('bench', { workloads });
  return site;
}

async function race(trial: Trial, jobs: Job[]): Promise<Race> {
  const site = await siteWith(trial, jobs);
  return trial.alternate(5, {
    estafet: stamped(trial, jobs.length, () => site.runCycle('bench')),
    make: stamped(trial, jobs.length, underMake(trial, jobs)),
    bullmq: stamped(trial, jobs.length, await underBullmq(trial, jobs)),
  });
}

function compare(
  name: string,
  unit: string,
  { estafet, make, bullmq }: Race,
  valueOf: (stamps: number[]) => number,
  ...[ofMake, ofBullmq]: Reach[]
): Figure {
  const beside = [
    { name: 'make', rounds: make.map(valueOf), reach: ofMake },
    { name: 'BullMQ', rounds: bullmq.map(valueOf), reach: ofBullmq },
  ];
  return { name, unit, rounds: estafet.map(valueOf), beside };
}
