import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { relative } from 'node:path';
import { LISTENER_LIMITS } from '@estafet/shared/limits';
import { walkGlob } from '../../src/listeners/files/glob.ts';
import { awaiting, until } from '../support/test-host.ts';
import { type ListeningHost, withListeningHost } from './listening-host.ts';

describe('file events', () => {
  let host: ListeningHost;
  withListeningHost((made) => (host = made));
  const RELEASE = { kind: 'file', glob: 'in/*', on: 'release', settleMs: 20 } as const;
  const ACCESS = { ...RELEASE, on: 'access' } as const;

  /** Such as `a 5` for a version of five bytes, and `a gone`. */
  const seen = (key = 'key') =>
    host
      .all('file')
      .flatMap((event) =>
        event.key === key ? `${relative(host.path('in'), event.path)} ${event.version?.split('@')[0] ?? 'gone'}` : [],
      );
  const sees = async (line: string, key?: string) => (await until(() => seen(key).includes(line)), seen(key));
  let fences = 0;
  /** Files are reported oldest first, so once a new one is, all that came before it have been judged. */
  async function settled(key?: string) {
    const name = `fence${++fences}`;
    host.write(`in/.${name}`);
    fs.utimesSync(host.path(`in/.${name}`), 2e9, 2e9);
    host.rename(`in/.${name}`, `in/${name}`);
    return (await sees(`${name} 0`, key)).filter((line) => !line.startsWith('fence'));
  }

  it('report files that are already there, oldest first, and each version once', async () => {
    host.write('in/a', 'newer');
    host.write('in/b', 'old');
    fs.utimesSync(host.path('in/b'), 1000, 1000);
    host.write('in/.partial');
    host.write('in/folder/c');
    host.listen({ key: RELEASE });
    await sees('a 5');
    fs.chmodSync(host.path('in/a'), 0o600);
    host.listen({ key: RELEASE, more: { kind: 'command', text: 'GO' } });
    host.open();
    assert.deepEqual(await settled(), ['b 3', 'a 5']);
  });

  it('withdraw a file that changes or goes', async () => {
    host.listen({ key: RELEASE });
    host.write('in/a', '1');
    await sees('a 1');
    host.append('in/a', '2');
    await sees('a 2');
    host.remove('in');
    assert.deepEqual(await settled(), ['a 1', 'a gone', 'a 2', 'a gone']);
  });

  it('are reported again as they were at each login', async () => {
    host.listen({ key: RELEASE, access: ACCESS });
    const growing = fs.openSync((host.write('in/a', '1'), host.path('in/a')), 'a');
    host.write('in/gone');
    await sees('a 1', 'access');
    await sees('gone 0');
    fs.writeSync(growing, '2');
    fs.closeSync(growing);
    host.remove('in/gone');
    await sees('a 2');
    await sees('gone gone', 'access');
    host.open();
    const before = [(await settled()).length, (await settled('access')).length];
    host.agent.loggedIn();
    assert.deepEqual(
      [(await settled()).slice(before[0]), (await settled('access')).slice(before[1])],
      [['a 2'], ['a 1']],
    );
  });

  describe('under an alias', () => {
    async function readByJob(file: string) {
      const env = { ESTAFET_FILE: host.path(`in/${file}`), ESTAFET_ARG: host.path(`in/${file}`) };
      return host.output(await host.run('cat "$ESTAFET_FILE" && rm "$ESTAFET_ARG"', { env }));
    }

    it('hide a secret in a name from all but the job', async () => {
      host.write('data/secrets/one', 'hunter2');
      host.write('data/secrets/two', 'letmein');
      host.write('in/pay-hunter2', '1');
      host.listen({ key: RELEASE });
      await sees('pay-******* 1');
      host.write('in/pay-letmein', '22');
      await sees('pay-******* (2) 2');
      host.remove('data/secrets');
      host.open();
      assert.deepEqual([await readByJob('pay-*******'), await readByJob('pay-******* (2)')], ['1', '22']);
      await sees('pay-******* gone');
      await sees('pay-******* (2) gone');
      assert.doesNotMatch(JSON.stringify(host.events), /hunter2|letmein/);
    });

    it('report a name that is not UTF-8, once its writer has closed it', async function () {
      if (process.platform !== 'linux') this.skip();
      const path = (name: string) => Buffer.from(host.path(name), 'latin1');
      fs.mkdirSync(path('in/Köln'), { recursive: true });
      const writer = fs.openSync(path('in/Köln/März'), 'w');
      host.listen({ key: { ...RELEASE, glob: 'in/**' } });
      assert.deepEqual(await settled(), []);
      fs.writeSync(writer, 'rates');
      fs.closeSync(writer);
      await sees('K\\xF6ln/M\\xE4rz 5');
      host.open();
      assert.equal(await readByJob('K\\xF6ln/M\\xE4rz'), 'rates');
      await sees('K\\xF6ln/M\\xE4rz gone');
    });
  });

  it('wait for the settle time', async () => {
    host.listen({ key: { ...RELEASE, settleMs: 3_600_000 }, quick: RELEASE });
    host.write('in/a', '1');
    await settled('quick');
    assert.deepEqual(seen(), []);
    host.skippedMs = 3_600_000;
    host.write('in/b');
    await sees('a 1');
  });

  it('wait for the writer to close a file, and not for a reader', async () => {
    host.write('in/read', 'r');
    const reader = fs.openSync(host.path('in/read'), 'r');
    host.start(`(echo first; touch began; ${awaiting('go')}) > 'in/day 1.csv'`);
    await host.appears('began');
    host.listen({ key: RELEASE });
    assert.deepEqual(await settled(), ['read 1']);
    fs.closeSync(reader);
    host.write('go');
    assert.deepEqual(await sees('day 1.csv 6').then(() => settled()), ['read 1', 'day 1.csv 6']);
  });

  it('find what came, changed and went while the agent was down', async () => {
    for (const name of ['same', 'changed', 'removed']) host.write(`in/${name}`, '1');
    host.listen({ key: RELEASE });
    const before = await settled();
    host.close();
    host.write('in/changed', '22');
    host.remove('in/removed');
    host.write('in/new', '333');
    assert.deepEqual((await settled()).slice(before.length).sort(), [
      'changed 2',
      'changed gone',
      'new 3',
      'removed gone',
    ]);
  });

  it('report access once for a burst of writes, even across a restart, and again for the next', async () => {
    host.write('in/a', '1');
    const writer = fs.openSync(host.path('in/a'), 'a');
    host.listen({ key: ACCESS });
    await sees('a 1');
    fs.writeSync(writer, '2');
    host.open();
    fs.writeSync(writer, '3');
    fs.closeSync(writer);
    await until(() =>
      host.agent.outbox.keys('file:').some((key) => host.agent.outbox.get<{ rested?: string }>(key)?.rested),
    );
    host.append('in/a', '4');
    assert.deepEqual(await sees('a 4'), ['a 1', 'a 4']);
  });

  it('with a job count only what it declares: access as the step begins, release when it has ended', async () => {
    host.write('in/source', '1');
    host.write('in/stranger', '1');
    host.listen({ key: { ...RELEASE, job: 'j' }, access: { ...ACCESS, job: 'J' }, plain: RELEASE });
    await host.run([{ run: 'echo k > in/of-k', outputs: ['in/of-k'] }], { workload: 'K' });
    const run = `printf abc > draft; mv draft in/$ESTAFET_DATE; ${awaiting('go')}`;
    host.start([{ run, inputs: ['in/source'], outputs: ['in/$ESTAFET_DATE', 'in/never'] }, awaiting('end')]);
    assert.deepEqual(await sees('2026-04-02 3', 'access'), ['source 1', '2026-04-02 3']);
    await settled('plain');
    assert.deepEqual(seen(), []);

    host.close();
    host.write('go');
    assert.deepEqual(await sees('2026-04-02 3'), ['source 1', '2026-04-02 3']);
    await until(() => !host.agent.outbox.keys('file:').some((key) => key.endsWith('claims')));
    host.write('in/source', 'by somebody else');
    host.write('in/never', 'late');
    await sees('source gone');
    await settled('plain');
    assert.deepEqual(seen(), ['source 1', '2026-04-02 3', 'source gone']);
  });

  it("with a job and its table do not count what another table's job of that name declares", async () => {
    host.write('in/.keep');
    host.listen({ key: { ...RELEASE, job: 'J', table: 'Mine' }, plain: RELEASE });
    for (const table of ['theirs', 'mine'])
      await host.run([{ run: `echo > in/${table}`, outputs: [`in/${table}`] }], { table, workload: 'J' });
    await sees('mine 1');
    await settled('plain');
    assert.deepEqual(seen(), ['mine 1']);
  });

  it('with a JCL job count what its DDs name', async () => {
    host.write('in/stranger', '1');
    host.write('jobs/PUT', '#!/bin/sh\nprintf abc > draft; mv draft "$DD_OUT"\n');
    host.write('jobs/M.jcl', "//M JOB\n//S EXEC PGM=PUT\n//OUT DD PATH='in/made',PATHOPTS=(OWRONLY,OCREAT)\n");
    host.listen({ key: { ...RELEASE, job: 'J' }, plain: RELEASE });
    await host.run({ member: 'M' });
    await sees('made 3');
    await settled('plain');
    assert.deepEqual(seen(), ['made 3']);
  });

  it('are all reported again to a listener that was removed and has come back', async () => {
    host.write('in/a', '1');
    host.listen({ key: RELEASE });
    await sees('a 1');
    host.listen({});
    assert.deepEqual(host.agent.outbox.keys('file:'), []);
    host.listen({ key: RELEASE });
    assert.deepEqual(await settled(), ['a 1', 'a 1']);
  });

  it('past their limit wait, with a word, until others have gone', async () => {
    const { files } = LISTENER_LIMITS;
    Object.assign(LISTENER_LIMITS, { files: 3 });
    try {
      for (const name of 'abcde') host.write(`in/${name}`);
      host.listen({ key: RELEASE });
      await until(() => seen().length >= 3 && /files match. New ones wait/.test(host.listeners.problems.all.join()));
      assert.equal(seen().length, 3);
      for (const { path } of host.all('file')) fs.rmSync(path);
      await until(() => seen().length === 8 && host.listeners.problems.all.length === 0);
    } finally {
      Object.assign(LISTENER_LIMITS, { files });
    }
  });

  it('show a path that cannot be looked at', async () => {
    host.listen({ key: { ...RELEASE, glob: `${'x'.repeat(300)}/*` } });
    await until(() => /Cannot watch x+\/\*: ENAMETOOLONG/.test(host.listeners.problems.all.join()));
  });

  it('match as a shell does, with nothing special but * and ?', async () => {
    for (const name of ['a.csv', 'B.CSV', '.h.csv', 'r[1].csv', 'x/b.csv', 'x/y/c.csv', `${'a'.repeat(200)}`])
      host.write(`in/${name}`);
    fs.symlinkSync('..', host.path('in/x/circle'));
    const expected = {
      'in/*.csv': ['a.csv', 'r[1].csv'],
      'in/?.CSV': ['B.CSV'],
      'in/.*.csv': ['.h.csv'],
      'in/r[1]*': ['r[1].csv'],
      [host.path('in/*/?.csv')]: ['x/b.csv'],
      'in/**/**/?.csv': ['a.csv', 'x/b.csv', 'x/y/c.csv'],
      [`in/${'*a'.repeat(40)}b`]: [],
    };
    for (const [glob, names] of Object.entries(expected)) {
      const paths = await walkGlob(glob, host.dir, { enter() {}, fail: assert.fail });
      const found = paths.map((path) => relative(host.path('in'), path));
      assert.deepEqual(found.sort(), names, glob);
    }
  });
});
