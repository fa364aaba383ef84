import { ROUTES } from '../../../generated/routes.ts';
import type { OperationName, Remedy, WorkloadAddress } from '../lib/types.ts';
import { inBrowserWords } from '../lib/wording.ts';
import { capital } from '../lib/words.ts';
import { action, type Action, type Field } from './action.ts';
import { alter } from './on-changes.ts';
import { letWait } from './maintenance.ts';
import { FORCE_START } from './on-cycles.ts';

const ALWAYS: Field<'always'> = { name: 'always', label: 'In later cycles too', kind: 'flag' };
const forcing = (label: string): Field<'force'> => ({ name: 'force', label, kind: 'flag' });

function rerun(input: WorkloadAddress, steps: string[], fromStep?: string): Action {
  const range: Field<'fromStep' | 'toStep'>[] = [
    { name: 'fromStep', label: 'From step', options: [['', 'The first'], ...steps], initial: fromStep },
    { name: 'toStep', label: 'To step', options: [['', 'The last'], ...steps] },
  ];
  return action('rerun', {
    label: fromStep === undefined ? 'Rerun' : `Rerun from step ${fromStep}`,
    verb: 'Rerun',
    title: `Rerun ${input.workload}`,
    explanation: 'Runs it again, whole or from a step. Successors that have run are left alone.',
    input,
    fields: [
      ...(steps.length > 1 ? range : []),
      { ...forcing('Even if its steps have changed, or one may run only once'), lastResort: true },
    ],
  });
}

/** All that can be done to a workload. The controller says which of them fit its status. */
export function workloadActions(input: WorkloadAddress, steps: string[]): Action[] {
  const titled = (label: string, title = label): { label: string; title: string; input: WorkloadAddress } => ({
    label,
    title: `${title} ${input.workload}`,
    input,
  });
  return [
    rerun(input, steps),
    action('restart', {
      ...titled('Restart with successors', 'Restart'),
      explanation: 'Runs it again, and then everything that follows it.',
      fields: [forcing('Even steps that may run only once')],
      grave: true,
    }),
    action('force', { ...titled('Force'), explanation: 'Starts it now, regardless of triggers and time.' }),
    action('cancel', {
      ...titled('Cancel'),
      verb: 'Cancel the run',
      explanation: 'Stops its processes, or calls off its retry.',
      fields: [forcing('If its agent is away, give the run up as unknown')],
      grave: true,
    }),
    action('complete', {
      ...titled('Declare its result', 'Declare the result of'),
      explanation: 'Nothing runs. Its successors go on as if it had ended with this code.',
      fields: [
        { name: 'cc', label: 'Condition code', kind: 'number', initial: '0', required: true },
        forcing('Even if it may still be running on an agent that is away'),
      ],
    }),
    action('hold', {
      ...titled('Hold'),
      explanation: 'Keeps it from starting. Its successors wait.',
      fields: [ALWAYS],
    }),
    action('bypass', {
      ...titled('Bypass'),
      explanation: 'It does not run. Once its own triggers are met, its successors go on without it.',
      fields: [
        { name: 'cc', label: 'As if it ended with cc', kind: 'number', hint: 'If empty, it meets every condition.' },
        { name: 'now', label: 'At once, without waiting for its triggers', kind: 'flag' },
        ALWAYS,
      ],
    }),
    action('delete', {
      ...titled('Delete'),
      explanation: 'Takes it out, with the triggers that name it.',
      fields: [ALWAYS, forcing('Even if that leaves a workload with no trigger')],
      grave: true,
    }),
    alter(input),
    action('undo', {
      ...titled('Lift its flag', 'Lift the flag of'),
      explanation: 'Undoes a hold, a bypass or a delete.',
      fields: [ALWAYS],
    }),
    action('release', {
      ...titled('Release resources', 'Release the resources of'),
      explanation: 'Frees what it kept after its failure.',
    }),
  ];
}

/** These are made at once or not at all. */
const WITHOUT_DRY_RUN: readonly string[] = ['wto', 'issue', 'reply', 'switchGateway'] satisfies OperationName[];

/** A remedy's words are written to go before a command, in a list of them. A button has neither. */
function standingAlone(text: string): string {
  return /^If [^,]*$/.test(text) ? `${text}, say so` : capital(text.replace(/^Or /, ''));
}

/** A remedy that `why` has proposed, if the console can carry it out. With `steps`, a rerun lets them be chosen. */
export function remedyAction({ text: said, action: proposed }: Remedy, steps: string[] = []): Action | undefined {
  if (!proposed || !(proposed.operation in ROUTES)) return undefined;
  const text = inBrowserWords(said);
  const [operation, { input }] = [proposed.operation as OperationName, proposed];
  const { fromStep, ...address } = input as unknown as WorkloadAddress & { fromStep?: string };
  if (operation === 'rerun' && fromStep !== undefined && steps.includes(fromStep)) {
    const offer = rerun(address, steps, fromStep);
    // After a lost run, the condition is what tells one rerun from another.
    return /\bIf /.test(text) ? { ...offer, label: text } : offer;
  }
  if (operation === 'awaitMaintenance') return letWait(address);
  const usual = workloadActions(address, []).find((each) => each.operation === operation);
  const force = usual?.fields?.find(({ name }) => name === 'force') ?? (operation === 'start' && FORCE_START);
  const fields: Field[] = [
    ...(typeof input.text === 'string'
      ? [{ name: 'text', label: 'Text to send', initial: input.text, required: true }]
      : []),
    ...(force && !input.force ? [{ ...force, lastResort: true }] : []),
  ];
  return {
    operation,
    input,
    fields,
    label: standingAlone(text),
    title: usual?.title ?? text,
    explanation: usual?.explanation,
    verb: usual?.verb ?? usual?.label ?? 'Confirm',
    blind: WITHOUT_DRY_RUN.includes(operation),
  };
}
