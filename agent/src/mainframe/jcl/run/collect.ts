// When a step's process has ended: how it really ended, and what it wrote. All of it can be repeated.
import { createReadStream, createWriteStream, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { stepLabel } from '@estafet/protocol/jobs';
import { ABEND } from '@estafet/shared/conditions';
import { errnoOf, messageOf, Refusal } from '@estafet/shared/errors';
import { detectLayout } from '../../records/recfm.ts';
import type { RecordLayout } from '../../records/records.ts';
import { changeCatalogue } from '../../datasets/transaction.ts';
import type { Exit } from '../../../job/job.ts';
import { readUtilityResult } from '../../utilities/launch.ts';
import { mergeKeyedChanges, readCobolReport } from './cobol.ts';
import { OUT_OF_TIME_FILE, REQUEST_FILE } from './launch.ts';
import type { StepScope } from './scope.ts';
import type { StepState, View } from './state.ts';
import { carryOver, isChanged } from './views.ts';

export type ExplainedExit = Exit & { reason?: string };

/** What z/OS gives for a condition that a program did not handle, and for output that cannot be written. */
const [UNHANDLED, IO_ERROR] = ['U4038', 'S001'];

export async function collect(scope: StepScope, state: StepState, exit: Exit): Promise<ExplainedExit> {
  const ending = endingOf(scope, state, exit);
  try {
    await showSysout(scope, state.views);
    await takeOutputs(scope, state, ending);
    return ending;
  } catch (error) {
    if (!(error instanceof Refusal) && errnoOf(error) === undefined) throw error;
    scope.say(messageOf(error));
    return { cc: null, abend: ending.abend ?? IO_ERROR, reason: messageOf(error) };
  }
}

function endingOf({ folder, step }: StepScope, { kind, views }: StepState, exit: Exit): ExplainedExit {
  const label = `Step ${stepLabel(step)}`;
  if (existsSync(join(folder, OUT_OF_TIME_FILE))) {
    return { cc: null, abend: ABEND.timeLimit, reason: `${label} used all the processor time that TIME allows.` };
  }
  if (kind === 'command' || exit.abend !== null) return exit;
  const told = kind === 'utility' ? readUtilityResult(join(folder, REQUEST_FILE)) : readCobolReport(views, folder).exit;
  if (told !== undefined) return { cc: told.cc, abend: told.abend };
  return { cc: null, abend: UNHANDLED, reason: `${label}: ${step.program} ended in an error, which its output shows.` };
}

async function showSysout({ outputPath }: StepScope, views: readonly View[]): Promise<void> {
  for (const { path } of views.filter((view) => view.role === 'sysout' && existsSync(view.path))) {
    await pipeline(createReadStream(path), createWriteStream(outputPath, { flags: 'a' }));
    rmSync(path);
  }
}

async function takeOutputs(scope: StepScope, { kind, views }: StepState, ending: ExplainedExit): Promise<void> {
  if (kind === 'command') {
    for (const view of views) {
      // A keyed data set is replaced whole, and so not by a program that did not finish.
      if (ending.abend === null || view.standsFor?.action !== 'load') await carryOver(view, 'command', scope);
      if (view.standsFor === undefined && isChanged(view))
        await noteLayout(scope, view, detectLayout(view.path, view.layout));
    }
  } else if (kind === 'utility') {
    for (const { dd, layout } of readUtilityResult(join(scope.folder, REQUEST_FILE))?.written ?? []) {
      const view = views.find((candidate) => candidate.dd === dd);
      if (view?.standsFor !== undefined) await carryOver(view, 'utility', scope);
      else if (view !== undefined) await noteLayout(scope, view, layout);
    }
  } else {
    await mergeKeyedChanges(views, scope.folder);
    const { layouts } = readCobolReport(views, scope.folder);
    for (const view of views) {
      const layout = view.dd === 'SYSOUT' ? detectLayout(view.path, view.layout) : layouts.get(view.path);
      if (layout !== undefined) await noteLayout(scope, view, layout);
    }
  }
}

async function noteLayout({ own, catalogue }: StepScope, { name }: View, layout: Partial<RecordLayout>): Promise<void> {
  if (name === undefined) return;
  const entry = own[name]?.entry;
  if (entry === undefined) await changeCatalogue(catalogue, (transaction) => transaction.noteLayout(name, layout));
  else if (entry.kind === 'sequential' || (entry.kind === 'library' && layout.format !== 'text')) entry.layout = layout;
}
