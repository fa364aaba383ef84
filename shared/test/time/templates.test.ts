import assert from 'node:assert/strict';
import { checkTemplates, fillTemplates } from '../../src/time/templates.ts';
import { assertRefused, EASTER } from '../../../test/support/dates.ts';

const fill = (text: string, date = '2026-04-02') => fillTemplates(text, date, EASTER);

describe('date templates', () => {
  it("takes each base from the date's month", () => {
    assert.equal(
      fill('{{date}} {{ monthStart }} {{ monthEnd }} {{ firstWorkday }} {{ lastWorkday }}', '2026-05-13'),
      '2026-05-13 2026-05-01 2026-05-31 2026-05-04 2026-05-29',
    );
  });

  it('applies offsets from left to right', () => {
    assert.equal(fill('{{ date +1wd }} {{ date-1w }} {{ date + 1y - 2d }}'), '2026-04-07 2026-03-26 2027-03-31');
    assert.equal(
      fill('{{ monthEnd -2mo }} {{ monthStart -1d }} {{ monthStart +2mo -1d }}'),
      '2026-02-28 2026-03-31 2026-05-31',
    );
    assert.equal(fill('{{ date +1wd | YY/MM/DD }}', '1997-02-07'), '97/02/10');
  });

  it('formats, and leaves other text alone', () => {
    assert.equal(
      fill('x{{ date | YYDDD }}.csv {{ date -1mo|MM }} {{ date | DD.MM.YYYY }}'),
      'x26092.csv 03 02.04.2026',
    );
    assert.equal(
      fill('{{ date | year=YYYY/day=DD }} {{ date | YYYY-MM-DDT00:00 }}'),
      'year=2026/day=02 2026-04-02T00:00',
    );
    assert.equal(fill('{"a":{"b":"$& ${X}"}} {{{ date | YY }}}'), '{"a":{"b":"$& ${X}"}} {26}');
  });

  it('has a way to write the braces themselves', () => {
    assert.equal(fill('{{ "{{" }}.Name}}'), '{{.Name}}');
  });

  it('refuses a slip rather than pass it on to the job', () => {
    const faults: [string, RegExp][] = [
      ['{{ monthend }}', /Did you mean "monthEnd"/],
      ['{{ constructor }}', /must begin with one of date/],
      ['{{.Name}}', /write \{\{ "\{\{" \}\}/],
      ['{{ date', /not closed/],
      ['{{ date +1m }}', /from "\+1m" on.*d, wd, w, mo or y/],
      ['{{ date 1d }}', /from "1d" on/],
      ['{{ date +10000wd }}', /too far/],
      ['{{ date | }}', /Build it from YYYY/],
      ['{{ date | yyyyMMdd }}', /in capitals/],
      ['{{ date | DD-MMM-YYYY }}', /Build it from YYYY/],
      ['{{ date | %Y%m%d }}', /Build it from YYYY/],
    ];
    for (const [text, message] of faults) assertRefused(() => checkTemplates(text), message);
  });
});
