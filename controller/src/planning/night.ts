// Plays one business date of a site, from a state that has no cycles. One table is the smallest such site.
import { fold, LOCAL_SYSTEM } from '@estafet/shared/names';
import { ALL_DAYS, DAY_MS } from '@estafet/shared/time/days';
import { addDays } from '@estafet/shared/time/dates';
import { formatDuration } from '@estafet/shared/time/durations';
import type { Instant, IsoDate } from '@estafet/shared/time/types';
import { Refusal } from '@estafet/shared/errors';
import { setWindowsBack } from '../engine/state/lapsed-windows.ts';
import { loadedTables, required, systemOf } from '../engine/state/lookup.ts';
import { Plan } from '../engine/state/plan.ts';
import { systemsNamedBy } from '../engine/state/plan-systems.ts';
import { almanacOrDefault } from '../engine/state/planned-starts.ts';
import type { Cycle, State, Table } from '../engine/state/state.ts';
import { businessDate, instantOn } from '../time/clock.ts';
import { describeUnheard, endlessWaitNote, notesOnNight } from './night-notes.ts';
import { type Player, playersOf, startsOf } from './night-starts.ts';
import { loadInto } from './playable.ts';
import { QueueLog } from './queue-log.ts';
import { type Scenario, scenarioOf, type WhatIf } from './scenario.ts';
import { recoveryStandInsFor, standInsFor } from './stand-ins.ts';
import { awaitedEvents, broughtBy, type Listener, supposedEvents } from './supposed-events.ts';
import { VirtualSite } from './virtual-site.ts';

export interface NightRequest {
  whatIf: WhatIf;
  /** The tables that are played whether or not their schedules select the date. */
  named: string[];
  /** One cycle of the one table is wanted. */
  isSingle?: boolean;
  /** Only these tables can be named, and only they are spoken of. */
  sees?: (table: string | undefined) => boolean;
  now: Instant;
}

interface Night {
  date: IsoDate;
  site: VirtualSite;
  queues: QueueLog;
  /** Those of the date that may be seen, in the order of their starts. */
  cycles: Cycle[];
  players: Player[];
  notes: string[];
}

const END_OF_TIME = ALL_DAYS.last * DAY_MS;

/** The state becomes the simulation's own. */
export async function playNight(state: State, request: NightRequest): Promise<Night> {
  const { whatIf, named, isSingle = false, sees = () => true, now } = request;
  const tables = loadedTables(state);
  const leading = state.tables.get(fold(named[0] ?? '')) ?? tables.find(({ record }) => sees(record.name));
  if (!leading?.plan) throw new Refusal('not-found', 'No table is loaded, so there is nothing to play.');
  const date = whatIf.date ?? businessDate(almanacOrDefault(state, { plan: leading.plan }), now);
  if (whatIf.standingFlags === false) for (const { record } of tables) if (sees(record.name)) record.flags = [];

  const players = playersOf(state, tables, { date, at: whatIf.at, named, isSingle });
  const seen = players.filter(({ definition }) => sees(definition.name));
  const definitions = players.map(({ definition }) => definition);
  const scenario = scenarioOf(
    seen.map(({ definition }) => definition),
    whatIf,
  );
  const { begin, firstStart, end } = spanOf(players, date, isSingle);
  const [standIns, recoveries] = [standInsFor(definitions), recoveryStandInsFor(definitions)];
  const unreal = new Set([...standIns, ...recoveries].map(({ name }) => fold(name)));
  for (const definition of [...recoveries, ...standIns]) loadInto(state, definition, begin);

  const isBrought = broughtBy(definitions);
  const listeners = seen.map((player): Listener => {
    const [start = firstStart] = startsOf(player);
    return { table: player.definition, calendar: player.almanac.calendar, date, start };
  });
  const isAll = (typed: string): boolean => typed.trim() === 'all';
  const typedEvents = whatIf.event ?? [];
  const events = typedEvents.flatMap((typed) => (isAll(typed) ? [] : supposedEvents(listeners, typed, isBrought)));

  let lastEvent = events.reduce((last, { at }) => Math.max(last, at), -Infinity);

  const isPlayed = ({ head }: Cycle): boolean => head.date === date && !unreal.has(fold(head.table));
  const queues = new QueueLog(state, sees);
  const site: VirtualSite = new VirtualSite(state, begin, {
    ...{ scenario, standIns: unreal },
    matters: ({ head }) => head.date === date,
    onDecided: isSingle ? undefined : () => queues.note(site.now),
    onOpened(cycle) {
      if (!typedEvents.some(isAll) || !isPlayed(cycle)) return;
      const listener = { table: cycle.plan.table, calendar: cycle.almanac.calendar, date, start: site.now };
      for (const supposed of awaitedEvents(listener, isBrought)) {
        site.suppose(supposed);
        lastEvent = Math.max(lastEvent, supposed.at);
      }
    },
  });
  for (const player of players) site.timings.shareAssumptions(player.definition);

  const restMs = isSingle ? 0 : site.spareDeadlineWatch();
  if (begin < now)
    for (const place of [...state.systems.values(), ...state.resources.values()]) setWindowsBack(place, begin);
  leadWithSchedules(site, players, date, end);
  if (!isSingle) supposeEarlierCycles(players, date, begin);
  connectAgents(site, players, scenario, firstStart);
  for (const { name } of standIns) site.at(begin, () => site.order({ verb: 'start', table: name, date }));
  for (const player of players) {
    const [start] = startsOf(player);
    const command = { verb: 'start', table: player.definition.name, date } as const;
    // The tick opens the cycle before any event of the same instant comes.
    if (start !== undefined) site.at(start, () => (player.byHand === undefined ? site.tick() : site.order(command)));
  }
  const unheard: string[] = [];
  for (const supposed of events) site.suppose(supposed, () => unheard.push(describeUnheard(supposed)));

  const isAtRest = ({ head, plan, running }: Cycle): boolean =>
    running === 0 &&
    head.status !== 'active' &&
    (head.status !== 'stuck' || (lastEvent < site.now && plan.table.closeAfterMs === undefined));
  const played = (): Cycle[] => [...site.cycles.values()].filter(isPlayed);
  await site.run((next) => {
    if (isSingle) return site.now >= firstStart && played().length > 0 && isAtRest(cycleStartedByHand(played()));
    return (
      next > Math.max(end, site.now) && [...state.cycles.values()].every((each) => !isPlayed(each) || isAtRest(each))
    );
  });

  const cycles = played().filter(({ head }) => sees(head.table));
  const isStillActive = (isSingle ? [cycleStartedByHand(cycles)] : cycles).some(({ head }) => head.status === 'active');
  const notes = [
    ...notesOnNight({ date, site, cycles, players: seen, isSingle, sees, recoveries }),
    ...unheard,
    ...(restMs > 0
      ? [`On a site of this size, the alerts late and overdue are looked for only every ${formatDuration(restMs)}.`]
      : []),
    ...(isStillActive ? [endlessWaitNote(scenario)] : []),
  ];
  return { date, site, queues, cycles, players: seen, notes };
}

