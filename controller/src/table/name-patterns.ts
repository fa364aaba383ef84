// Turns each pattern in `after` into a trigger for every workload that it matches, under a quorum.
import type { Path } from '@estafet/shared/documents/outline';
import { DOCUMENT_LIMITS } from '@estafet/shared/limits';
import { fold, isPattern, matchesWildcards } from '@estafet/shared/names';
import { type Draft, triggerPath } from './checks/workload-index.ts';
import type { JobTrigger, Trigger, TriggerQuorum, Workload } from './definition.ts';
import { describeTrigger } from './describe.ts';
import { WRITTEN_AT } from './schema/groups.ts';
import { namesMany, UNREAD_TRIGGER } from './schema/triggers.ts';

/** Must come before every check that looks at triggers. The workloads before `from` have been through it already. */
export function expandPatterns(draft: Draft, from = 0): void {
  const expander = new Expander(draft);
  draft.table.workloads.forEach((workload, number) => {
    if (number < from) return;
    for (const [group, quorum] of Object.entries(workload.quorums ?? {}))
      expander.expand(workload, number, Number(group), quorum);
  });
  draft.table.rules.forEach((rule, number) => {
    if (rule.on.kind !== 'job' || !isPattern(rule.on.job)) return;
    const message = `A rule fires on one workload, so it takes no pattern.\nLet a marker wait for "${rule.on.job}", and name that.`;
    draft.document.error(['rules', number, 'on', 'job'], 'bad-name', message);
    rule.on = UNREAD_TRIGGER;
  });
}

/** Says true for each trigger only once, as what is named twice must not count twice. */
function newness(): (trigger: Trigger) => boolean {
  const seen = new Set<string>();
  return (trigger) => {
    const key = trigger.kind === 'job' ? fold(describeTrigger(trigger)) : JSON.stringify(trigger);
    return seen.size < seen.add(key).size;
  };
}

class Expander {
  readonly #draft: Draft;
  readonly #matches = new Map<string, string[]>();
  #sorted: { folded: string; name: string; number: number }[] | undefined;
  #triggersLeft: number = DOCUMENT_LIMITS.patternTriggers;
  #comparisonsLeft: number = DOCUMENT_LIMITS.patternComparisons;

  constructor(draft: Draft) {
    this.#draft = draft;
  }

  expand(workload: Workload, number: number, group: number, given: TriggerQuorum): void {
    const { document } = this.#draft;
    const written = workload.after[group] ?? [];
    const [triggers, places]: [Trigger[], Path[]] = [[], []];

    const build = ({ atLeast, of: parts }: TriggerQuorum, path: Path): TriggerQuorum => {
      const of: TriggerQuorum['of'] = [];
      const isNew = newness();
      let [pattern, isWhole]: [JobTrigger | undefined, boolean] = [undefined, true];
      for (const [index, part] of parts.entries()) {
        if (typeof part !== 'number') {
          of.push(build(part, [...path, 'any', index]));
          continue;
        }
        const trigger = written[part] ?? UNREAD_TRIGGER;
        const matches = namesMany(trigger)
          ? this.#triggersFor(trigger, workload, triggerPath(number, group, part, written))
          : [trigger];
        const place = WRITTEN_AT.get(written)?.[part] ?? [];
        isWhole &&= matches[0] !== UNREAD_TRIGGER;
        if (namesMany(trigger) && parts.length === 1) pattern = trigger;
        for (const match of parts.length === 1 ? matches : matches.filter(isNew)) {
          of.push(triggers.push(match) - 1);
          places.push(place);
        }
      }
      if (atLeast !== undefined && atLeast > of.length && isWhole) {
        const cause = `${workload.name} waits for at least ${atLeast}, but "of" gives only ${of.length}.`;
        document.error([...path, 'atLeast'], 'quorum-above-total', `${cause}\nLower the number, or add to "of".`);
      }
      return { ...(atLeast !== undefined && { atLeast }), of, ...(pattern && { pattern }) };
    };

    const quorum = build(given, ['workloads', number, 'after', group]);
    workload.after[group] = triggers;
    WRITTEN_AT.set(triggers, places);
    (workload.quorums ??= {})[group] = quorum;
  }

  #triggersFor(pattern: JobTrigger, { name: waiter }: Workload, path: Path): Trigger[] {
    const { table, document } = this.#draft;
    const refuse = (code: string, message: string): Trigger[] => {
      document.error([...path, 'job'], code, message);
      return [UNREAD_TRIGGER];
    };
    if (pattern.table !== undefined && fold(pattern.table) !== fold(table.name)) {
      const fix = `Give ${pattern.table} a marker that waits for "${pattern.job}", and wait for that.`;
      return refuse('bad-name', `A pattern matches only workloads of its own table.\n${fix}`);
    }
    const isOwnCycle = (pattern.match ?? 'same-date') === 'same-date';
    const isSpent = (): boolean => this.#triggersLeft < 0 || this.#comparisonsLeft < 0;
    const names = isSpent() ? [] : this.#matching(fold(pattern.job)).filter((name) => name !== waiter || !isOwnCycle);
    this.#triggersLeft -= names.length;
    if (isSpent()) {
      const { patternTriggers, patternComparisons } = DOCUMENT_LIMITS;
      const [excess, fix] =
        this.#triggersLeft < 0
          ? [
              `stand for more than ${patternTriggers} triggers`,
              'Let one marker wait for a pattern, and the others for it.',
            ]
          : [`take more than ${patternComparisons} comparisons`, 'Begin each with the letters that its names share.'];
      return refuse('too-large', `The patterns of this table ${excess}, which is the limit.\n${fix}`);
    }
    if (names.length > 0) return names.map((job) => ({ ...pattern, job }));
    const fix = '* stands for any text, and ? for one character.';
    return refuse('unknown-job', `${waiter} waits for "${pattern.job}", but no other workload matches that.\n${fix}`);
  }

  /** In the order of the table. Only names that begin as the pattern does are tried. */
  #matching(pattern: string): string[] {
    const known = this.#matches.get(pattern);
    if (known) return known;
    const sorted = (this.#sorted ??= this.#draft.table.workloads
      .map(({ name }, number) => ({ folded: fold(name), name, number }))
      .filter(({ name }) => name !== '')
      .sort((a, b) => (a.folded < b.folded ? -1 : 1)));
    const prefix = pattern.slice(0, pattern.search(/[*?]/));
    const firstFrom = (text: string): number => {
      let [low, high] = [0, sorted.length];
      while (low < high) {
        const middle = (low + high) >>> 1;
        if ((sorted[middle]?.folded ?? '') < text) low = middle + 1;
        else high = middle;
      }
      return low;
    };
    const near = sorted.slice(firstFrom(prefix), firstFrom(`${prefix}\uffff`));
    this.#comparisonsLeft -= near.length;
    const found = near.filter(({ folded }) => matchesWildcards(pattern, folded)).sort((a, b) => a.number - b.number);
    const names = found.map(({ name }) => name);
    this.#matches.set(pattern, names);
    return names;
  }
}
