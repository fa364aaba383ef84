// A library is a folder, and a member a file in it. Members that came from a repository may keep their extensions.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { checkedMember, isMemberName } from './names.ts';
import { listFolder } from './stored.ts';

/** The file `MEMBER`, or else one such as `member.ctl`. */
export function findMember(library: string, member: string): string | undefined {
  const exact = join(library, checkedMember(member));
  if (existsSync(exact)) return exact;
  const file = listFolder(library).find((name) => memberOf(name) === member);
  return file === undefined ? undefined : join(library, file);
}

/** Where the member is, or would be written. */
export function memberPath(library: string, member: string): string {
  return findMember(library, member) ?? join(library, member);
}

export function listMembers(library: string): string[] {
  return [...new Set(listFolder(library).map(memberOf).filter(isMemberName))].sort();
}

function memberOf(file: string): string {
  return file.replace(/\.\w+$/, '').toUpperCase();
}
