// SORT, which reads the control statements of IBM's DFSORT.
import { invalid, Refusal } from '@estafet/shared/errors';
import { Problems } from '../control/problems.ts';
import { Step, StepFailure } from '../step/session.ts';
import type { ControlInput, ControlProblem, Utility } from '../step/utility.ts';
import { stepMoment } from './clock.ts';
import { CONTROL_DDS, type Deck, DEFAULTS_VARIABLE, readDeck } from './deck.ts';
import { Flow } from './flow.ts';
import { mergeDdNames, resolveInputs } from './input.ts';
import { makePlan } from './plan.ts';
import type { Context } from './scope.ts';

const FAILED = 16;

export const sort: Utility = {
  names: ['SORT', 'ICEMAN', 'DFSORT', 'SYNCSORT'],
  controlDds: CONTROL_DDS,
  check(input) {
    if ([...input.controls.values()].includes(null)) return { problems: [], needs: ['SYSOUT'] };
    if (!CONTROL_DDS.some((name) => name !== 'SYMNAMES' && input.ddNames.has(name)))
      return { problems: [], needs: ['SYSOUT', 'SYSIN'] };
    const defaults = input.env?.[DEFAULTS_VARIABLE];
    const { deck, context, outputs } = review(input, typeof defaults === 'string' ? defaults : '', 'utf8', new Date(0));
    return { problems: inOrder(context.problems), needs: ['SYSOUT', ...inputDdNames(deck, input.ddNames), ...outputs] };
  },
  run(request) {
    const step = new Step(request, 'SYSOUT');
    return step.perform(FAILED, () => {
      const controls = step.controls(CONTROL_DDS);
      const { deck, context } = review(
        controls,
        process.env[DEFAULTS_VARIABLE] ?? '',
        controls.encoding,
        stepMoment(request.date),
      );
      try {
        return execute(step, deck, context, controls.ddNames);
      } catch (error) {
        throw deck.options.switches.ABEND && error instanceof Refusal ? new StepFailure(error.message, 'U0016') : error;
      }
    });
  },
};

/** Reads the statements with nothing known of the records. */
function review(
  input: ControlInput,
  defaults: string,
  encoding: BufferEncoding,
  now: Date,
): { deck: Deck; context: Context; outputs: string[] } {
  const problems = new Problems();
  const deck = readDeck(input, defaults, problems);
  const context = { options: deck.options, symbols: deck.symbols, problems, encoding, now, reach: 0 };
  const { outfils } = makePlan(deck, context, undefined);
  const needsSortout = deck.outfils.length === 0 && !problems.hasErrors;
  return { deck, context, outputs: needsSortout ? ['SORTOUT'] : outfils.flatMap(({ ddNames }) => ddNames) };
}

function execute(step: Step, deck: Deck, reviewed: Context, ddNames: ReadonlySet<string>): number {
  step.report(inOrder(reviewed.problems));
  if (reviewed.problems.hasErrors) throw invalid('The statements have errors, so nothing was read or written.');
  const { shape, inputs } = resolveInputs(step, inputDdNames(deck, ddNames), deck.record, reviewed.reach);
  const problems = new Problems();
  const plan = makePlan(deck, { ...reviewed, problems }, shape);
  if (problems.hasErrors) {
    step.report(inOrder(problems).filter(({ severity }) => severity === 'error'));
    throw invalid('The statements do not fit the records, so nothing was written.');
  }
  const notices = new Flow(step, deck, plan, shape, inputs).run();
  for (const { message } of notices) step.say(message);
  const cc = Math.max(...notices.map((notice) => notice.cc));
  if (cc === FAILED)
    throw new Refusal('failed', 'An option asks for cc 16 here, so the outputs were left as they were.');
  return cc;
}

function inputDdNames({ operation }: Deck, ddNames: ReadonlySet<string>): string[] {
  const merged = mergeDdNames(ddNames);
  if (operation !== 'merge') return ['SORTIN'];
  return merged.length > 0 ? merged : ['SORTIN01'];
}

function inOrder({ list }: Problems): ControlProblem[] {
  return list.toSorted(
    (a, b) => CONTROL_DDS.indexOf(a.dd) - CONTROL_DDS.indexOf(b.dd) || a.line - b.line || a.column - b.column,
  );
}
