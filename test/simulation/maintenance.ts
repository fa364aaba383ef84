// Maintenance windows and alternates: what operators do with them, and what must hold whatever else happens.
import { ticketsIn } from '../../controller/src/engine/flow/lanes.ts';
import { expectedMs } from '../../controller/src/engine/state/durations.ts';
import { maintenanceOf } from '../../controller/src/engine/state/maintenance.ts';
import type { State, Work } from '../../controller/src/engine/state/state.ts';
import type { Command } from './operator.ts';
import { DATES, RESOURCES, UNITS } from './tables.ts';
import { START } from './timeline.ts';
import type { World } from './world.ts';

export const MAINTAINED = 'maintained';

export function planMaintenance(world: World, often: (times: number, act: () => void) => void) {
  const { dice, operator, agents, timeline } = world;
  if (!world.outline.hasMaintenance) return;
  often(dice.between(2, 10), () => operator.give(aMaintenanceCommand(world)));
  // Left to chance, few seeds would have work wait for a host that is away and has an alternate, or a window ahead.
  const [{ name: system }, other] = dice.percent(50) ? agents : agents.toReversed();
  if (!dice.percent(60)) return;
  const workloads = [
    { name: 'J0', system, run: 'work' },
    { name: 'J1', system, run: 'work', reroute: false },
    { name: 'JJ2', system, run: 'work', duration: '1h', deadline: '62m' },
  ];
  const text = JSON.stringify({ name: MAINTAINED, workloads });
  operator.give(['loadTables', { sources: [{ file: `${MAINTAINED}.json`, text }] }]);
  if (other) operator.give(['setAlternate', { system, alternate: other.name, afterMs: dice.pick([0, 500]) }]);
  const from = new Date(START + 600_000).toISOString();
  if (dice.percent(40)) operator.give(['routeSystem', { system, drained: true, from, forMs: 600_000 }]);
  timeline.after(dice.between(1000, 14_000), () => {
    if (other) agents.find(({ name }) => name === system)!.process.kill();
    timeline.after(300, () => operator.give(['start', { table: MAINTAINED, date: DATES[0] }]));
  });
}

function aMaintenanceCommand({ dice, agents, controllers, referee }: World): Command {
  const { pick, percent, between } = dice;
  const leading = pick(controllers.filter(({ leader }) => leader));
  const now = leading?.process.now();
  const from = now !== undefined && percent(80) ? new Date(now + between(-1, 8) * 1000).toISOString() : undefined;
  const timing = { from, forMs: from && percent(10) ? undefined : between(1, 6) * 1000, weekly: from && percent(25) };
  const system = pick(agents).name;
  const lanes = [...(leading?.leader!.state.lanes.values() ?? [])];
  const deferred = pick(ticketsIn(lanes.filter(({ hindrance }) => hindrance.isDeferred)))?.work;
  if (deferred && percent(60)) {
    const { cycle, record } = deferred;
    return [
      pick(['force', 'awaitMaintenance']),
      { table: cycle.head.table, cycle: cycle.head.id, workload: record.name },
    ];
  }
  const change = pick([{ available: false }, { quantity: between(0, UNITS) }]);
  const alternate: Command = ['setAlternate', { system, alternate: pick(agents).name, afterMs: pick([0, 500, 2000]) }];
  return pick<Command>([
    ['routeSystem', { system, drained: true, ...timing }],
    ['routeSystem', { system, drained: true, ...timing }],
    ['changeResource', { resource: pick(RESOURCES), ...change, ...timing }],
    ['cancelMaintenance', { window: between(1, referee.state.site.lastWindow ?? 1), once: percent(40) }],
    alternate,
    percent(70) ? alternate : ['removeAlternate', { system }],
  ]);
}

/** A window may lie years ahead or last for years, as the clock and odd commands have it. */
export function* endMaintenance(state: State): Generator<Command> {
  for (const { record } of [...state.systems.values(), ...state.resources.values()]) {
    const { open, planned } = maintenanceOf(record);
    for (const { made } of [...open, ...planned]) if (made) yield ['cancelMaintenance', { window: made.id }];
  }
}

