// The hop of a regular table while a year of another one is backfilled on the same agents.
import { addDays } from '@estafet/shared/time/dates';
import { type Figure, median, percentile } from '../figures.ts';
import { gapsOf, stamped } from '../stamps.ts';
import { times, type Trial, until } from '../trial.ts';
import { chainOf, siteWith, systemOf } from './jobs.ts';

const [DAYS, PARALLEL, JOBS_A_DATE] = [365, 4, 10];

export async function backfill(trial: Trial): Promise<Figure[]> {
  const chain = chainOf(trial.scaled(200));
  const site = await siteWith(trial, chain);
  const { client } = site;
  // Short, so that the controller has much to do. They sleep, so that the figure is not that of a full processor.
  const workloads = times(JOBS_A_DATE, (index) => ({
    ...{ name: `J${index}`, system: systemOf(index), run: 'sleep 0.05' },
    after: index > 0 ? [`J${index - 1}`] : undefined,
  }));
  await site.load('past', { workloads });
  const to = addDays(new Date().toISOString().slice(0, 10), -1);
  const request = { table: 'past', from: addDays(to, 1 - DAYS), to, parallel: PARALLEL, again: true };
  const runChain = stamped(trial, chain.length, () => site.runCycle('bench'));

  const { during, alone } = await trial.alternate(5, {
    async during() {
      await client.call('startBackfill', request);
      const stamps = await runChain?.();
      // This is refused if the backfill has ended, in which case part of the chain would have run alone.
      await client.call('cancelBackfill', { table: 'past' });
      await until('the last dates', async () => (await client.call('status', {})).queues.running === 0);
      return stamps ?? [];
    },
    alone: runChain,
  });
  const figure = (name: string, valueOf: (gaps: number[]) => number, reach?: { atMost: number }): Figure => ({
    ...{ name: `Hop during a backfill of ${DAYS} days, ${name}`, unit: 'ms' },
    rounds: during.map(gapsOf).map(valueOf),
    beside: [{ name: 'with no backfill', rounds: alone.map(gapsOf).map(valueOf), reach }],
  });
  return [figure('median', median, { atMost: 2 }), figure('p99', (gaps) => percentile(gaps, 99))];
}
