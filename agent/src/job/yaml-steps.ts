import type { JobOrder, StepSpec } from '@estafet/protocol/jobs';
import { readStepsMember } from '@estafet/shared/documents/steps';
import type { Finding } from '@estafet/shared/findings';
import { AGENT_LIMITS } from '@estafet/shared/limits';
import { readTextFile } from '@estafet/shared/text/decode';
import { DEFAULT_CALENDAR } from '@estafet/shared/time/calendar';
import { fillTemplates, withDatedFiles } from '@estafet/shared/time/templates';

/** The steps of a `NAME.yaml`, with their date templates filled in for the order's date. None if it has an error. */
export function readYamlSteps(path: string, order: JobOrder): { steps?: StepSpec[]; findings: Finding[] } {
  const { date, workingDays = DEFAULT_CALENDAR } = order;
  const { steps, findings } = readStepsMember(path, readTextFile(path, AGENT_LIMITS.memberBytes));
  const fill = (step: StepSpec): StepSpec => {
    const variables = Object.entries(step.env ?? {}).map(
      ([name, value]) => [name, typeof value === 'string' ? fillTemplates(value, date, workingDays) : value] as const,
    );
    return { ...withDatedFiles(step, date, workingDays), env: Object.fromEntries(variables) };
  };
  return { steps: steps?.map(fill), findings };
}
