// A real agent that runs members.
import assert from 'node:assert/strict';
import type { JobOrder } from '@estafet/protocol/jobs';
import { Catalogue } from '../../../../src/mainframe/datasets/catalogue.ts';
import { recordFile } from '../../../../src/mainframe/records/recfm.ts';
import { locate } from '../../../../src/mainframe/datasets/locate.ts';
import { readRecords } from '../../../../src/mainframe/records/records.ts';
import { awaiting, TestHost } from '../../../support/test-host.ts';

let members = 0;

export class JclHost extends TestHost {
  readonly catalogue = new Catalogue(this.path('datasets'));

  constructor() {
    super();
    this.program('RC', 'exit "$1"');
    this.program('CRASH', 'kill -SEGV $$');
    this.program('SH', 'eval "$1"');
    this.program('PAUSE', `touch "$1.began"; ${awaiting('"$1"')}; [ -z "$DD_OUT" ] || echo "$1" >>"$DD_OUT"`);
  }

  program(name: string, script: string) {
    this.write(`jobs/${name}`, `#!/bin/sh\n${script}\n`);
  }

  /** `steps` follow a JOB statement, unless they have their own. */
  member(steps: string) {
    const member = `M${++members}`;
    this.write(
      `jobs/${member}.jcl`,
      `${/^\/\/\w+ JOB/.test(steps) ? '' : '//TEST JOB\n'}${steps.replace(/^\n/, '')}\n`,
    );
    return { member };
  }

  submit(steps: string, rest: Partial<JobOrder> = {}) {
    const member = this.member(steps);
    return this.start(member, { orderId: member.member, ...rest });
  }

  job(steps: string, rest: Partial<JobOrder> = {}) {
    return this.ended(this.submit(steps, rest));
  }

  /** Fails with the job's output if its steps end otherwise. */
  async expect(codes: (number | string)[], steps: string, rest: Partial<JobOrder> = {}) {
    const report = await this.job(steps, rest);
    const outputs = await Promise.all(report.results.map(({ number }) => this.output(report, number)));
    assert.deepEqual(report.codes, codes, `${report.codes.join()}\n${report.end.reason}\n${outputs.join('----\n')}`);
    return { ...report, outputs };
  }

  names = () => this.catalogue.list(() => true).map(({ name }) => name);

  records(name: string, member?: string) {
    const dataSet = this.catalogue.find(name);
    assert.ok(dataSet, `${name} is not among ${this.names().join()}`);
    const { path, layout, label } = locate(this.catalogue, dataSet, member);
    return [...readRecords([recordFile(path, layout, label)])].map((record) => record.toString('latin1').trimEnd());
  }
}

export function withJclHost(use: (host: JclHost) => void) {
  let host: JclHost;
  beforeEach(() => use((host = new JclHost())));
  afterEach(() => host.dispose());
}

export const idcams = (statements: string, dds = '') =>
  `//AMS EXEC PGM=IDCAMS\n//SYSPRINT DD SYSOUT=*\n${dds && `${dds}\n`}//SYSIN DD *\n${statements}\n/*`;
