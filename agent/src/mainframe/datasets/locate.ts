// From a catalogue entry to the file that has its records.
import { invalid, Refusal } from '@estafet/shared/errors';
import type { Catalogue } from './catalogue.ts';
import { type DataSet, describeKind, type Key } from './entry.ts';
import { detectLayout } from '../records/recfm.ts';
import { memberPath } from './members.ts';
import { formatReference } from './names.ts';
import type { RecordLayout } from '../records/records.ts';

/** What sets the file of a cluster apart from a plain one. */
export interface ClusterFacts {
  cluster?: { isReusable: boolean };
  key?: Key;
  /** The records are wanted in the order of this key, which is not the file's. */
  alternateKey?: Key & { isUnique: boolean };
  /** The name of the keyed data set in the shared catalogue that the file belongs to. */
  dataSet?: string;
}

export interface Located extends ClusterFacts {
  label: string;
  /** A folder, for a library with no member. A member need not exist. */
  path: string;
  layout: Partial<RecordLayout>;
}

/** `declared` is what the DD says, which counts only where the catalogue is silent. */
export function locate(
  catalogue: Catalogue,
  dataSet: DataSet,
  member?: string,
  declared: Partial<RecordLayout> = {},
): Located {
  const { name, path } = dataSet;
  const label = formatReference({ name, member });
  if (dataSet.kind === 'group' || (member !== undefined && dataSet.kind !== 'library')) {
    throw invalid(`${label} has no records, as ${name} is ${describeKind(dataSet)}.`);
  }
  switch (dataSet.kind) {
    case 'library': {
      const file = member === undefined ? path : memberPath(path, member);
      return { label, path: file, layout: detectLayout(file, { ...declared, ...dataSet.layout }) };
    }
    case 'sequential': {
      const layout = { ...declared, ...dataSet.layout };
      const isSure = dataSet.layout.format !== undefined;
      return { label, path, layout: isSure ? layout : detectLayout(path, layout), cluster: dataSet.cluster };
    }
    case 'keyed':
      return { label, path, layout: dataSet.layout, cluster: dataSet.cluster, key: dataSet.key, dataSet: name };
    default: {
      const base = catalogue.findKeyed(dataSet.base);
      if (base === undefined) throw new Refusal('not-found', `${dataSet.base}, the base of ${name}, is gone.`);
      const index = dataSet.kind === 'path' && dataSet.index !== undefined ? catalogue.find(dataSet.index) : dataSet;
      const alternateKey = index?.kind === 'index' ? { ...index.key, isUnique: index.isUnique } : undefined;
      return { ...locate(catalogue, base), label, alternateKey };
    }
  }
}
