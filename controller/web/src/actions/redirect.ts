import { ENGINE_LIMITS } from '@estafet/shared/limits';
import { formatDuration } from '@estafet/shared/time/durations';
import { action, type Action } from './action.ts';
import type { AgentView } from '../lib/types.ts';
import type { Option } from '../ui/controls.tsx';
import { sameName } from '../lib/words.ts';

/** The systems that the controller accepts as another's alternate, those that take work first. */
function alternatesFor(system: string, agents: AgentView[]): Option[] {
  const takesNoWork = ({ connected, drained }: AgentView): boolean => !connected || drained;
  return agents
    .filter((each) => each.added && each.alternate === null && !sameName(each.system, system))
    .sort((a, b) => Number(takesNoWork(a)) - Number(takesNoWork(b)))
    .map((each) => [
      each.system,
      takesNoWork(each) ? `${each.system} (${each.connected ? 'drained' : 'away'})` : each.system,
    ]);
}

/** To set or change where its work goes when it stays away, and to remove that. */
export function alternateActions({ system, whenAway }: AgentView, agents: AgentView[]): Action[] {
  const others = agents.filter((each) => each.added && !sameName(each.system, system)).map((each) => each.system);
  const set = action('setAlternate', {
    label: whenAway ? 'Change its alternate' : 'Give it an alternate',
    verb: 'Set the alternate',
    title: `An alternate for ${system}`,
    explanation: `When ${system} stays away, its waiting work starts on the other system until it is back.`,
    input: { system },
    fields: [
      {
        name: 'alternate',
        label: 'Send its work to',
        options: [['', 'Choose a system'], ...others],
        initial: whenAway?.system,
        required: true,
        hint: 'It must be able to run the same jobs.',
      },
      {
        name: 'afterMs',
        label: 'Once it has been away for',
        kind: 'duration',
        initial: formatDuration(whenAway?.afterMs ?? ENGINE_LIMITS.alternateAfterMs),
        required: true,
      },
    ],
  });
  const remove = action('removeAlternate', {
    label: 'Remove its alternate',
    title: `Remove the alternate of ${system}`,
    input: { system },
  });
  return [...(others.length > 0 ? [set] : []), ...(whenAway ? [remove] : [])];
}

/** Nothing, if there is no other system. */
export function redirect(system: string, agents: AgentView[]): Action[] {
  const options = alternatesFor(system, agents);
  if (options.length === 0) return [];
  return [
    action('routeSystem', {
      label: `Redirect ${system}`,
      verb: 'Redirect',
      title: `Redirect the work of ${system}`,
      explanation: `All its work starts on the other system, until you give ${system} work again. What is running goes on.`,
      input: { system, drained: true },
      fields: [
        {
          name: 'alternate',
          label: 'Send its work to',
          options: [['', 'Choose a system'], ...options],
          required: true,
          hint: 'It must be able to run the same jobs.',
        },
      ],
    }),
  ];
}
