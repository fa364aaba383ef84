import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { ESTAFET, Site } from '../support/site.ts';

const FLAG = ['--encoding', 'windows-1251'];
const cyrillic = (text: string) => iconv.encode(text, 'windows-1251');

describe('files in another encoding', function () {
  this.timeout(120_000);
  let site: Site;
  afterEach(() => site.close());

  function writeFiles() {
    site.write('jobs/M.yaml', '');
    const files = {
      't.yaml': 'workloads:\n  - { name: A, run: echo Отчет > a }\n  - { name: B, member: M }\n',
      'jobs/M.yaml': 'steps:\n  - { name: S, run: echo Итог > b }\n',
      'jobs/J.jcl': '//J JOB CLASS=T\n//* Отчет\n//S EXEC PGM=IEFBR14\n',
      'book.csv': 'Job,Command\nA,cat Отчет\n',
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(site.path(name), cyrillic(text));
  }

  it('get a warning that names the flag, and are read rightly with it', async () => {
    site = new Site();
    writeFiles();
    const checked = await site.estafet('check', 't.yaml', '--strict');
    assert.equal(checked.code, 2);
    assert.match(checked.out, /t.yaml:2:1 {2}warning: .*Windows-1252.*--encoding/s);
    await site.must('check', 't.yaml', '--strict', ...FLAG);

    assert.match((await site.must('run', 't.yaml')).err, /t.yaml:2:1 .*M.yaml:2:1 .*--encoding/s);
    assert.doesNotMatch((await site.must('run', 't.yaml', ...FLAG)).err, /warning/);
    assert.deepEqual(
      ['a', 'b'].map((name) => readFileSync(site.path(name), 'utf8')),
      ['Отчет\n', 'Итог\n'],
    );

    await site.must('import', 'csv', 'book.csv', '--out', 'out', ...FLAG);
    assert.match(readFileSync(site.path('out/book.yaml'), 'utf8'), /cat Отчет/);

    const changed = await site.must(
      'jcl',
      'change',
      'jobs/J.jcl',
      '--keyword',
      'CLASS',
      '--to',
      'P',
      '--write',
      ...FLAG,
    );
    assert.doesNotMatch(changed.err, /warning/);
    assert.deepEqual(
      readFileSync(site.path('jobs/J.jcl')),
      cyrillic('//J JOB CLASS=P\n//* Отчет\n//S EXEC PGM=IEFBR14\n'),
    );
  });

  it('cannot be given an unknown name in the settings of an agent', async () => {
    site = new Site({ files: { 'agent-east/config.yaml': 'encoding: windows1251\n' } });
    const agent = site.startAgent('east');
    assert.equal(await agent.ended, 2);
    assert.match(agent.err, /config.yaml:1 {2}encoding: The encoding "windows1251" is not known/);
  });

  it('are loaded as the flag says', async () => {
    site = await Site.start({});
    writeFiles();
    await site.must('table', 'load', 't.yaml', ...FLAG);
    assert.match((await site.must('table', 'export', 't')).out, /Отчет/);
    assert.match((await site.must('table', 'reload', 't', '--dry-run')).err, /--encoding/);
  });

  it("are read as the console's script", async () => {
    site = await Site.start({});
    const feed = async (bytes: Buffer, shell: string) => {
      writeFileSync(site.path('script'), bytes);
      const program = site.launch([ESTAFET, 'console'], '', ['sh', '-c', shell, 'sh']);
      assert.equal(await program.ended, 0, program.err);
      return program.err;
    };
    await feed(iconv.encode('wto Один\r\n', 'utf-16'), '"$@" < script');
    await feed(cyrillic('wto Два\r\n'), `cat script | "$@" ${FLAG.join(' ')}`);
    await feed(Buffer.from('wto Три\n'), 'cat script | "$@"');
    assert.match((await site.must('messages')).out, /Один\n.*Два\n.*Три\n/s);
    assert.match(await feed(cyrillic('wto Отчет\n'), '"$@" < script'), /Windows-1252.*--encoding/s);
  });
});
