// IFTHEN clauses. Each works on the record as the clauses before it left it, and bytes that it lacks read as blanks.
import { RECORD_LIMITS } from '@estafet/shared/limits';
import { copyBytes, fillBytes } from '../../records/bytes.ts';
import { BLANK, DESCRIPTOR_BYTES } from '../../records/records.ts';
import { bare, integerOf, itemsOf, Operands } from '../control/operands.ts';
import { ControlError, unsupported } from '../control/problems.ts';
import type { Term } from '../control/terms.ts';
import { builder, readLines, readOverlay, type Transform } from './build.ts';
import { readCondition, type Test } from './conditions.ts';
import type { Cursor } from './cursor.ts';
import { conversion } from './editing.ts';
import { readFindReplace } from './find-replace.ts';
import { copyItem, type Item, readSpan } from './items.ts';
import { changeDetector, newRow, padder, type Row, type Shape, stampDescriptor } from '../../records/rows.ts';
import { type Context, Scope } from './scope.ts';

const KINDS = ['INIT', 'GROUP', 'ANY', 'NONE'] as const;
type Kind = (typeof KINDS)[number] | 'test';
const STAGES: Record<Kind, number> = { INIT: 0, GROUP: 0, test: 1, ANY: 1, NONE: 2 };

interface Clause extends Transform {
  kind: Kind;
  test?: Test;
  goesOn: boolean;
}

export function readIfThen(
  lists: Term[],
  outLength: Term | undefined,
  context: Context,
  input: Shape | undefined,
): Transform {
  const clauses: Clause[] = [];
  // The longest that a record can be: as it comes to the next clause, and once it has left by an earlier one.
  let [arriving, departed] = [input?.length ?? 0, 0];
  let unmatched = arriving;
  for (const list of lists) {
    const clause = readClause(
      list,
      (kind) =>
        new Scope(context, input && { ...input, length: kind === 'NONE' ? unmatched : arriving }, {
          allowsMissing: true,
        }),
    );
    if (STAGES[clause.kind] < STAGES[clauses.at(-1)?.kind ?? 'INIT']) {
      throw new ControlError(
        list.place,
        'Clauses go in this order: INIT and GROUP, then conditions and ANY, then NONE.',
      );
    }
    clauses.push(clause);
    if (STAGES[clause.kind] === 0) arriving = unmatched = clause.length;
    else if (clause.kind === 'NONE') unmatched = clause.length;
    else {
      departed = Math.max(departed, clause.length);
      if (clause.goesOn) arriving = Math.max(arriving, clause.length);
    }
  }
  const isVariable = input?.isVariable === true;
  const given = new Scope(context, input).count(
    outLength,
    isVariable ? DESCRIPTOR_BYTES + 1 : 1,
    RECORD_LIMITS.recordBytes,
  );
  const length = given ?? Math.max(departed, unmatched);
  const fit = fitter(length, isVariable);
  return { length, apply: (row) => fit(applyClauses(clauses, row)) };
}

function applyClauses(clauses: readonly Clause[], input: Row): Row {
  let [row, hasHit, hasHitSinceAny] = [input, false, false];
  for (const { kind, test, apply, goesOn } of clauses) {
    if (kind === 'test' || kind === 'ANY') {
      const isHit: boolean = test === undefined ? hasHitSinceAny : test(row);
      hasHitSinceAny = kind === 'test' && (isHit || hasHitSinceAny);
      if (!isHit) continue;
      if (!goesOn) return apply(row);
      hasHit = true;
    } else if (kind === 'NONE' && hasHit) break;
    row = apply(row);
  }
  return row;
}

/** Fixed records are all brought to the length. Variable ones are only cut to it. */
function fitter(length: number, isVariable: boolean): (row: Row) => Row {
  const output = newRow(length);
  return (row) => {
    if (row.length === length || (isVariable && row.length < length)) return row;
    copyBytes(row.block, row.start, output.block, 0, Math.min(row.length, length));
    fillBytes(output.block, row.length, length, BLANK);
    if (isVariable) stampDescriptor(output);
    return output;
  };
}

