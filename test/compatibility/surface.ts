// Every name that others may have come to rely on, one to a line. A release may add lines, and may take none away.
import { fileURLToPath } from 'node:url';
import { DIRECTION, ERROR, OBJECT, REQUEST } from '@estafet/protocol/keys';
import { EXIT } from '@estafet/shared/errors';
import protobuf from 'protobufjs';
import { z } from 'zod';
import { ROUTES } from '../../controller/generated/routes.ts';
import { API_ROOT } from '../../controller/src/contract/routes.ts';
import { OPERATIONS } from '../../controller/src/contract/operations/index.ts';
import { jsonSchemaOf } from '../../controller/src/table/json-schema.ts';
import { fullName, PROGRAMS, verbsOf } from '../../scripts/references/verbs.ts';

export const SURFACES: Record<string, () => Iterable<string>> = {
  *commands() {
    for (const verb of PROGRAMS.flatMap((program) => [program, ...verbsOf(program)])) {
      const name = fullName(verb);
      yield name;
      for (const alias of verb.aliases()) yield `${name} alias ${alias}`;
      for (const [index, { argChoices = [] }] of verb.registeredArguments.entries()) {
        for (const choice of ['', ...argChoices]) yield `${name} operand ${index + 1} ${choice}`.trim();
      }
      for (const { short, long, argChoices = [] } of verb.options.filter(({ hidden }) => !hidden)) {
        for (const flag of [short, long]) if (flag) yield `${name} ${flag}`;
        for (const choice of argChoices) yield `${name} ${long} ${choice}`;
      }
    }
    for (const [name, code] of Object.entries(EXIT)) yield `exit code ${code} ${name}`;
  },

  *routes() {
    for (const [name, { method, path }] of Object.entries(ROUTES)) yield `${method} ${API_ROOT}${path} ${name}`;
  },

  *fields() {
    for (const [name, sides] of Object.entries(OPERATIONS)) {
      for (const io of ['input', 'output'] as const) {
        yield* keysIn(z.toJSONSchema(sides[io], { io, unrepresentable: 'any' }), `${name} ${io} `);
      }
    }
  },

  *schema() {
    for (const kind of ['table', 'member', 'calendar'] as const) yield* keysIn(jsonSchemaOf(kind), `${kind} `);
  },

  *wire() {
    for (const [kind, codes] of Object.entries({ DIRECTION, REQUEST, OBJECT, ERROR })) {
      for (const [name, code] of Object.entries(codes)) yield `${kind} ${name} = ${code}`;
    }
    const file = fileURLToPath(new URL('../../protocol/naccb.proto', import.meta.url));
    yield* numbersIn(new protobuf.Root().loadSync(file, { keepCase: true }));
  },
};

export function linesOf(surface: string): string[] {
  return [...new Set(SURFACES[surface]())].sort();
}

/** The keys and fixed values that a JSON Schema allows, whichever branch or definition they stand in. */
function* keysIn(node, path: string, root = node, entered: string[] = []): Generator<string> {
  if (typeof node !== 'object' || node === null) return;
  const within = (inner, step = '') => keysIn(inner, path + step, root, entered);
  if (node.$ref && !entered.includes(node.$ref)) {
    const target = node.$ref
      .split('/')
      .slice(1)
      .reduce((parent, key) => parent[key], root);
    yield* keysIn(target, path, root, [...entered, node.$ref]);
  }
  for (const value of node.enum ?? ('const' in node ? [node.const] : [])) yield `${path} = ${value}`;
  for (const [key, inner] of Object.entries(node.properties ?? {})) {
    yield `${path}.${key}`;
    yield* within(inner, `.${key}`);
  }
  yield* within(node.items, '[]');
  yield* within(node.additionalProperties, '.*');
  for (const branch of [node.anyOf, node.oneOf, node.allOf, node.then, node.else].flat()) yield* within(branch);
}

function* numbersIn(item): Generator<string> {
  for (const { name, id, type, repeated } of item.fieldsArray ?? []) {
    yield `${item.name}.${name} = ${id} ${type}${repeated ? '[]' : ''}`;
  }
  for (const [name, code] of Object.entries(item.values ?? {})) yield `${item.name}.${name} = ${code}`;
  for (const inner of item.nestedArray ?? []) yield* numbersIn(inner);
}
