// Control-M's variables. A value is a row of pieces, as some of it is known only for a date, or when the job runs.
import { quoted } from '@estafet/shared/documents/faults';
import { invalid } from '@estafet/shared/errors';
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import { inherited, type Node, VARIABLES } from './model.ts';
import type { Element } from './xml.ts';

export type Piece =
  | string
  /** The cycle's date, moved by so many days. */
  | { format: string; offset: number }
  /** Shell text of our own, to stand between double quotes. */
  | { shell: string };

export type Value = Piece[];

export interface Definition {
  name: string;
  text: string;
  element: Element;
}

/** A text cut into what is literal and what is a variable. */
export type Segment = string | { name: string; value: Value };

const DATE_FORMATS = { DATE: 'YYMMDD', YEAR: 'YY', MONTH: 'MM', DAY: 'DD', JULDAY: 'DDD' };
const CLOCK_FORMATS = {
  DATE: '%y%m%d',
  $DATE: '%Y%m%d',
  YEAR: '%y',
  $YEAR: '%Y',
  MONTH: '%m',
  DAY: '%d',
  JULDAY: '%j',
  WDAY: '%w',
  TIME: '%H%M%S',
  CENT: '%C',
};
const BUILT_IN = new Map<string, Piece>([
  ...Object.entries(DATE_FORMATS).flatMap(([name, format]) =>
    ['O', 'R'].flatMap((letter): [string, Piece][] => [
      [letter + name, { format, offset: 0 }],
      [`$${letter}${name}`, { format: name === 'JULDAY' ? 'YYYYDDD' : format.replace('YY', 'YYYY'), offset: 0 }],
    ]),
  ),
  ...Object.entries(CLOCK_FORMATS).map(([name, format]): [string, Piece] => [name, { shell: `$(date +${format})` }]),
  ['RUNCOUNT', { shell: '${ESTAFET_RUN}' }],
  ['ORDERID', { shell: '$(echo "$ESTAFET_TABLE $ESTAFET_DATE $ESTAFET_WORKLOAD" | cksum | cut -d" " -f1)' }],
]);
const FROM_ATTRIBUTES = new Map(
  Object.entries({
    JOBNAME: ['JOBNAME'],
    MEMNAME: ['MEMNAME'],
    MEMLIB: ['MEMLIB'],
    NODEID: ['NODEID'],
    OWNER: ['RUN_AS', 'OWNER'],
    RUN_AS: ['RUN_AS', 'OWNER'],
    APPLIC: ['APPLICATION'],
    APPLGROUP: ['SUB_APPLICATION', 'GROUP'],
    DATACENTER: ['DATACENTER'],
  }),
);
/** Not the `%%` of the shell's own `${file%%.*}`. */
const REFERENCE = /(?<!\$\{\w{1,64})%%(?:\.|([\w$#@\\]+)(-\w+)?(\.?))/g;

export class Variables {
  /** The outermost folder's first. */
  readonly definitions: Definition[];
  readonly #node: Node;
  readonly #values = new Map<Definition, Value>();
  readonly #resolving: Definition[] = [];

  constructor(node: Node) {
    this.#node = node;
    this.definitions = [...node.around, node.element].flatMap((owner) => owner.all(...VARIABLES).map(definitionOf));
  }

  has(name: string): boolean {
    return this.definitions.some((each) => each.name === name);
  }

  /** Refuses a variable that has no value here. */
  valueOf(name: string): Value {
    // A definition sees those before it, so that %%A=%%A.x adds to the folder's %%A.
    const position = this.definitions.indexOf(this.#resolving.at(-1) as Definition);
    const isIt = (each: Definition): boolean => each.name === name && !this.#resolving.includes(each);
    const definition =
      this.definitions.slice(0, Math.max(position, 0)).findLast(isIt) ?? this.definitions.findLast(isIt);
    if (definition === undefined) return this.#builtIn(name);
    if (this.#resolving.length >= IMPORT_LIMITS.variableDepth)
      throw invalid(`Variables refer to one another more than ${IMPORT_LIMITS.variableDepth} deep.`);
    this.#resolving.push(definition);
    try {
      const value = this.#values.get(definition) ?? this.evaluate(definition.text);
      this.#values.set(definition, value);
      return value;
    } finally {
      this.#resolving.pop();
    }
  }

  /** One full stop after a name only ends it. */
  segments(text: string, valueOf = (name: string): Value => this.valueOf(name)): Segment[] {
    const segments: Segment[] = [];
    let read = 0;
    for (const { 0: whole, 1: stem, 2: suffix = '', index } of text.matchAll(REFERENCE)) {
      segments.push(text.slice(read, index));
      read = index + whole.length;
      if (stem === undefined) continue;
      // A backslash belongs to a name only if the name begins with one, as those of global variables do.
      const name = this.has(stem + suffix) ? stem + suffix : stem.startsWith('\\') ? stem : stem.replace(/\\.*/, '');
      if (name !== stem + suffix) read = index + 2 + name.length;
      segments.push({ name, value: valueOf(name) });
    }
    return [...segments, text.slice(read)];
  }

  evaluate(text: string): Value {
    const [first = '', subject = '', ...others] = text.trim().split(/\s+/);
    const name = /^%%\$?(CALCDATE|CALCDTE|SUBSTR)$/.exec(first)?.[1];
    if (name === undefined) return this.#expand(text);
    const [piece, more] = this.#expand(subject);
    const numbers = (textOf(this.#expand(others.join(' '))) ?? '')
      .replace(/([+-]) /, '$1')
      .split(' ')
      .map(Number);
    const result =
      piece === undefined || more !== undefined || !numbers.every(Number.isInteger)
        ? undefined
        : call(name, piece, numbers);
    if (result === undefined) throw invalid(`${quoted(text)} cannot be worked out here.`);
    return [result];
  }

  #expand(text: string): Value {
    const value: Value = [];
    let size = 0;
    for (const segment of this.segments(text)) {
      for (const piece of typeof segment === 'string' ? [segment] : segment.value) {
        size += typeof piece === 'string' ? piece.length : JSON.stringify(piece).length;
        if (size > IMPORT_LIMITS.variableCharacters)
          throw invalid(`A variable comes to more than ${IMPORT_LIMITS.variableCharacters} characters.`);
        const last = value.at(-1);
        if (typeof piece === 'string' && typeof last === 'string') value[value.length - 1] = last + piece;
        else if (piece !== '') value.push(piece);
      }
    }
    return value;
  }

  #builtIn(name: string): Value {
    const [piece, attributes, blanks] = [
      BUILT_IN.get(name),
      FROM_ATTRIBUTES.get(name),
      /^BLANK(\d\d?)$/.exec(name)?.[1],
    ];
    if (piece !== undefined) return [piece];
    if (attributes !== undefined) return [inherited(this.#node, ...attributes)];
    if (blanks !== undefined) return [' '.repeat(Number(blanks))];
    if (/^\$?(SCHEDTAB|SCHDTAB|FOLDER_NAME|TABLE_NAME|SMART_FOLDER)$/.test(name)) return [this.#node.folder.label];
    throw invalid(`The variable ${quoted(`%%${name}`)} has no value in the export.`);
  }
}

function definitionOf(element: Element): Definition {
  const [, name = '', text = ''] = /^([^=]*)=(.*)$/s.exec(element.get('EXP')) ?? [
    '',
    element.get('NAME'),
    element.attributes.get('VALUE'),
  ];
  return { name: name.trim().replace(/^%%/, ''), text, element };
}

function call(name: string, piece: Piece, [first = 0, length]: number[]): Piece | undefined {
  const isDate = typeof piece !== 'string' && 'format' in piece;
  if (name !== 'SUBSTR')
    return isDate && length === undefined && piece.format.endsWith('YYMMDD')
      ? { ...piece, offset: piece.offset + first }
      : undefined;
  if (length === undefined || first < 1) return undefined;
  if (typeof piece === 'string') return piece.slice(first - 1, first - 1 + length);
  if (!isDate) return { shell: `$(echo "${piece.shell}" | cut -c${first}-${first + length - 1})` };
  const format = piece.format.slice(first - 1, first - 1 + length);
  // Half of YYYY is YY only if it is the second half.
  const isWhole =
    /^(YYYY|YY)?(MM)?(DD)?$/.test(format) &&
    !piece.format.includes('DDD') &&
    !(format === 'YY' && piece.format[first + 1] === 'Y');
  return isWhole && format !== '' ? { ...piece, format } : undefined;
}

/** Undefined unless all of it is known now. */
export function textOf(value: Value): string | undefined {
  return value.every((piece) => typeof piece === 'string') ? value.join('') : undefined;
}
