import { addVerb } from '@estafet/shared/command-line';
import { type Command, Option } from 'commander';
import { clock, grid } from '../verbs/text/layout.ts';
import { connect } from '../contract/http-client.ts';
import { type Role, ROLES } from '../contract/routes.ts';
import { DATA_OPTION } from './operator.ts';
import { askForNewPassword } from './prompts.ts';
import { show, showChange } from './showing.ts';

interface Flags {
  data?: string;
  json?: boolean;
  reason?: string;
  role?: Role;
  tables?: string;
  allTables?: boolean;
  password?: boolean;
  user?: string;
  for?: string;
}

const TABLES_OPTION = ['--tables <names>', 'only these tables, divided by commas; * and ? are wildcards'] as const;

function addReading(parent: Command, usage: string, description: string, example: string): Command {
  return addVerb(parent, usage, description, `estafet user ${example}`)
    .option(...DATA_OPTION)
    .option('--json', 'print the result as JSON');
}

function addChange(parent: Command, usage: string, description: string, example: string): Command {
  return addReading(parent, usage, description, example)
    .option('--reason <text>', 'why, for the audit trail')
    .option('-y, --yes', 'accepted as by every changing command; this one asks nothing');
}

function roleOption(): Option {
  return new Option('--role <role>', 'what the user may do').choices(ROLES);
}

function tablesOf({ tables, allTables }: Flags): string[] | null | undefined {
  return allTables ? null : tables?.split(',').map((name) => name.trim());
}

export function addUserVerb(program: Command): void {
  const user = addVerb(
    program,
    'user',
    'Manage users, their passwords and their API tokens',
    'estafet user add dewi --role operator',
  );

  addReading(user, 'list', 'List the users', 'list').action(async (flags: Flags) => {
    const result = await connect(flags).call('users', {});
    const rows = result.users.map(({ name, role, tables, hasPassword, addedAt }) => {
      return [name, role, tables?.join(', ') ?? 'all', hasPassword ? 'set' : 'none', clock(addedAt)];
    });
    show(
      flags,
      result,
      rows.length > 0 ? grid(rows, ['USER', 'ROLE', 'TABLES', 'PASSWORD', 'ADDED']) : ['There are no users.'],
    );
  });

  addChange(
    user,
    'add <name>',
    'Add a user, and print a link that signs them in once',
    "add dewi --role operator --tables 'cards-*'",
  )
    .addOption(roleOption().default('viewer'))
    .option(...TABLES_OPTION)
    .option('--password', 'set a password in place of the link: asked for, or read from standard input')
    .action(async (name: string, flags: Flags & { role: Role }) => {
      const client = connect(flags);
      const { password } = flags.password ? await askForNewPassword() : { password: undefined };
      const result = await client.call('addUser', {
        name,
        role: flags.role,
        tables: tablesOf(flags),
        password,
        reason: flags.reason,
      });
      showChange(flags, result, result.link ? ['This link signs them in once, within a day:', result.link.url] : []);
    });

  addChange(user, 'change <name>', "Change a user's role or tables", 'change dewi --role admin --all-tables')
    .addOption(roleOption())
    .option(...TABLES_OPTION)
    .addOption(new Option('--all-tables', 'lift the limit to some tables').conflicts('tables'))
    .action(async (name: string, flags: Flags) => {
      const result = await connect(flags).call('changeUser', {
        name,
        role: flags.role,
        tables: tablesOf(flags),
        reason: flags.reason,
      });
      showChange(flags, result);
    });

  addChange(user, 'remove <name>', 'Remove a user, with all sessions and tokens', 'remove dewi').action(
    async (name: string, flags: Flags) => {
      const result = await connect(flags).call('removeUser', { name, reason: flags.reason });
      showChange(flags, result);
    },
  );

  addChange(user, 'link <name>', 'Print a link that signs a user in once, within a day', 'link admin').action(
    async (name: string, flags: Flags) => {
      const result = await connect(flags).call('makeLink', { name, reason: flags.reason });
      show(flags, result, [result.url]);
    },
  );

  addChange(user, 'password [name]', "Set your own password, or as an admin anybody's", 'password dewi').action(
    setPassword,
  );
  addTokenVerbs(addVerb(user, 'token', 'Manage API tokens', 'estafet user token add monitoring --user prometheus'));
}

async function setPassword(given: string | undefined, flags: Flags): Promise<void> {
  const client = connect(flags);
  const me = await client.call('me', {});
  const name = given ?? me.name;
  const passwords = await askForNewPassword(name.toLowerCase() === me.name.toLowerCase() && me.hasPassword);
  const result = await client.call('setPassword', { name, ...passwords, reason: flags.reason });
  showChange(flags, result);
}

function addTokenVerbs(token: Command): void {
  addReading(token, 'list', "List your tokens, or as an admin everybody's", 'token list').action(
    async (flags: Flags) => {
      const result = await connect(flags).call('tokens', {});
      const rows = result.tokens.map(({ id, user, label, addedAt, expiresAt }) => {
        return [id, user, label, clock(addedAt), expiresAt === null ? 'never' : clock(expiresAt)];
      });
      show(
        flags,
        result,
        rows.length > 0 ? grid(rows, ['ID', 'USER', 'LABEL', 'ADDED', 'EXPIRES']) : ['There are no tokens.'],
      );
    },
  );

  addChange(
    token,
    'add <label>',
    'Print a new token, alone and only this once',
    'token add monitoring --user prometheus --for 90d',
  )
    .option('--user <name>', 'whose rights it has (default: yours)')
    .option('--for <duration>', 'how long it is valid (default: until it is revoked)')
    .action(async (label: string, flags: Flags) => {
      const { parseDuration } = await import('@estafet/shared/time/durations');
      const forMs = flags.for === undefined ? undefined : parseDuration(flags.for);
      const result = await connect(flags).call('addToken', { label, user: flags.user, forMs, reason: flags.reason });
      show(flags, result, [result.token]);
    });

  addChange(token, 'revoke <id>', 'Revoke a token', 'token revoke 3f9a0c1d2b4e').action(
    async (id: string, flags: Flags) => {
      const result = await connect(flags).call('revokeToken', { id, reason: flags.reason });
      showChange(flags, result);
    },
  );

  addChange(
    token,
    'replace-local',
    "Replace the admin's credential in every controller's contact.json",
    "token replace-local --reason 'a backup was lost'",
  ).action(async (flags: Flags) => {
    const result = await connect(flags).call('replaceLocalToken', { reason: flags.reason });
    showChange(flags, result);
  });
}
