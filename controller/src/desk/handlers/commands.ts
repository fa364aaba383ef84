// The operations that are one command of the engine each, and `batch`, which is many.
import { Refusal } from '@estafet/shared/errors';
import { didYouMean } from '@estafet/shared/names';
import { authoriseRole, authoriseScope, authoriseTable } from '../../access/caller.ts';
import type { Command } from '../../engine/commands/command.ts';
import type { RequestOf } from '../../operations/client.ts';
import { ROUTES } from '../../operations/routes.ts';
import type { Change } from '../../operations/shapes/cycles.ts';
import type { Call, Handlers } from '../call.ts';
import { order } from '../orders.ts';
import { parseRequest, tableIn } from '../requests.ts';
import { askForPlans, type Asking, type Repeat } from '../restart-plans.ts';

const VERBS = [
  ...(['start', 'halt', 'resume', 'refresh', 'applyTable', 'deleteTable', 'useTable', 'deleteCalendar'] as const),
  ...(['rerun', 'restart', 'force', 'cancel', 'complete', 'release', 'hold', 'bypass', 'delete', 'undo'] as const),
  ...(['removeAgent', 'routeSystem', 'rcmd', 'rjob', 'wto', 'issue', 'reply', 'switchSubmission'] as const),
  ...(['changeResource', 'setCondition', 'clearCondition'] as const),
] satisfies Command['verb'][];

type Verb = (typeof VERBS)[number];
/** Fails to compile if an operation's input does not make its command. */
type Asked = { [Name in Verb]: RequestOf<Name> & { verb: Name } }[Verb];

function commandOf(verb: Verb, request: object, { caller, state, tools }: Call): Command {
  const command: Command = { ...request, verb } as Asked;
  if (command.verb === 'start') command.strictSet = tools.strictSet;
  if (command.verb === 'reply') {
    authoriseTable(caller, state.cycles.get(state.questions.get(command.number)?.cycle ?? '')?.head.table);
  }
  return command;
}

async function carryOut(call: Call, commands: Command[], dryRun = false): Promise<Change> {
  const reruns = commands.filter(
    (command): command is Repeat => command.verb === 'rerun' || command.verb === 'restart',
  );
  if (reruns.length === 0) return order(call, commands, dryRun);
  // The engine's refusals come first: they say more than an agent could of a step that is not there.
  const trial = await order(call, commands, true);
  const asked: Asking[] = [];
  for (const rerun of reruns) asked.push(...(await askForPlans(call, rerun)));
  const plans = asked.flatMap(({ plan }) => plan ?? []);
  const warnings = asked.flatMap(({ warning }) => warning ?? []);
  const refusals = plans.flatMap(({ workload, refusals }) => refusals.map((cause) => `${workload}: ${cause}`));
  if (refusals.length > 0) {
    if (!dryRun) throw new Refusal('conflict', refusals.join('\n'));
    const refused = plans.filter((plan) => plan.refusals.length > 0);
    return { ...trial, summary: 'It would be refused.', effects: [], plans: refused, warnings };
  }
  const change = dryRun ? trial : await order(call, commands, false, () => asked.forEach(({ confirm }) => confirm()));
  const summary = [change.summary, ...asked.flatMap(({ movedBack }) => movedBack ?? [])].join(' ');
  return { ...change, summary, plans, warnings: [...change.warnings, ...warnings] };
}

function commandInBatch(call: Call, { operation, input }: RequestOf<'batch'>['commands'][number]): Command {
  const verb = VERBS.find((each) => each === operation);
  if (verb === undefined) {
    const cause = Object.hasOwn(ROUTES, operation) ? 'cannot be part of a batch.' : 'is no operation.';
    throw new Refusal('invalid', `"${operation}" ${cause}${didYouMean(operation, VERBS)}`);
  }
  authoriseRole(call.caller, verb);
  const request = parseRequest(verb, input);
  if ('dryRun' in request && request.dryRun) throw new Refusal('invalid', 'Only the whole batch can be a dry run.');
  authoriseScope(call.caller, verb, tableIn(request));
  return commandOf(verb, request, call);
}

const singles = VERBS.map((verb) => [
  verb,
  (request: { dryRun?: boolean }, call: Call) => carryOut(call, [commandOf(verb, request, call)], request.dryRun),
]);

export const commandHandlers: Handlers<Verb | 'batch'> = {
  ...(Object.fromEntries(singles) as Handlers<Verb>),
  batch({ commands, dryRun }, call) {
    const all = commands.map((entry, index) => {
      try {
        return commandInBatch(call, entry);
      } catch (error) {
        throw error instanceof Refusal ? new Refusal(error.kind, `Command ${index + 1}: ${error.message}`) : error;
      }
    });
    return carryOut(call, all, dryRun);
  },
};
