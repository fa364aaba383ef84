import { addVerb } from '@estafet/shared/command-line';
import { wholeNumber } from '@estafet/shared/settings';
import { printableLine } from '@estafet/shared/text/printable';
import type { Command } from 'commander';
import { clock, grid } from '../verbs/text/layout.ts';
import { connect } from '../contract/http-client.ts';
import type { AuditEntry } from '../contract/shapes/access.ts';
import { DATA_OPTION } from './operator.ts';
import { show } from './showing.ts';

interface AuditFlags {
  data?: string;
  json?: boolean;
  user?: string;
  table?: string;
  limit: string;
}

const PAGE = 1000;

export function addAuditVerb(program: Command): void {
  addVerb(
    program,
    'audit',
    'Show who changed what, when and why, newest first',
    'estafet audit --table nightly --limit 20',
  )
    .option('--user <name>', "only this user's")
    .option('--table <name>', 'only those on this table')
    .option('--limit <n>', 'how many entries', '50')
    .option('--json', 'print them as JSON, each with its whole request')
    .option(...DATA_OPTION)
    .action(async (flags: AuditFlags) => {
      const items = await entriesFor(flags);
      const heading = ['WHEN', 'WHO', 'OPERATION', 'TABLE', 'WHAT'];
      show(
        flags,
        { items },
        items.length > 0 ? grid(items.map(rowOf), heading) : ['The audit trail has no such entry.'],
      );
    });
}

async function entriesFor({ user, table, ...flags }: AuditFlags): Promise<AuditEntry[]> {
  const [client, wanted] = [connect(flags), wholeNumber(1, 1_000_000)(flags.limit, '')];
  const items: AuditEntry[] = [];
  let cursor: string | undefined;
  do {
    const page = await client.call('audit', { user, table, cursor, limit: Math.min(PAGE, wanted - items.length) });
    items.push(...page.items);
    cursor = page.next ?? undefined;
  } while (cursor !== undefined && items.length < wanted);
  return items;
}

function rowOf({ at, user, operation, table, input, outcome, summary, reason }: AuditEntry): string[] {
  // What ran on a host is the point of such an entry, and its summary does not repeat it.
  const text = operation === 'rcmd' && typeof input.text === 'string' ? ` Command: ${input.text}` : '';
  const what = `${outcome === 'refused' ? 'Refused: ' : ''}${summary}${text}${reason === null ? '' : ` Reason: ${reason}`}`;
  return [clock(at), user, operation, table ?? '', what].map(printableLine);
}
