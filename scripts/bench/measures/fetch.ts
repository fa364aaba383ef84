// One large file from one real agent to another, beside a bare TLS relay of it.
import { randomBytes } from 'node:crypto';
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { makeIdentity } from '../../../controller/src/gateway/identity.ts';
import { type Figure, median } from '../figures.ts';
import { Site } from '../site.ts';
import { gapsOf, STAMP } from '../stamps.ts';
import { type Program, times, type Trial } from '../trial.ts';
import { memoryMb } from '../usage.ts';

const RELAY = fileURLToPath(new URL('../tls-relay.js', import.meta.url));
const MB = 1_000_000;

export async function fetchFile(trial: Trial): Promise<Figure[]> {
  const megabytes = trial.scaled(1000);
  for (let written = 0; written < megabytes; written++) appendFileSync(trial.path('large.bin'), randomBytes(MB));
  const site = await Site.start(trial);
  const programs = {
    sender: await site.addAgent('east'),
    controller: site.controller,
    receiver: await site.addAgent('west'),
  };
  const stamp = 'date +%s%N >> fetch-stamps';
  await site.load('fetch', {
    workloads: [
      { name: 'MAKE', system: 'east', run: stamp, outputs: ['large.bin'] },
      { name: 'USE', system: 'west', run: stamp, after: 'MAKE', fetch: { job: 'MAKE', file: 'large.bin', to: 'in/' } },
    ],
  });
  const chain = times(trial.scaled(200, 20), (index) => ({
    ...{ name: `J${index}`, system: index % 2 === 0 ? 'east' : 'west', run: STAMP },
    after: index > 0 ? `J${index - 1}` : undefined,
  }));
  await site.load('chain', { workloads: chain });
  const stampsOf = async (table: string, file: string): Promise<number[]> => {
    await site.runCycle(table);
    const stamps = readFileSync(trial.path(file), 'utf8').trim().split('\n');
    rmSync(trial.path(file));
    return stamps.map((each) => Number(each) / 1e6);
  };
  const hops = (): Promise<number[]> => stampsOf('chain', 'stamps');
  const fetched = (): Promise<number[]> =>
    stampsOf('fetch', 'fetch-stamps').finally(() => rmSync(trial.path('in'), { recursive: true }));

  // Memory comes first, while no process has grown for anything but its start.
  const before = Object.entries(programs).map(([role, { pid }]) => {
    writeFileSync(`/proc/${pid}/clear_refs`, '5');
    return { role, pid, mb: memoryMb(pid) };
  });
  await fetched();
  const memory = before.map(({ role, pid, mb }): Figure => {
    const rounds = [memoryMb(pid, 'VmHWM') - mb];
    return { name: `Memory that it adds to the ${role}`, unit: 'MB', rounds, reach: { atMost: 64 } };
  });

  const { key, certificate } = await makeIdentity();
  writeFileSync(trial.path('key.pem'), key);
  writeFileSync(trial.path('cert.pem'), certificate);
  const { estafet, relay, usual, meanwhile } = await trial.alternate(3, {
    estafet: async () => median(gapsOf(await fetched())),
    relay: () => relayMs(trial),
    usual: async () => median(gapsOf(await hops())),
    meanwhile: async () => {
      const [[from = 0, to = 0], stamps] = await Promise.all([fetched(), hops()]);
      return median(gapsOf(stamps.filter((at) => at >= from && at <= to)));
    },
  });
  return [
    {
      ...{ name: `Fetch of ${megabytes} MB`, unit: 'ms', rounds: estafet },
      beside: [{ name: 'bare TLS relay', rounds: relay, reach: { atMost: 3 } }],
    },
    ...memory,
    {
      ...{ name: 'Hop meanwhile, median', unit: 'ms', rounds: meanwhile },
      beside: [{ name: 'with no fetch', rounds: usual, reach: { atMost: 2 } }],
    },
  ];
}

/** From the first connection to the last byte's write, as the receiver sees it. */
async function relayMs(trial: Trial): Promise<number> {
  const start = (...args: string[]): Promise<Program> => trial.launch(process.execPath, [RELAY, ...args]);
  const portOf = (program: Program): Promise<string> => program.prints(/(?<=port )\d+/);
  const receiver = await start('receive');
  const relay = await start('relay', await portOf(receiver));
  const sender = await start('send', await portOf(relay));
  const ms = Number(await receiver.prints(/(?<=took )[\d.]+/));
  for (const program of [sender, relay, receiver]) await program.stop();
  rmSync(trial.path('relayed.bin'));
  return ms;
}
