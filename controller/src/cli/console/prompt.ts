// The bottom of the screen: a panel and the line being typed, which stay in place while messages scroll by above.
import { clearScreenDown, createInterface, cursorTo, type Interface, moveCursor } from 'node:readline';
import { CONSOLE_LIMITS } from '@estafet/shared/limits';
import { widthOf } from '../../verbs/text/layout.ts';
import type { Style } from '../../verbs/text/style.ts';
import { readHistory, remember } from './history.ts';

const PROMPT = 'estafet> ';

export class Prompt {
  /** Ctrl-C while a command runs. */
  onInterrupt: () => void = () => {};
  readonly #style: Style;
  readonly #editor: Interface;
  readonly #lines: AsyncIterator<string, undefined>;
  #panel: string[] = [];
  #reading?: 'command' | 'answer';
  /** Lines that were typed ahead, which need no prompt. */
  #ahead = 0;
  #isClosed = false;

  constructor(style: Style, complete: (typed: string) => Promise<[string[], string]>) {
    this.#style = style;
    this.#editor = createInterface({
      input: process.stdin,
      output: process.stdout,
      history: readHistory(),
      historySize: CONSOLE_LIMITS.historyLines,
      removeHistoryDuplicates: true,
      completer: (typed: string, done: (error: null, result: [string[], string]) => void) => {
        complete(typed).then(
          ([candidates, word]) => done(null, [this.#offer(candidates, word), word]),
          () => done(null, [[], typed]),
        );
      },
    });
    this.#editor.on(
      'history',
      (history) => void (this.#reading === 'answer' && /^(y|yes|n|no)$/i.test(history[0] ?? '') && history.shift()),
    );
    this.#editor.on('line', (line) => this.#entered(line));
    this.#editor.on('close', () => (this.#isClosed = true));
    this.#editor.on('SIGINT', () => this.#interrupted());
    this.#lines = this.#editor[Symbol.asyncIterator]();
  }

  /** Undefined at the end of input. */
  async command(): Promise<string | undefined> {
    const line = await this.#read('command', [...this.#panel, PROMPT].join('\n'));
    if (line?.trim()) remember(line);
    return line;
  }

  /** What was typed before the question was put is never taken for its answer. */
  async answer(question: string): Promise<string | undefined> {
    return this.#ahead > 0 ? undefined : this.#read('answer', `${question} [y/N] `);
  }

  setPanel(lines: string[]): void {
    if (!this.#style.lively || lines.join('\n') === this.#panel.join('\n')) return;
    this.#panel = lines;
    if (this.#reading !== 'command' || this.#isClosed) return;
    this.#editor.setPrompt([...lines, PROMPT].join('\n'));
    this.#editor.prompt(true);
  }

  /** Writes whole lines above whatever is being typed. */
  print(text: string): void {
    if (this.#reading === undefined || this.#isClosed) return void process.stdout.write(text);
    const { rows } = this.#editor.getCursorPos();
    if (this.#style.lively) this.#erase(rows);
    // The editor goes back up by `rows` before it draws.
    process.stdout.write(this.#style.lively ? text + '\n'.repeat(rows) : `\n${text}`);
    this.#editor.prompt(true);
  }

  close(): void {
    this.#editor.close();
  }

  async #read(reading: 'command' | 'answer', prompt: string): Promise<string | undefined> {
    if (this.#ahead > 0) this.#ahead--;
    else if (!this.#isClosed) {
      this.#reading = reading;
      this.#editor.setPrompt(prompt);
      this.#editor.prompt(true);
    }
    return (await this.#lines.next()).value;
  }

  /** What to put for the word. Choices are listed here, as the editor would draw the panel over its own list. */
  #offer(candidates: string[], word: string): string[] {
    const [first = '', ...others] = candidates;
    if (others.length === 0) return candidates.map((only) => (only.endsWith('=') ? only : `${only} `));
    const length = Array.from(first).findIndex((_, index, letters) => {
      const beginning = letters.slice(0, index + 1).join('');
      return others.some((other) => !other.startsWith(beginning));
    });
    const common = length < 0 ? first : Array.from(first).slice(0, length).join('');
    if (common.length > word.length) return [common];
    this.print(`${candidates.join('  ')}\n`);
    return [];
  }

  /** The line stays on the screen, and the panel above it does not. */
  #entered(line: string): void {
    if (this.#reading === undefined) this.#ahead++;
    if (this.#reading === 'command' && this.#panel.length > 0) {
      this.#erase(this.#panel.length + Math.floor(widthOf(PROMPT + line) / this.#style.columns) + 1);
      process.stdout.write(`${this.#style.paint('strong', PROMPT + line)}\n`);
    }
    this.#reading = undefined;
    this.#editor.setPrompt('');
  }

  #interrupted(): void {
    if (this.#reading === undefined) return this.onInterrupt();
    const wasEmpty = this.#editor.line === '';
    this.#editor.write(null, { ctrl: true, name: 'e' });
    this.#editor.write(null, { ctrl: true, name: 'u' });
    if (this.#reading === 'answer') this.#editor.write('\n');
    else if (wasEmpty) this.print('Type exit, or press Ctrl-D, to leave the console.\n');
  }

  #erase(rows: number): void {
    moveCursor(process.stdout, 0, -rows);
    cursorTo(process.stdout, 0);
    clearScreenDown(process.stdout);
  }
}
