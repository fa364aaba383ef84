// What operators have said of one table's starts and versions, and what follows from that. The product's timetable is
// what is on trial, so none of it is used here.

interface Change {
  kind: 'skip' | 'add' | 'move';
  at?: number;
  scheduledAt?: number;
  isOnly?: boolean;
}

export class ToldPlan {
  readonly #changes = new Map<string, Change[]>();
  /** By their first dates, and then in the order of their loads. One that counts from its load has the date ''. */
  #versions: { version: number; from: string; definition }[] = [];
  #inForce: number | undefined;
  /** A table that is new, and loaded from a date, has a version in force before that date has begun. */
  #hasBegun = false;
  #isSuspended = false;

  take(fact) {
    switch (fact.type) {
      case 'starts-changed':
        return void this.#changes.set(fact.date, fact.changes);
      case 'table-suspended':
        return void (this.#isSuspended = fact.suspension !== null);
      case 'table-loaded':
        return this.#loaded(fact);
      case 'version-switched':
        [this.#inForce, this.#hasBegun] = [fact.version, this.#hasBegun || fact.hasBegun];
        return this.#keep((each, next) => each.version === fact.version || each.from !== next?.from);
      case 'version-withdrawn':
        return this.#keep(({ version }) => version !== fact.version);
      case 'table-deleted':
        [this.#versions, this.#inForce, this.#isSuspended] = [[], undefined, false];
        return this.#changes.clear();
    }
  }

  /** A date before that of the first version is given the first. */
  versionOn(date: string) {
    const first = this.#versions[0].from;
    return this.#versions.findLast(({ from }) => from <= date || from === first)!;
  }

  hasVersionFor(date: string) {
    return this.#versions.some(({ from }) => from <= date);
  }

  /** The starts that were added or moved. */
  placed(date: string) {
    return (this.#changes.get(date) ?? []).filter(({ kind }) => kind !== 'skip');
  }

  /** In order, with those that are left out. `scheduled` is all that the schedule gives the date. */
  startsOn(date: string, scheduled: number[]) {
    const placed = this.placed(date);
    const isReplaced = (at: number) =>
      placed.some(({ scheduledAt, isOnly }) => scheduledAt === at || (isOnly && scheduled.length === 1));
    const all = [...scheduled.filter((at) => !isReplaced(at)), ...placed.map(({ at }) => at!)];
    return [...new Set(all)].sort((a, b) => a - b);
  }

  /** Why that start is not to be made, if it is not. */
  omissionOf(date: string, at: number) {
    const changes = this.#changes.get(date) ?? [];
    const placing = changes.findIndex((change) => change.kind !== 'skip' && change.at === at);
    const isSkipped = changes.slice(placing + 1).some((change) => change.kind === 'skip' && (change.at ?? at) === at);
    return isSkipped ? 'skipped' : this.#isSuspended ? 'suspended' : undefined;
  }

  /** A load with no date takes the place of all but the versions that are still to come. */
  #loaded({ version, from = '', definition }) {
    const present = this.#versions.findIndex((each) => each.version === this.#inForce);
    if (from === '') this.#versions = this.#versions.slice(this.#hasBegun ? present + 1 : 0);
    else this.#keep((each) => each.from !== from || each.version === this.#inForce);
    if (from === '' || this.#inForce === undefined) [this.#inForce, this.#hasBegun] = [version, from === ''];
    this.#versions.push({ version, from, definition });
    this.#versions.sort((a, b) => a.from.localeCompare(b.from));
  }

  #keep(isKept: (each, next) => boolean) {
    this.#versions = this.#versions.filter((each, index, all) => isKept(each, all[index + 1]));
  }
}
