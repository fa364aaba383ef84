// What becomes of a step's data sets when it ends. Each action finds out first whether it has been done already.
import { existsSync, rmSync } from 'node:fs';
import { open, rm } from 'node:fs/promises';
import { isStored } from '../../datasets/entry.ts';
import { changeCatalogue } from '../../datasets/transaction.ts';
import type { DispositionAction } from '../model.ts';
import type { JobScope, StepScope } from './scope.ts';
import type { BoundDd, OwnDataSet } from './state.ts';

export async function dispose(scope: StepScope, dds: readonly BoundDd[], isAbend: boolean): Promise<void> {
  const actions = new Map<string, DispositionAction>();
  for (const { role, name, path, normal, abnormal } of dds.flatMap(({ bindings }) => bindings)) {
    const action = isAbend ? abnormal : normal;
    if (role === 'path' && action === 'DELETE') rmSync(path, { force: true });
    if (name === undefined) continue;
    // Where several DDs name one data set, the KEEP that most of them imply yields to what another asks for.
    const earlier = actions.get(name);
    if (earlier === undefined || (earlier !== 'DELETE' && action !== 'KEEP')) actions.set(name, action);
  }
  for (const [name, action] of actions) {
    const own = scope.own[name];
    if (own === undefined) await disposeCatalogued(scope, name, action);
    else if (action === 'DELETE') {
      await rm(own.path, { recursive: true, force: true });
      delete scope.own[name];
    } else if (action !== 'PASS' && !name.startsWith('&')) {
      for (const line of await keep(scope, name, own)) scope.say(line);
      delete scope.own[name];
    }
  }
}

/** Moves a data set from the job's work files into the catalogue, and tells what came of that. */
export async function keep({ catalogue }: JobScope, name: string, { path, entry }: OwnDataSet): Promise<string[]> {
  if (!existsSync(path)) return [];
  const file = await open(path);
  await file.sync().finally(() => file.close());
  const rolledOff = await changeCatalogue(catalogue, (transaction) => {
    transaction.define(name, entry, path);
    return transaction.rollIn(name);
  });
  return [`${name} is catalogued.`, ...rolledOff.map((old) => `${old} has rolled off.`)];
}

async function disposeCatalogued(
  { catalogue, say }: StepScope,
  name: string,
  action: DispositionAction,
): Promise<void> {
  if ((action !== 'DELETE' && action !== 'UNCATLG') || name.startsWith('&')) return;
  const gone = await changeCatalogue(catalogue, (transaction) => {
    const dataSet = catalogue.find(name);
    const isExempt = dataSet === undefined || (action === 'UNCATLG' && (!isStored(dataSet) || 'cluster' in dataSet));
    return isExempt ? [] : transaction.remove(dataSet, action === 'DELETE' ? 'deleted' : 'uncatalogued');
  });
  const kept = `is uncatalogued. Its file is in ${catalogue.ownPath('uncatalogued')}`;
  for (const each of gone) say(`${each} ${action === 'DELETE' ? 'is deleted' : kept}.`);
}
