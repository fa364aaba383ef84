// Resources are shared by all tables, so totals and needs are held against each other across them.
import { didYouMean, fold } from '@estafet/shared/names';
import type { SiteTables } from './site-tables.ts';
import type { Draft } from './workload-index.ts';

interface Declared {
  name: string;
  total: number;
  /** As a message names it. */
  by: string;
  isByTable: boolean;
}

export function checkResources(siteTables: SiteTables): void {
  const declared = new Map<string, Declared>();
  // The site's totals come from earlier versions and from operators, so any table's word counts before them.
  for (const [name, total] of Object.entries(siteTables.site?.resources ?? {})) {
    declared.set(fold(name), { name, total, by: 'the controller', isByTable: false });
  }
  for (const table of siteTables.kept) {
    for (const [name, total] of Object.entries(table.resources)) {
      declared.set(fold(name), { name, total, by: `the loaded table ${table.name}`, isByTable: true });
    }
  }
  for (const draft of siteTables.drafts) declare(draft, declared);
  for (const draft of siteTables.drafts) checkNeeds(draft, declared);
}

function declare({ table, document }: Draft, declared: Map<string, Declared>): void {
  const own = new Set<string>();
  for (const [name, total] of Object.entries(table.resources)) {
    const other = declared.get(fold(name));
    if (own.has(fold(name))) {
      document.error(
        ['resources', name],
        'duplicate-name',
        `${name} is declared twice; case does not count.\nKeep one.`,
      );
    } else if (other?.isByTable === true && other.total !== total) {
      const cause = `${name} has a total of ${total} here, but of ${other.total} in ${other.by}.`;
      const fix = 'All tables share it: declare it in one, or give each the same total and load them together.';
      document.error(['resources', name], 'resource-conflict', `${cause}\n${fix}`);
    }
    own.add(fold(name));
    declared.set(fold(name), { name, total, by: `table ${table.name}`, isByTable: true });
  }
}

function checkNeeds({ table, document }: Draft, declared: Map<string, Declared>): void {
  const warned = new Set<string>();
  for (const [number, { name, needs = [] }] of table.workloads.entries()) {
    const own = new Set<string>();
    for (const need of needs) {
      const [key, path] = [fold(need.resource), ['workloads', number, 'needs', need.resource]];
      if (own.has(key)) document.error(path, 'duplicate-name', `${name} needs ${need.resource} twice.\nKeep one.`);
      own.add(key);
      const resource = declared.get(key);
      if (resource !== undefined) need.resource = resource.name;
      if (typeof need.amount !== 'number') continue;
      const cause = `${name} needs ${need.amount} of ${need.resource}`;
      if (resource !== undefined && need.amount > resource.total) {
        const message = `${cause}, but ${resource.by} gives it only ${resource.total} in all.`;
        document.error(
          path,
          'need-above-total',
          `${message}\nIt could never start. Lower the need, or raise the total.`,
        );
      } else if (resource === undefined && !warned.has(key) && document.isSound(['resources'])) {
        warned.add(key);
        const hint = didYouMean(need.resource, Object.keys(table.resources));
        const fix = `It waits until a total is declared, as in resources: { ${need.resource}: ${need.amount} }.`;
        document.warning(path, 'unknown-resource', `${cause}, whose total is not known here.${hint}\n${fix}`);
      }
    }
  }
}
