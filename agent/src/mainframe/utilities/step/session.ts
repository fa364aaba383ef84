// A utility's view of its step: inputs, control statements, outputs that appear only on success, and messages.
import { isUtf8 } from 'node:buffer';
import { existsSync } from 'node:fs';
import { invalid, messageOf, Refusal } from '@estafet/shared/errors';
import { formatFinding } from '@estafet/shared/findings';
import { RECORD_LIMITS, UTILITY_LIMITS } from '@estafet/shared/limits';
import { printable } from '@estafet/shared/text/printable';
import {
  DESCRIPTOR_BYTES,
  isVariable,
  longestData,
  readRecords,
  type RecordFile,
  type RecordLayout,
  RecordWriter,
  writeRecords,
} from '../../records/records.ts';
import type { ControlInput, ControlProblem, Dd, DdFile, UtilityRequest, UtilityResult } from './utility.ts';

export interface Controls extends ControlInput {
  /** How the statements were decoded, and so how their constants become bytes again. */
  encoding: 'utf8' | 'latin1';
}

/** Ends the step, with the message and this outcome. */
export class StepFailure extends Error {
  readonly outcome: Pick<UtilityResult, 'cc' | 'abend'>;

  constructor(message: string, outcome: number | string) {
    super(message);
    this.outcome = typeof outcome === 'number' ? { cc: outcome, abend: null } : { cc: null, abend: outcome };
  }
}

export class Step {
  readonly request: UtilityRequest;
  readonly #messageDd: string;
  readonly #messages: string[] = [];
  readonly #writers: RecordWriter[] = [];
  readonly #written: UtilityResult['written'] = [];

  constructor(request: UtilityRequest, messageDd: string) {
    this.request = request;
    this.#messageDd = messageDd;
  }

