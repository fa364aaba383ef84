// The native addon is loaded at first use: a site on Redis runs without it.
import { createRequire } from 'node:module';
import { messageOf, Refusal } from '@estafet/shared/errors';
import type Sqlite from 'better-sqlite3';

let Driver: typeof Sqlite | undefined;

export function openFile(file: string, options?: Sqlite.Options): Sqlite.Database {
  Driver ??= loadDriver();
  return new Driver(file, options);
}

/** The addon fits only the major version of Node that installed it, and is missing if install scripts were off. */
function loadDriver(): typeof Sqlite {
  try {
    const Loaded = createRequire(import.meta.url)('better-sqlite3') as typeof Sqlite;
    // Only this loads the addon, and in memory no other fault can be taken for that one.
    new Loaded(':memory:').close();
    return Loaded;
  } catch (cause) {
    const fault = `The SQLite driver was not built for this Node (${process.version}). The store is unharmed.`;
    const fix = `Run "npm rebuild better-sqlite3" in Estafet's folder, or install Estafet again.`;
    throw new Refusal('failed', `${fault}\n${fix}\nNode says: ${messageOf(cause).replace(/\s+/g, ' ').slice(0, 300)}`, {
      cause,
    });
  }
}
