// Writes the code that is derived from other code. Each part needs those before it, so they are imported one by one.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import type { Session } from '../controller/src/verbs/session.ts';
import './protobuf.ts';

const FOLDER = new URL('../controller/generated/', import.meta.url);

/** A file that is up to date is left alone, since another script may be reading it. */
function write(name: string, code: string): void {
  const file = new URL(name, FOLDER);
  const text = `// Written by "npm run generate".\n${code}\n`;
  mkdirSync(FOLDER, { recursive: true });
  if (!existsSync(file) || readFileSync(file, 'utf8') !== text) writeFileSync(file, text);
}

const { OPERATIONS } = await import('../controller/src/contract/operations/index.ts');
const routes = Object.fromEntries(Object.entries(OPERATIONS).map(([name, { route }]) => [name, route]));
write(
  'routes.ts',
  `import type { OperationName } from '../src/contract/operations/index.ts';
import type { Route } from '../src/contract/routes.ts';
export const ROUTES: Record<OperationName, Route> = ${JSON.stringify(routes, null, 2)};`,
);

// Tables hold console lines, and are checked and renamed by these words without loading the verbs.
const { consoleProgram } = await import('../controller/src/verbs/interpret.ts');
const { ZJOS_WORDS } = await import('../controller/src/verbs/zjos.ts');
const verbs = consoleProgram({} as Session).commands;
const words = [...verbs.map((verb) => verb.name()), ...Object.keys(ZJOS_WORDS), 'help'];
const paths = verbs.flatMap((verb) => [[verb], ...verb.commands.map((inner) => [verb, inner])]);
const onTable = paths
  .filter((path) => path.at(-1)?.registeredArguments[0]?.name() === 'table')
  .map((path) => path.map((verb) => verb.name()).join(' '));
const list = (name: string, all: string[]): string => `export const ${name}: string[] = ${JSON.stringify(all)};\n`;
// What each verb calls its operands and the values of its options, by which `uses` reads a line.
const usages = paths.flatMap((path) => {
  const last = path.at(-1);
  if (!last || last.commands.length > 0) return [];
  const valued = last.options.filter(({ required }) => required);
  return {
    verb: path.map((verb) => verb.name()),
    operands: last.registeredArguments.map((operand) => operand.name()),
    options: Object.fromEntries(valued.map(({ long = '', flags }) => [long, /<(.*)>/.exec(flags)?.[1]])),
  };
});
const usageType = '{ verb: string[]; operands: string[]; options: Record<string, string> }[]';
const usageList = `export const VERB_USAGES: ${usageType} = ${JSON.stringify(usages)};`;
write('verbs.ts', list('VERBS', words) + list('TABLE_VERBS', onTable) + usageList);
