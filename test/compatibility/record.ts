// `npm run fixtures`: takes a site of the built commands to the middle of a night, and keeps all that it leaves behind.
// The keys, tokens and password in the result belong to that site alone.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import * as fs from 'node:fs';
import type { AddressInfo } from 'node:net';
import { homedir, hostname } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { connect, createServer } from 'node:tls';
import { gunzipSync, gzipSync } from 'node:zlib';
import { decodeJoinToken, encodeJoinToken } from '@estafet/protocol/join-token';
import { VERSION } from '@estafet/shared/command-line';
import Database from 'better-sqlite3';
import { decodeLine, encodeLine } from '../../agent/src/spool/format.ts';
import { decodeDocument } from '../../controller/src/documents/formats.ts';
import { startRedis } from '../support/redis.ts';
import { Site } from '../support/site.ts';
import { DATE, KEEP_ALL, messagesIn, observe, printedFields, USER } from './observations.ts';
import { FIXTURES } from './releases.ts';
import { linesOf, SURFACES } from './surface.ts';

const CHECKOUT = resolve(import.meta.dirname, '../..');
const SOURCES = join(import.meta.dirname, 'site');
const site = new Site({ env: { ...KEEP_ALL, ESTAFET_LOG_LEVEL: 'debug' } });
const kept = new Map<string, Buffer | string>();
const asJson = (value: unknown) => `${JSON.stringify(value, null, 1)}\n`;
const asLines = (lines: string[]) => `${lines.join('\n')}\n`;
const openStore = () => new Database(site.path('controller/estafet.db'), { readonly: true });

