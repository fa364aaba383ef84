// Requests made from the schemas of the operations, so that a new operation or field is tried without a change here.
// Most values fit the site, so that the request gets far. The others are the extremes of their type, or lie beyond them.
import { z } from 'zod';
import type { State } from '../../controller/src/engine/state/state.ts';
import { ROUTES } from '../../controller/generated/routes.ts';
import { OPERATIONS } from '../../controller/src/contract/operations/index.ts';
import type { Dice } from './dice.ts';
import { CALENDAR, writeCalendar } from './edits.ts';
import type { Command } from './operator.ts';
import { CONDITIONS, DATES, RESOURCES, SPARE, WORDS } from './tables.ts';
import type { World } from './world.ts';

/** These wait for a real file, thread or import, whose time no seed decides. */
const NEEDING_A_HOST = [
  ...['checkup', 'certificate', 'renewCertificate', 'replaceCertificate', 'replaceLocalToken', 'signIn', 'setPassword'],
  ...['verify', 'output', 'searchOutput', 'errand', 'rjob', 'advise', 'simulateSite'],
];
/** A password is hashed in a thread. The operator gives the reason. */
const LEFT_OUT = ['password', 'reason'];

const NAMES = Object.keys(ROUTES).filter((name) => !NEEDING_A_HOST.includes(name));
export const CHANGES = NAMES.filter((name) => ROUTES[name].changes);
const INPUTS = Object.fromEntries(NAMES.map((name) => [name, z.toJSONSchema(OPERATIONS[name].input, { io: 'input' })]));

const ODD_DATES = ['9999-12-31', '9999-12-31', '0001-01-01', '1000-01-01', '1969-12-31', '2028-02-29', '2026-02-30'];
const ODD_TEXTS = ['', ' ', '*', '?', 'a b', '__proto__', 'constructor', '\0', '\n', '\ud800', 'é😀', '../..', '--x'];

type Fitting = Record<string, (() => unknown) | undefined>;

export function oddCommand(world: World, state: State): Command {
  const { dice } = world;
  // A start is what lets an odd date into the other commands.
  const operation = dice.percent(10) ? 'start' : dice.pick(dice.percent(60) ? CHANGES : NAMES);
  const input = valueOf(dice, INPUTS[operation], fittingValues(world, state));
  if (dice.percent(4)) input[dice.pick([...Object.keys(input), 'surplus'])] = dice.pick([undefined, null, 1.5, [], {}]);
  return [operation, input];
}

/** By the name of the field. Table, cycle and workload belong together. */
function fittingValues(world: World, state: State): Fitting {
  const { dice, agents, tables } = world;
  const { pick, between } = dice;
  const work = pick(world.operator.worksSeen);
  const table = (dice.percent(80) && work?.cycle.head.table) || pick(tables).name;
  const system = () => pick(agents).name;
  const workload = () => work?.record.name ?? 'J0';
  const entry = () => {
    const [operation, input] = oddCommand(world, state);
    return { operation, input };
  };
  return {
    ...{ table: () => table, cycle: () => work?.cycle.head.id, workload, at: workload, focus: workload },
    ...{ system, alternate: system, resource: () => pick(RESOURCES), version: () => between(1, 3) },
    date: () => (dice.percent(50) ? work?.cycle.head.date : pick([...DATES, ...ODD_DATES])),
    name: () => pick([...CONDITIONS, CALENDAR]),
    to: () => pick([SPARE, SPARE, pick(tables).name, pick(DATES)]),
    window: () => between(1, (state.site.lastWindow ?? 0) + 1),
    text: () => pick(WORDS),
    line: () => `${pick(['report', 'halt', 'resume', 'start', 'refresh'])} ${table}`,
    number: () => pick([...state.questions.keys()]),
    source: () => pick([() => writeCalendar(dice), () => pick(tables).write()])(),
    sources: () => [pick(tables).write()],
    commands: () => Array.from({ length: between(1, 3) }, entry),
  };
}

function valueOf(dice: Dice, schema, fitting: Fitting) {
  const { pick, percent } = dice;
  const inner = (each) => valueOf(dice, each, fitting);
  if (schema.anyOf) return inner(pick(schema.anyOf));
  if (schema.enum) return pick(schema.enum);
  if (schema.format === 'date') return pick([...DATES, ...ODD_DATES]);
  switch (schema.type) {
    case 'boolean':
      return percent(60);
    case 'integer':
    case 'number': {
      const { minimum = -1e308, maximum = 1e308 } = schema;
      return pick([minimum, minimum, maximum, maximum, maximum + 1, minimum - 1, 1, 2]);
    }
    case 'string':
      return percent(25) ? 'x'.repeat((schema.maxLength ?? 5000) + pick([0, 0, 1])) : pick(ODD_TEXTS);
    case 'array':
      return Array.from({ length: dice.below(3) }, () => inner(schema.items));
    case 'object': {
      if (!schema.properties) return { [pick(['NAME', ...ODD_TEXTS])]: inner(schema.additionalProperties) };
      const isGiven = (name: string) => schema.required?.includes(name) || percent(name === 'date' ? 60 : 30);
      const names = Object.keys(schema.properties).filter((name) => !LEFT_OUT.includes(name) && isGiven(name));
      const field = (name: string) => (percent(88) ? fitting[name]?.() : undefined) ?? inner(schema.properties[name]);
      return Object.fromEntries(names.map((name) => [name, field(name)]));
    }
    default:
      return null;
  }
}
