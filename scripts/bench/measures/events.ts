// Step events made durable by one controller, beside what its store can write when nothing is decided.
import { createLogger } from '@estafet/shared/logging';
import { encodeList } from '../../../controller/src/documents/formats.ts';
import { openStore } from '../../../controller/src/store/open.ts';
import type { Figure, Reach } from '../figures.ts';
import { Fleet, systemName } from '../fleet.ts';
import { startRedis } from '../redis.ts';
import { Site } from '../site.ts';
import { timed, times, type Trial } from '../trial.ts';
import { cpuMs } from '../usage.ts';

const AGENTS = 20;
const STEPS = 20;
const EVENTS_PER_WRITE = 500;

export async function events(trial: Trial): Promise<Figure[]> {
  const figures = await onStore(trial, 'SQLite', undefined, { atLeast: 20_000 });
  if (!trial.includes('redis')) return figures;
  return [...figures, ...(await onStore(trial, 'Redis', `redis://127.0.0.1:${await startRedis(trial)}`))];
}

async function onStore(trial: Trial, name: string, redisUrl: string | undefined, reach?: Reach): Promise<Figure[]> {
  const jobs = trial.scaled(5000);
  const count = jobs * STEPS;
  const site = await Site.start(trial, { name, flags: redisUrl ? ['--redis', redisUrl] : [] });
  const fleet = await Fleet.join(trial, site, AGENTS);
  const steps = times(STEPS, (index) => ({ name: `step${index}`, run: 'true' }));
  await site.load('bench', {
    workloads: times(jobs, (index) => ({ name: `J${index}`, system: systemName(index % AGENTS), steps })),
  });
  const write = await bareWriter(trial, redisUrl && `${redisUrl}?prefix=bare`);
  const { controller, bare } = await trial.alternate<'controller' | 'bare', { rate: number; cpu?: number }>(3, {
    async controller() {
      const [stepsBefore, cpuBefore] = [await site.counted('estafet_steps_total'), cpuMs(site.controller.pid)];
      const ms = await timed(() => site.runCycle('bench'));
      const cpu = ((cpuMs(site.controller.pid) - cpuBefore) * 1000) / count;
      const committed = (await site.counted('estafet_steps_total')) - stepsBefore;
      if (committed !== count) throw new Error(`${committed} of ${count} step ends were committed.`);
      return { rate: (count * 1000) / ms, cpu };
    },
    bare: async () => ({ rate: (count * 1000) / (await timed(() => write(count))) }),
  });
  await fleet.stop();
  await site.controller.stop();
  return [
    {
      ...{ name: `Durable step events, ${name}`, unit: 'a second', rounds: controller.map(({ rate }) => rate), reach },
      beside: [{ name: 'bare writes', rounds: bare.map(({ rate }) => rate) }],
    },
    { name: `Controller's CPU for each, ${name}`, unit: 'µs', rounds: controller.map(({ cpu = NaN }) => cpu) },
  ];
}

/** Writes facts as the journal has them, made beforehand, through the store's own synced commit. */
async function bareWriter(trial: Trial, redisUrl: string | undefined): Promise<(count: number) => Promise<void>> {
  const store = await openStore({ dataFolder: trial.path('bare'), redisUrl, log: createLogger('bare', 'error') });
  trial.defer(() => store.close());
  const term = await store.tryLead({ id: 'bare', address: '127.0.0.1:1', url: 'http://127.0.0.1:1' });
  if (!term) throw new Error('The bare store has a leader already.');
  const at = Date.now();
  const result = { step: 'step10', number: 11, cc: 0, abend: null, failed: false, startedAt: at, endedAt: at };
  const fact = JSON.stringify({ type: 'step-ended', cycle: 'bench-20261221-1', workload: 'J1000', result });
  const facts = encodeList(times(EVENTS_PER_WRITE, () => fact));
  let position = 0;
  return async (count) => {
    for (let left = count; left > 0; left -= EVENTS_PER_WRITE) await term.commit({ position: ++position, facts }, []);
  };
}
