// Where a zone's rules come from. Node carries a copy that is as old as its release, and the host has one that comes
// with its updates. The newer is used. It is read once in a process, so that no date moves under a running controller.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { IANAZone } from 'luxon';
import { invalid } from '@estafet/shared/errors';
import { parseTzif, type ZoneRules } from './tzif.ts';

export interface ZoneSource {
  owner: 'host' | 'node';
  /** Such as `2026b`. These compare as text. */
  release: string | undefined;
  rules: ZoneRules;
}

export interface ZoneSources {
  node: ZoneSource;
  /** Absent if the host has no file for the zone that can be read. */
  host?: ZoneSource;
  /** Node's, unless the host's are known to be newer. */
  newest: ZoneSource;
}

const inUse = new Map<string, ZoneSource>();

export function sourceInUse(timezone: string): ZoneSource {
  // Names are valid in any case, and all spellings must give the same times.
  const key = timezone.toLowerCase();
  const source = inUse.get(key) ?? readZoneSources(timezone).newest;
  inUse.set(key, source);
  return source;
}

/** As they are now. */
export function readZoneSources(timezone: string): ZoneSources {
  const zone = IANAZone.create(timezone);
  if (!zone.isValid) throw invalid(`"${timezone}" is not a time zone. Write one like Europe/Berlin.`);
  const rules: ZoneRules = (second) => Math.round(zone.offset(second * 1000) * 60);
  const node: ZoneSource = { owner: 'node', release: process.versions.tz, rules };
  const host = readHostSource(timezone);
  return { node, host, newest: host?.release !== undefined && host.release > (node.release ?? '') ? host : node };
}

function readHostSource(timezone: string): ZoneSource | undefined {
  const folder = process.env.TZDIR || '/usr/share/zoneinfo';
  // Node's name for a zone can be an old one that the host has dropped, such as Asia/Calcutta.
  const names = [timezone, new Intl.DateTimeFormat('en', { timeZone: timezone }).resolvedOptions().timeZone];
  for (const name of names) {
    const rules = attempt(() => parseTzif(readFileSync(pathOf(folder, name))));
    if (rules) return { owner: 'host', release: releaseIn(folder), rules };
  }
  return undefined;
}

/** Finds `Europe/Berlin` for `europe/berlin`. */
function pathOf(folder: string, name: string): string {
  return name.split('/').reduce((path, part) => {
    const entry = readdirSync(path).find((each) => each.toLowerCase() === part.toLowerCase());
    return join(path, entry ?? part);
  }, folder);
}

/** Linux has the first of these files, and macOS the second. */
function releaseIn(folder: string): string | undefined {
  const text = ['tzdata.zi', '+VERSION'].map((name) => attempt(() => readFileSync(join(folder, name), 'latin1')));
  return /^(?:# version )?(\d{4}[a-z]+)/.exec(text.find(Boolean) ?? '')?.[1];
}

/** A host need not have these files, and Node's rules then serve. */
function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