/** The state is as it was before the fact. */
export function maintenanceFault(state: State, fact, work: Work | undefined, count: (what: string) => void) {
  const record = state.systems.get(fact.system)?.record;
  if (fact.type === 'agent-lost' && record!.maintenance?.open.length) return `${fact.system} is lost in its window.`;
  if (fact.type === 'alternate-set' && fact.whenAway?.isInForce && !record!.whenAway?.isInForce && record!.connected)
    return `The work of ${fact.system} has moved while it is connected.`;
  if (fact.alert?.kind === 'maintenance') count('questions about a window');
  if (fact.message?.text.includes('so its waiting work goes to')) {
    const { name, since, whenAway } = state.systems.get(fact.message.system)!.record;
    if (fact.message.at < (since ?? whenAway!.at) + whenAway!.afterMs) return `The work of ${name} has moved too soon.`;
  }
  if (fact.type !== 'run-ordered' || fact.run.system === null) return undefined;
  const { systems } = work!.workload;
  if (!systems.includes(fact.run.system) && systems.some((name) => isStoodInFor(state, name)))
    count('runs on an alternate');
  return routeFault(state, work!, fact.run) ?? windowFault(state, work!, fact.run);
}

const isStoodInFor = (state: State, system: string) => state.systems.get(system)?.record.whenAway?.isInForce;

/** Of a leader that has done all that is due. */
export function alternateFault(state: State, now: number, count: (what: string) => void) {
  if ([...state.lanes.values()].some(({ hindrance }) => hindrance.isDeferred)) count('jobs kept out of a window');
  for (const { record, workload } of ticketsIn([...state.lanes.values()]).map(({ work }) => work)) {
    if (workload.reroute === false && !record.next && workload.systems.every((name) => isStoodInFor(state, name)))
      count('jobs kept from an alternate');
  }
  for (const { record } of state.systems.values()) {
    const { name, connected, since = Infinity, alternate, whenAway } = record;
    if (!whenAway) continue;
    if (connected && whenAway.isInForce) return `${name} is back, and its work is not.`;
    const other = state.systems.get(whenAway.system)!.record;
    const isPlain = !alternate && !other.alternate && other.connected && other.since! <= since;
    if (!connected && isPlain && now >= since + whenAway.afterMs && !whenAway.isInForce)
      return `${name} has stayed away, and its work has not moved.`;
  }
}

function routeFault(state: State, { workload, record }: Work, { system }) {
  if (state.systems.get(system)!.remembered.size > 0 || state.site.history) return undefined;
  const named = [...workload.systems, record.next?.system, ...record.runs.map((run) => run.system)].filter(Boolean);
  const reached = new Set(named);
  for (const name of workload.reroute === false ? [] : reached) {
    const { alternate, whenAway, connected } = state.systems.get(name)?.record ?? {};
    const isMovable = !connected && (workload.reroute || (record.next?.from ?? 1) === 1);
    reached.add(alternate ?? (isMovable ? whenAway?.system : undefined));
  }
  if (!reached.has(system)) return `${record.name} started on ${system}, where nothing sends it.`;
}

function windowFault(state: State, { cycle, workload, record }: Work, { system: name, orderedAt, from, needs = [] }) {
  const system = state.systems.get(name)!;
  if (system.record.maintenance?.open.length) return `${record.name} started in a window of ${name}.`;
  if (record.maintenance?.choice === 'start' || system.remembered.size > 0) return undefined;
  const ms = from > 1 || workload.type === 'stc' ? 0 : (expectedMs(state.tables.get(cycle.head.table)!, workload) ?? 0);
  const closing = needs.flatMap(({ resource, amount }) => {
    const { planned = [] } = state.resources.get(resource.toLowerCase())?.record ?? {};
    return planned.filter(({ unavailable, quantity }) => unavailable || amount > (quantity ?? Infinity));
  });
  const met = [...(system.record.maintenance?.planned ?? []), ...closing].find(({ since }) => since < orderedAt + ms);
  if (met) return `${record.name} started, and is expected to run into window ${met.made.id}.`;
}
