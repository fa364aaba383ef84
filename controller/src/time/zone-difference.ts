// Whether Node and the host disagree about a zone's clocks, for `check`, a load and `doctor`.
import { ZONE_LIMITS } from '@estafet/shared/limits';
import { DAY_SECONDS, toDate, toDay } from '@estafet/shared/time/days';
import { formatDuration } from '@estafet/shared/time/durations';
import type { IsoDate } from '@estafet/shared/time/types';
import { readZoneSources, sourceInUse, type ZoneSource } from './zone-sources.ts';

export interface ZoneDifference {
  cause: string;
  remedy: string;
}

export function findZoneDifference(timezone: string, today: IsoDate): ZoneDifference | undefined {
  if (timezone === 'UTC') return undefined;
  const used = sourceInUse(timezone);
  const { node, host, newest } = readZoneSources(timezone);
  const stale = compare(used, newest, today);
  if (stale !== undefined) {
    return {
      cause: `This host's rules for ${timezone} have changed since the controller started, ${stale}.`,
      remedy: 'Restart the controller, which still goes by the earlier ones.',
    };
  }
  const gap = host && compare(node, host, today);
  if (host === undefined || gap === undefined) return undefined;
  const [ofNode, ofHost] = [node, host].map(({ release }) => release ?? 'of an unknown release');
  const cause = `Node's rules for ${timezone} (${ofNode}) differ from this host's (${ofHost}) ${gap}.`;
  if (newest === host) {
    const remedy = "Estafet goes by the host's, which are newer. Keep tzdata current on every host, or upgrade Node.";
    return { cause, remedy };
  }
  const update = host.release === undefined ? "Update Node and the host's tzdata" : "Update the host's tzdata";
  return { cause, remedy: `Estafet goes by Node's, and "date" in a job by the host's. ${update}.` };
}

/** Says by how much and from when they differ. They are compared at noon, UTC, of each day. */
function compare(one: ZoneSource, other: ZoneSource, today: IsoDate): string | undefined {
  if (one.owner === 'node' && other.owner === 'node') return undefined;
  const first = toDay(today);
  for (let day = first; day <= first + ZONE_LIMITS.comparedDays; day++) {
    const noon = (day + 0.5) * DAY_SECONDS;
    const seconds = Math.abs(one.rules(noon) - other.rules(noon));
    if (seconds > 0) return `by ${formatDuration(seconds * 1000)} ${day === first ? 'today' : `on ${toDate(day)}`}`;
  }
  return undefined;
}
