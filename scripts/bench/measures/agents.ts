// Thousands of agents, each with runs in flight, through a restart of their controller.
import { setTimeout as pause } from 'node:timers/promises';
import { ENGINE_LIMITS, WEB_LIMITS } from '@estafet/shared/limits';
import { type Figure, number } from '../figures.ts';
import { Fleet, systemName } from '../fleet.ts';
import { Site } from '../site.ts';
import { timed, times, type Trial, until } from '../trial.ts';
import { cpuMs, memoryMb } from '../usage.ts';

const RUNS_EACH = 25;
const table = 'bench';
const limit = WEB_LIMITS.pageWorkloads;

export async function agents(trial: Trial): Promise<Figure[]> {
  const size = trial.scaled(2000);
  const jobs = times(size * RUNS_EACH, (index) => ({
    name: `J${index}`,
    system: systemName(index % size),
    run: 'true',
  }));
  // Long enough, at full size, for an agent that went unheard to be called lost.
  const watchMs = trial.scaled(ENGINE_LIMITS.agentGraceMs + 5000);
  const site = await Site.start(trial);
  trial.say(`connecting ${number(size)} agents`);
  const fleet = await Fleet.join(trial, site, size);
  fleet.holds = () => true;
  await site.load(table, {
    workloads: [...jobs, { name: 'LAST', after: jobs.slice(0, size).map(({ name }) => name) }],
  });
  trial.say(`starting ${number(jobs.length)} runs`);
  const startMs = await timed(async () => {
    await site.client.call('start', { table });
    await until('every run to be in flight', () => fleet.held.length === jobs.length);
    await fleet.acknowledged();
  });

  const answers = await questions(site, watchMs);
  const [linksLost, peak] = [fleet.connections - size, memoryMb(site.controller.pid, 'VmHWM')];
  const lostBefore = await lostAlerts(site);
  trial.say('restarting the controller');
  await site.kill();
  await fleet.disconnected();
  const returnMs = await timed(() => site.startAgain().then(() => fleet.connected()));
  const cpuBefore = cpuMs(site.controller.pid);
  const restMs = await timed(() => pause(watchMs));
  const restCpu = (100 * (cpuMs(site.controller.pid) - cpuBefore)) / restMs;
  const back = (await site.client.call('agents', {})).agents.filter(
    (agent) => agent.running === RUNS_EACH && agent.connected,
  );
  const lost = lostBefore + (await lostAlerts(site));
  fleet.release();
  const endMs = await timed(() => site.completes(table));
  const memory = Math.max(peak, memoryMb(site.controller.pid, 'VmHWM'));

  const figures: Figure[] = [
    { name: `starting ${number(jobs.length)} runs`, unit: 's', rounds: [startMs / 1000] },
    { name: 'ending them all at once', unit: 's', rounds: [endMs / 1000] },
    ...answers,
    { name: 'links lost', unit: '', rounds: [linksLost], reach: { atMost: 0 } },
    { name: '`agent-lost` alerts', unit: '', rounds: [lost], reach: { atMost: 0 } },
    { name: 'back after kill -9, with their runs', unit: '', rounds: [back.length], reach: { atLeast: size } },
    { name: 'from the restart until all are back', unit: 's', rounds: [returnMs / 1000] },
    { name: "controller's CPU at rest", unit: '% of a core', rounds: [restCpu] },
    { name: "controller's peak memory", unit: 'MB', rounds: [memory] },
  ];
  return figures.map((figure) => ({ ...figure, name: `${number(size)} agents: ${figure.name}` }));
}

/** What an operator asks, again and again for a while. */
async function questions(site: Site, forMs: number): Promise<Figure[]> {
  const { client } = site;
  const asked = Object.entries({
    why: () => client.call('why', { table, workload: 'LAST' }),
    status: () => client.call('status', {}),
    graph: () => client.call('graph', { table }),
    'list of workloads': () => client.call('report', { table, triggers: false }),
    'page of the list': () => client.call('workloads', { table, order: 'trouble', limit }),
    'page of the timeline': () => client.call('workloads', { table, order: 'timeline', limit }),
    'search by name': () => client.call('workloads', { table, order: 'match', find: '99', limit }),
    'page of a workload': () => client.call('workload', { table, workload: 'LAST' }),
    'list of agents': () => client.call('agents', {}),
    'console line': () => client.call('console', { line: 'STATUS' }),
  }).map(([name, ask]) => ({ name, ask, slowest: 0 }));
  const end = performance.now() + forMs;
  do {
    for (const question of asked) question.slowest = Math.max(question.slowest, await timed(question.ask));
    await pause(Math.min(1000, forMs));
  } while (performance.now() < end);
  return asked.map(({ name, slowest }) => {
    return { name: `slowest ${name}`, unit: 'ms', rounds: [slowest], reach: { atMost: 1000 } };
  });
}

function lostAlerts(site: Site): Promise<number> {
  return site.counted('estafet_alerts_total', '{kind="agent-lost"}');
}
