import assert from 'node:assert/strict';
import { CompletionContext } from '@codemirror/autocomplete';
import { EditorState } from '@codemirror/state';
import { jsonSchemaOf } from '../../src/table/json-schema.ts';
import { completionsAt, helpAt } from '../../web/src/pages/tables/schema-help.ts';

const SCHEMA = jsonSchemaOf('table');
const JOB = 'workloads:\n  - name: A\n    run: x\n\n  # the second\n  - name: B\n';

/** `^` marks the cursor. */
const cursorIn = (text: string) => [EditorState.create({ doc: text.replace('^', '') }), text.indexOf('^')] as const;

function offered(text: string) {
  return completionsAt(SCHEMA, new CompletionContext(...cursorIn(text), true))?.options.map(({ label }) => label) ?? [];
}

describe('help in the table editor', () => {
  it('offers what fits at the cursor, in any style of YAML', () => {
    for (const [text, fits, foreign] of [
      ['work^', 'workloads', 'after'],
      [`${JOB}sch^`, 'schedule', 'after'],
      [`${JOB}    aft^`, 'after', 'workloads'],
      [`${JOB}    ^\n  - name: C`, 'after', 'workloads'],
      [`${JOB}    after:\n      - job: A\n        st^`, 'step', 'steps'],
      [`${JOB}    after: { job: A, st^ }`, 'step', 'steps'],
      [`${JOB}    after: [{ any: [A, { ^`, 'job', 'steps'],
      [`${JOB}    steps:\n    - na^`, 'once', 'steps'],
      [`${JOB}    needs: { DB: { ^ } }`, 'units', 'steps'],
      [`${JOB}    flag: h^`, 'hold', 'name'],
      ['schedule:\n  - days: [mon, t^]', 'tue', 'at'],
      ['workloads:\n- name: A\n  ^', 'run', 'workloads'],
    ]) {
      assert.ok(offered(text).includes(fits), `${text} lacks ${fits}`);
      assert.ok(!offered(text).includes(foreign), `${text} has ${foreign}`);
    }
  });

  it('offers nothing in a script, a comment or free text', () => {
    for (const rest of [
      '    run: |\n      na^',
      '    # na^',
      '    run: echo na^',
      '    run: "a, na^"',
      '    constructor:\n      ^',
    ]) {
      assert.deepEqual(offered(JOB + rest), [], rest);
    }
  });

  it('says what a key means where it stands', () => {
    const help = (text: string) => helpAt(SCHEMA, cursorIn(text)[0].doc, text.indexOf('^'))?.text;
    assert.match(help('na^me: t')!, /file's name/);
    assert.doesNotMatch(help('workloads: [{ na^me: A }]')!, /file's name/);
    assert.equal(help('description: na^me'), undefined);
  });
});
