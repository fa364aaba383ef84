import assert from 'node:assert/strict';
import Sqlite from 'better-sqlite3';
import { OPERATIONS } from '../../controller/src/contract/operations/index.ts';
import { GIGABYTE_OF_OUTPUT } from '../support/large-output.ts';
import { Site } from '../support/site.ts';
import { bearer, send } from './http.ts';

const TABLE = `
resources: { DB: 2 }
workloads:
  - name: Année#1
    needs: { DB: 1 }
    steps:
      - { name: one, run: "echo one >> witness; echo 'héllo €'", once: true }
      - { name: two, run: "echo two >> witness; test -e mended" }
  - { name: NEXT, run: "true", after: Année#1, sets: DONE }
`;

describe('the API', () => {
  let site: Site;
  const ask = (path, { headers = {}, ...rest } = {}) =>
    send(site.url + path, { ...rest, headers: { ...bearer(site.client.contact.token), ...headers } });

  /** Every answer must be just what its schema promises. */
  async function call(name, input = {}) {
    const output = await site.client.call(name, input);
    assert.deepEqual(OPERATIONS[name].output.parse(output), output, name);
    return output;
  }

  before(async () => (site = await Site.start()));
  after(() => site.close());

  it('takes a failure on the local agent from its cause to its remedy, with live events', async () => {
    const events = [];
    const stream = await site.client.subscribe((event) => events.push(event));
    const at = { table: 'day', workload: 'année#1' };
    await call('loadTables', { sources: [{ file: 'day.yaml', text: TABLE }] });
    await call('successors', at);
    await call('start', { table: 'day' });
    assert.equal((await call('wait', { table: 'day', waitMs: 45_000 })).status, 'stuck');
    assert.equal((await call('why', { ...at, workload: 'NEXT' })).causes[0].workload, 'Année#1');
    assert.equal((await call('output', { ...at, step: 1, offset: -3 })).text, '\n');
    assert.equal((await call('searchOutput', { ...at, step: 1, text: 'LLO' })).matches[0].line, 'héllo €');

    for (const verb of ['rerun', 'restart']) await assert.rejects(call(verb, at), /Année#1: .*once/);
    const unsafe = await site.estafet('rerun', 'day', 'Année#1', '--from-step', 'one', '--dry-run');
    assert.match(unsafe.out, /happen:\nIt would be refused.\n +Année#1 cannot be run again safely:\n.*once.*\n$/);
    assert.equal(unsafe.code, 1);
    const [plan] = (await call('rerun', { ...at, fromStep: 'failed', dryRun: true })).plans;
    assert.deepEqual([plan.from, plan.steps, site.lines('witness')], [2, ['one', 'two'], ['one', 'two']]);
    site.write('mended');
    await call('rerun', { ...at, fromStep: 'failed' });
    assert.deepEqual([(await site.outcome('day')).status, site.lines('witness')], ['complete', ['one', 'two', 'two']]);

    for (const name of ['status', 'tables', 'agents', 'resources', 'conditions', 'history', 'messages', 'audit', 'me'])
      await call(name);
    for (const name of ['report', 'workloads', 'graph', 'table', 'durations', 'simulate', 'advise'])
      await call(name, { table: 'day' });
    for (const name of ['checkup', 'certificate', 'users', 'tokens']) await call(name);
    for (const name of ['workload', 'predecessors']) await call(name, at);
    await call('forecast', { table: 'day', from: '2027-01-01', to: '2027-01-02' });
    await site.until('the events', async () => events.some(({ type, table }) => type === 'cycle' && table === 'day'));
    assert.deepEqual([...new Set(events.map(({ type }) => type))].sort(), ['cycle', 'hello', 'message', 'site']);
    stream.stop();

    const metrics = (await ask('/metrics')).text;
    assert.match(metrics, /^estafet_agent_connected\{system="local"\} 1$/m);
    assert.match(metrics, /^estafet_hop_seconds_count [1-9]/m);
    assert.match(metrics, /^estafet_runs_total\{status="failed"\} 1$/m);
    assert.match(metrics, /^estafet_runs_total\{status="unknown"\} 0$/m);
    assert.match(metrics, /^estafet_alerts_total\{kind="missed"\} 0$/m);

    const { errand } = await call('rcmd', { system: 'local', text: 'echo said; exit 3' });
    const { status, cc, output } = await call('errand', { errand, waitMs: 45_000 });
    assert.deepEqual([status, cc, output], ['failed', 3, 'said\n']);
  });

  it('keeps versions of a table, to compare, roll back, copy and bring back', async () => {
    const table = 'kept';
    const [first, second] = ['workloads: [{ name: A }]\n', 'workloads: [{ name: B }]\n'];
    for (const text of [first, first, second]) await site.load(table, text);
    assert.deepEqual((await call('diffTable', { table })).changes, ['+ workload B', '- workload A']);
    assert.deepEqual(await call('diffTable', { table, source: { file: 'other.yaml', text: second } }), {
      changes: [],
      patch: '',
    });
    assert.equal((await call('rollbackTable', { table, dryRun: true })).tables[0].version, 3);
    await call('rollbackTable', { table });
    await assert.rejects(call('copyTable', { table, to: 'KEPT' }), /already/);
    await call('deleteTable', { table });
    await call('rollbackTable', { table });
    assert.deepEqual(
      (await call('tableVersions', { table })).items.map(({ version }) => version),
      [4, 3, 2, 1],
    );
    assert.deepEqual(
      [(await call('table', { table })).source.text, (await call('table', { table, version: 2 })).source.text],
      [first, second],
    );
    await assert.rejects(call('table', { table, version: 9 }), /has no version 9/);
  });

  it('reads the end of a log of 1 GiB, and no more than a slice of it at a time', async () => {
    const grow = `${GIGABYTE_OF_OUTPUT}; echo the end`;
    await site.load('loud', JSON.stringify({ workloads: [{ name: 'A', run: grow }] }));
    await call('start', { table: 'loud' });
    await site.outcome('loud');
    const at = { table: 'loud', workload: 'A', step: 1 };
    const { text, size } = await call('output', { ...at, offset: -8 });
    assert.deepEqual([text, size], ['the end\n', 2 ** 30 + 8]);
    await assert.rejects(call('output', { ...at, offset: 0, length: size }), /length: must be at most 524288/);
  });

  it('loads calendars', async () => {
    await call('loadCalendar', { source: { file: 'bank.yaml', text: 'holidays: [2027-01-01]' } });
    assert.equal((await call('calendars')).calendars[0].holidays, 1);
    assert.deepEqual((await call('calendar', { name: 'BANK' })).calendar.holidays, ['2027-01-01']);
  });

  it('reads a large table on a thread, with its mistakes, and sends its report in slices', async () => {
    const lines = Array.from(
      { length: 1200 },
      (_, n) => `  - { name: JOB${n}, description: ${'x'.repeat(60)} }\n`,
    ).join('');
    await assert.rejects(
      site.load('large', `workloads:\n${lines}  - { name: Z, after: NONE }`),
      ({ findings }) => findings[0].line === 1202,
    );
    await site.load('large', `workloads:\n${lines}`);
    assert.deepEqual((await site.load('large', `workloads:\n${lines}  - { name: Z }`)).tables[0].changes, [
      '+ workload Z',
    ]);
    await call('start', { table: 'large' });
    assert.equal((await call('report', { table: 'large' })).workloads.length, 1201);
  });

  it('makes a batch all or nothing', async () => {
    const set = { operation: 'setCondition', input: { name: 'BATCH', date: '2099-01-01' } };
    await assert.rejects(
      call('batch', { commands: [set, { operation: 'resume', input: { table: 'none' } }] }),
      /Command 2/,
    );
    await assert.rejects(call('batch', { commands: [set, { operation: 'addUser', input: {} }] }), /cannot be part/);
    assert.deepEqual((await call('conditions', { date: '2099-01-01' })).items, []);
    await call('batch', { commands: [set] });
    assert.equal((await call('conditions', { date: '2099-01-01' })).items.length, 1);
  });

  it('honours an Idempotency-Key, and a dry run in the query', async () => {
    await site.load('keyed', 'workloads: [{ name: A }]');
    const start = (query, headers) => ask(`/api/v1/tables/keyed/cycles${query}`, { method: 'POST', headers });
    assert.equal((await start('?dryRun=true')).json.done, false);
    const [first, second] = [await start('', { 'idempotency-key': 'k' }), await start('', { 'idempotency-key': 'k' })];
    assert.deepEqual([first.status, second.json, (await start('')).status], [200, first.json, 409]);
  });

  it('pages through every list without a gap or a repeat', async () => {
    for (const name of ['ONE', 'TWO', 'THREE']) await call('setCondition', { name, date: '2027-02-01' });
    const lists = { messages: {}, audit: {}, history: {}, conditions: {}, tableVersions: { table: 'kept' } };
    for (const [name, input] of Object.entries(lists)) {
      const identify = ({ items }) => items.map((item) => (name === 'history' ? item.cycle : item));
      const whole = identify(await call(name, { ...input, limit: 1000 }));
      let page = await call(name, { ...input, limit: 2 });
      const paged = identify(page);
      while (page.next !== null)
        paged.push(...identify((page = await call(name, { ...input, limit: 2, cursor: page.next }))));
      assert.ok(whole.length > 2, name);
      assert.deepEqual(paged.slice(-whole.length), whole, name);
    }
  });

  it('describes every route in an OpenAPI document whose references all resolve', async () => {
    const { json: document, text } = await ask('/api/v1/openapi.json');
    for (const [, reference] of text.matchAll(/"\$ref":"#([^"]*)"/g)) {
      assert.ok(
        reference
          .split('/')
          .slice(1)
          .reduce((part, key) => part?.[key], document) && reference,
        reference,
      );
    }
    for (const [path, methods] of Object.entries(document.paths)) {
      for (const { parameters } of Object.values(methods)) {
        const declared = parameters
          .filter((each) => each.in === 'path' && each.required)
          .map(({ name }) => `{${name}}`);
        assert.deepEqual(declared.sort(), (path.match(/\{\w+\}/g) ?? []).sort(), path);
      }
    }
  });

  it('fails its health check, and refuses changes, while its store takes no commit', async () => {
    const other = new Sqlite(site.path('controller/estafet.db'));
    try {
      other.exec('BEGIN IMMEDIATE');
      assert.equal((await ask('/api/v1/messages', { method: 'POST', body: { text: 'held up' } })).status, 500);
      const { status, json } = await send(`${site.url}/healthz`);
      assert.deepEqual([status, json.status], [503, 'stalled']);
      assert.match((await ask('/metrics')).text, /^estafet_stalled 1$/m);
    } finally {
      other.close();
    }
    await site.until('the store to be taken up again', async () => (await send(`${site.url}/healthz`)).status === 200);
  });

  it('answers bad requests in one shape, with the cause', async () => {
    const post = (body, headers = {}) => ['/api/v1/messages', { method: 'POST', body, headers }];
    const cases = [
      [400, /not JSON/, ...post('{"text": ')],
      [400, /not UTF-8/, ...post(Buffer.from('{"text":"café"}', 'latin1'))],
      [400, /text: is missing/, ...post('\ufeff{}')],
      [400, /nested more than/, ...post(`{"text":${'['.repeat(20_000)}${']'.repeat(20_000)}}`)],
      [400, /JSON object/, ...post('[]')],
      [400, /text: is missing[^]*Did you mean "text"/, ...post({ txet: 'x' })],
      [400, /takes no "__proto__"/, ...post('{"text":"x","__proto__":{"a":1}}')],
      [415, /application\/json/, ...post('text=x', { 'content-type': 'text/plain' })],
      [413, /1 MiB/, ...post('', { 'content-length': `${2 ** 30}` })],
      [400, /limit/, '/api/v1/messages?limit=ten'],
      [400, /must be a date/, '/api/v1/tables/x/report?date=2027-02-30'],
      [400, /not a valid url/, '/api/v1/tables/%zz'],
      [404, /no table "a\/b"/, '/api/v1/tables/a%2Fb'],
      [404, /no such route/, '/api/v1/nothing'],
    ];
    for (const [status, cause, path, options] of cases) {
      const answer = await ask(path, options);
      assert.deepEqual([answer.status, Object.keys(answer.json.error)], [status, ['kind', 'message']], answer.text);
      assert.match(answer.json.error.message, cause);
    }
  });

  it('tells its health to anybody, under a content security policy', async () => {
    const { json, headers } = await send(`${site.url}/healthz`, { headers: { host: 'balancer.example' } });
    assert.deepEqual(json, { status: 'ok', role: 'leader' });
    assert.match(headers['content-security-policy'], /default-src 'self'.*frame-ancestors 'none'/);
  });
});
