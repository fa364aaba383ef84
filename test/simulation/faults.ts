// What goes wrong. A seed uses only some of the kinds, so that each kind also gets runs to itself.
import type { Dice } from './dice.ts';
import { WORDS } from './tables.ts';
import { PLANTED } from './timeline.ts';
import type { World } from './world.ts';

/** No fault lasts longer. */
const LONGEST_FAULT_MS = 14_000;

/** After these the referee can be sure of less, so most seeds go without them. */
const RARE = ['store restored', 'store loses commits'];

const lasting = ({ dice }: World) => dice.pick([300, 1500, 4000, LONGEST_FAULT_MS]);
const leading = ({ controllers, store, dice }: World) =>
  controllers.find(({ process }) => process === store.holder) ?? dice.pick(controllers);

function doomAgent(world: World, how: 'kill' | 'reboot') {
  const machine = world.dice.pick(world.agents);
  const strike = () => {
    world.timeline.count('agents killed at a write');
    if (how === 'kill') machine.process.kill();
    else machine.reboot();
  };
  machine.doom = { writesLeft: world.dice.between(1, 8), strike };
}

function resetConnections({ network, dice }: World) {
  for (const end of dice.some([...network.ends])) end.process.soon(() => end.destroy());
}

/** Both deciding and applying add to the agenda, so the throw may come in the middle of either. */
function throwInDecision(world: World) {
  const { leader, process } = leading(world);
  if (!leader) return;
  const list = world.dice.pick(Object.values(leader.state.agenda));
  list.add = () => {
    delete list.add;
    world.timeline.note(process.name, 'a decision throws');
    world.timeline.count('decisions that threw');
    // A schedule or rule that was set aside is taken up again by the next term.
    world.endFaultAfter(lasting(world), () => process.kill());
    throw new Error(PLANTED);
  };
  world.endFaultAfter(4000, () => delete list.add);
}

export const FAULTS: Record<string, (world: World) => void> = {
  'controller killed': (world) => leading(world).process.kill(world.dice.percent(30)),
  'controller doomed': ({ store, dice }) => (store.writesLeft = dice.between(1, 6)),
  'controller paused': (world) => {
    const { process } = leading(world);
    process.pausedUntilMs = Math.max(process.pausedUntilMs, world.timeline.elapsedMs + lasting(world));
    world.store.missRenewal(process);
  },
  'controller cut off from the store': (world) => {
    world.store.cutOff(leading(world).process, lasting(world));
    // So that agents go to its successor, and come back to it.
    for (const afterMs of [2500, 4000, 6000]) world.timeline.after(afterMs, () => resetConnections(world));
  },
  'decision throws': throwInDecision,
  'store full': (world) => (world.store.fullUntilMs = world.timeline.elapsedMs + lasting(world)),
  'store loses answers': ({ store, dice }) => (store.lossPercent = dice.pick([0, 5, 20])),
  'clock set': ({ dice, controllers, agents }) => {
    dice.pick([...controllers, ...controllers, ...agents]).skewMs += dice.pick([-20_000, -3000, 3000, 70_000]);
  },
  // Finished cycles leave memory after a minute.
  'clocks leap': ({ controllers }) => controllers.forEach((machine) => (machine.skewMs += 65_000)),
  'clock far off': (world) => {
    world.clocks.setFarOff(lasting(world));
    for (const word of WORDS) world.dice.pick(world.agents).say(word);
  },
  'store restored': (world) => world.store.goBackAfter(lasting(world), 'restored'),
  'store loses commits': (world) => world.store.goBackAfter(lasting(world), 'lost'),
  'agent killed': ({ dice, agents }) => dice.pick(agents).process.kill(),
  'agent doomed': (world) => doomAgent(world, 'kill'),
  'agent stopped': ({ dice, agents }) => {
    const { process, agent, link } = dice.pick(agents);
    process.soon(() => void link!.stop().then(() => (agent!.close(), process.kill())));
  },
  'agent paused': (world) => {
    const machine = world.dice.pick(world.agents);
    const untilMs = Math.max(machine.process.pausedUntilMs, world.timeline.elapsedMs + lasting(world));
    machine.process.pausedUntilMs = untilMs;
    machine.wellSinceMs = Math.max(machine.wellSinceMs, untilMs);
  },
  'agent disk full': (world) => {
    const machine = world.dice.pick(world.agents);
    machine.fullUntilMs = world.timeline.elapsedMs + lasting(world);
    machine.wellSinceMs = Math.max(machine.wellSinceMs, machine.fullUntilMs);
  },
  'host rebooted': (world) =>
    world.dice.percent(50) ? doomAgent(world, 'reboot') : world.dice.pick(world.agents).reboot(),
  'agent data wiped': ({ dice, agents }) => dice.pick(agents).wipe(),
  'connections reset': resetConnections,
  'network loses writes': ({ network, dice }) => (network.lossPercent = dice.pick([0, 2, 10])),
  partition: (world) => {
    const { dice, network } = world;
    const [{ name: agent }, { name: controller }, forMs] = [dice.pick(world.agents), leading(world), lasting(world)];
    const ways = dice.pick(['both', 'both', 'up', 'down']);
    if (ways !== 'down') network.cut(agent, controller, forMs);
    if (ways !== 'up') network.cut(controller, agent, forMs);
  },
};

export function chooseFaults(dice: Dice) {
  const kinds = dice.some(Object.keys(FAULTS)).filter((kind) => !RARE.includes(kind) || dice.percent(50));
  return Array.from({ length: kinds.length > 0 ? dice.between(3, 16) : 0 }, () => dice.pick(kinds));
}

export function planFaults(world: World, withinMs: number) {
  const { dice, timeline } = world;
  for (const kind of world.outline.faults) {
    timeline.after(dice.below(withinMs), () => {
      timeline.note('fault', kind);
      timeline.count(kind);
      FAULTS[kind](world);
    });
  }
}

/** Ends the faults that would not end by themselves. */
export function endFaults({ network, store, agents }: World) {
  network.lossPercent = store.lossPercent = 0;
  store.writesLeft = Infinity;
  for (const machine of agents) machine.doom = undefined;
}
