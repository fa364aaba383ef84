import assert from 'node:assert/strict';
import { resolveWithData } from '../../../src/mainframe/jcl/run/data-symbols.ts';
import { ddsOf, environment } from './reading.ts';

function read(body: string, V: string, names = ['V']) {
  const data = { names, isUtility: (program: string) => ['SORT', 'IDCAMS', 'IEBGENER'].includes(program) };
  return resolveWithData('job.jcl', `//J JOB\n// EXPORT SYMLIST=*\n${body}`, environment({ env: { V } }), data);
}

const cards = (program: string, dd: string, line: string) =>
  `//A EXEC PGM=${program}\n//${dd} DD *,SYMBOLS=JCLONLY\n${line}`;
const AWKWARD = "a b,COND=(0,LE) 'é' &SYSUID %%ODATE ../*";

describe('a symbol that holds data', () => {
  it('reaches PARM whole, by whatever way it is written', () => {
    for (const body of [
      '//A EXEC PGM=P,PARM=&V',
      "//A EXEC PGM=P,PARM='&V'",
      '// SET W=&V\n//A EXEC PGM=P,PARM=(&W)',
      "//IN PROC\n//A EXEC PGM=P,PARM='&W'\n// PEND\n//B EXEC IN,W=&V",
      "//*%OPC SCAN\n//A EXEC PGM=P,PARM='&V'",
      "//A EXEC PGM=P,PARM='%%V'",
    ]) {
      const [step] = read(body, AWKWARD).job!.steps;
      assert.deepEqual([step.parm, step.cond], [AWKWARD, []], body);
    }
  });

  it("is text in a program's data, in a utility's string and in a path, and a word anywhere", () => {
    for (const [body, value, expected] of [
      [cards('P', 'SYSIN', '&V'), '/* a,b', '* /* a,b'],
      [`//*%OPC SCAN\n${cards('P', 'SYSIN', '&V')}`, '//B EXEC PGM=X', '* //B EXEC PGM=X'],
      [cards('IEBGENER', 'SYSUT1', '&V'), "it's", "* it's"],
      [cards('SORT', 'SYSIN', " OMIT COND=(1,4,CH,EQ,C'&V')"), 'a, b', "*  OMIT COND=(1,4,CH,EQ,C'a, b')"],
      ["//A EXEC PGM=P\n//IN DD PATH='/in/&V'", 'x/a (1).csv', '/in/x/a (1).csv'],
      ['//A EXEC PGM=P\n//IN DD DSN=PAY.DAILY(&V),DISP=SHR', '-1', 'PAY.DAILY(-1)'],
    ]) {
      const { job, findings } = read(body, value);
      assert.deepEqual(job ? Object.values(ddsOf(job.steps[0])) : findings, [expected]);
    }
  });

  it('is refused, by name, where its punctuation would count', () => {
    for (const [body, value] of [
      ['//A EXEC PGM=P\n//IN DD DSN=&V', 'PAY.MASTER,DISP=(OLD,DELETE)'],
      ["//A EXEC PGM=P\n//IN DD DSN='&V'", 'PAY.MASTER(0)'],
      ['//A EXEC PGM=&V', 'P,COND=EVEN'],
      ['//A EXEC PGM=P\n//IN DD DSN=A,DISP=&V', '(OLD,DELETE)'],
      ["//A EXEC PGM=P\n//IN DD PATH='/in/&V'", '../etc'],
      ["//A EXEC PGM=P\n//IN DD PATH='&V'", '/etc'],
      [cards('IDCAMS', 'SYSIN', ' DELETE WORK.&V'), '*'],
      [cards('SORT', 'SYSIN', " OMIT COND=(1,4,CH,EQ,C'&V')"), "a',OR,1,1,CH,NE,C'b"],
      [cards('P', 'SYSIN', '&V'), 'a\nb'],
    ]) {
      const { job, findings } = read(body, value);
      assert.equal(job, undefined, body);
      assert.match(findings[0].message, /^[ -~\n]*The punctuation in &V is data/);
    }
  });

  it('equals the same text in a comparison', () => {
    const [step] = read("// IF '&V' = 'a b' THEN\n//A EXEC PGM=P\n// ENDIF", 'a b').job!.steps;
    assert.deepEqual(step.branches[0].test, { kind: 'constant', value: true });
  });

  it("leaves the table's own symbols to be JCL", () => {
    const [step] = read('//A EXEC PGM=P\n//IN DD DSN=&V', 'PAY.DAILY(0),DISP=SHR', []).job!.steps;
    assert.deepEqual(ddsOf(step), { IN: 'PAY.DAILY(0)' });
  });
});
