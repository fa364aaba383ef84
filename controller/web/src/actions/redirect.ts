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
