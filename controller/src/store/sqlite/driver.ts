// The native addon is loaded at first use: a site on Redis runs without it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { messageOf, Refusal } from '@estafet/shared/errors';
import type Sqlite from 'better-sqlite3';

const ADDON = 'better-sqlite3/build/Release/better_sqlite3.node';

let Driver: typeof Sqlite | undefined;

export function openFile(file: string, options?: Sqlite.Options): Sqlite.Database {
  Driver ??= loadDriver();
  return new Driver(file, options);
}

/**
 * From 24.19 and 26.4, Node's headers have an addon call RemoveEnvironmentCleanupHook during garbage collection. Before
 * 24.22 and 26.4, that call aborts the process (nodejs/node#65446, #65262). An addon from older headers never makes it.
 */
export function refuseIfAborting(nodeVersion: string, readAddon: () => Buffer | undefined): void {
  const [major = 0, minor = 0] = nodeVersion.split('.').map(Number);
  const mendedIn = { 24: 22, 26: 4 }[major];
  if (mendedIn === undefined || minor >= mendedIn || !readAddon()?.includes('RemoveEnvironmentCleanupHook')) return;
  throw new Refusal(
    'failed',
    `Node ${nodeVersion} has a fault that would abort the controller at any moment, given how the SQLite driver was ` +
      `compiled. The store is unharmed.\nUpgrade Node to ${major}.${mendedIn} or later. The driver can stay as it is.`,
  );
}

function readAddon(): Buffer | undefined {
  try {
    return readFileSync(createRequire(import.meta.url).resolve(ADDON));
  } catch {
    // Loading it then fails too, and says what to do.
    return undefined;
  }
}

/** The addon fits only the major version of Node that installed it, and is missing if install scripts were off. */
function loadDriver(): typeof Sqlite {
  refuseIfAborting(process.versions.node, readAddon);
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
