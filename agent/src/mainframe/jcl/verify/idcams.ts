// IDCAMS makes, deletes and reads data sets that no DD names.
import { join } from 'node:path';
import { formatReference, isDataSetName } from '../../datasets/names.ts';
import { idcamsEffects } from '../../utilities/idcams/effects.ts';
import type { DataSetWalk } from './data-sets.ts';
import type { Inspection } from './inspection.ts';
import type { StepRef } from './catalogue-forecast.ts';
import type { Cards } from './utilities.ts';

export function followIdcams({ lines, places }: Cards, step: StepRef, walk: DataSetWalk, inspection: Inspection): void {
  const { forecast } = inspection;
  // Statements that go on to set the cc expect that a command may fail, as in a DEFINE of what may be there.
  const isForgiving = lines.some((line) => /\bSET\s+MAXCC\b/i.test(line));
  for (const effect of idcamsEffects(lines)) {
    const { action, member, kind, isConditional } = effect;
    const place = places[effect.line - 1];
    if (!place) continue;
    const actor = { ...step, isDoubtful: step.isDoubtful || isConditional };
    const names = effect.isGeneric ? forecast.matching(effect.name) : [walk.nameOf(effect, place, actor) ?? ''];
    for (const name of names.filter(isDataSetName)) {
      const folder = forecast.catalogue.pathOf(name);
      const subject = { key: join(folder, member ?? ''), label: formatReference({ name, member }), place };
      const state =
        member === undefined || action === 'write'
          ? forecast.dataSet(name, actor)
          : forecast.member(name, member, actor);
      const isOnDisk =
        state.thing?.kind !== undefined && !state.by && member === undefined && isStored(state.thing.kind);
      if (action === 'define') {
        if (!isForgiving && !isConditional) inspection.expectAbsent(subject, state, actor);
        if (state.thing) continue;
        inspection.expectRight('create', subject);
        walk.change(name, { kind, generations: kind === 'group' ? [] : undefined }, actor);
      } else if (action === 'delete') {
        if (isOnDisk) inspection.expectRight('delete', subject);
        if (state.thing && member === undefined) walk.change(name, undefined, actor);
        else if (state.thing) inspection.change(subject.key, undefined, actor);
        else if (!isForgiving && !isConditional && !effect.isGeneric) {
          const message = `${subject.label} is not there, so DELETE ends with cc 8.`;
          inspection.reporter.inform(place, 'nothing-to-delete', message);
        }
      } else {
        const absence = `${subject.label} is not there, and no earlier step makes it.`;
        if (!isConditional) inspection.expectPresent(subject, state, actor, ['missing-dataset', absence]);
        if (isOnDisk) inspection.expectRight(action === 'read' ? 'read' : 'update', subject);
        if (action === 'write' && member !== undefined) inspection.change(subject.key, {}, actor);
      }
    }
  }
}

function isStored(kind: string): boolean {
  return kind === 'sequential' || kind === 'library' || kind === 'keyed';
}
