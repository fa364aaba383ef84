// Every kind of state that a run-book has is set up, the processes are killed, and each is then put to use.
import assert from 'node:assert/strict';
import type { InputOf } from '../../controller/src/contract/client.ts';
import { BULK, eventually, FaultySite, STORES } from './support.ts';

const DATE = '2030-01-01';

const job = (name: string, keys = '', then = '') =>
  `  - { name: ${name}, system: east, run: 'echo ${name} $ESTAFET_ARG >> witness${then}', ${keys} }`;

const TABLES = {
  flags: `workloads:
${job('HELD', 'after: { command: GO FLAGS }')}
${job('PASSED', 'after: { command: GO FLAGS }')}
${job('GONE', 'after: { command: GO FLAGS }')}
${job('BEHIND', 'after: PASSED')}`,
  halts: `workloads:
${job('HALTED', 'after: { condition: UNHALT }')}`,
  stops: `workloads:
${job('BEFORE', 'after: { condition: UNHALT }')}
${job('STOP', 'after: BEFORE')}`,
  questions: `workloads:
  - { name: ASK, system: east, run: 'answer=$(estafet-agent ask "Post anyway?") && echo "ASK $answer" >> witness' }`,
  rules: `workloads: [{ name: IDLE }]
rules:
  - { name: page, on: { command: PAGE }, limit: { count: 2, per: 1h }, do: { wto: 'paged &arg' } }`,
  conditions: `workloads:
  - { name: SETTER, sets: BY-JOB }
${job('BOTH', 'after: [{ condition: BY-JOB }, { condition: BY-HAND }, { condition: LATER }]')}`,
  resources: `resources: { TAPE: 3 }
workloads:
${job('KEEPER', 'needs: { TAPE: { units: 2, keepOnError: true } }', '; exit 8')}
${job('WAITER', 'needs: { TAPE: 1 }, after: { job: KEEPER, cc: any }')}`,
  versions: `workloads:
${job('OLD', 'after: { command: GO VERSIONS }')}`,
  files: `workloads:
${job('FILE', 'after: { file: first.csv, system: east, settle: 0s }')}
${job('FILES', 'after: [FILE, { file: second.csv, system: east, settle: 0s }]')}`,
  messages: `workloads:
  - { name: SAY, system: east, run: echo RATES LOADED }
${job('HEARD', 'after: [{ message: RATES LOADED, system: east }, { message: BOOKS CLOSED }]')}`,
  retries: `workloads:
${job('RETRY', 'recover: { retry: 1, confirm: true }', '; exit 8')}`,
};

