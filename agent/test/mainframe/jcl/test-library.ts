// A folder with jobs/ and datasets/ in it, for members to be checked against.
import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { checkMembers, type MemberOptions } from '../../../src/mainframe/jcl/verify/files.ts';

export class TestLibrary {
  readonly dir = mkdtempSync(join(tmpdir(), 'estafet-jcl-'));

  constructor() {
    chmodSync(this.dir, 0o755);
  }

  path(name: string) {
    return join(this.dir, name);
  }

  write(name: string, content: string | Buffer = '', mode = 0o644) {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), content);
    chmodSync(this.path(name), mode);
    return this.path(name);
  }

  /** The findings of each member, when they are checked in this order. */
  findings(members: string[], options: Partial<MemberOptions> = {}) {
    const files = members.map((text, index) => this.write(`jobs/J${index + 1}.jcl`, text));
    return checkMembers(files, { date: '2031-03-01', ...options });
  }

  /** Each as `3 warning missing-dataset`, without the programs that were found. */
  check(members: string[], options?: Partial<MemberOptions>) {
    return this.findings(members, options).map((findings) =>
      findings
        .filter(({ code }) => code !== 'program-found')
        .map(({ line, severity, code }) => `${line} ${severity} ${code}`),
    );
  }

  remove() {
    rmSync(this.dir, { recursive: true });
  }
}
