// `//*%OPC RECOVER` as `recover` entries. Where a statement asks for something that cannot be done here, its entry waits
// for an operator's word, since a rerun without that something might do harm.
import type { RecoverEntry } from '@estafet/protocol/jobs';
import { didYouMean } from '@estafet/shared/names';
import { DAY_SECONDS } from '@estafet/shared/time/days';
import type { Step } from '../model.ts';
import { compact, readChoice } from '../syntax/values.ts';
import { itemsOf, wordOf, type Operand } from '../syntax/operands.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import type { Directive } from './opc.ts';

const SUPPORTED = ['ERRSTEP', 'JOBCODE', 'STEPCODE', 'TIME', 'RESSTEP', 'RESTART', 'ADDAPPL', 'ALTWS'];
const UNSUPPORTED = ['DELSTEP', 'ADDPROC', 'CALLEXIT', 'RESJOB', 'RELSUCC', 'ALTJOB'];

const NAMED_CODES = new Map([
  ['*', 'abend'],
  ['JCL', 'abend JCL'],
  ['JCLI', 'abend JCL'],
  ['CAN', 'abend S222'],
  ['CCUN', 'unknown'],
]);

/** A mask that stands for more codes than this is taken as any abend. */
const MOST_CODES = 256;

export function recoverEntries(
  directives: readonly Directive[],
  steps: readonly Step[],
  reporter: Reporter,
): RecoverEntry[] {
  const names = steps.map(({ step, procstep }) => (procstep === undefined ? step : `${step}.${procstep}`));
  return directives.flatMap((directive) => new RecoverReader(names, reporter).entry(directive) ?? []);
}

class RecoverReader {
  readonly #steps: readonly string[];
  readonly #reporter: Reporter;
  #needsOperator = false;

  constructor(steps: readonly string[], reporter: Reporter) {
    this.#steps = steps;
    this.#reporter = reporter;
  }

  entry({ operands }: Directive): RecoverEntry | undefined {
    for (const operand of operands) this.#checkKeyword(operand);
    const [errstep, jobcode, stepcode, time, resstep, restart, addappl, altws] = SUPPORTED.map((wanted) =>
      operands.find(({ keyword }) => keyword === wanted),
    );
    if (jobcode && stepcode) this.#approximate(jobcode, 'JOBCODE cannot be tested beside STEPCODE');
    const codes = stepcode ?? jobcode;
    const cc = codes && itemsOf(codes.value).flatMap((item) => this.#conditions(item));
    const [table, another] = addappl ? itemsOf(addappl.value) : [];
    if (another) this.#approximate(another, 'Only one table can be run before the rerun');
    const isRerun = !readChoice(restart, 'RESTART', ['YES', 'Y', 'NO', 'N'], this.#reporter)?.startsWith('N');
    const entry = {
      steps: errstep && itemsOf(errstep.value).flatMap((item) => this.#stepRange(item)),
      cc,
      time: time && this.#window(time),
      retry: 1,
      from: this.#from(resstep && itemsOf(resstep.value)[0]),
      system: altws?.value.text,
      before: table?.value.text,
    };
    return cc?.length === 0 ? undefined : compact({ ...entry, confirm: this.#needsOperator || !isRerun || undefined });
  }

  #checkKeyword(operand: Operand): void {
    const keyword = operand.keyword ?? wordOf(operand);
    if (UNSUPPORTED.includes(keyword)) this.#approximate(operand, `${keyword} is not carried out here`);
    else if (operand.keyword === undefined || !SUPPORTED.includes(keyword)) {
      const hint = didYouMean(keyword, [...SUPPORTED, ...UNSUPPORTED]);
      this.#reporter.error(operand.place, 'bad-directive', `RECOVER has no keyword ${quoted(keyword)}.${hint}`);
    }
  }

  #approximate({ place }: Operand, cause: string): void {
    this.#needsOperator = true;
    this.#reporter.warn(place, 'not-supported', `${cause}, so this recovery waits for an operator to confirm it.`);
  }

  #conditions(item: Operand): string[] {
    const code = wordOf(item);
    const [, from, to] = /^(\d{1,4})(?:-(\d{1,4}))?$/.exec(code) ?? [];
    if (from !== undefined && Number(from) <= Number(to ?? from)) {
      return [to === undefined ? `${Number(from)}` : `${Number(from)}..${Number(to)}`];
    }
    const named = NAMED_CODES.get(code) ?? (/^U\d{4}$/.test(code) ? `abend ${code}` : undefined);
    if (named !== undefined) return [named];
    const abends = /^[SU*][\dA-F*%]{1,3}$/.test(code) ? abendsMatching(code) : [];
    if (abends.length > MOST_CODES) this.#approximate(item, `${code} is taken as any abend`);
    if (abends.length === 0)
      this.#reporter.warn(item.place, 'not-supported', `No job ends with the code ${quoted(code)} here.`);
    return abends.length > MOST_CODES ? ['abend'] : abends;
  }

  #stepRange(item: Operand): string[] {
    const [first = '', last] = wordOf(item).split('-');
    const [from, to] = [this.#numbersOf(first, item), this.#numbersOf(last ?? first, item)];
    return last === undefined ? [first] : this.#steps.slice(from[0], (to.at(-1) ?? 0) + 1);
  }

  #from(item: Operand | undefined): string {
    const name = wordOf(item);
    if (!item || name === '*') return 'first';
    if (name === '%') return 'failed';
    this.#numbersOf(name, item);
    return name;
  }

  #numbersOf(name: string, { place }: Operand): number[] {
    const numbers = this.#steps.flatMap((step, index) => (step === name || step.startsWith(`${name}.`) ? index : []));
    if (numbers.length === 0)
      this.#reporter.warn(place, 'unknown-step', `No step is called ${quoted(name)}.${didYouMean(name, this.#steps)}`);
    return numbers;
  }

  #window({ value }: Operand): RecoverEntry['time'] {
    const [, ...parts] = /^([01]\d|2[0-4])([0-5]\d)-([01]\d|2[0-4])([0-5]\d)$/.exec(value.text) ?? [];
    const [fromHour = 0, fromMinute = 0, toHour = 0, toMinute = 0] = parts.map(Number);
    if (parts.length === 0)
      this.#reporter.error(value.place, 'bad-directive', 'TIME must be a range such as 0800-1700.');
    // The last minute counts whole.
    return { from: (fromHour * 60 + fromMinute) * 60, to: Math.min(DAY_SECONDS, (toHour * 60 + toMinute) * 60 + 59) };
  }
}

/** The scheduler writes a user abend as three hexadecimal digits, as it does a system one. */
function abendsMatching(mask: string): string[] {
  const pattern = new RegExp(`^${mask.replaceAll('%', '.').replaceAll('*', '.*')}$`);
  const abends: string[] = [];
  for (let code = 0; code <= 0xfff && abends.length <= MOST_CODES; code += 1) {
    const digits = code.toString(16).toUpperCase().padStart(3, '0');
    if (pattern.test(`S${digits}`)) abends.push(`abend S${digits}`);
    if (pattern.test(`U${digits}`)) abends.push(`abend U${String(code).padStart(4, '0')}`);
  }
  return abends;
}
