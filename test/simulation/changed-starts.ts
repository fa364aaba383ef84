// A table whose starts are skipped, added and moved, that is suspended, and that gets versions from a date. Nothing else
// touches it. It starts once on each of two dates, so the checks can work out for themselves what a date is owed.
import type { Command } from './operator.ts';
import { PROMISES } from './promises.ts';
import { clockTime } from './tables.ts';
import { START } from './timeline.ts';
import type { World } from './world.ts';

export const REPLANNED = 'replanned';
const SCHEDULED = ['2026-12-21', '2026-12-22'];
const UNSCHEDULED = '2026-12-23';

export function planStartChanges(world: World, often: (times: number, act: () => void) => void) {
  const { dice, operator } = world;
  if (!world.outline.hasEdits || !dice.percent(80)) return;
  operator.give(['loadTables', { sources: [write(world)] }]);
  often(dice.between(4, 16), () => operator.give(aChange(world)));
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
  readonly #changes = new Map<string, { kind: string; at?: number }[]>();
  readonly #versions = new Map<number, { from: string; secondsOfDay: number }>();
  /** By `date instant`, those that have made a cycle, a waiting start or a miss. */
  readonly #accounted = new Set<string>();
  readonly #ids = new Set<string>();
  readonly #datesRun = new Set<string>();
  #isSuspended = false;
  #editedAt = -Infinity;

  constructor(world: World) {
    this.#world = world;
  }

  /** Whether the fact is about this table. */
  takes(fact) {
    if (fact.type === 'cycle-closed' && fact.cycle.startsWith(`${REPLANNED}.`)) {
      this.#datesRun.delete(fact.cycle.split('.')[1]);
      return true;
    }
    if ((fact.table ?? fact.head?.table ?? fact.definition?.name) !== REPLANNED) return false;
    if (fact.type === 'table-loaded') this.#loaded(fact);
    else if (fact.type === 'version-withdrawn') this.#versions.delete(fact.version);
    else if (fact.type === 'starts-changed') this.#changes.set(fact.date, fact.changes);
    else if (fact.type === 'table-suspended') this.#isSuspended = fact.suspension !== null;
    else if (fact.type === 'start-missed' && fact.queued === undefined) this.#missed(fact.miss);
    else if (fact.type === 'start-queued') this.#planned(fact.start);
    else if (fact.type === 'cycle-opened') this.#opened(fact.head);
    return true;
  }

  /** `version` is the one that today has at the end. */
  checkNoStartIsLost(version: number) {
    const { clocks } = this.#world;
    const { from, secondsOfDay } = this.#versions.get(version)!;
    const scheduled = Date.parse(SCHEDULED[0]) + secondsOfDay * 1000;
    const isOwed = from <= SCHEDULED[0] && scheduled > this.#editedAt && !clocks.hasGoneBackOver(scheduled);
    for (const date of [...SCHEDULED, UNSCHEDULED]) {
      const placed = this.#placed(date).map(({ at }) => at);
      for (const at of placed.length === 0 && date === SCHEDULED[0] && isOwed ? [scheduled] : placed) {
        const isExcused = clocks.wasFarOffAround(at) || clocks.hasGoneBackOver(at) || at > clocks.earliestNow;
        this.#expect(isExcused || this.#accounted.has(`${date} ${at}`), `for ${date} at ${at} made nothing`);
      }
    }
  }

  #placed(date: string) {
    return (this.#changes.get(date) ?? []).filter(({ kind }) => kind !== 'skip');
  }

  #isSkipped(date: string, at: number) {
    const changes = this.#changes.get(date) ?? [];
    const placing = changes.findIndex((change) => change.kind !== 'skip' && change.at === at);
    return changes.slice(placing + 1).some((change) => change.kind === 'skip' && (change.at ?? at) === at);
  }

  #loaded({ version, from = '', at, definition }) {
    for (const [other, each] of this.#versions) if (each.from === from) this.#versions.delete(other);
    this.#versions.set(version, { from, secondsOfDay: definition.schedule[0].at });
    this.#editedAt = Math.max(this.#editedAt, at);
  }

  #account(date: string, at: number) {
    const isNew = !this.#accounted.has(`${date} ${at}`) || this.#world.clocks.hasGoneBackOver(at);
    this.#expect(isNew, `for ${date} at ${at} was made twice`);
    this.#accounted.add(`${date} ${at}`);
  }

  #missed({ date, plannedAt, count, omission }) {
    const isLeftOut = this.#isSuspended || this.#isSkipped(date, plannedAt);
    this.#expect(isLeftOut === (omission !== undefined), `for ${date} is on record with the wrong cause`);
    this.#account(date, plannedAt);
    // Those of one date and cause share a record.
    const later = this.#placed(date).flatMap(({ at }) => (at > plannedAt ? at : []));
    for (const at of later.sort((a, b) => a - b).slice(0, count - 1)) this.#account(date, at);
    if (omission) this.#world.timeline.count(`starts ${omission.kind}`);
  }

  /** A start that has waited keeps its id. */
  #planned({ id, date, origin, plannedAt }) {
    if (this.#ids.has(id) || origin.kind !== 'schedule') return;
    this.#ids.add(id);
    this.#account(date, plannedAt);
    this.#expect(!this.#isSuspended && !this.#isSkipped(date, plannedAt), `for ${date} was made, and is left out`);
    const placed = this.#placed(date);
    const isAtItsTime = placed.some(({ at }) => at === plannedAt) || (placed.length === 0 && date !== UNSCHEDULED);
    this.#expect(isAtItsTime, `for ${date} was made at ${plannedAt}, which is not its time`);
    if (placed.length > 0) this.#world.timeline.count(`starts made after ${placed[0].kind}`);
  }

  #opened(head) {
    this.#planned(head);
    const { date, version } = head;
    this.#expect(date === UNSCHEDULED || !this.#datesRun.has(date), `for ${date} runs that date again`);
    this.#datesRun.add(date);
    const own = this.#versions.get(version)?.from;
    const isOutdone = [...this.#versions].some(([other, { from }]) => other > version && from >= own && from <= date);
    const isFirst = [...this.#versions.values()].every(({ from }) => from >= own);
    this.#expect(own !== undefined && (own <= date || isFirst) && !isOutdone, `for ${date} has version ${version}`);
    if (own) this.#world.timeline.count('cycles of a dated version');
  }

  #expect(holds: boolean, text: string) {
    if (!holds) this.#world.timeline.fail(PROMISES.planned, `The start of ${REPLANNED} ${text}.`);
  }
}
