import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { until } from '../../../support/test-host.ts';
import { type JclHost, withJclHost } from './jcl-host.ts';

describe('running a JCL member', () => {
  let host: JclHost;
  withJclHost((made) => (host = made));

  it('chooses steps by COND, IF and abends, and says why it bypassed one', async () => {
    const { outputs, end } = await host.expect(
      [4, 'not-run', 8, 2, 'not-run', 'S806', 'not-run', 0, 7],
      `
//S1 EXEC PGM=RC,PARM='4'
//S2 EXEC PGM=RC,PARM='1',COND=(4,LE)
//S3 EXEC PGM=RC,PARM='8',COND=(4,LT)
// IF S3.RC > 4 AND NOT S2.RUN THEN
//S4 EXEC PGM=RC,PARM='2'
// ELSE
//S5 EXEC PGM=RC,PARM='3'
// ENDIF
//S6 EXEC PGM=IKJEFT01
//S7 EXEC PGM=IEFBR14
//S8 EXEC PGM=IEFBR14,COND=ONLY
// IF ABENDCC=S806 THEN
//S9 EXEC PGM=RC,PARM='7'
// ENDIF`,
    );
    assert.match(outputs[1], /bypassed, as its COND is met/);
    assert.match(end.reason, /no program IKJEFT01 .* map it under "programs"/);
  });

  it('fails before any step on a JCL error, with its place', async () => {
    const { started, end } = await host.job(`//S1 EXEC PGM=SH,PARM='touch ran'\n//S2 EXEC PGM=RC\n//A DD DSX=A`);
    assert.deepEqual([started, end.abend, host.has('ran')], [undefined, 'JCL', false]);
    assert.match(end.reason, /M\d+\.jcl:4:8 /);
    assert.match((await host.job('//S EXEC PGM=IEFBR14\n//A DD SYSOUT=(A,INTRDR)')).end.reason, /:3:.*INTRDR/);
  });

  it('gives a program its PARM as text, its DDs as variables and SYSIN as input', async () => {
    host.program('SHOW', 'printf "%s|" "$#" "$1" "$DD_NONE"; cat - "$DD_BOTH"; echo printed >"$DD_REPORT"');
    host.write('jobs/ODD', '#!/usr/bin/awk BEGIN { print ENVIRON["DD_IN#1"] }\n');
    host.write('datasets/A.TEXT', 'first\n');
    const { outputs } = await host.expect(
      [0, 0, 0],
      `
//S1 EXEC PGM=SHOW,PARM='a ''b'' $(touch x) *'
//NONE DD DUMMY
//REPORT DD SYSOUT=*
//BOTH DD DSN=A.TEXT,DISP=SHR
//     DD *
second
//SYSIN DD *
input
//S2 EXEC PGM=SH,PARMDD=LONG
//LONG DD *
echo jo
ined
//S3 EXEC PGM=ODD
//IN#1 DD DUMMY`,
    );
    assert.deepEqual(outputs, [
      "1|a 'b' $(touch x) *|/dev/null|input\nfirst\nsecond\nprinted\n",
      'joined\n',
      '/dev/null\n',
    ]);
  });

  it('finds programs and procedures in their libraries, and by the site map', async () => {
    host.write('datasets/APP.LOAD/RC', '#!/bin/sh\nexit 11\n');
    host.write('datasets/APP.JOBLOAD/RC', '#!/bin/sh\nexit 12\n');
    host.write('datasets/APP.PROCLIB/TWICE', '//TWICE PROC\n//P1 EXEC PGM=RC\n//P2 EXEC PGM=IKJEFT01,PARM=&CODE\n');
    host.write('jobs/jcl-site.yaml', 'symbols: { CODE: 13 }\nprograms: { IKJEFT01: [sh, -c, "exit $0"] }');
    const { started } = await host.expect(
      [11, 12, 13],
      `
//JOBLIB DD DSN=APP.JOBLOAD,DISP=SHR
// JCLLIB ORDER=APP.PROCLIB
//S1 EXEC PGM=RC
//STEPLIB DD DSN=CEE.SCEERUN,DISP=SHR
//        DD DSN=APP.LOAD,DISP=SHR
//CALL EXEC TWICE`,
    );
    assert.deepEqual(started?.steps.at(-1), { step: 'CALL', procstep: 'P2' });
  });

  it('ends a step that passes its TIME with S322', async () => {
    await host.expect(
      ['S322', 3],
      "//S1 EXEC PGM=SH,PARM='while :; do :; done',TIME=(,1)\n//S2 EXEC PGM=RC,PARM=3,TIME=1,COND=EVEN",
    );
  });

  it('begins where RESTART says, and tells the controller of RECOVER', async () => {
    const { started } = await host.expect(
      ['not-run', 0],
      '//J JOB RESTART=S2\n//*%OPC SCAN\n//*%OPC RECOVER JOBCODE=S0C4,RESSTEP=S2\n//S1 EXEC PGM=CRASH\n//S2 EXEC PGM=IEFBR14',
    );
    assert.deepEqual(started?.recover, [{ cc: ['abend S0C4'], retry: 1, from: 'S2' }]);
  });

  it('goes on after its agent has stopped, with the member as it was and its temporaries', async () => {
    const order = host.submit(`
//S1 EXEC PGM=SH,PARM='echo once >>$DD_OUT'
//OUT DD DSN=&&WORK,DISP=(NEW,PASS)
//S2 EXEC PGM=PAUSE,PARM='go'
//OUT DD DSN=A.KEPT,DISP=(NEW,CATLG)
//S3 EXEC PGM=SH,PARM='cat $DD_IN >>$DD_OUT'
//IN DD DSN=&&WORK,DISP=(OLD,DELETE)
//OUT DD DSN=A.KEPT,DISP=MOD`);
    await host.appears('go.began');
    host.close();
    host.write(`jobs/${order.orderId}.jcl`, 'no longer JCL');
    host.write('go');
    host.open();
    assert.deepEqual(
      [(await host.ended(order)).codes, host.records('A.KEPT')],
      [
        [0, 0, 0],
        ['go', 'once'],
      ],
    );
    assert.deepEqual(readdirSync(host.path('datasets/.estafet/work')), []);
  });

  describe('beside other jobs', () => {
    const holding = (name: string, disp: string) => `//S EXEC PGM=PAUSE,PARM='${name}'\n//IN DD DSN=A.B,DISP=${disp}`;
    const waits = (order: { runId: string }) =>
      until(async () => /Waiting/.test(await host.output(order).catch(() => '')));
    beforeEach(() => host.write('datasets/A.B'));

    it('shares SHR, makes OLD wait, and lets no later SHR go before it', async () => {
      const readers = ['a', 'b'].map((name) => host.submit(holding(name, 'SHR'), { workload: 'READ' }));
      await Promise.all([host.appears('a.began'), host.appears('b.began')]);
      const writer = host.submit(holding('c', 'OLD'), { workload: 'WRITE' });
      await waits(writer);
      const late = host.submit(holding('d', 'SHR'));
      await waits(late);
      assert.match(await host.output(writer), /Waiting for A.B, which READ of nightly on east holds/);
      assert.match(await host.output(late), /which WRITE of nightly on east asked for first/);
      for (const name of 'abd') host.write(name);
      await host.appears('c.began');
      assert.equal(host.has('d.began'), false);
      host.write('c');
      for (const order of [...readers, writer, late]) assert.deepEqual((await host.ended(order)).codes, [0]);
    });

    it('lets go of a data set after its last step, while the job runs on', async () => {
      host.submit(`//S0 EXEC PGM=IEFBR14\n//OUT DD DSN=A.B,DISP=OLD\n${holding('a', 'SHR')}`);
      await host.appears('a.began');
      await host.expect([0], '//S EXEC PGM=IEFBR14\n//IN DD DSN=A.B,DISP=SHR');
    });

    it('keeps its hold when the agent starts again, and can be cancelled while it waits', async () => {
      const holder = host.submit(holding('a', 'OLD'));
      await host.appears('a.began');
      host.open();
      const waiter = host.submit(holding('b', 'SHR'));
      await waits(waiter);
      host.agent.cancel(waiter.runId);
      assert.deepEqual([(await host.ended(waiter)).end.abend, host.has('b.began')], ['S222', false]);
      host.agent.cancel(holder.runId);
      await host.ended(holder);
      assert.deepEqual(readdirSync(host.path('datasets/.estafet/holds')), []);
    });
  });
});
