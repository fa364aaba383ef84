import assert from 'node:assert/strict';
import { bench, FaultyStore } from './bench.ts';

const TABLE = `
env: { REGION: north, REPORT_OPTIONS: short, TAR_OPTIONS: -v }
workloads: [{ name: A, steps: [{ name: a, run: x, env: { BRANCH: all } }] }]`;

describe('the variables of a start', () => {
  let core: ReturnType<typeof bench>;
  afterEach(() => core.leadership.stop());

  async function open(strictSet: boolean): Promise<void> {
    core = bench(new FaultyStore(), { strictSet });
    await core.leadership.start();
    await core.load(TABLE);
  }

  const give = (name: string): Promise<unknown> =>
    core.call('start', { table: 't', values: { [name]: 'x' }, dryRun: true });

  it('are none that run code, even if the table has them', async () => {
    await open(false);
    const names = `TAR_OPTIONS PERL5OPT PERL5LIB PYTHONSTARTUP RUBYOPT JAVA_TOOL_OPTIONS _JAVA_OPTIONS NODE_OPTIONS
      GIT_SSH_COMMAND BASH_ENV BASHOPTS LD_PRELOAD GCONV_PATH HOME PAGER LESSOPEN RSYNC_RSH SUDO_ASKPASS ZIPOPT
      npm_config_script_shell ESTAFET_TABLE CATALINA_OPTS`;
    for (const name of names.split(/\s+/)) await assert.rejects(give(name), /can change what a job runs/, name);
    for (const name of ['REPORT_OPTIONS', 'INPUT_PATH', 'ZIP', 'LESSEE', 'ESTAFET_FILE']) await give(name);
  });

  it('are under strictSet only those of the table, by whatever way they come', async () => {
    await open(true);
    for (const name of ['REGION', 'BRANCH', 'ESTAFET_FILE']) await give(name);
    await assert.rejects(give('REGOIN'), /"strictSet" is on.*Did you mean "REGION"/);
    const input = { table: 't', values: { OTHER: 'x' } };
    await assert.rejects(core.call('batch', { commands: [{ operation: 'start', input }] }), /strictSet/);
    await assert.rejects(core.call('start', { ...input, strictSet: false }), /takes no "strictSet"/);
    assert.match((await core.call('console', { line: 'start t --set OTHER=x' })).text, /strictSet/);
  });
});
