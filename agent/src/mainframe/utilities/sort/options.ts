// Options, which come from the SORT_OPTIONS variable, the OPTION and SORT statements, and PARM. The later wins.
import { totalmem } from 'node:os';
import { UTILITY_LIMITS } from '@estafet/shared/limits';
import { bare, choiceOf, expected, integerOf, Operands, type Vocabulary } from '../control/operands.ts';
import { type DdPosition, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import type { ZonedSigns } from '../../records/numbers.ts';
import type { Symbols } from './symbols.ts';

export type Cc = 0 | 4 | 16;

export class Options {
  isCopy = false;
  skipRecords = 0;
  stopAfter = Infinity;
  memoryBytes: number = UTILITY_LIMITS.sortMemoryBytes;
  collation: 'ASCII' | 'EBCDIC' = 'ASCII';
  zonedSigns: ZonedSigns = 'EBCDIC';
  /** The code of the hexadecimal constants that stand for text. Until it is said, a doubtful one is refused. */
  hexText?: 'ASCII' | 'EBCDIC';
  /** Each is set by its own name, and cleared by its opposite. */
  readonly switches = { ABEND: false, SZERO: true, VLLONG: false, VLSCMP: false, VLSHRT: false, ZDPRINT: true };
  /** The cc that each event earns. */
  readonly codes: Record<'NULLOFL' | 'NULLOUT' | 'OVFLO' | 'PAD' | 'TRUNC', Cc> = {
    NULLOFL: 0,
    NULLOUT: 0,
    OVFLO: 0,
    PAD: 0,
    TRUNC: 0,
  };
}

const OPPOSITES = {
  ABEND: 'NOABEND',
  SZERO: 'NOSZERO',
  VLLONG: 'NOVLLONG',
  VLSCMP: 'NOVLSCMP',
  VLSHRT: 'NOVLSHRT',
  ZDPRINT: 'NZDPRINT',
} as const;
const CODES = ['NULLOFL', 'NULLOUT', 'OVFLO', 'PAD', 'TRUNC'] as const;

const words = (text: string): string[] => text.trim().split(/\s+/);

// These tune z/OS storage, devices or listings, and change no result. Equal keys always keep their order.
const IGNORED_FLAGS = words(`EQUALS NOEQUALS DYNALLOC CKPT CHKPT CHECK NOCHECK CINV NOCINV CFW NOCFW LIST NOLIST LISTX
  NOLISTX NOBLKSET NOOUTREL NOOUTSEC NOSTIMER NOWRKREL NOWRKSEC OUTREL STIMER WRKREL WRKSEC RESET NORESET SOLRF VERIFY
  NOVERIFY VSAMEMT NVSAMEMT VSAMIO NOVSAMIO NOCHALT BSAM MOWRK NOMOWRK USEWKDD`);
const IGNORED_KEYWORDS = words(`ARESALL AVGRLEN DSA DSPSIZE DYNALLOC DYNAPCT DYNSPC FILSZ HIPRMAX MOSIZE MSG MSGPRT
  ODMAXBF RESALL RESINV SDB SIZE SMF SPANINC Y2PAST CENTWIN CORE VSCORE VSCORET`);

export const OPTION_VOCABULARY = {
  flags: ['COPY', ...Object.entries(OPPOSITES).flat(), ...IGNORED_FLAGS],
  keywords: ['SKIPREC', 'STOPAFT', 'MAINSIZE', 'COLLATE', 'ZDSIGN', 'HEXTEXT', 'LOCALE', ...CODES, ...IGNORED_KEYWORDS],
  unsupported: words(
    'CHALT COBEXIT E15 E35 EFS MERGEIN MSGDDN NOSOLRF SORTDD SORTIN SORTOUT COLLKEY CMP VLTEST VLTESTI',
  ),
} satisfies Vocabulary;

export function readOptions(owner: string, place: DdPosition, terms: Term[], options: Options, symbols: Symbols): void {
  applyOptions(new Operands(owner, place, terms, OPTION_VOCABULARY), options, symbols);
}

export function applyOptions(operands: Operands, options: Options, symbols: Symbols): void {
  const count = (name: string, least: number): number | undefined => {
    const value = operands.get(name);
    return value && integerOf(symbols.resolve(bare(value)), 'a count', least, Number.MAX_SAFE_INTEGER);
  };
  options.isCopy ||= operands.has('COPY');
  options.skipRecords = count('SKIPREC', 0) ?? options.skipRecords;
  options.stopAfter = count('STOPAFT', 1) ?? options.stopAfter;
  options.collation = operands.choice('COLLATE', 'ASCII', 'EBCDIC') ?? options.collation;
  options.zonedSigns = operands.choice('ZDSIGN', 'ASCII', 'EBCDIC') ?? options.zonedSigns;
  options.hexText = operands.choice('HEXTEXT', 'ASCII', 'EBCDIC') ?? options.hexText;
  for (const size of operands.all('MAINSIZE')) options.memoryBytes = memoryOf(bare(size));
  for (const name of Object.keys(OPPOSITES) as (keyof typeof OPPOSITES)[]) {
    const given = operands.oneOf(name, OPPOSITES[name]);
    if (given !== undefined) options.switches[name] = given === name;
  }
  for (const name of CODES) for (const value of operands.all(name)) options.codes[name] = ccOf(value);
  const locale = operands.get('LOCALE');
  if (locale !== undefined && bare(locale).text !== 'NONE') throw unsupported(locale.place, 'LOCALE');
}

export function ccOf(term: Term): Cc {
  return ({ RC0: 0, RC4: 4, RC16: 16 } as const)[choiceOf(term, 'RC0', 'RC4', 'RC16')];
}

function memoryOf(term: Term): number {
  const { mostSortMemoryBytes, sortMemoryBytes } = UTILITY_LIMITS;
  if (term.text === 'MAX') return Math.min(Math.max(Math.floor(totalmem() / 16), sortMemoryBytes), mostSortMemoryBytes);
  const [, digits, unit] = /^(\d+)([KMG]?)$/.exec(term.text) ?? [];
  if (unit === undefined) throw expected('a size such as 512M, or MAX', term);
  return Math.min(Number(digits) * 1024 ** ['', 'K', 'M', 'G'].indexOf(unit), mostSortMemoryBytes);
}
