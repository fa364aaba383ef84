// Starts are skipped, added and moved, tables are suspended, and they get versions from a date. This is done to the random
// tables, amid all else, and to one that nothing else touches. That has starts on several dates, whose times its loads change.
import type { Command } from './operator.ts';
import { PROMISES } from './promises.ts';
import { clockTime, DATES, RandomTable } from './tables.ts';
import { START } from './timeline.ts';
import type { ToldPlan } from './told-plan.ts';
import type { World } from './world.ts';

export const REPLANNED = 'replanned';
const SCHEDULED = ['2026-12-21', '2026-12-22'];
const UNSCHEDULED = '2026-12-23';

export function planStartChanges(world: World, often: (times: number, act: () => void) => void) {
  const { dice, operator } = world;
  for (const table of world.tables) {
    if (table instanceof RandomTable && dice.percent(table.plannedStarts.length > 0 ? 70 : 15))
      often(dice.between(2, 8), () => operator.give(aChangeTo(table, world)));
  }
  if (!world.outline.hasEdits || !dice.percent(80)) return;
  operator.give(['loadTables', { sources: [write(world)] }]);
  often(dice.between(4, 16), () => operator.give(aChange(world)));
}

function aChangeTo(random: RandomTable, { dice: { pick, percent, between }, referee }: World): Command {
  const [table, date] = [random.name, DATES[0]];
  const onDate = (at: number) => `${date} ${clockTime(at)}`;
  const placed = referee.state.tables.get(table)?.record.startChanges?.flatMap(({ at }) => at ?? []) ?? [];
  const start = pick([...random.plannedStarts, ...placed]);
  const address = { table, date, at: start === undefined ? undefined : onDate(start) };
  const soon = onDate(START + 1000 * between(8, 21));
  return pick<Command>([
    ['skipStart', percent(25) ? { table, date, all: true } : address],
    ['moveStart', { ...address, to: soon }],
    ['moveStart', { ...address, to: soon }],
    ['addStart', { table, date, at: soon }],
    ['undoStartChange', address],
    [referee.state.tables.get(table)?.record.suspension ? 'unsuspendTable' : 'suspendTable', { table }],
    ['loadTables', { sources: [random.write()], from: pick(SCHEDULED) }],
  ]);
}

function write({ dice: { pick } }: World) {
  const text = JSON.stringify({
    ...{ name: REPLANNED, overlap: 'allow', catchUp: pick([undefined, 'all', 'last', 'none']) },
    schedule: {
      at: clockTime(START + pick([10_000, 15_000, 19_000])),
      dates: { from: SCHEDULED[0], to: SCHEDULED[1] },
    },
    workloads: [{ name: 'MARK' }],
  });
  return { file: `${REPLANNED}.json`, text };
}

function aChange(world: World): Command {
  const { pick, between } = world.dice;
  const table = REPLANNED;
  const address = { table, date: pick([SCHEDULED[0], ...SCHEDULED, UNSCHEDULED]) };
  const soon = `${SCHEDULED[0]} ${clockTime(START + 1000 * between(8, 21))}`;
  const changed = world.referee.state.tables.get(table)?.record.startChanges ?? [];
  return pick<Command>([
    ['skipStart', address],
    ['moveStart', { ...address, to: soon }],
    ['moveStart', { ...address, to: soon }],
    ['addStart', { table, date: UNSCHEDULED, at: soon }],
    ['undoStartChange', { table, date: pick(changed)?.date ?? address.date }],
    [pick(['suspendTable', 'unsuspendTable', 'unsuspendTable']), { table }],
    ['loadTables', { sources: [write(world)], from: pick([undefined, ...SCHEDULED]) }],
    pick([
      ['withdrawVersion', { table }],
      ['start', address],
    ]),
  ]);
}

export class ChangedStartChecks {
  readonly #world: World;
  readonly #told: ToldPlan;
  /** By `date instant`, those that have made a cycle, a waiting start or a miss. */
  readonly #accounted = new Set<string>();
  readonly #ids = new Set<string>();
  readonly #datesRun = new Set<string>();
  #editedAt = -Infinity;

  constructor(world: World, told: ToldPlan) {
    this.#world = world;
    this.#told = told;
  }

  /** Whether the fact is about this table. */
  takes(fact) {
    if (fact.type === 'cycle-closed' && fact.cycle.startsWith(`${REPLANNED}.`)) {
      this.#datesRun.delete(fact.cycle.split('.')[1]);
      return true;
    }
    if ((fact.table ?? fact.head?.table ?? fact.definition?.name ?? fact.alert?.table) !== REPLANNED) return false;
    if (fact.type === 'table-loaded') this.#editedAt = Math.max(this.#editedAt, fact.at);
    else if (fact.type === 'start-missed' && fact.queued === undefined) this.#missed(fact.miss);
    else if (fact.type === 'start-queued') this.#planned(fact.start);
    else if (fact.type === 'cycle-opened') this.#opened(fact.head);
    return true;
  }

  checkNoStartIsLost() {
    const { clocks } = this.#world;
    for (const date of [...SCHEDULED, UNSCHEDULED]) {
      const isPlaced = this.#told.placed(date).length > 0;
      for (const at of this.#startsOn(date)) {
        const isOwed = (isPlaced || at > this.#editedAt) && at <= clocks.earliestNow;
        const isExcused = !isOwed || clocks.wasFarOffAround(at) || clocks.hasGoneBackOver(at);
        this.#expect(isExcused || this.#accounted.has(`${date} ${at}`), `for ${date} at ${at} made nothing`);
      }
    }
  }

  #startsOn(date: string) {
    const told = this.#told;
    const at = Date.parse(date) + told.versionOn(date).definition.schedule[0].at * 1000;
    return told.startsOn(date, SCHEDULED.includes(date) && told.hasVersionFor(date) ? [at] : []);
  }

  #account(date: string, at: number, omission?: string) {
    const isNew = !this.#accounted.has(`${date} ${at}`) || this.#world.clocks.hasGoneBackOver(at);
    this.#expect(isNew, `for ${date} at ${at} was made twice`);
    this.#accounted.add(`${date} ${at}`);
    this.#expect(this.#startsOn(date).includes(at), `for ${date} came at ${at}, which is not its time`);
    const told = this.#told.omissionOf(date, at);
    this.#expect(omission === told, `for ${date} was ${omission ?? 'not left out'}, and is ${told ?? 'wanted'}`);
  }

  #missed({ date, plannedAt, count, omission }) {
    // Those of one date and cause share a record.
    const later = this.#startsOn(date).filter((at) => at > plannedAt);
    for (const at of [plannedAt, ...later.slice(0, count - 1)]) this.#account(date, at, omission?.kind);
    if (omission) this.#world.timeline.count(`starts ${omission.kind}`);
  }

  /** A start that has waited keeps its id. */
  #planned({ id, date, origin, plannedAt }) {
    if (this.#ids.has(id) || origin.kind !== 'schedule') return;
    this.#ids.add(id);
    this.#account(date, plannedAt);
    const [placed] = this.#told.placed(date);
    if (placed) this.#world.timeline.count(`starts made after ${placed.kind}`);
  }

  #opened(head) {
    this.#planned(head);
    const { date } = head;
    this.#expect(date === UNSCHEDULED || !this.#datesRun.has(date), `for ${date} runs that date again`);
    this.#datesRun.add(date);
  }

  #expect(holds: boolean, text: string) {
    if (!holds) this.#world.timeline.fail(PROMISES.planned, `The start of ${REPLANNED} ${text}.`);
  }
}
