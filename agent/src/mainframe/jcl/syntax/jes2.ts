// JES2 control statements steer a spool that does not exist here. They are checked, and then ignored.
import { didYouMean } from '@estafet/shared/names';
import { placeOn, type Card } from './cards.ts';
import { Field } from './field.ts';
import { words } from './keywords.ts';
import { checkBalance, firstBlankOutsideApostrophes, spell, splitOperands } from './operands.ts';
import { quoted, type Reporter } from './reporter.ts';

const NUMERIC = words('BYTES M CARDS C COPIES N LINECT K LINES L PAGES G TIME T');
const JOBPARM = new Set([...NUMERIC, ...words('BURST B FORMS F NOLOG J PROCLIB P RESTART E ROOM R SYSAFF S')]);

const FORMS = new Map<string, [form: RegExp, example: string]>([
  ['ROUTE', [/^(PRINT|PRT|PUNCH|PUN|XEQ)\s+\S/i, 'PRINT, PUNCH or XEQ, and then a destination']],
  ['PRIORITY', [/^(\*|0?\d|1[0-5])(\s|$)/, 'a number from 0 to 15']],
  ['XEQ', [/^\S/, 'a node']],
  ['NOTIFY', [/^\S/, 'a user']],
]);

/** Any other card that begins with a slash and an asterisk is a delimiter, and the rest of it a comment. */
export function checkJes2(card: Card, reporter: Reporter): void {
  const [head = '', verb = ''] = /^\/\*(\S*)\s*/.exec(card.field) ?? [];
  const rest = new Field(card.field.slice(head.length), (offset) => placeOn(card, head.length + offset));
  const [form, wanted] = FORMS.get(verb) ?? [];
  if (form && !form.test(rest.text)) reporter.error(placeOn(card, 2), 'bad-value', `/*${verb} needs ${wanted}.`);
  if (verb === 'JOBPARM') checkJobparm(rest.slice(0, firstBlankOutsideApostrophes(rest.text)), reporter);
  if (/^\$[A-Z]/.test(verb)) reporter.warn(placeOn(card), 'command-ignored', 'This JES2 command is not issued here.');
}

function checkJobparm(field: Field, reporter: Reporter): void {
  if (!checkBalance(field, reporter)) return;
  const seen = new Set<string>();
  for (const operand of splitOperands(field).filter((each) => spell(each) !== '')) {
    const { value, place, keyword = value.text.toUpperCase() } = operand;
    if (!JOBPARM.has(keyword)) {
      const message = `/*JOBPARM has no keyword ${quoted(keyword)}.${didYouMean(keyword, JOBPARM)}`;
      reporter.error(place, 'unknown-keyword', message);
    } else if (seen.has(keyword)) {
      reporter.error(place, 'repeated-keyword', `${keyword} is coded twice. Remove one.`);
    } else if (NUMERIC.has(keyword) && !/^\d{1,8}$/.test(value.text)) {
      reporter.error(value.place, 'bad-value', `${keyword} must be a number, not ${quoted(value.text)}.`);
    }
    seen.add(keyword);
  }
}
