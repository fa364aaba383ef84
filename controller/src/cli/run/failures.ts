// The end of a failed step's output. After `estafet run` there is no controller left to ask for it.
import { Refusal } from '@estafet/shared/errors';
import { printableLine } from '@estafet/shared/text/printable';
import { codeOf, indent, paragraphs } from '../../verbs/text/layout.ts';
import type { Style } from '../../verbs/text/style.ts';
import { lastWordsOf } from '../../verbs/definitions/step-output.ts';
import type { Client } from '../../contract/client.ts';
import type { Report, WorkloadView } from '../../contract/shapes/cycles.ts';

const SHOWN_FAILURES = 5;
const SHOWN_LINES = 15;

export async function describeFailures(client: Client, report: Report, style: Style): Promise<string> {
  const failed = report.workloads.filter(
    ({ status, handled }) => status === 'needs-fix' || (status === 'failed' && !handled),
  );
  const blocks = await Promise.all(
    failed.slice(0, SHOWN_FAILURES).map((workload) => failureLines(client, report, workload, style)),
  );
  return paragraphs(...blocks);
}

async function failureLines(
  client: Client,
  { table, cycle }: Report,
  workload: WorkloadView,
  style: Style,
): Promise<string[]> {
  const step = workload.steps.find(({ status }) => status === 'failed');
  if (step === undefined) return [];
  const name = step.name === 'main' ? workload.name : `${workload.name}.${step.name}`;
  const heading = style.paint('bad', printableLine(`${name} failed on ${workload.system} with ${codeOf(step)}.`));
  try {
    const lines = await lastWordsOf(client, { table, cycle }, workload, SHOWN_LINES);
    return lines.length === 0 ? [`${heading} It wrote nothing.`] : [`${heading} Its output ends:`, ...indent(lines)];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return [`${heading} ${printableLine(error.message)}`];
  }
}
