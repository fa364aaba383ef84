import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { path, paths, readSettings, text, toggle, wholeNumber, words, writeSettings } from '../src/settings.ts';

describe('settings', () => {
  const readers = { name: text, home: path, library: paths, users: words, strict: toggle, keepDays: wholeNumber(1, 9) };
  let folder: string;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'settings-'))));
  afterEach(() => rmSync(folder, { recursive: true }));

  function read(config: string | Buffer | undefined, flags = {}, env = {}) {
    if (config !== undefined) writeFileSync(join(folder, 'config.yaml'), config);
    return readSettings(readers, { flags, env, folder });
  }

  it('gives nothing when nothing was set', async () => {
    assert.deepEqual(await read(undefined), {});
    assert.deepEqual(await read('# only a comment\n'), {});
  });

  it('prefers a flag to a variable, and a variable to the file', async () => {
    const env = { ESTAFET_NAME: 'variable', ESTAFET_KEEP_DAYS: '2', ESTAFET_STRICT: '' };
    const settings = await read('name: file\nkeepDays: 1\nstrict: yes', { name: 'flag' }, env);
    assert.deepEqual(settings, { name: 'flag', keepDays: 2, strict: true });
  });

  it('takes text as it was typed', async () => {
    assert.deepEqual(await read('name: 0010\nusers: [no, 1e3]'), { name: '0010', users: ['no', '1e3'] });
  });

  it("counts the file's paths from the data folder, and the others from the current one", async () => {
    const settings = await read('home: here', {}, { ESTAFET_LIBRARY: 'a:/b' });
    assert.deepEqual(settings, { home: join(folder, 'here'), library: [resolve('a'), '/b'] });
  });

  it('reports every mistake with the place that it came from', async () => {
    const reading = read(
      'name: [a]\nlibary: x\nusers: { a: b }\n__proto__: 1',
      { keepDays: '0' },
      { ESTAFET_STRICT: 'x' },
    );
    await assert.rejects(reading, ({ message }: Error) => {
      assert.match(message, /config.yaml:1 {2}name: Give one value/);
      assert.match(message, /config.yaml:2 {2}libary: no such setting. Did you mean "library"/);
      assert.match(message, /config.yaml:3 {2}users: Give a value or a list/);
      assert.match(message, /config.yaml:4 {2}__proto__: no such setting/);
      assert.match(message, /--keep-days: "0" is not a whole number from 1 to 9/);
      assert.match(message, /ESTAFET_STRICT: "x" is neither true nor false/);
      return true;
    });
  });

  it('reads a file that was saved as UTF-16', async () => {
    assert.deepEqual(await read(Buffer.from('\ufeffname: Gebühr\r\n', 'utf16le')), { name: 'Gebühr' });
  });

  it('changes settings, and keeps the others and the comments', async () => {
    const file = join(folder, 'config.yaml');
    const write = async (before: string) => {
      writeFileSync(file, before);
      const changes = { name: '$& #1', library: ['/c'], users: undefined };
      await writeSettings(folder, { changes, defaults: { home: '/h', strict: 'no' } }, (act) => act());
      assert.deepEqual(await read(undefined), { name: '$& #1', library: ['/c'], home: '/h', strict: true });
      return readFileSync(file, 'utf8');
    };
    const after = await write('# top\nlibrary:\n- /a\n- /b\n\n# who\nname: old # why\nstrict: yes');
    assert.match(after, /^# top\nlibrary:\n +- \/c\n\n# who\nname: .* # why\nstrict: yes\nhome: \/h\n$/);
    const spaced = await write('"name": "a # b" # why\nlibrary:\n  - /a\n\n# - /x\n  - /b\n# last\nstrict: yes\n');
    assert.match(spaced, /^name: .* # why\nlibrary:\n +- \/c\n# last\nstrict: yes\n/);
    await write('{ "name": "old", "strict": true }');
  });

  it('refuses a file that is not a map of settings', async () => {
    await assert.rejects(read('name: a\nname: b'), /config.yaml:2 /);
    await assert.rejects(read('- a'), /name: value/);
  });
});
