import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { Site } from '../support/site.ts';

describe('the code for JCL', () => {
  let site: Site;
  before(async () => (site = await Site.start({ files: { 'jobs/M.jcl': '//M JOB\n//S EXEC PGM=IEFBR14\n' } })));
  after(() => site.close());

  /** In the built file, each module that is loaded on demand is a function with its path for a name. */
  async function modulesLoadedFor(system: string, job: string) {
    const folder = site.path(`coverage-${system}`);
    const { token } = await site.client.call('addAgent', { system });
    site.env.NODE_V8_COVERAGE = folder;
    const agent = site.startAgent(system, '--join', token);
    delete site.env.NODE_V8_COVERAGE;
    await site.connected(system);
    await site.load(system, `workloads: [{ name: J, system: ${system}, ${job} }]`);
    assert.equal((await site.client.call('verify', { table: system })).checked, 1);
    await site.client.call('start', { table: system });
    await site.reaches(system, 'J', 'ok');
    await agent.stop();
    return readdirSync(folder)
      .flatMap((file) => JSON.parse(readFileSync(`${folder}/${file}`, 'utf8')).result)
      .flatMap(({ functions }) => functions)
      .filter(({ functionName, ranges }) => /^agent\/src\/mainframe\/\w+\//.test(functionName) && ranges[0].count)
      .map(({ functionName }) => functionName.replace('agent/src/mainframe/', ''));
  }

  it('is loaded by an agent that runs some, and by no other', async () => {
    const [shell, jcl] = await Promise.all([
      modulesLoadedFor('shell', 'run: "true"'),
      modulesLoadedFor('jcl', 'member: M'),
    ]);
    assert.ok(jcl.includes('jcl/run/job.ts') && jcl.includes('datasets/catalogue.ts'), jcl.join());
    assert.deepEqual(shell, []);
  });
});
