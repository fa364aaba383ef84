// Whether a workload's runs are getting longer. Medians are compared, so that one odd night is no trend.

/** The fewest runs whose median one odd run cannot decide, and the most that count as the latest. */
const RUNS = { least: 3, latest: 5 };
/** A smaller change is noise. */
const NOTABLE = { ratio: 0.2, ms: 1000 };

/** How much longer the latest runs take than those before: 0 if it is steady, and undefined if there are too few. */
export function growthOf(runsMs: number[]): number | undefined {
  const latest = Math.min(RUNS.latest, Math.floor(runsMs.length / 2));
  if (latest < RUNS.least) return undefined;
  const older = median(runsMs.slice(0, -latest));
  const growthMs = median(runsMs.slice(-latest)) - older;
  return Math.abs(growthMs) < Math.max(NOTABLE.ms, NOTABLE.ratio * older) ? 0 : growthMs;
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? 0;
}
