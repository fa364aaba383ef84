// SORT's statements, gathered from their DDs, with the options and symbols under which they are to be read.
import { placedLine, readStatements, type Statement } from '../control/cards.ts';
import { bare, integerOf, itemsOf, Operands, type Vocabulary } from '../control/operands.ts';
import { ControlError, type DdPosition, type Problems, unknown, unsupported } from '../control/problems.ts';
import { parseTerms } from '../control/terms.ts';
import type { ControlInput } from '../step/utility.ts';
import { applyOptions, OPTION_VOCABULARY, Options, readOptions } from './options.ts';
import { OUTFIL_VOCABULARY } from './outfil.ts';
import { REFORMAT_KEYWORDS } from './reformat.ts';
import { Symbols } from './symbols.ts';

/** In rising order of authority. */
const STATEMENT_DDS = ['SYSIN', '$ORTPARM', 'DFSPARM'];
export const CONTROL_DDS = ['SYMNAMES', ...STATEMENT_DDS];
export const DEFAULTS_VARIABLE = 'SORT_OPTIONS';

const FILTER: Vocabulary = { keywords: ['COND', 'FORMAT'] };
const REFORMAT: Vocabulary = {
  keywords: ['FIELDS', ...REFORMAT_KEYWORDS],
  repeatable: ['IFTHEN'],
  unsupported: ['PARSE', 'CONVERT'],
};
const ORDER: Vocabulary = {
  ...OPTION_VOCABULARY,
  keywords: ['FIELDS', 'FORMAT', 'FILES', 'WORK', ...OPTION_VOCABULARY.keywords],
};

/** A step has one statement at most in each role, apart from OPTION and OUTFIL. */
const STATEMENTS = new Map<string, { role: Role | 'option' | 'outfil'; vocabulary: Vocabulary }>([
  ['SORT', { role: 'order', vocabulary: ORDER }],
  ['MERGE', { role: 'order', vocabulary: ORDER }],
  ['INCLUDE', { role: 'filter', vocabulary: FILTER }],
  ['OMIT', { role: 'filter', vocabulary: FILTER }],
  ['INREC', { role: 'inrec', vocabulary: REFORMAT }],
  ['OUTREC', { role: 'outrec', vocabulary: REFORMAT }],
  ['SUM', { role: 'sum', vocabulary: { keywords: ['FIELDS', 'FORMAT'], unsupported: ['XSUM'] } }],
  ['RECORD', { role: 'record', vocabulary: { keywords: ['TYPE', 'LENGTH'] } }],
  ['OPTION', { role: 'option', vocabulary: OPTION_VOCABULARY }],
  ['OUTFIL', { role: 'outfil', vocabulary: OUTFIL_VOCABULARY }],
]);
const UNSUPPORTED = ['JOINKEYS', 'JOIN', 'REFORMAT', 'ALTSEQ', 'MODS', 'DEBUG', 'DUPKEYS', 'INPFIL'];
const NAMES = [...STATEMENTS.keys(), ...UNSUPPORTED, 'END'];

type Role = 'order' | 'filter' | 'inrec' | 'outrec' | 'sum' | 'record';

export interface Deck {
  operation: 'sort' | 'merge' | 'copy';
  statements: Partial<Record<Role, Operands>>;
  outfils: Operands[];
  options: Options;
  symbols: Symbols;
  /** What RECORD says of the input. */
  record?: { place: DdPosition; isVariable?: boolean; length?: number };
}

/** `defaults` are the site's options, which everything else overrides. */
export function readDeck({ parm, controls }: ControlInput, defaults: string, problems: Problems): Deck {
  const deck: Deck = { operation: 'copy', statements: {}, outfils: [], options: new Options(), symbols: new Symbols() };
  const readLine = (dd: string, text: string): void => {
    const place = { dd, line: 1, column: 1 };
    problems.attempt(() =>
      readOptions(dd, place, parseTerms(placedLine(text.trim(), place)), deck.options, deck.symbols),
    );
  };
  deck.symbols.read(controls.get('SYMNAMES') ?? [], problems);
  readLine(DEFAULTS_VARIABLE, defaults);
  for (const dd of STATEMENT_DDS) {
    // Only SYSIN has labels: elsewhere a statement may begin in column 1.
    for (const statement of readStatements(
      dd,
      controls.get(dd) ?? [],
      { names: NAMES, hasLabels: dd === 'SYSIN' },
      problems,
    )) {
      problems.attempt(() => addStatement(deck, statement));
    }
    if (dd === 'SYSIN') readLine('PARM', parm);
  }
  problems.attempt(() => settle(deck, problems.hasErrors));
  return deck;
}

function addStatement(deck: Deck, { name, place, operands: text }: Statement): void {
  const { role, vocabulary } = STATEMENTS.get(name) ?? {};
  if (role === undefined || vocabulary === undefined) {
    throw UNSUPPORTED.includes(name)
      ? unsupported(place, `The ${name} statement`)
      : unknown(place, name, 'a SORT statement', NAMES);
  }
  const operands = new Operands(name, place, parseTerms(text), vocabulary);
  if (role === 'option' || role === 'order') applyOptions(operands, deck.options, deck.symbols);
  if (role === 'outfil') deck.outfils.push(operands);
  else if (role !== 'option') {
    const earlier = deck.statements[role];
    if (earlier?.place.dd === place.dd) {
      throw new ControlError(
        place,
        `${name} cannot go with the ${earlier.owner} on line ${earlier.place.line}. Make one statement of them.`,
      );
    }
    deck.statements[role] = operands;
  }
}

function settle(deck: Deck, hasErrors: boolean): void {
  const { options, statements } = deck;
  const { order, record, sum } = statements;
  if (record !== undefined) {
    const type = record.choice('TYPE', 'F', 'FB', 'V', 'VB');
    const [length] = record.all('LENGTH').flatMap(itemsOf);
    deck.record = {
      place: record.place,
      isVariable: type?.startsWith('V'),
      length: length?.text ? integerOf(length, 'a length') : undefined,
    };
  }
  if (order === undefined) {
    // The statement may be there, and be among those that could not be read.
    if (hasErrors) return;
    if (!options.isCopy)
      throw new ControlError({ dd: 'SYSIN', line: 1, column: 1 }, 'There is no SORT, MERGE or OPTION COPY statement.');
  } else if (!options.isCopy && bare(order.require('FIELDS')).text !== 'COPY') {
    deck.operation = order.owner === 'MERGE' ? 'merge' : 'sort';
    if (deck.operation === 'merge' && (options.skipRecords > 0 || options.stopAfter < Infinity)) {
      throw new ControlError(
        order.place,
        'SKIPREC and STOPAFT do not go with MERGE. Use STARTREC and ENDREC on OUTFIL.',
      );
    }
  }
  if (sum !== undefined && deck.operation === 'copy')
    throw new ControlError(sum.place, 'SUM needs the keys of a SORT or MERGE, and this is a copy.');
}
