// Control-M pastes values into a command before the shell sees it. Here each becomes a shell variable instead, so
// that no value is ever read as syntax.
import { quoted } from '@estafet/shared/documents/faults';
import { invalid } from '@estafet/shared/errors';
import { shellWord } from '../../lib/shell-word.ts';
import { withoutTemplates } from '../quoting.ts';
import { ShellContext } from '../shell-context.ts';
import { textOf, type Value, type Variables } from './variables.ts';

/** Setting one of these would change how the shell itself behaves. */
const RESERVED =
  /^(\d|ESTAFET_|LD_|LC_|BASH|(PATH|HOME|USER|LOGNAME|LANG|TZ|TMPDIR|SHELL|SHELLOPTS|IFS|ENV|CDPATH|PWD|PPID|E?UID|RANDOM|SECONDS|LINENO|OPTIND|PS\d)$)/;

/** The shell text and the variables of one job. */
export class Script {
  readonly env = new Map<string, string>();
  /** Variables whose values held what the shell would have taken for syntax. */
  readonly tamed = new Set<string>();
  readonly #variables: Variables;
  readonly #names = new Map<string, string>();
  readonly #assignments: string[] = [];

  constructor(variables: Variables) {
    this.#variables = variables;
  }

  /** Refuses text whose variables cannot be carried over. */
  translate(text: string): string {
    const context = new ShellContext();

    const pieces: string[] = [];
    for (const segment of this.#variables.segments(text, () => [])) {
      if (typeof segment === 'string') pieces.push(segment);
      else
        pieces.push(
          context.quoting === 'comment'
            ? `%%${segment.name}`
            : this.#reference(segment.name, context, pieces.at(-1) ?? ''),
        );
      context.read(typeof segment === 'string' ? segment : 'x');
    }
    return pieces.join('');
  }

  /** Refuses a command that is itself a variable with shell syntax in it: half of it would run, and pass for all. */
  command(text: string): string {
    const translated = this.translate(text);
    const [lead, first] = this.#variables.segments(text.trimStart(), () => []);
    if (lead === '' && typeof first === 'object' && this.tamed.has(first.name)) {
      throw invalid(
        `Its command is the variable ${quoted(`%%${first.name}`)}, which holds shell syntax. Write that as its "run".`,
      );
    }
    return translated;
  }

  /** As one word, whatever it holds. */
  word(label: string, value: Value): string {
    const text = textOf(value);
    return text === undefined ? `"\${${this.bind(label, value)}}"` : shellWord(text);
  }

  /** With the assignments that can be made only when the job runs. */
  complete(text: string): string {
    if (this.#assignments.length === 0) return text;
    const [interpreter = ''] = /^#!.*\n/.exec(text) ?? [];
    return `${interpreter}${this.#assignments.join('\n')}\n${text.slice(interpreter.length)}`;
  }

  /** Gives the name of the shell variable that has this value. */
  bind(label: string, value: Value): string {
    const known = this.#names.get(label);
    if (known !== undefined) return known;
    const stem = label.replace(/^\$(.*)/, '$1_LONG').replace(/\W+/g, '_');
    const taken = new Set(this.#names.values());
    let name = RESERVED.test(stem) || stem === '' ? `CTM_${stem}` : stem;
    while (taken.has(name)) name += '_';
    this.#names.set(label, name);
    if (value.some((piece) => typeof piece !== 'string' && 'shell' in piece)) {
      const words = value.map((piece, index) =>
        typeof piece !== 'string' && 'shell' in piece
          ? `"${piece.shell}"`
          : this.word(`${label}_${index + 1}`, [piece]),
      );
      this.#assignments.push(`export ${name}=${words.join('')}`);
    } else {
      this.env.set(
        name,
        value
          .map((piece) =>
            typeof piece === 'string' ? withoutTemplates(piece) : 'format' in piece ? templateOf(piece) : '',
          )
          .join(''),
      );
    }
    return name;
  }

  #reference(label: string, { quoting }: ShellContext, before: string): string {
    const shown = quoted(`%%${label}`);
    if (quoting === 'literal-document')
      throw invalid(`${shown} is in a quoted here-document, where no variable is filled in.`);
    const value = this.#variables.valueOf(label);
    const literal = value.map((piece) => (typeof piece === 'string' ? piece : 'x')).join('');
    if (quoting !== 'single' && /\$[{A-Za-z_]/.test(literal)) {
      throw invalid(
        `The value of ${shown} names a variable of the shell, which is not expanded inside a value. Write it in the command.`,
      );
    }
    // A backslash just before it would take the dollar sign for text.
    const lead = quoting !== 'single' && /(?<!\\)(\\\\)*\\$/.test(before.slice(-64)) ? '\\' : '';
    if (quoting === 'none' && /^("[^"`$\\]*"|'[^']*')$/.test(literal))
      return `${lead}"\${${this.bind(`${label}_TEXT`, unquoted(value))}}"`;
    if (quoting === 'none' ? /["'`$;&|<>()\n]|^~/.test(literal) : /["'`$]/.test(literal)) this.tamed.add(label);
    const name = this.bind(label, value);
    // Unquoted, a value still falls into words as it did, which a variable that holds several options relies on.
    return quoting === 'single' ? `'"\${${name}}"'` : `${lead}\${${name}}`;
  }
}

function templateOf({ format, offset }: { format: string; offset: number }): string {
  return `{{ date ${offset === 0 ? '' : `${offset > 0 ? '+' : ''}${offset}d `}| ${format} }}`;
}

function unquoted(value: Value): Value {
  return value.map((piece, index) =>
    typeof piece === 'string' ? piece.slice(index === 0 ? 1 : 0, index === value.length - 1 ? -1 : undefined) : piece,
  );
}
