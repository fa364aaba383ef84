// What is noted when the fixtures are made, and looked at again when they are opened. None of it depends on the date.
import { Inbound } from '@estafet/protocol/link/inbound';
import type { Direction } from '@estafet/protocol/keys';
import { AGENT, type Site } from '../support/site.ts';

export const DATE = '2026-01-05';
export const USER = { name: 'night-shift', password: 'only for the fixtures' };
/** So that retention takes nothing, however old the fixtures are. */
export const KEEP_ALL = { ESTAFET_KEEP_DAYS: '36500', ESTAFET_KEEP_AUDIT_DAYS: '36500', ESTAFET_KEEP_FOR: '36500d' };

const pick = (keys: string) => (item) => Object.fromEntries(keys.split(' ').map((key) => [key, item[key]]));

export async function observe({ client }: Site) {
  async function cycleOf(table: string) {
    const report = await client.call('report', { table, date: DATE });
    const workloads = report.workloads.map((workload) => ({
      ...pick('name system status cc abend runs flag startedAt endedAt')(workload),
      steps: workload.steps.map(pick('name number cc abend startedAt')),
      triggers: workload.triggers?.map((group) => group.map(pick('kind state job step cc'))),
    }));
    return { ...pick('cycle date version origin startedAt')(report), workloads };
  }
  const oldestFirst = async (operation: 'messages' | 'audit') =>
    (await client.call(operation, { limit: 1000 })).items.reverse();
  const seen = {
    cycles: [await cycleOf('earlier'), await cycleOf('nightly')],
    tables: (await client.call('tables', {})).tables.map(pick('name version')),
    source: (await client.call('table', { table: 'assorted' })).source,
    calendars: (await client.call('calendars', {})).calendars.map(pick('name')),
    resources: (await client.call('resources', {})).resources,
    conditions: (await client.call('conditions', { date: DATE })).items,
    users: (await client.call('users', {})).users.map(pick('name role')),
    messages: (await oldestFirst('messages')).map(pick('at text')),
    audit: (await oldestFirst('audit')).map(pick('at operation')),
  };
  return JSON.parse(JSON.stringify(seen));
}

/** The fields of the commands whose `--json` is no answer of the API. */
export async function printedFields(site: Site): Promise<string[]> {
  site.write('wrong.yaml', 'workloads: [{ name: A, after: B }]');
  site.write('crontab', '0 3 * * * ./nightly\n');
  const agent = site.launch([AGENT, 'status', '--json', '--data', site.path('agent-core')]);
  const printed = {
    check: await site.estafet('check', 'wrong.yaml', '--json'),
    forecast: await site.must('forecast', 'assorted.yaml', '--from', DATE, '--to', DATE, '--json'),
    import: await site.must('import', 'crontab', 'crontab', '--out', 'imported', '--json'),
    'agent status': await agent.ended.then(() => agent),
  };
  return [...new Set(Object.entries(printed).flatMap(([verb, { json }]) => fieldsOf(json, `${verb} `)))].sort();
}

function fieldsOf(value: unknown, path: string): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...fieldsOf(inner, `${path}.${key}`)]);
}

export function messagesIn(bytes: Buffer, direction: Direction) {
  const inbound = new Inbound(direction);
  inbound.trust();
  return JSON.parse(JSON.stringify([...inbound.read(bytes)].flatMap(({ message }) => message ?? [])));
}

/** `today` without the fields and later entries that `recorded` does not have. */
export function cutTo(recorded, today) {
  if (typeof recorded !== 'object' || recorded === null || typeof today !== 'object' || today === null) return today;
  if (Array.isArray(recorded)) return recorded.map((item, index) => cutTo(item, today[index]));
  return Object.fromEntries(Object.keys(recorded).map((key) => [key, cutTo(recorded[key], today[key])]));
}