/** An exception may start the date afresh; a rule's start of the same table is another story. */
export function cycleStartedByHand(cycles: Cycle[]): Cycle {
  return required(
    cycles.findLast(({ head }) => ['operator', 'exception'].includes(head.origin.kind)),
    'cycle',
  );
}

/** A site's night is its whole business day, as a rule on a time of day may start a table. */
function spanOf(players: Player[], date: IsoDate, isSingle: boolean): Record<'begin' | 'firstStart' | 'end', Instant> {
  const inOrder = (times: Instant[]): Instant[] => times.sort((a, b) => a - b);
  const starts = inOrder(players.flatMap(startsOf));
  const days = players.map(({ almanac }) => instantOn(almanac, date, almanac.calendar.dayStart));
  const times = isSingle ? starts : inOrder([...starts, ...days, ...days.map((at) => at + DAY_MS - 1)]);
  const [begin = 0] = times;
  return { begin, firstStart: starts[0] ?? begin, end: times.at(-1) ?? begin };
}

/** Each schedule goes from its first start of the date. The next day's starts are made too, as they may be in the way. */
function leadWithSchedules(site: VirtualSite, players: Player[], date: IsoDate, end: Instant): void {
  const stop = ({ record }: Table): void => void (record.scheduledThrough = END_OF_TIME);
  for (const { record } of site.state.tables.values()) record.scheduledThrough = record.ruledThrough = site.now;
  site.lead();
  for (const { table, almanac, planned, byHand } of players) {
    const dayStart = instantOn(almanac, date, almanac.calendar.dayStart);
    table.record.ruledThrough = dayStart < site.now ? site.now : dayStart - 1;
    if (byHand === undefined)
      table.record.scheduledThrough = Math.min(planned[0]?.at ?? Infinity, dayStart + DAY_MS) - 1;
    else stop(table);
    site.state.agenda.tables.add(table);
  }
  if (players.some(({ byHand }) => byHand === undefined))
    site.at(end + DAY_MS, () => players.forEach(({ table }) => stop(table)));
}

/** A table that has a schedule has run before, which is what a trigger on its latest cycle finds until it starts again. */
function supposeEarlierCycles(players: Player[], date: IsoDate, begin: Instant): void {
  const triggers = players.flatMap(({ definition }) => definition.workloads.flatMap(({ after }) => after.flat()));
  const watched = new Set(
    triggers.flatMap((each) => (each.kind === 'job' && each.match === 'latest' ? fold(each.table ?? '') : [])),
  );
  for (const { table, definition } of players) {
    const key = fold(definition.name);
    if (!watched.has(key) || definition.schedule.length === 0) continue;
    const { version, ledger } = table.record;
    const times = { date: addDays(date, -1), openedAt: begin - DAY_MS, endedAt: begin - DAY_MS };
    ledger.push({ id: `${key}.earlier`, version, origin: 'schedule', status: 'complete', ...times });
  }
}

function connectAgents(site: VirtualSite, players: Player[], { absences }: Scenario, firstStart: Instant): void {
  const { state } = site;
  const named = players.flatMap(({ definition, table }) => [
    ...systemsNamedBy(definition === table.plan.table ? table.plan : new Plan(definition, 0)),
    ...definition.workloads.flatMap(({ recover = [] }) => recover.flatMap(({ system }) => system ?? [])),
  ]);
  for (const name of [LOCAL_SYSTEM, ...named]) systemOf(state, name);
  for (const [key, { record }] of [...state.systems]) {
    const { name, whenAway } = record;
    record.secretHash = '';
    const awayMs = absences.get(key);
    if (awayMs === undefined) site.connect(name);
    else if (awayMs < Infinity) site.at(firstStart + awayMs, () => site.connect(name));
    // Its alternate takes over some time after it has gone.
    if (awayMs !== undefined && whenAway) {
      record.since = firstStart;
      state.agenda.systems.add(systemOf(state, name));
    }
  }
}
