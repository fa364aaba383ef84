// The verbs under `plan`, which show and change what is to come.
import type { Command } from 'commander';
import type { Session } from '../session.ts';
import { group } from './define.ts';
import { addPlanShowVerb } from './plan-show.ts';
import { addStartVerbs } from './starts.ts';

const ADDERS: ((plan: Command, session: Session) => void)[] = [addPlanShowVerb, addStartVerbs];

export function addPlanVerbs(program: Command, session: Session): void {
  const plan = group(program, 'plan', 'Show and change planned starts', 'plan skip nightly --date 2026-12-24');
  for (const add of ADDERS) add(plan, session);
}
