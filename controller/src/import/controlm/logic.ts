// AND, OR and brackets, multiplied out into groups of which all must be met, each by any one of its members.
import { invalid } from '@estafet/shared/errors';
import { IMPORT_LIMITS } from '@estafet/shared/limits';
import type { Groups } from '../written.ts';

export interface Term {
  groups: Groups;
  /** How it is joined to the next. */
  isOr: boolean;
  opens: number;
  closes: number;
}

export function either(choices: Groups[]): Groups {
  let product: Groups = [[]];
  for (const choice of choices) {
    const [only, other] = choice;
    if (only !== undefined && other === undefined) for (const group of product) group.push(...only);
    else if (product.length * choice.length > IMPORT_LIMITS.conditionGroups) {
      throw invalid(`Its conditions multiply out to more than ${IMPORT_LIMITS.conditionGroups} groups.`);
    } else product = product.flatMap((left) => choice.map((right) => [...left, ...right]));
  }
  return product;
}

/** AND binds closer than OR. Refuses brackets that do not pair up. */
export function groupsOf(terms: Term[]): Groups {
  // An OR on the last term joins it to nothing: such a list marks the terms of which one is enough.
  if (terms.at(-1)?.isOr === true && terms.every(({ opens, closes }) => opens + closes === 0)) {
    const optional = terms.filter(({ isOr }) => isOr).map(({ groups }) => groups);
    return [...terms.filter(({ isOr }) => !isOr).flatMap(({ groups }) => groups), ...either(optional)];
  }
  const unpaired = invalid('The brackets of its conditions do not pair up, or are nested too deep.');
  const outer: Groups[][] = [];
  let choices: Groups[] = [[]];
  const add = (groups: Groups): void => groups.forEach((group) => choices.at(-1)?.push(group));
  const closed = (): Groups => (choices.length === 1 ? choices.flat() : either(choices));
  for (const [index, { groups, isOr, opens, closes }] of terms.entries()) {
    for (let n = 0; n < opens; n++) {
      if (outer.push(choices) > IMPORT_LIMITS.conditionDepth) throw unpaired;
      choices = [[]];
    }
    add(groups);
    for (let n = 0; n < closes; n++) {
      const [inner, enclosing] = [closed(), outer.pop()];
      if (enclosing === undefined) throw unpaired;
      choices = enclosing;
      add(inner);
    }
    if (isOr && index < terms.length - 1) choices.push([]);
  }
  if (outer.length > 0) throw unpaired;
  return closed();
}
