// One site for many tests. Lines are carried out in this process, except where the process is the point.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { shellWord } from '../../controller/src/lib/shell-word.ts';
import { runLine } from '../../controller/src/verbs/run-line.ts';
import { ESTAFET, Program, Site } from '../support/site.ts';
import { requireProgram } from '../support/system-packages.ts';

class Operator {
  site!: Site;

  say(line: string) {
    return runLine(line, this.site.client);
  }

  async must(line: string) {
    const { text, exitCode } = await this.say(line);
    assert.equal(exitCode, 0, `${line}\n${text}`);
    return text;
  }

  async start(table: string, text: string) {
    await this.site.load(table, text);
    await this.must(`start ${table}`);
  }

  async statuses(table: string) {
    const { workloads } = await this.site.client.call('report', { table });
    return Object.fromEntries(workloads.map(({ name, status }) => [name, status]));
  }

  async ends(table: string, status: string) {
    const report = await this.site.outcome(table);
    assert.equal(report.status, status, await this.must(`report ${table}`));
  }
}

/** To be called in a `describe`. */
export function sharedOperator(systems: string[]) {
  const operator = new Operator();
  before(async () => void (operator.site = await Site.start({ systems })));
  after(() => operator.site?.close());
  return operator;
}

/** Runs `estafet` on a terminal of its own. Killing it hangs the terminal up. */
export function atTerminal(site: Site, ...args: string[]) {
  const command = `stty cols 120 rows 40; exec ${[process.execPath, ESTAFET, ...args].map(shellWord).join(' ')}`;
  const env = { ...site.env, NO_COLOR: '', TERM: 'xterm', SHELL: '/bin/sh' };
  const child = spawn(requireProgram('script'), ['-qefc', command, '/dev/null'], {
    cwd: site.dir,
    env,
    timeout: 60_000,
  });
  return Object.assign(new Program(child), { type: (keys: string) => child.stdin.write(keys) });
}
