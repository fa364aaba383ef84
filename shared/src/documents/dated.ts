// Text in which date templates are filled in, with `fillDates`.
import { checkDates } from '../time/templates.ts';
import { scalar } from './shapes.ts';
import { checkLine, checkNoNul } from './values.ts';

export const datedLine = scalar({ wanted: 'a line of text', code: 'bad-text' }, (typed) =>
  checkDates(checkLine(typed)),
);

export const datedText = scalar({ wanted: 'text', code: 'bad-text', mayBeEmpty: true }, (typed) =>
  checkDates(checkNoNul(typed)),
);
