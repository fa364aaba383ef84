import { writeFileSync } from 'node:fs';
import { dirname, parse } from 'node:path';
import { addVerb } from '@estafet/shared/command-line';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import { makeFolder } from '@estafet/shared/folders';
import { shellWord } from '../lib/shell-word.ts';
import type { DocumentKind } from '../table/draft.ts';
import { Argument, type Command } from 'commander';

const KINDS: DocumentKind[] = ['table', 'member', 'calendar'];
const STARTER = `# A first table. \`estafet check\` finds its mistakes, and \`estafet run\` runs one cycle of it.

# Once it is loaded into a controller, this would start a cycle on each weekday evening:
# schedule: [{ at: "21:00", days: [mon, tue, wed, thu, fri] }]

workloads:
  - name: EXTRACT
    # system: core  # the host to run on; without it, this one
    steps:
      - name: accounts
        run: echo "Extracted the accounts of $ESTAFET_DATE"
      - name: cards
        run: sleep 1; echo "Two cards were rejected"; exit 4
        ok: 4 # condition codes up to 4 count as success

  - name: POST
    after: EXTRACT.accounts # starts when that step ends, while EXTRACT goes on
    env: { BATCH: "post-{{ date | YYYYMMDD }}" }
    run: echo "Posted $BATCH"

  - name: REVIEW
    after: { job: EXTRACT, step: cards, cc: 4 } # a branch: skipped on any other result
    run: echo "Listed the rejected cards"

  - name: REPORT
    after: # every entry must be met
      - POST
      - any: [REVIEW, { job: EXTRACT, cc: 0 }] # one of these is enough
    run: echo "The day is closed"
`;

export function addInitVerb(program: Command): void {
  addVerb(program, 'init', 'Write a starter table', 'estafet init payroll.yaml')
    .argument('[file]', 'where to write it', 'nightly.yaml')
    .action(async (named: string) => {
      const { isName } = await import('@estafet/shared/names');
      const file = /\.ya?ml$/i.test(named) ? named : `${named}.yaml`;
      create(file, isName(parse(file).name) ? STARTER : STARTER.replace('\n\n', '\nname: starter\n\n'));
      const word = shellWord(file);
      process.stdout.write(`Wrote ${file}. Try it with:\n  estafet run ${word}\n`);
    });
}

export function addSchemaVerb(program: Command): void {
  addVerb(
    program,
    'schema',
    'Print the JSON Schema by which editors complete and check a table',
    'estafet schema > table.schema.json',
  )
    .addArgument(new Argument('[kind]', 'the kind of file').choices(KINDS).default('table'))
    .option('--json', 'print JSON, as it always does')
    .action(async (kind: DocumentKind) => {
      const { jsonSchemaOf } = await import('../table/json-schema.ts');
      process.stdout.write(`${JSON.stringify(jsonSchemaOf(kind), null, 2)}\n`);
    });
}

function create(file: string, text: string): void {
  try {
    makeFolder(dirname(file));
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    if (errnoOf(error) !== 'EEXIST') throw new Refusal('failed', `Cannot write ${file}: ${messageOf(error)}`);
    throw new Refusal('conflict', `${file} is already there, and was left as it is. Name another: estafet init FILE`);
  }
}
