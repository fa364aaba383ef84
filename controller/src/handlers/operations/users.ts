import { invalid, Refusal } from '@estafet/shared/errors';
import { didYouMean, fold, isName, listNames, matchesPattern, sameName } from '@estafet/shared/names';
import { credentialsOf } from '../../access/credentials.ts';
import { hashPassword } from '../../access/passwords.ts';
import { type UserRecord, USERS } from '../../access/records.ts';
import { loadedTables } from '../../engine/state/lookup.ts';
import { AUDIT } from '../../documents/collections.ts';
import { allUsers, alone, findUser, issueLink, revoke } from '../accounts.ts';
import type { Call, Handlers } from '../call.ts';
import { changeOf } from '../orders.ts';
import { auditEntryFor } from '../redaction.ts';
import { rightsChanger } from '../table-rights.ts';

/** No blank and no colon, so that no user can pass in the audit trail for a rule or for the data folder's owner. */
const USER_NAME = /^[\p{L}\p{Nd}][\p{L}\p{M}\p{Nd}._@+-]{0,63}$/u;

function standingOf({ role, tables }: UserRecord): string {
  return `the role ${role}, ${tables ? `for ${listNames(tables)}` : 'for the whole site'}`;
}

function checkTables(tables: string[] | null | undefined): void {
  const bad = tables?.find((pattern) => !isName(pattern.replace(/[*?]/g, 'x')));
  if (bad !== undefined) throw invalid(`"${bad}" is neither a table's name nor a pattern of * and ?.`);
}

/** Not a refusal, as a team's users may be added before its tables are loaded. */
function unmatched({ state }: Call, patterns: string[] | null | undefined): string[] {
  const names = loadedTables(state).map(({ record }) => record.name);
  return (patterns ?? [])
    .filter((pattern) => !names.some((name) => matchesPattern(pattern, name)))
    .map((pattern) => `"${pattern}" matches no loaded table.${didYouMean(pattern, names)}`);
}

/** So that the last admin is never lost by a slip, other than from the data folder, which can make another. */
function refuseForOneself({ caller }: Call, name: string, what: string): void {
  if (sameName(caller.name, name)) throw new Refusal('conflict', `You cannot ${what}. Ask another admin.`);
}

export const userHandlers: Handlers<'users' | 'addUser' | 'changeUser' | 'removeUser' | 'makeLink' | 'audit'> = {
  async users(_, call) {
    const users = (await allUsers(call)).map(({ name, role, tables, passwordHash, addedAt, addedBy }) => {
      return { name, role, tables, hasPassword: passwordHash !== undefined, addedAt: call.instant(addedAt), addedBy };
    });
    return { users };
  },

  async addUser({ name, role, tables = null, password }, call) {
    if (!USER_NAME.test(name)) {
      throw invalid(`"${name}" cannot name a user. Use 1-64 letters and digits, and . _ @ + - after the first.`);
    }
    checkTables(tables);
    const passwordHash = password === undefined ? undefined : await hashPassword(password);
    return alone(call, async () => {
      if (await call.documents.get(USERS, fold(name)))
        throw new Refusal('conflict', `There is a user ${name} already.`);
      const user = { name, role, tables, passwordHash, addedAt: call.now, addedBy: call.caller.name };
      call.documents.put(USERS, fold(name), user);
      const link = passwordHash === undefined ? issueLink(call, name) : null;
      const summary = `${name} is added, with ${standingOf(user)}.`;
      return { ...changeOf({ summary, warnings: unmatched(call, tables) }), link };
    });
  },

  changeUser: ({ name, role, tables }, call) =>
    alone(call, async () => {
      if (role === undefined && tables === undefined) throw invalid('Give a role, or tables, or both.');
      checkTables(tables);
      const before = await findUser(call, name);
      const user = { ...before, role: role ?? before.role, tables: tables === undefined ? before.tables : tables };
      const isLimited = user.role !== 'admin' || user.tables !== null;
      if (isLimited) refuseForOneself(call, name, 'take away your own rights');
      const warnings = [...unmatched(call, tables), ...(await rightsChanger(call, user.name, user))()];
      call.documents.put(USERS, fold(name), user);
      return changeOf({ summary: `${user.name} has ${standingOf(user)}.`, warnings });
    }),

  removeUser: ({ name }, call) =>
    alone(call, async () => {
      const user = await findUser(call, name);
      refuseForOneself(call, name, 'remove yourself');
      const credentials = await credentialsOf(call.documents, name);
      const warnings = (await rightsChanger(call, user.name, undefined))();
      revoke(call, credentials);
      call.documents.remove(USERS, fold(name));
      return changeOf({ summary: `${user.name} is removed, with all sessions and tokens.`, warnings });
    }),

  makeLink: ({ name }, call) =>
    alone(call, async () => {
      const user = await findUser(call, name);
      const earlier = (await credentialsOf(call.documents, name)).filter(({ kind }) => kind === 'link');
      revoke(call, earlier);
      call.summary = `${user.name} has a new sign-in link.`;
      return issueLink(call, user.name);
    }),

  async audit({ user, table, ...paging }, call) {
    const matches = (wanted: string | undefined, name: string | null): boolean =>
      wanted === undefined || sameName(wanted, name ?? '');
    const page = await call.documents.pageWithKeys(
      AUDIT,
      paging,
      (each) => matches(user, each.user) && [each.table, ...(each.tables ?? [])].some((name) => matches(table, name)),
    );
    const entries = page.items.map(({ key, value }) => ({ id: key, ...auditEntryFor(call.caller, value) }));
    return { ...page, items: entries.map(({ tables, ...entry }) => ({ ...entry, at: call.instant(entry.at) })) };
  },
};
