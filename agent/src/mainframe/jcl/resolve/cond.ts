import { JCL_LIMITS } from '@estafet/shared/limits';
import type { CondTest, Step } from '../model.ts';
import type { StepFinder } from '../syntax/expression.ts';
import { isList, itemsOf, spell, wordOf, type Operand } from '../syntax/operands.ts';
import { quoted, type Reporter } from '../syntax/reporter.ts';
import { readChoice, readNumber } from '../syntax/values.ts';

type Cond = Pick<Step, 'cond' | 'afterAbend'>;

/** COND of an EXEC, or with no way to find steps, of a JOB. */
export function readCond(operand: Operand | undefined, findSteps: StepFinder | undefined, reporter: Reporter): Cond {
  const read: Cond = { cond: [] };
  if (!operand) return read;
  const items = itemsOf(operand.value).filter((item) => spell(item) !== '');
  const isOneTest = isList(operand.value) && !items.some((item) => isList(item.value)) && !isAfterAbend(items[0]);
  for (const item of isOneTest ? [{ value: operand.value, place: operand.value.place }] : items) {
    const word = wordOf(item).replace(/^\((\w+)\)$/, '$1');
    if (findSteps && (word === 'EVEN' || word === 'ONLY')) {
      if (read.afterAbend) reporter.error(item.place, 'bad-value', 'COND may have EVEN or ONLY, and only once.');
      read.afterAbend = word;
    } else read.cond.push(...readTest(item, findSteps, reporter));
  }
  if (!isOneTest && items.length > JCL_LIMITS.condTests) {
    reporter.error(operand.place, 'limit', `COND has more than the limit of ${JCL_LIMITS.condTests} tests.`);
  }
  return read;
}

function isAfterAbend(item: Operand | undefined): boolean {
  return ['EVEN', 'ONLY'].includes(wordOf(item));
}

function readTest(test: Operand, findSteps: StepFinder | undefined, reporter: Reporter): CondTest[] {
  const [codeItem, operatorItem, stepItem, ...extra] = isList(test.value) ? itemsOf(test.value) : [];
  if (wordOf(operatorItem) === '' || extra.length > 0 || (stepItem && !findSteps) || isAfterAbend(stepItem)) {
    const forms = findSteps ? '(4,LT), (4,LT,STEP1), ((4,LT),(8,EQ)) or ((4,LT),EVEN)' : '(4,LT) or ((4,LT),(8,EQ))';
    reporter.error(test.place, 'bad-value', `${quoted(spell(test))} is not a test. Write COND as ${forms}.`);
    return [];
  }
  const code = readNumber(codeItem, 'The code in COND', 4095, reporter);
  const operator = readChoice(operatorItem, 'The operator in COND', ['GT', 'GE', 'EQ', 'NE', 'LT', 'LE'], reporter);
  const steps = stepItem && wordOf(stepItem) !== '' ? findSteps?.(wordOf(stepItem), stepItem.place) : undefined;
  if (code === undefined || operator === undefined) return [];
  return [steps ? { code, operator, steps } : { code, operator }];
}
