// The store's files: making them, vetting them, connecting to them and locking them.
//
// A hazard: closing any descriptor of a database file drops every lock that this process holds on it.
// So nothing here opens one through `fs` unless it is new.
import { closeSync, existsSync, fstatSync, fsyncSync, linkSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { errnoOf } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import type { Database } from 'better-sqlite3';
import { newerFormat } from '../refusals.ts';
import { openFile } from './driver.ts';
import { Damage, describeFile } from './faults.ts';
import { Rows } from './rows.ts';
import { APPLICATION_ID, FORMAT, formatOf, migrate } from './schema.ts';

/** The size that the write-ahead log reaches between two checkpoints: a header, and 1,000 pages with theirs. */
const LOG_BYTES = 32 + 1000 * (4096 + 24);

/** Waiting for another writer blocks the event loop. */
const BUSY_TIMEOUT_MS = 1000;

/** Opens the store, which is made if there is none, and refused if it is damaged or newer. */
export function openDatabase(file: string): Database {
  if (!existsSync(file)) create(file);
  vet(file);
  const database = connect(file);
  try {
    migrate(database);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

export function connect(file: string): Database {
  const database = openFile(file, { fileMustExist: true, timeout: BUSY_TIMEOUT_MS });
  try {
    database.pragma('journal_mode = WAL');
    database.pragma('synchronous = FULL');
    // On macOS a plain fsync stops at the drive's cache.
    database.pragma('fullfsync = ON');
    database.pragma(`journal_size_limit = ${4 * LOG_BYTES}`);
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** An empty file that only its owner can read. SQLite gives its side files the same mode. */
export function createPrivateFile(file: string): void {
  closeSync(openSync(file, 'wx', 0o600));
}

/** The file appears whole or not at all, so an empty one is always damage and never a fresh start. */
function create(file: string): void {
  if (existsSync(`${file}-wal`)) throw new Damage('the file is gone, and only its -wal file is left');
  makeFolder(dirname(file), 0o700);
  const draft = `${file}.${process.pid}.new`;
  rmSync(draft, { force: true });
  createPrivateFile(draft);
  try {
    const database = openFile(draft);
    try {
      migrate(database);
    } finally {
      database.close();
    }
    linkSync(draft, file);
  } catch (error) {
    if (errnoOf(error) !== 'EEXIST') throw error;
  } finally {
    rmSync(draft, { force: true });
  }
}

/** Reads all of the store, and changes no byte of it. */
function vet(file: string): void {
  if (statSync(file).size === 0) throw new Damage('the file is empty');
  // On closing, a writer would fold an existing log into the file, and a reader would leave a new one behind.
  const database = openFile(file, { readonly: existsSync(`${file}-wal`), timeout: BUSY_TIMEOUT_MS });
  try {
    database.exec('BEGIN');
    const format = formatOf(database);
    if (database.pragma('application_id', { simple: true }) !== APPLICATION_ID || format < 1) {
      throw new Damage('it is not an Estafet store');
    }
    if (format > FORMAT) throw newerFormat(describeFile(file), format, FORMAT);
    const verdict = database.pragma('quick_check(1)', { simple: true }) as string;
    if (verdict !== 'ok') throw new Damage(verdict.split('\n').at(-1));
    if (format < FORMAT) return;
    const records = new Rows(database).records();
    while (!records.next().done);
  } finally {
    database.close();
  }
}

/**
 * Takes the right to lead or restore, unless another holds it, and returns the function that gives it back.
 * It is a lock on a file of its own, which the system frees the moment that its holder dies.
 */
export function tryLock(file: string): (() => void) | undefined {
  const lockFile = `${file}-lock`;
  if (!existsSync(lockFile)) createPrivateFile(lockFile);
  const lock = openFile(lockFile, { timeout: 0 });
  try {
    lock.pragma('journal_mode = MEMORY');
    lock.exec('BEGIN EXCLUSIVE');
    return () => void lock.close();
  } catch (error) {
    lock.close();
    if (errnoOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
}

/**
 * Pads the log to its working size with zeros, which SQLite takes for its end. Call it within a write transaction.
 * A sync that need not also record a longer file takes a third less time, and the room is ours if the disk fills.
 */
export function reserveLog(file: string): void {
  const log = openSync(`${file}-wal`, 'a');
  try {
    const missing = LOG_BYTES - fstatSync(log).size;
    if (missing <= 0) return;
    writeSync(log, Buffer.alloc(missing));
    fsyncSync(log);
  } catch {
    // The store works without it, and the commit that follows reports a disk in trouble.
  } finally {
    closeSync(log);
  }
}