  /** Commits the outputs if `work` returns its cc. A refusal ends the step with `failureCc` instead. */
  perform(failureCc: number, work: () => number): UtilityResult {
    let outcome: StepFailure['outcome'];
    let written: UtilityResult['written'] = [];
    try {
      outcome = { cc: work(), abend: null };
      for (const writer of this.#writers) writer.flush();
      for (const writer of this.#writers) writer.commit();
      written = this.#written;
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof StepFailure)) throw error;
      outcome = error instanceof StepFailure ? error.outcome : { cc: failureCc, abend: null };
      this.say(error.message);
    } finally {
      for (const writer of this.#writers) writer.close();
    }
    this.say(
      `${this.request.program} ended with ${outcome.abend === null ? `cc ${outcome.cc}` : `abend ${outcome.abend}`}.`,
    );
    return { ...outcome, written: [...written, ...this.#deliverMessages(outcome.cc !== 0)] };
  }

  say(message: string): void {
    this.#messages.push(...printable(message).split('\n'));
  }

  report(problems: readonly ControlProblem[]): void {
    for (const problem of problems) this.say(formatFinding({ ...problem, file: problem.dd }));
  }

  has(name: string): boolean {
    return this.request.dds.some((dd) => dd.name === name);
  }

  dd(name: string): Dd {
    const dd = this.request.dds.find((candidate) => candidate.name === name);
    if (dd === undefined) throw invalid(`The step needs a DD named ${name}.`);
    return dd;
  }

  input(name: string): RecordFile[] {
    const { files } = this.dd(name);
    const absent = files.find(({ path, label = '' }) => /\([A-Z@#$][^)]*\)$/.test(label) && !existsSync(path));
    if (absent) throw new StepFailure(`${name} names ${absent.label}, a member that its library lacks.`, 'S013');
    return files.map((file) => ({
      ...file,
      format: file.format ?? (file.recordLength === undefined ? 'text' : 'fixed'),
      label: labelOf(name, file),
    }));
  }

  /** Reads the statements, and lists them among the messages. */
  controls(controlDds: readonly string[]): Controls {
    const ddNames = new Set(this.request.dds.map(({ name }) => name));
    const decks = controlDds.filter((name) => ddNames.has(name)).map((name) => [name, this.#cards(name)] as const);
    const encoding = decks.every(([, cards]) => cards.every((card) => isUtf8(card))) ? 'utf8' : 'latin1';
    const controls = new Map(decks.map(([name, cards]) => [name, cards.map((card) => card.toString(encoding))]));
    for (const [name, lines] of controls) {
      if (lines.length > UTILITY_LIMITS.controlLines) continue;
      lines.forEach((line, index) => this.say(`${name} ${String(index + 1).padStart(4)} |${line}`.trimEnd()));
    }
    return { parm: this.request.parm, controls, ddNames, encoding };
  }

  /** Opens an output for records that by nature have the given layout. DUMMY has no writer. */
  output(name: string, natural: RecordLayout): { layout: RecordLayout; writer?: RecordWriter } {
    const { files, isAppend } = this.dd(name);
    const [file] = files;
    if (file === undefined) return { layout: natural };
    if (files.length > 1) throw invalid(`${name} is an output, and so cannot be a concatenation.`);
    const layout = completeLayout(file, natural);
    const writer = new RecordWriter({ ...layout, path: file.path, label: labelOf(name, file) }, { isAppend });
    this.#writers.push(writer);
    // Text that was given no length keeps none, so that longer lines can follow.
    const isFreeText = layout.format === 'text' && file.recordLength === undefined;
    this.#written.push({ dd: name, layout: isFreeText ? { ...layout, recordLength: undefined } : layout });
    return { layout, writer };
  }

  #cards(name: string): Buffer[] {
    const files = this.input(name).map((file) =>
      file.format === 'text' ? { ...file, recordLength: undefined } : file,
    );
    const cards: Buffer[] = [];
    for (const card of readRecords(files)) if (cards.push(card) > UTILITY_LIMITS.controlLines) break;
    return cards;
  }

  #deliverMessages(isUrgent: boolean): UtilityResult['written'] {
    const dd = this.request.dds.find(({ name }) => name === this.#messageDd);
    const file = dd?.files[0];
    if (file !== undefined) {
      const layout = completeLayout(
        file,
        file.format === undefined || file.format === 'text' ? { format: 'text' } : PRINT_LAYOUT,
      );
      try {
        writeRecords({ ...layout, path: file.path }, wrap(this.#messages, longestData(layout)), dd);
        return [{ dd: this.#messageDd, layout }];
      } catch (error) {
        this.say(messageOf(error));
      }
    }
    if (isUrgent || file !== undefined) process.stderr.write(`${this.#messages.join('\n')}\n`);
    return [];
  }
}

const PRINT_LAYOUT: RecordLayout = { format: 'fixed', recordLength: 121 };

function labelOf(ddName: string, { label }: DdFile): string {
  return label === undefined || label === ddName ? ddName : `${ddName} (${label})`;
}

/** What a DD leaves unsaid of an output's layout is as the records are by nature. */
export function completeLayout(file: DdFile, natural: RecordLayout): RecordLayout {
  const format = file.format ?? natural.format;
  const isVarying = format === 'text' && (file.isVarying ?? (file.recordLength === undefined && isVariable(natural)));
  const layout: RecordLayout = isVarying ? { format, isVarying } : { format };
  if (file.recordLength !== undefined) return { ...layout, recordLength: file.recordLength };
  if (natural.recordLength === undefined) return layout;
  const length = longestData(natural) + (isVariable(layout) ? DESCRIPTOR_BYTES : 0);
  return { ...layout, recordLength: Math.min(length, RECORD_LIMITS.recordBytes) };
}

function* wrap(lines: readonly string[], width: number): Generator<Buffer> {
  for (const line of lines) {
    const bytes = Buffer.from(line);
    for (let at = 0; at === 0 || at < bytes.length; at += width) yield bytes.subarray(at, at + width);
  }
}
