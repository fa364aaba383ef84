// Users and their credentials. These are stored, so a change to them needs a migration.
import type { Instant } from '@estafet/shared/time/types';
import type { Role } from '../contract/routes.ts';
import { shelf } from '../documents/documents.ts';

export interface UserRecord {
  name: string;
  role: Role;
  tables: string[] | null;
  passwordHash?: string;
  addedAt: Instant;
  addedBy: string;
}

/** Whoever loaded a version of a table. */
export interface Loader {
  name: string;
  /** With the credential in the data folder. */
  isLocal?: boolean;
  /** A user of this name who was added later is somebody else. */
  knownSince?: Instant;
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
export const USERS = shelf<UserRecord>('users');
/** By id. */
export const CREDENTIALS = shelf<CredentialRecord>('credentials');