/** Stands between the agent and the controller for one connection, with the site's own key. */
async function recordFrames() {
  const store = openStore();
  const stored = store
    .prepare(`SELECT value FROM documents WHERE collection = 'site' AND key = 'identity'`)
    .pluck()
    .get();
  store.close();
  const { certificate, key } = decodeDocument(stored, 'The identity');
  const frames = { toController: [], toAgent: [] };
  const relay = createServer({ cert: certificate, key }, (agent) => {
    const port = Number(site.controller.address.split(':')[1]);
    const controller = connect({ host: '127.0.0.1', port, rejectUnauthorized: false });
    agent.on('data', (bytes) => frames.toController.push(bytes)).on('error', () => controller.destroy());
    controller.on('data', (bytes) => frames.toAgent.push(bytes)).on('error', () => agent.destroy());
    agent.pipe(controller).pipe(agent);
    relay.close();
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return { frames, address: `127.0.0.1:${(relay.address() as AddressInfo).port}` };
}

/** A snapshot is taken only when the journal has grown long. */
async function provokeSnapshot() {
  const workloads = Array.from({ length: 200 }, (_, n) => ({
    name: `W${n}`.padEnd(64, '_'),
    after: { condition: 'NEVER' },
  }));
  await site.load('padding', JSON.stringify({ workloads }));
  await site.client.call('start', { table: 'padding', date: DATE });
  const input = { table: 'padding', workload: '*', several: true };
  const commands = Array.from({ length: 20 }, (_, n) => ({ operation: n % 2 ? 'undo' : 'hold', input }));
  while (!site.controller.text.includes('A snapshot was saved')) {
    await site.client.call('batch', { commands });
    // What is committed while the snapshot is being written would stay in the journal.
    await pause(500);
  }
}

async function playHalfANight() {
  const { client } = site;
  // At a shell, the files' full paths would be stored.
  const source = (file: string) => ({ file, text: fs.readFileSync(site.path(file), 'utf8') });
  await client.call('loadCalendar', { source: source('bank.yaml') });
  await client.call('loadTables', { sources: ['earlier.yaml', 'nightly.yaml', 'assorted.yaml'].map(source) });
  await site.must('start', 'earlier', '--date', DATE);
  await site.outcome('earlier');
  await site.must('start', 'nightly', '--date', DATE);
  await site.reaches('nightly', 'BOOK', 'ok');
  await site.reaches('nightly', 'SLOW', 'running');
  await provokeSnapshot();
  await client.call('setCondition', { name: 'RATES', date: DATE });
  await site.reaches('nightly', 'FLAKY', 'failed');
  await client.call('wto', { text: 'Handing over to the next release' });
  await client.call('addUser', { ...USER, role: 'operator' });
  const { token } = await client.call('addToken', { label: 'fixtures', user: USER.name });
  // A finished cycle is archived a minute after its end.
  const store = openStore();
  const archived = store.prepare(`SELECT 1 FROM documents WHERE collection = 'cycles'`);
  while (!archived.get()) await pause(500);
  store.close();
  return token;
}

/** As commands, which any version of Redis can read. A controller has written there, beyond the restore. */
async function dumpRedis(backup: string) {
  const redis = await startRedis();
  try {
    site.use('on-redis');
    await site.must('restore', backup, '--redis', redis.url);
    await site.startController('on-redis', '--redis', redis.url);
    await site.must('submission', 'on');
    await site.controller.stop();
    // These two name the controller by its host and folder. Its lease has ended, and each peer writes itself anew.
    await redis.call('hset', 'estafet:head', 'leader', 'earlier');
    await redis.call('del', 'estafet:peers');
    const commands = [];
    for (const key of (await redis.call<string[]>('keys', '*')).sort()) {
      const read = (...words: [string, ...string[]]) => redis.call<string[]>(words[0], key, ...words.slice(1));
      const type = await redis.call<string>('type', key);
      if (type === 'hash') commands.push(['HSET', key, ...Object.entries(await read('hgetall')).flat()]);
      else if (type === 'zset')
        commands.push(['ZADD', key, ...(await read('zrange', '0', '-1')).flatMap((name) => ['0', name])]);
      else commands.push(...(await read('xrange', '-', '+')).map(([id, fields]) => ['XADD', key, id, ...fields]));
    }
    return commands;
  } finally {
    await redis.stop();
  }
}

function filesIn(root: string, ...names: string[]): Record<string, string> {
  const walk = (path: string): string[] =>
    fs.statSync(path).isDirectory() ? fs.readdirSync(path).flatMap((name) => walk(join(path, name))) : [path];
  const files = names.flatMap((name) => walk(join(root, name))).filter((path) => fs.statSync(path).isFile());
  return Object.fromEntries(files.map((path) => [relative(root, path), fs.readFileSync(path, 'latin1')]));
}

/** The records of an ended JCL run still name its member, and the command and files of its last step. */
function moved(text: string) {
  return text
    .replaceAll(site.dir, '/srv/batch')
    .replaceAll(CHECKOUT, '/opt/estafet')
    .replaceAll(process.execPath, 'node');
}

function movedSpool(segment: string) {
  return segment.replace(/[^\n]*\n/g, (text) => {
    const line = decodeLine(Buffer.from(text, 'latin1'));
    return line ? Buffer.from(encodeLine({ ...line, json: moved(line.json) })).toString('latin1') : text;
  });
}

async function record() {
  fs.cpSync(SOURCES, site.dir, { recursive: true });
  await site.startController();
  const { frames, address } = await recordFrames();
  const issued = decodeJoinToken((await site.client.call('addAgent', { system: 'core' })).token);
  const agent = site.startAgent('core', '--join', encodeJoinToken({ ...issued, addresses: [address] }));
  await site.connected('core');
  kept.set('names/printed.txt', asLines(await printedFields(site)));
  const token = await playHalfANight();
  const seen = await observe(site);
  await site.controller.stop();

  // SLOW ends unheard, so that its end is in the spool alone.
  site.write('go');
  await agent.prints(/SLOW ended/);
  await agent.stop();

  const store = openStore();
  store.prepare('VACUUM INTO ?').run(site.path('compact.db'));
  store.close();
  await site.must('backup', 'site.backup');
  kept.set('estafet.db.gz', gzipSync(fs.readFileSync(site.path('compact.db'))));
  kept.set('backup.gz', fs.readFileSync(site.path('site.backup')));
  kept.set('redis.json.gz', gzipSync(asJson(await dumpRedis('site.backup'))));
  // Its bin/ names this Node, and is written anew at each start.
  const held = fs.readdirSync(site.path('agent-core')).filter((name) => name !== 'bin');
  const host = filesIn(site.dir, 'datasets', 'trace', ...held.map((name) => `agent-core/${name}`));
  for (const name of Object.keys(host))
    host[name] = name.includes('/spool/') ? movedSpool(host[name]) : moved(host[name]);
  kept.set('host.json.gz', gzipSync(asJson(host)));
  kept.set('seen.json.gz', gzipSync(asJson({ token, seen })));
  for (const [direction, chunks] of Object.entries(frames)) {
    const bytes = Buffer.concat(chunks);
    kept.set(`frames/${direction}.bin.gz`, gzipSync(bytes));
    kept.set(`frames/${direction}.json.gz`, gzipSync(asJson(messagesIn(bytes, direction))));
  }
  for (const [name, text] of Object.entries(filesIn(SOURCES, '.')))
    kept.set(`site/${name}`, Buffer.from(text, 'latin1'));
  for (const surface of Object.keys(SURFACES)) kept.set(`names/${surface}.txt`, asLines(linesOf(surface)));
}

try {
  await record();
} finally {
  await site.close();
}

const personal = [CHECKOUT, `${homedir()}/`, process.execPath, `${hostname()}/127.`, `"${hostname()}"`, site.dir];
for (const [name, content] of kept) {
  const bytes = name.endsWith('.gz') ? gunzipSync(content) : Buffer.from(content);
  for (const text of personal)
    assert.ok(!bytes.includes(text), `${name} would hold "${text}", which belongs to this machine.`);
}
const folder = join(FIXTURES, VERSION);
fs.rmSync(folder, { recursive: true, force: true });
for (const [name, content] of kept) {
  fs.mkdirSync(dirname(join(folder, name)), { recursive: true });
  fs.writeFileSync(join(folder, name), content);
}
console.log(`Wrote ${relative('.', folder)}.`);
