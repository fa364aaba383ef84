// Two real agents on real folders, with the controller's relay cut down to a function call.
import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { encodeFileList } from '@estafet/protocol/codec/fetches';
import { StreamFailure } from '@estafet/protocol/streams';
import { FETCH_LIMITS } from '@estafet/shared/limits';
import { idcams, JclHost } from '../mainframe/jcl/run/jcl-host.ts';
import { orderOf } from '../support/orders.ts';
import { awaiting, until } from '../support/test-host.ts';

describe('a fetch', () => {
  let sender: JclHost;
  let receiver: JclHost;
  let made: { runId: string; results: { number: number }[] };
  let serve: (subject, signal: AbortSignal) => AsyncIterable<Uint8Array>;
  let reports;
  let source: { job: string; pattern?: string };
  beforeEach(() => {
    [sender, receiver, reports] = [new JclHost(), new JclHost(), []];
    serve = (subject) => sender.agent.serve(subject);
    source = { job: 'MAKE' };
  });
  afterEach(() => Promise.all([sender.dispose(), receiver.dispose()]));

  const make = async (run: string, outputs: string[], offers = outputs, rest = {}) =>
    (made = await sender.run([{ run, outputs }], { offers, ...rest }));

  /** Each is `[file, to]`, with `true` behind them if it is optional. */
  function begin(wanted: [string, string, boolean?][], body: Parameters<JclHost['start']>[0] = 'touch ran', rest = {}) {
    const fetches = wanted.map(([file, to, isOptional = false]) => ({
      ...source,
      file,
      to,
      isOptional,
      systems: ['a'],
    }));
    const steps = made.results.map(({ number }) => ({ runId: made.runId, number }));
    receiver.agent.loggedIn({
      tell: (progress) => reports.push(progress),
      read: async function* ({ fetch, from }, signal) {
        yield* serve({ kind: 'offer', file: fetches[fetch].file, steps, from }, signal);
      },
    });
    return receiver.start(body, { fetches, ...rest });
  }

  async function brings(...given: Parameters<typeof begin>) {
    const run = await receiver.ended(begin(...given));
    assert.equal(run.end.failed, false, run.end.reason);
    return run;
  }

  async function refuses(reason: RegExp, abend: string, ...given: Parameters<typeof begin>) {
    const { end, started } = await receiver.ended(begin(...given));
    assert.deepEqual([end.abend, started], [abend, undefined]);
    assert.match(end.reason, reason);
    assert.deepEqual(
      treeOf('.').filter((name) => name.includes('.fetch-')),
      [],
    );
  }

  const treeOf = (folder: string) => (fs.readdirSync(receiver.path(folder), { recursive: true }) as string[]).sort();

  it('brings a file, a glob and a folder, with their modes and odd names', async () => {
    const run = `mkdir -p out rep/none rep/x; echo a >out/a.csv; : >'out/$(b) é.csv'; echo t >out/c.txt; echo h >out/.d.csv
      echo r >rep/x/.r; echo s >run.sh; chmod 700 run.sh`;
    await make(run, ['out', 'rep', 'run.sh'], ['run.sh', 'out/*.csv', 'rep', 'rep/']);
    await brings([
      ['run.sh', 'in/bin/'],
      ['out/*.csv', 'in/csv'],
      ['rep', 'in/copy'],
      ['rep/', 'in/'],
    ]);
    assert.deepEqual(treeOf('in'), [
      ...['bin', 'bin/run.sh', 'copy', 'copy/none', 'copy/x', 'copy/x/.r'],
      ...['csv', 'csv/$(b) é.csv', 'csv/a.csv', 'none', 'x', 'x/.r'],
    ]);
    assert.deepEqual(
      [receiver.read('in/csv/a.csv'), fs.statSync(receiver.path('in/bin/run.sh')).mode & 0o777],
      ['a\n', 0o700],
    );
  });

  it('takes what the last step to declare a file has left, and nothing that none declares', async () => {
    const steps = [
      {
        run: 'mkdir o; echo 1 >o/a; echo 1 >o/b; echo 1 >o/gone; echo 1 >o/private',
        outputs: ['o/a', 'o/b', 'o/gone'],
      },
      { run: 'echo 2 >o/b; rm o/gone', outputs: ['o/b', 'o/gone'] },
    ];
    made = await sender.run(steps, { offers: ['o/*', 'o/private', 'o/../await'] });
    await brings([['o/*', 'in/']]);
    assert.deepEqual([treeOf('in'), receiver.read('in/b')], [['a', 'b'], '2\n']);
    await refuses(/o\/private from MAKE: no step that has ended declares it/, 'S013', [['o/private', 'x']]);
    await refuses(/ran before the table asked for this/, 'S013', [['o/a', 'x']]);
  });

  it('follows no link out of what is declared', async () => {
    sender.write('private/key', 'hush');
    await make('mkdir o; ln -s ../private o/link; ln -s private/key top', ['o', 'top'], ['o', 'o/link/key', 'top']);
    for (const file of ['o', 'o/link/key', 'top'])
      await refuses(/neither a plain file nor a folder/, 'S013', [[file, 'x']]);
  });

  it('is refused as a whole if one file has changed, even with its size and time as before', async () => {
    await make('echo a >a; echo b >b; touch -t 202001010000 b', ['a', 'b']);
    await sender.run('echo B >b; touch -t 202001010000 b');
    receiver.write('a', 'as before');
    await refuses(/fetch b from MAKE: .*b has changed since step a ended/, 'S013', [
      ['a', 'a'],
      ['b', 'b', true],
    ]);
    assert.equal(receiver.read('a'), 'as before');
  });

  it('is refused if the file changes while it is being sent', async () => {
    await make('head -c 900000 /dev/zero >a', ['a']);
    serve = async function* (subject) {
      for await (const chunk of sender.agent.serve(subject)) {
        if (subject.from) sender.write('a', 'short');
        yield chunk;
      }
    };
    await refuses(/has changed since/, 'S013', [['a', 'a']]);
    assert.ok(!receiver.has('a'));
  });

  it('is refused if the file changed after its step, while no agent was there to see the end', async () => {
    const order = sender.start([{ run: `touch began; ${awaiting('go')}; echo a >a`, outputs: ['a'] }], {
      offers: ['a'],
    });
    await sender.appears('began');
    sender.close();
    sender.write('go');
    await sender.appears('a');
    fs.utimesSync(sender.path('a'), new Date(), new Date(Date.now() + 60_000));
    made = await sender.ended(order);
    await refuses(/has changed since/, 'S013', [['a', 'a']]);
  });

  /** The other run writes while the first is still at work, and ends before it. */
  async function makeBeside(outputs: string[], own: string, other: string, otherOffers?: string[]) {
    const run = `mkdir -p o; echo own >${own}; touch began; ${awaiting('go')}`;
    const order = sender.start([{ run, outputs }], { offers: [own] });
    await sender.appears('began');
    await sender.run([{ run: `echo other >${other}`, outputs }], { workload: 'OTHER', offers: otherOffers });
    sender.write('go');
    made = await sender.ended(order);
  }

  for (const [what, output, offers] of [
    ['names it', 'o/a', undefined],
    ['hands it out from a folder', 'o', ['o']],
  ] as const) {
    it(`is refused if a step that ran at the same time ${what}, until the job has run alone`, async () => {
      await makeBeside([output], 'o/a', 'o/a', offers && [...offers]);
      await refuses(/o\/a is also an output of .*, which ran at the same time/, 'S013', [['o/a', 'a']]);
      await make('echo again >o/a', [output], ['o/a']);
      await brings([['o/a', 'a']]);
      assert.equal(receiver.read('a'), 'again\n');
    });
  }

  it('lets steps that run at the same time share a folder', async () => {
    await makeBeside(['o'], 'o/a', 'o/b', ['o/b']);
    await brings([['o/a', 'a']]);
    assert.equal(receiver.read('a'), 'own\n');
  });

  it('says that no step has run when the time runs out before the files have come', async () => {
    await make('echo a >a', ['a']);
    serve = () => {
      throw new StreamFailure('unreachable', 'the agent is away');
    };
    const { end } = await receiver.ended(begin([['a', 'a']], 'touch ran', { timeoutMs: 100 }));
    assert.deepEqual([end.abend, end.isUnstarted, receiver.has('ran')], ['S322', true, false]);
  });

  it('asks again for a file that arrives damaged, and gives up on one that always does', async () => {
    await make('echo sound >a', ['a']);
    let damages = FETCH_LIMITS.attempts - 1;
    serve = async function* (subject) {
      for await (const chunk of sender.agent.serve(subject))
        yield subject.from && chunk.length === 6 && damages-- > 0 ? Buffer.from('wrong\n') : chunk;
    };
    await brings([['a', 'a']]);
    assert.equal(receiver.read('a'), 'sound\n');
    damages = Infinity;
    await refuses(/checksum of the file does not match/, 'S013', [['a', 'b']]);
  });

  it('brings again what is removed or cut short in its hidden folder before all has arrived', async () => {
    await make('echo today | tee a b c', ['a', 'b', 'c']);
    receiver.write('in/a', 'yesterday');
    const wanted = ['a', 'b', 'c'].map((file): [string, string] => [file, 'in/']);
    let spoil = (file: string, [a, b]: string[]) => {
      if (file !== 'c') return;
      fs.rmSync(a);
      fs.truncateSync(b, 2);
    };
    serve = (subject) => {
      const arrived = treeOf('in').filter((name) => name.endsWith('/whole'));
      if (subject.from)
        spoil(
          subject.file,
          arrived.map((name) => receiver.path(`in/${name}`)),
        );
      return sender.agent.serve(subject);
    };
    await brings(wanted);
    assert.deepEqual([receiver.read('in/a'), receiver.read('in/b')], ['today\n', 'today\n']);
    spoil = (_, arrived) => arrived.forEach((path) => fs.rmSync(path));
    await refuses(/something keeps removing what arrives/, 'S013', wanted);
  });

  it('says what it waits for, and leaves nothing when it is cancelled', async () => {
    await make('head -c 900000 /dev/zero >a', ['a']);
    serve = async function* (subject) {
      for await (const chunk of sender.agent.serve(subject)) {
        yield chunk;
        if (subject.from) throw new StreamFailure('unreachable', 'the agent of a is away');
      }
    };
    const order = begin([['a', 'in/a']]);
    await until(() => reports.some(({ wait, doneBytes }) => wait === 'the agent of a is away' && doneBytes > 0));
    receiver.agent.cancel(order.runId);
    assert.deepEqual([(await receiver.ended(order)).end.abend, treeOf('in')], ['S222', []]);
  });

  it("does not leave yesterday's files to be taken for today's", async () => {
    const wanted: Parameters<typeof begin>[0] = [
      ['*.csv', 'in/'],
      ['extra', 'in/', true],
      ['d', 'in/d'],
    ];
    await make('mkdir d; touch a.csv b.csv extra d/old', ['*.csv', 'extra', 'd']);
    await brings(wanted);
    receiver.write('in/mine.csv');
    await make('rm b.csv extra d/old; touch d/new', ['*.csv', 'extra', 'd']);
    await brings(wanted);
    assert.deepEqual(treeOf('in'), [
      ...['.b.csv.replaced', '.d.replaced', '.d.replaced/old', '.extra.replaced'],
      ...['a.csv', 'd', 'd/new', 'mine.csv'],
    ]);
  });

  it('sets an old file aside after its table was renamed', async () => {
    await make('touch a.csv b.csv', ['*.csv']);
    await brings([['*.csv', 'in/']]);
    await brings([['*.csv', 'copy/']], 'true', { table: 'copy' });
    await make('rm b.csv', ['*.csv']);
    await brings([['*.csv', 'in/']], 'true', { table: 'renamed' });
    assert.deepEqual(
      [treeOf('in'), treeOf('copy')],
      [
        ['.b.csv.replaced', 'a.csv'],
        ['a.csv', 'b.csv'],
      ],
    );
  });

  it('sets aside the file of a job that has left its pattern, but none that is named for another date', async () => {
    await make('touch a', ['a']);
    for (const [job, date] of [
      ['LOAD_2', '01'],
      ['LOAD_1', '02'],
    ]) {
      source = { job, pattern: 'LOAD_*' };
      await brings([
        ['a', `in/${job}.csv`],
        ['a', `dated/${job}.${date}`],
      ]);
    }
    assert.deepEqual(treeOf('in'), ['.LOAD_2.csv.replaced', 'LOAD_1.csv']);
    assert.deepEqual(treeOf('dated'), ['LOAD_1.02', 'LOAD_2.01']);
  });

  it("does not work from another cycle's file at a restart from a later step", async () => {
    const steps = ['echo worked >>a', 'cat a >seen'];
    const night = async (orderId: string) => {
      await make(`echo ${orderId} >a`, ['a']);
      return { made, restart: { ...(await brings([['a', 'a']], steps, { orderId })).restart, fromStep: 'b' } };
    };
    const monday = await night('monday');
    await night('tuesday');
    made = monday.made;
    await refuses(/has changed since/, 'S013', [['a', 'a']], steps, { orderId: 'monday', restart: monday.restart });

    await make('echo wednesday >a', ['a']);
    receiver.write('b', 'left by somebody');
    const restart = { force: false, earlierSteps: [], earlierResults: [], fromStep: 'b' };
    await brings(
      [
        ['a', 'a'],
        ['a', 'b'],
      ],
      steps,
      { orderId: 'wednesday', restart },
    );
    assert.deepEqual([receiver.read('seen'), receiver.read('b')], ['wednesday\n', 'wednesday\n']);
  });

  it('refuses to land one thing inside another, which would lose it', async () => {
    await make('mkdir d; touch a d/b', ['a', 'd', 'd/*']);
    await refuses(/in\/a would clash with .*in, which comes/, 'S013', [
      ['d', 'in'],
      ['a', 'in/a'],
    ]);
    await refuses(/in would clash with .*in\/b, which comes/, 'S013', [
      ['d/*', 'in/'],
      ['a', 'in'],
    ]);
  });

  it('leaves a file alone that is in its place already, so that others can still fetch it', async () => {
    await make('echo a >a', ['a']);
    for (let count = 0; count < 2; count++) await brings([['a', 'a']], 'true', { dir: sender.dir });
  });

  it('keeps, at a restart from a later step, what the earlier steps have worked on, and brings what is missing', async () => {
    await make('echo a >a; echo b >b', ['a', 'b']);
    const wanted: Parameters<typeof begin>[0] = [
      ['a', 'a'],
      ['b', 'b'],
    ];
    const steps = ['echo more >>a', { run: 'cat a b >seen', inputs: ['a', 'b'] }];
    const { restart } = await brings(wanted, steps);
    fs.rmSync(receiver.path('b'));
    await brings(wanted, steps, { run: 2, restart: { ...restart, fromStep: 'b' } });
    assert.equal(receiver.read('seen'), 'a\nmore\nb\n');
  });

  describe('from a sender that is not sound', () => {
    const lists = (...names: string[]) => {
      const files = names.map((name) => ({ name, size: 1, stamp: 's', mode: 0o644, isFolder: false }));
      serve = async function* () {
        yield encodeFileList({ files });
      };
    };
    beforeEach(() => make('true', []));

    it('takes no name that is not part of what was asked for', async () => {
      for (const name of ['../x.csv', '/tmp/x.csv', 'a/../../x.csv', 'x.sh', '.x.csv', '']) {
        lists(name);
        await refuses(/is no part of it/, 'S013', [['*.csv', 'in/']]);
      }
    });

    it("lands nothing through a link, in the agent's own folders, or outside the job's", async () => {
      fs.mkdirSync(receiver.path('in'));
      fs.symlinkSync('..', receiver.path('in/up'));
      lists('up/x');
      await refuses(/up is no plain folder/, 'S013', [['out/', 'in/']]);
      for (const name of ['jobs/EVIL', 'data/secrets/key']) {
        lists(name);
        await refuses(/belongs to the agent/, 'S913', [['out/', './']]);
      }
      await refuses(/outside the job's folder/, 'S913', [['a', '../a']]);
      fs.rmSync(receiver.path('in/up'));
    });

    it('is refused past its limits before a byte is asked for', async () => {
      lists(...Array.from({ length: FETCH_LIMITS.files + 1 }, (_, index) => `f${index}`));
      await refuses(/at most 10000 files/, 'S013', [['out', 'in']]);
    });
  });

  it('lands on a library-only agent only where the member declares an input, and is not executable', async () => {
    await make('echo a >a; chmod 755 a', ['a']);
    receiver.write('jobs/USE.yaml', 'steps: [{ name: s, run: "true", inputs: [in, jobs] }]');
    receiver.open({ membersOnly: true });
    await brings([['a', 'in/a']], { member: 'USE' });
    assert.equal(fs.statSync(receiver.path('in/a')).mode & 0o111, 0);
    await refuses(/membersOnly, and the member does not declare/, 'S913', [['a', 'bin/tool']], { member: 'USE' });
    await refuses(/belongs to the agent/, 'S913', [['a', 'jobs/USE.sh']], { member: 'USE' });
  });

  it("reads and writes with the rights of each job's account", async function () {
    if (process.getuid?.() !== 0) return this.skip();
    for (const host of [sender, receiver]) {
      fs.chmodSync(host.dir, 0o755);
      fs.mkdirSync(host.path('own'));
      fs.chmodSync(host.path('own'), 0o777);
      host.open({ users: ['nobody'] });
    }
    sender.write('key', 'hush', 0o600);
    const user = { user: 'nobody' };
    await make('echo a >own/a', ['own/a', 'key'], undefined, user);
    await brings([['own/a', 'own/a']], 'test -O own/a', user);
    await refuses(/EACCES/, 'S013', [['key', 'own/key']], 'true', user);
    await refuses(/EACCES/, 'S013', [['own/a', 'a']], 'true', user);
  });

  describe('of data sets', () => {
    const READS = '//S EXEC PGM=IEFBR14\n//IN DD DSN=PAY.IN,DISP=SHR';
    const copy = (dd: string) =>
      `//C EXEC PGM=IEBGENER\n//SYSPRINT DD SYSOUT=*\n//SYSIN DD DUMMY\n//SYSUT1 DD *\nA1\nB2\n/*\n//SYSUT2 DD ${dd}`;

    it('keeps their layout and keys, makes a new generation, and takes none that was only read', async () => {
      const group = ' DEFINE GDG (NAME(PAY.DAY) LIMIT(3))';
      const keyed =
        ' DEFINE CLUSTER (NAME(PAY.KEYED) KEYS(1 0) RECORDSIZE(80 80))\n REPRO INDATASET(PAY.OUT) OUTDATASET(PAY.KEYED)';
      for (const host of [sender, receiver]) await host.expect([0], idcams(group));
      sender.write('datasets/PAY.IN', 'private\n');
      const steps = [
        copy('DSN=PAY.OUT,DISP=(NEW,CATLG),RECFM=FB,LRECL=80'),
        copy('DSN=PAY.DAY(+1),DISP=(NEW,CATLG),RECFM=VB,LRECL=84'),
        ...[idcams(keyed), READS],
      ];
      made = await sender.expect([0, 0, 0, 0], steps.join('\n'), {
        offers: ['PAY.OUT', 'PAY.DAY(0)', 'PAY.KEYED', 'PAY.IN'],
      });
      const member = receiver.member(READS);
      await brings(
        [
          ['PAY.OUT', 'PAY.IN'],
          ['PAY.DAY(0)', 'PAY.DAY(+1)'],
          ['PAY.KEYED', 'PAY.KEYED'],
          ['PAY.OUT', 'PAY.LIB(M)'],
        ],
        member,
      );
      for (const [there, here] of [['PAY.OUT', 'PAY.IN'], ['PAY.DAY.G0001V00'], ['PAY.KEYED']]) {
        const [{ kind, layout, key }, arrived] = [sender.catalogue.find(there), receiver.catalogue.find(here ?? there)];
        assert.deepEqual([arrived.kind, arrived.layout, arrived.key], [kind, layout, key]);
        assert.deepEqual(receiver.records(here ?? there), ['A1', 'B2']);
      }
      assert.deepEqual(
        [receiver.catalogue.find('PAY.DAY').generations, receiver.records('PAY.LIB', 'M')],
        [['PAY.DAY.G0001V00'], ['A1', 'B2']],
      );
      await refuses(/no step that has ended declares it/, 'S013', [['PAY.IN', 'PAY.X']], member);
      await refuses(/PAY.KEYED is a keyed data set on this host/, 'S013', [['PAY.OUT', 'PAY.KEYED']], member);
      await brings([['PAY.OUT', 'out.dat']]);
      assert.equal(receiver.read('out.dat'), sender.read('datasets/PAY.OUT'));
    });

    it('is known to check, which neither misses what will be fetched nor passes what a member does not declare', async () => {
      const fetches = [{ job: 'MAKE', file: 'a', to: 'PAY.IN', isOptional: false, systems: [] }];
      receiver.write('jobs/MAKE.yaml', 'steps: [{ name: s, run: "true", inputs: [PAY.IN], outputs: [a] }]');
      const codesOf = async (body, rest) =>
        (await receiver.agent.query('verify', { jobs: [{ order: orderOf(body, rest), after: [] }] }))
          .filter(({ severity }) => severity !== 'info')
          .map(({ code }) => code);
      assert.deepEqual(await codesOf(receiver.member(READS), {}), ['missing-dataset']);
      assert.deepEqual(await codesOf(receiver.member(READS), { fetches }), []);
      assert.deepEqual(await codesOf({ member: 'MAKE' }, { fetches, offers: ['a', 'b'] }), ['not-an-output']);
      receiver.open({ membersOnly: true });
      assert.deepEqual(await codesOf(receiver.member(READS.replace('//IN ', '//SYSIN ')), { fetches }), [
        'members-only',
      ]);
    });
  });
});
