// Hands each command to the code for its verb. That code refuses before its first fact, or not at all.
import { Refusal } from '@estafet/shared/errors';
import type { Instant } from '@estafet/shared/time/types';
import type { Order } from '../input.ts';
import { MESSAGE, post } from '../messages.ts';
import type { Facts } from '../state/facts.ts';
import type { State } from '../state/state.ts';
import { passedOverWarner } from './address.ts';
import { deleteCalendar, loadCalendar } from './calendars.ts';
import type { Answer, Command } from './command.ts';
import { applyTable, halt, refresh, resume, start } from './cycles.ts';
import { flag } from './flags.ts';
import { setReaches } from './reach.ts';
import { renameTable } from './rename.ts';
import { force, rerun, restart } from './reruns.ts';
import { cancel, complete, release } from './results.ts';
import { changeCondition, changeResource, issue, reply, switchSubmission, wto } from './site.ts';
import { addAgent, removeAgent, routeSystem, runRemotely } from './systems.ts';
import { deleteTable, loadTables, useTable } from './tables.ts';

export interface Context {
  state: State;
  by: string;
  now: Instant;
}

/** These put their own message on the console. */
const SELF_ANNOUNCING = new Set<Command['verb']>(['wto', 'issue', 'start', 'halt', 'setReaches']);

/** Such an order could be refused after its first fact, so it is first tried on a copy of the state. */
export function needsRehearsal({ commands, archives = [] }: Order): boolean {
  return commands.length > 1 || archives.length > 0;
}

export function* carryOut(state: State, { commands, archives = [], by }: Order, now: Instant): Facts<Answer> {
  for (const { record, table } of archives) {
    if (!state.cycles.has(record.id)) yield { type: 'cycle-recalled', record, table };
  }
  const answers: Answer[] = [];
  for (const command of commands) {
    try {
      const warnOfRest = passedOverWarner(state, command);
      const answer = yield* factsOf({ state, by, now }, command);
      for (const warning of warnOfRest(answer.workloads)) {
        (answer.warnings ??= []).push(warning);
        (answer.passedOver ??= []).push(warning);
      }
      answers.push(answer);
      if (SELF_ANNOUNCING.has(command.verb)) continue;
      const cycle = state.cycles.get(answer.cycle ?? '');
      yield* post(state, MESSAGE.commandDone, `${by}: ${answer.summary}`, { table: answer.table, cycle }, now);
    } catch (error) {
      if (commands.length === 1 || !(error instanceof Refusal)) throw error;
      throw new Refusal(
        error.kind,
        `Nothing was done. Command ${answers.length + 1} (${command.verb}): ${error.message}`,
      );
    }
  }
  const [only] = answers;
  if (only && answers.length === 1) return only;
  return {
    summary: answers.map(({ summary }) => summary).join('\n'),
    warnings: answers.flatMap(({ warnings = [] }) => warnings),
    passedOver: answers.flatMap(({ passedOver = [] }) => passedOver),
  };
}

function factsOf(context: Context, command: Command): Facts<Answer> {
  switch (command.verb) {
    case 'loadTables':
      return loadTables(context, command.tables);
    case 'setReaches':
      return setReaches(context.state, command.reaches, context.now);
    case 'renameTable':
      return renameTable(context, command);
    case 'deleteTable':
      return deleteTable(context, command.table);
    case 'useTable':
      return useTable(context, command.table);
    case 'loadCalendar':
      return loadCalendar(context, command);
    case 'deleteCalendar':
      return deleteCalendar(context, command.name);
    case 'start':
      return start(context, command);
    case 'halt':
      return halt(context, command);
    case 'resume':
      return resume(context, command);
    case 'refresh':
      return refresh(context, command);
    case 'applyTable':
      return applyTable(context, command);
    case 'rerun':
      return rerun(context, command);
    case 'restart':
      return restart(context, command);
    case 'force':
      return force(context, command);
    case 'cancel':
      return cancel(context, command);
    case 'complete':
      return complete(context, command);
    case 'release':
      return release(context, command);
    case 'hold':
    case 'bypass':
    case 'delete':
    case 'undo':
      return flag(context, command);
    case 'addAgent':
      return addAgent(context, command);
    case 'removeAgent':
      return removeAgent(context, command.system);
    case 'routeSystem':
      return routeSystem(context, command);
    case 'rcmd':
    case 'rjob':
      return runRemotely(context, command);
    case 'wto':
      return wto(context, command.text);
    case 'issue':
      return issue(context, command.text);
    case 'reply':
      return reply(context, command);
    case 'switchSubmission':
      return switchSubmission(context, command.on);
    case 'changeResource':
      return changeResource(context, command);
    case 'setCondition':
    case 'clearCondition':
      return changeCondition(context, command);
  }
}
