import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { changeCatalogue } from '../../../../src/mainframe/datasets/transaction.ts';
import { openJclJob } from '../../../../src/mainframe/jcl/run/job.ts';
import type { Job } from '../../../../src/job/job.ts';
import { orderOf } from '../../../support/orders.ts';
import { JclHost } from './jcl-host.ts';

const MEMBER = `
//S1 EXEC PGM=SH,PARM='echo new >$DD_OUT; echo more >$DD_LOG'
//OUT DD DSN=&&T,DISP=(,PASS)
//LOG DD DSN=A.LOG,DISP=MOD
//S2 EXEC PGM=SH,PARM='cat $DD_IN >$DD_OUT'
//IN  DD DSN=&&T,DISP=(OLD,DELETE)
//    DD DSN=A.FEED,DISP=(OLD,DELETE)
//OUT DD DSN=A.G(+1),DISP=(,CATLG)`;

describe('a JCL job whose agent crashes', () => {
  const { renameSync, fsyncSync } = fs;
  let isDown = false;
  afterEach(() => {
    Object.assign(fs, { renameSync, fsyncSync });
    syncBuiltinESMExports();
  });

  /** Drives the job as the runner does. Whenever a call is cut short, it opens the job again and repeats the call. */
  async function run(host: JclHost) {
    const member = host.member(MEMBER);
    const context = {
      ...{ order: orderOf(member), system: 'east', workdir: host.dir, isMembersOnly: false },
      ...{ libraries: [host.path('jobs')], datasets: host.catalogue.folder, signal: new AbortController().signal },
      ...{ runFolder: host.path('run'), orderFolder: host.path('order') },
    };
    const open = () => {
      isDown = false;
      return openJclJob(host.path(`jobs/${member.member}.jcl`), context);
    };
    let job = await open();
    const call = <Result>(act: (job: Job) => Promise<Result>) => act(job).catch(async () => act((job = await open())));
    await call(async (job) => job.begin(await job.plan()));
    const codes = [];
    for (const number of [1, 2]) {
      const start = await call((job) => job.startStep(number, [], host.path('output')));
      assert.ok('launch' in start && 'argv' in start.launch.command);
      const [program, ...args] = start.launch.command.argv;
      const { status } = spawnSync(program, args, { env: { ...process.env, ...(start.launch.env as object) } });
      codes.push((await call((job) => job.endStep(number, { cc: status, abend: null }, host.path('output')))).cc);
    }
    await call((job) => job.end());
    return codes;
  }

  it('ends with the same data sets, at whichever write the crash comes', async () => {
    let crashes = 0;
    for (let crashAt = 1; crashes === crashAt - 1; crashAt++) {
      const host = new JclHost();
      for (const name of ['LOG', 'FEED', 'G.G0001V00']) host.write(`datasets/A.${name}`, 'old\n');
      const group = { limit: 1, isScratching: true, isEmptying: false, generations: ['A.G.G0001V00'] };
      await changeCatalogue(host.catalogue, (transaction) => transaction.put('A.G', { kind: 'group', ...group }));
      let writes = 0;
      fs.fsyncSync = () => {};
      fs.renameSync = (from, to) => {
        if (!String(to).endsWith('lock') && ++writes === crashAt) [isDown, crashes] = [true, crashes + 1];
        if (isDown) throw new Error('crash');
        renameSync(from, to);
      };
      syncBuiltinESMExports();
      const codes = await run(host);
      assert.deepEqual(
        [codes, host.names(), host.records('A.LOG'), host.records('A.G.G0002V00')],
        [
          [0, 0],
          ['A.G', 'A.G.G0002V00', 'A.LOG'],
          ['old', 'more'],
          ['new', 'old'],
        ],
        `after a crash at write ${crashAt}`,
      );
      await host.dispose();
    }
    assert.ok(crashes > 10);
  });
});