for (const store of STORES) {
  describe(`after kill -9 of controller and agent, on ${store}, a run-book keeps`, () => {
    let site: FaultySite;
    const call: FaultySite['client']['call'] = (name, input) => site.client.call(name, input);
    const ran = (name: string) => site.lines('witness').filter((line) => line.split(' ')[0] === name);
    const view = async (table: string, workload: string) => (await call('workload', { table, workload })).workload;
    const statuses = async (table: string) => (await site.ending(table)).workloads.map(({ status }) => status);
    const texts = async () => (await call('messages', { limit: 500 })).items.map(({ text }) => text).reverse();

    async function everything() {
      const names = Object.keys(TABLES);
      const reports = await Promise.all(names.map((table) => call('report', { table })));
      return {
        cycles: reports.map(({ status, version, workloads }) => [
          status,
          version,
          workloads.map(({ status, flag, runs, triggers }) => [status, flag, runs, triggers]),
        ]),
        resources: await call('resources', {}),
        conditions: await call('conditions', {}),
        attention: await site.attention(),
      };
    }

    async function killAll() {
      await Promise.all([site.controller.stop('SIGKILL'), site.agents.east.stop('SIGKILL')]);
      site.startAgent('east');
      await site.startController();
      await site.findLeader('controller');
      await site.connected('east');
    }

    before(async function () {
      this.timeout(120_000);
      site = await FaultySite.on(store);
      site.env.ESTAFET_LOG_LEVEL = 'debug';
      await site.open(['controller'], ['east']);
      await call('loadTables', {
        sources: Object.entries(TABLES).map(([name, text]) => ({ file: `${name}.yaml`, text })),
      });
      await call('changeResource', { resource: 'TAPE', quantity: 2 });
      site.write('first.csv', 'a');
      for (const table of Object.keys(TABLES)) await call('start', { table, date: DATE });
      const flag = (workload: string): InputOf<'hold'> => ({ table: 'flags', workload });
      await call('hold', flag('HELD'));
      await call('bypass', flag('PASSED'));
      await call('delete', flag('GONE'));
      await call('halt', { table: 'halts' });
      await call('halt', { table: 'stops', at: 'STOP' });
      await call('issue', { text: 'PAGE one' });
      await call('setCondition', { name: 'BY-HAND', date: DATE });
      await site.load('versions', TABLES.versions.replace('echo OLD', 'echo NEW'));
      await site.reaches('resources', 'KEEPER', 'failed');
      await site.reaches('files', 'FILE', 'ok');
      await site.reaches('messages', 'SAY', 'ok');
      await site.until('the message', async () => (await view('messages', 'HEARD')).triggers![0][0].state === 'met');
      await site.until('the question and the retry', async () =>
        /Post anyway.*must confirm/s.test(await site.attention()),
      );

      // The first recovery is from the journal alone, and the second from a snapshot.
      const before = await everything();
      await killAll();
      assert.deepEqual(await everything(), before);
      await site.load('bulk', BULK);
      await site.controller.prints(/A snapshot was saved/);
      await killAll();
      assert.deepEqual(await everything(), before);
    });
    after(() => site.close());

    it('its flags', async () => {
      await call('issue', { text: 'GO FLAGS' });
      assert.deepEqual(await statuses('flags'), ['held', 'bypassed', 'deleted', 'ok']);
      assert.deepEqual(['HELD', 'PASSED', 'GONE', 'BEHIND'].flatMap(ran), ['BEHIND']);
    });

    it('a halt, and one that is still to come', async () => {
      await call('setCondition', { name: 'UNHALT', date: DATE });
      assert.deepEqual([await statuses('halts'), await statuses('stops')], [['waiting'], ['ok', 'waiting']]);
      for (const table of ['halts', 'stops']) await call('resume', { table });
      assert.deepEqual([await statuses('halts'), await statuses('stops')], [['ok'], ['ok', 'ok']]);
    });

    it('an open question, whose step gets the answer', async () => {
      const questions = (await call('status', {})).attention.flatMap(({ question }) => question ?? []);
      assert.equal(questions.length, 1);
      await call('reply', { number: questions[0], text: 'yes' });
      assert.deepEqual([await statuses('questions'), ran('ASK')], [['ok'], ['ASK yes']]);
    });

    it("the count against a rule's limit", async () => {
      for (const word of ['two', 'three']) await call('issue', { text: `PAGE ${word}` });
      assert.deepEqual(
        (await texts()).filter((text) => text.startsWith('paged')),
        ['paged one', 'paged two'],
      );
    });

    it('conditions, whoever set them', async () => {
      await call('setCondition', { name: 'LATER', date: DATE });
      assert.deepEqual([await statuses('conditions'), ran('BOTH')], [['ok', 'ok'], ['BOTH']]);
    });

    it("a resource's changed quantity, and what a failed job holds", async () => {
      assert.match((await view('resources', 'WAITER')).reason!, /2 of 2 are held by KEEPER \(failed\)/);
      await call('release', { table: 'resources', workload: 'KEEPER' });
      await site.reaches('resources', 'WAITER', 'ok');
    });

    it('the version that a cycle began with, and the newer one for the next', async () => {
      await call('issue', { text: 'GO VERSIONS a' });
      await site.ending('versions');
      await call('start', { table: 'versions', date: '2030-01-02' });
      await call('issue', { text: 'GO VERSIONS b' });
      await site.ending('versions');
      assert.deepEqual([ran('OLD'), ran('NEW')], [['OLD a'], ['NEW b']]);
    });

    it('listening for a file, and knowing which it has used', async () => {
      site.write('second.csv', 'b');
      assert.deepEqual(await statuses('files'), ['ok', 'ok']);
      await call('start', { table: 'files', date: '2030-01-02' });
      // The second file is announced behind the first, so by now the first would have counted.
      site.write('second.csv', 'again');
      await eventually('the second file', async () => (await view('files', 'FILES')).triggers![1][0].state === 'met');
      assert.deepEqual([(await view('files', 'FILE')).status, ran('FILE').length], ['waiting', 1]);
    });

    it('a message that it has heard, while it waits for another', async () => {
      await call('wto', { text: 'BOOKS CLOSED' });
      assert.deepEqual([await statuses('messages'), ran('HEARD')], [['ok', 'ok'], ['HEARD']]);
    });

    it('a retry that waits to be confirmed, and the count of its tries', async () => {
      await call('rerun', { table: 'retries', workload: 'RETRY' });
      assert.deepEqual([await statuses('retries'), ran('RETRY')], [['failed'], ['RETRY', 'RETRY']]);
    });
  });
}
