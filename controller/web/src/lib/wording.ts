// The controller and its agents word their advice for a shell. In a browser, a flag is a field and a command is a button.
import { capital } from './words.ts';

/** A field of the form that the text is shown beside. Its name is that of the operation's input. */
interface Named {
  name: string;
  label: string;
}

/** `To start one: estafet start nightly`, which ends its line. */
const COMMAND = /(?<=[.?] )(?:(?![.?] ).)*: estafet [a-z].*$/gm;
/** `(look first with --dry-run)`, after a remedy. Its dialog tells the same. */
const ASIDE = / \([^()]*\b(?:add|with) --[a-z][^()]*\)/g;
/** A sentence with `add --force` or `with --date` in it. */
const FLAG = /(?<=^|[.?] )((?:(?![.?] ).)*?)\b([Aa]dd|with) --([a-z-]+)(.*?(?:[.?](?= |$)|$))/gm;
/** `cc: must be at most 4095`, as a request's mistakes are listed. */
const MISTAKE = /^(\w+)(?:\.\w+)*: ((?:must|is) .*?)\.?$/gm;

/** Advice that no field here can follow is left out. The cause always stands before it, in a sentence of its own. */
export function inBrowserWords(text: string, fields: Named[] = []): string {
  const labelOf = (key: string): string | undefined =>
    fields.find(({ name }) => name.toLowerCase() === key.replaceAll('-', '').toLowerCase())?.label;
  const worded = text
    .replace(COMMAND, '')
    .replace(ASIDE, '')
    .replace(FLAG, (_, before: string, verb: string, flag: string, after: string) => {
      const label = labelOf(flag);
      return label ? capital(`${before}${verb === 'with' ? 'under' : 'tick'} “${label}”${after}`) : '';
    })
    .replace(MISTAKE, (_, key: string, mistake: string) => {
      const label = labelOf(key);
      return `${label ? `“${label}”` : `The ${key.replace(/[A-Z]/g, ' $&').toLowerCase()}`} ${mistake}.`;
    });
  return worded.trim() || text;
}
