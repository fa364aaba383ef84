// Users and their credentials. These are stored, so a change to them needs a migration.
import type { Instant } from '@estafet/shared/time/types';
import type { Role } from '../contract/routes.ts';
import { documentSet } from '../documents/documents.ts';

export interface UserRecord {
  name: string;
  role: Role;
  tables: string[] | null;
  passwordHash?: string;
  addedAt: Instant;
  addedBy: string;
}

export interface CredentialRecord {
  id: string;
  /** A link can only be exchanged, once, for one of the others. */
  kind: 'session' | 'token' | 'link';
  user: string;
  secretHash: string;
  label?: string;
  /** A session that began with a link may set one password without knowing the old. */
  isFromLink?: boolean;
  addedAt: Instant;
  expiresAt?: Instant;
}

/** By folded name. */
export const USERS = documentSet<UserRecord>('users');
/** By id. */
export const CREDENTIALS = documentSet<CredentialRecord>('credentials');
