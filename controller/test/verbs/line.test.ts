import assert from 'node:assert/strict';
import { shellWord } from '../../src/lib/shell-word.ts';
import fc from 'fast-check';
import { readLine } from '../../src/console-line/line.ts';
import { splitWords } from '../../src/console-line/line.ts';

const read = (line: string) => {
  const { verb, operands } = readLine(line);
  return [verb, ...operands()];
};

describe('a line of the console language', () => {
  it('is split at blanks, with quotes as a shell reads them and nothing expanded', () => {
    assert.deepEqual(splitWords(`hold  t 'A *' --reason "it's \\"late\\"" a\\ b '' $HOME;x`), [
      'hold',
      't',
      'A *',
      '--reason',
      `it's "late"`,
      'a b',
      '',
      '$HOME;x',
    ]);
    assert.throws(() => splitWords('hold t "A'), /quote \("\) is not closed/);
  });

  it('gives back any words that were quoted for it', () => {
    const words = fc.array(fc.string({ unit: fc.constantFrom(...` \t\n'"\\$;*=a日`) }));
    fc.assert(
      fc.property(words, (given) => assert.deepEqual(splitWords(given.map(shellWord).join(' ')), given)),
      { seed: 1 },
    );
  });

  it('may follow any of the prefixes, in any case', () => {
    for (const prefix of ['', '.', '. ', 'XDI ', 'xdi ', 'F XDI,', 'f xdi, ', 'MODIFY XDI,', 'estafet ']) {
      assert.deepEqual(read(`  ${prefix}Scd HALT JOB=x`), ['scd', 'HALT', 'JOB=x']);
      assert.equal(readLine(`${prefix}greet Ana`).text, 'greet Ana');
    }
  });

  it('takes the text of a message, a reply or a remote command as typed', () => {
    assert.deepEqual(read("MSG --- it's  late ---"), ['wto', '--', "--- it's  late ---"]);
    assert.deepEqual(read('RC east ls -l "a b" | wc'), ['rcmd', '--', 'east', 'ls -l "a b" | wc']);
    assert.deepEqual(read("rcmd east 'df -h'"), ['rcmd', '--', 'east', 'df -h']);
    assert.deepEqual(read('rcmd --timeout 1s east ls'), ['rcmd', '--timeout', '1s', 'east', 'ls']);
    assert.deepEqual(read('reply 7 go on'), ['reply', '--', '7', 'go on']);
  });

  it('takes zJOS operands that are joined by commas', () => {
    assert.deepEqual(read('SCD HOLD JOB=a,TAB=b'), ['scd', 'HOLD', 'JOB=a', 'TAB=b']);
  });

  it('is refused past its limit', () => {
    assert.throws(() => readLine(`wto ${'x'.repeat(5000)}`), /4096 characters at most/);
  });
});
