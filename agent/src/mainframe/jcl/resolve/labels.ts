import { badName, isJclName, templateIn, unfilledTemplate } from '../syntax/names.ts';
import type { Reporter } from '../syntax/reporter.ts';
import type { Statement } from '../syntax/statements.ts';
import { UNKNOWN_VALUE } from '../variables/tailoring.ts';

/** Checks the name field. That of a DD or OUTPUT may begin with the procedure step that it is for. */
export function checkLabel({ name, operation, place }: Statement, reporter: Reporter): void {
  if (name === '') {
    const isNeeded = ['JOB', 'PROC'].includes(operation);
    if (isNeeded) reporter.error(place, 'bad-name', `${operation} needs a name here, beginning in column 3.`);
    return;
  }
  const parts = ['DD', 'OUTPUT'].includes(operation) ? name.split('.') : [name];
  if (name.includes(UNKNOWN_VALUE) || (parts.length <= 2 && parts.every(isJclName))) return;
  const template = templateIn(name);
  if (template) reporter.error(place, 'unfilled-template', unfilledTemplate(template.text));
  else reporter.error(place, 'bad-name', badName(name, `this ${operation} statement`));
}
