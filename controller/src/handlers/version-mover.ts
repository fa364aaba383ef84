// A table's versions are filed under its name, and go with it when it is renamed.
import { conflict, findTable } from '../engine/commands/address.ts';
import { lastVersionOf } from '../engine/state/dated-versions.ts';
import { DEFINITIONS, SOURCES, versionKey, VERSIONS, versionsOf } from '../documents/collections.ts';
import type { Call } from './call.ts';

/** Reads them now, and returns the function that moves them, so that the move shares a commit with the rename. */
export async function versionMover(
  { documents, leader, state }: Call,
  { name: from, version }: { name: string; version: number },
  to: string,
): Promise<() => void> {
  if (lastVersionOf(findTable(state, from).record) !== version)
    throw conflict(`${from} has just been loaded anew. Try again.`);
  await leader.journal.settled();
  const documentSets = [VERSIONS, SOURCES, DEFINITIONS];
  const left = await documents.all(VERSIONS, { prefix: versionsOf(to) });
  const versions = await Promise.all(
    (await documents.all(VERSIONS, { prefix: versionsOf(from) })).map(async (filed) => ({
      ...filed,
      source: await documents.text(SOURCES, filed.key),
      definition: await documents.text(DEFINITIONS, filed.key),
    })),
  );
  return () => {
    for (const { key } of [...left, ...versions])
      for (const documentSet of documentSets) documents.remove(documentSet, key);
    for (const { value, source, definition } of versions) {
      if (source === undefined || definition === undefined) continue;
      const key = versionKey(to, value.version);
      documents.put(VERSIONS, key, { ...value, isRenamed: true });
      documents.putText(SOURCES, key, source);
      documents.putText(DEFINITIONS, key, definition);
    }
  };
}
