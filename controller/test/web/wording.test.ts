import assert from 'node:assert/strict';
import { parseRequest } from '../../src/handlers/requests.ts';
import { inBrowserWords } from '../../web/src/lib/wording.ts';

const FIELDS = [
  { name: 'force', label: 'Even so' },
  { name: 'date', label: 'Date' },
  { name: 'cc', label: 'Code' },
];

describe("the controller's words in a browser", () => {
  it('name a field in place of a flag, and leave out what only a shell can do', () => {
    for (const [said, shown] of [
      ['It changed. Rerun the whole job, or add --force.', 'It changed. Rerun the whole job, or tick “Even so”.'],
      ['Two cycles name A.B. Say which with --date.', 'Two cycles name A.B. Say which under “Date”.'],
      ['east has an agent already. To make a new one, add --replace.', 'east has an agent already.'],
      ['t is closed: by ana. To start afresh: estafet start t --date 2030-01-01', 't is closed: by ana.'],
      ['Rerun it (add --force to repeat pay, marked "once")', 'Rerun it'],
      ['The step ran tar --force.', 'The step ran tar --force.'],
    ]) {
      assert.equal(inBrowserWords(said, FIELDS), shown);
    }
  });

  it('say plainly what is wrong with a value', () => {
    const job = { table: 't', workload: 'A' };
    for (const [name, input, shown] of [
      ['complete', { ...job, cc: 5000 }, '“Code” must be at most 4095.'],
      ['complete', { ...job, cc: 1.5 }, '“Code” must be a whole number.'],
      ['copyTable', { table: 'x'.repeat(300), to: 'y' }, 'The table must have at most 256 characters.'],
      ['reply', { number: 1, text: ' \t' }, 'The text must not be blank.'],
      ['reply', { number: 1, text: '' }, 'The text must not be blank.'],
    ] as const) {
      assert.throws(
        () => parseRequest(name, input),
        ({ message }: Error) => (assert.equal(inBrowserWords(message, FIELDS), shown), true),
      );
    }
  });
});