function readClause(list: Term, scopeFor: (kind: Kind) => Scope): Clause {
  const when = itemsOf(list).find((term) => term.kind === 'keyword' && term.text === 'WHEN');
  if (when?.kind !== 'keyword') throw new ControlError(list.place, 'IFTHEN needs WHEN.');
  const kind = KINDS.find((name) => name === bare(when.value).text) ?? 'test';
  const scope = scopeFor(kind);
  if (kind === 'GROUP') return { kind, goesOn: true, ...readGroup(list, scope) };
  const keywords = ['WHEN', 'BUILD', 'OVERLAY', 'FINDREP', ...(STAGES[kind] === 1 ? ['HIT'] : [])];
  const operands = new Operands('IFTHEN', list.place, itemsOf(list), { keywords, unsupported: ['PARSE'] });
  const test = kind === 'test' ? readPaddedCondition(when.value, scope) : undefined;
  return { kind, test, goesOn: operands.choice('HIT', 'NEXT') !== undefined, ...readAction(operands, scope) };
}

function readPaddedCondition(term: Term, scope: Scope): Test {
  const test = readCondition(term, undefined, scope);
  const pad = padder(scope.reach, BLANK);
  return (row) => test(pad(row));
}

function readAction(operands: Operands, scope: Scope): Transform {
  const action = operands.oneOf('BUILD', 'OVERLAY', 'FINDREP');
  if (action === undefined) return { length: scope.shape?.length ?? 0, apply: (row) => row };
  const list = operands.require(action);
  if (action === 'OVERLAY') return readOverlay(list, scope);
  if (action === 'FINDREP') return readFindReplace(list, scope);
  const [line, another] = readLines(list, scope);
  if (line === undefined || another !== undefined) throw unsupported(list.place, 'A "/" inside IFTHEN');
  const { length, apply } = builder(line, scope.shape?.length ?? 0, scope.shape?.isVariable === true);
  const pad = padder(scope.reach, BLANK);
  return { length, apply: (row) => apply(pad(row)) };
}

/** WHEN=GROUP: marks each record of a group with fields of the group's first, its number, or the record's within it. */
function readGroup(list: Term, scope: Scope): Transform {
  const operands = new Operands('WHEN=GROUP', list.place, itemsOf(list), {
    keywords: ['WHEN', 'BEGIN', 'KEYBEGIN', 'END', 'RECORDS', 'PUSH'],
  });
  const [begins, ends] = ['BEGIN', 'END'].map(
    (name) => operands.all(name).map((term) => readCondition(term, undefined, scope))[0],
  );
  const [changes] = operands.all('KEYBEGIN').map((term) => changeDetector(readSpan(term, scope)));
  const most = scope.count(operands.get('RECORDS'));
  if ((begins ?? changes ?? ends ?? most) === undefined)
    throw new ControlError(list.place, 'WHEN=GROUP needs BEGIN, KEYBEGIN, END or RECORDS.');
  const group = { first: newRow(0), ID: 0, SEQ: 0, isOpen: false };
  const push = readOverlay(operands.require('PUSH'), scope, (cursor) => readPushItem(cursor, group));
  const pad = padder(scope.reach, BLANK);
  group.first = newRow(scope.reach);
  const apply = (row: Row): Row => {
    const whole = pad(row);
    const hasNewKey = changes?.(whole) === true;
    if (begins === undefined && changes === undefined ? !group.isOpen : hasNewKey || begins?.(whole) === true) {
      copyBytes(whole.block, whole.start, group.first.block, 0, group.first.length);
      [group.ID, group.SEQ, group.isOpen] = [group.ID + 1, 0, true];
    }
    if (!group.isOpen) return row;
    group.isOpen = ++group.SEQ !== most && ends?.(whole) !== true;
    return push.apply(row);
  };
  return { length: push.length, apply };
}

function readPushItem(cursor: Cursor, group: { first: Row; ID: number; SEQ: number }): Item {
  for (const name of ['ID', 'SEQ'] as const) {
    const size = cursor.takeKeyword(name);
    if (size === undefined) continue;
    const { length, write } = conversion('ZD', integerOf(size, 'a length', 1, 15), 'ASCII');
    return { length, write: (_, target, at) => write(group[name], target, at) };
  }
  const { length, write } = copyItem(cursor.span());
  return { length, write: (_, target, at) => write(group.first, target, at) };
}
