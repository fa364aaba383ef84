import type { JobOrder } from '@estafet/protocol/jobs';

const PASSED_ON = /^(PATH|HOME|USER|LANG|LC_[A-Z_]+|TZ|TMPDIR)$/;
const DEFAULT_PATH = '/usr/local/bin:/usr/bin:/bin';

/** The little that steps see of the agent's own environment. */
export function inheritedVariables(env: NodeJS.ProcessEnv): Map<string, string> {
  const passed = new Map([['PATH', DEFAULT_PATH]]);
  for (const [name, value] of Object.entries(env)) if (PASSED_ON.test(name) && value) passed.set(name, value);
  return passed;
}

/** What tells a step where it is. No table can change these. */
export function ownVariables(order: JobOrder, system: string, step: string): Record<string, string> {
  return {
    ESTAFET_TABLE: order.table,
    ESTAFET_DATE: order.date,
    ESTAFET_WORKLOAD: order.workload,
    ESTAFET_STEP: step,
    ESTAFET_SYSTEM: system,
    ESTAFET_RUN: String(order.run),
    ESTAFET_RUN_ID: order.runId,
  };
}

export const SHELL = '/bin/sh';

export function isShellVariable(name: string): boolean {
  return /^[A-Za-z_]\w*$/.test(name);
}
