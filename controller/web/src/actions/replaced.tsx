import type { ReactNode } from 'react';
import { useRead } from '../lib/queries.ts';
import type { InputOf, OutputOf, TableView } from '../lib/types.ts';
import { useSite } from '../lib/site.ts';
import { Notice } from '../ui/page.tsx';
import { sameName } from '../lib/words.ts';
import { Patch } from '../ui/difference.tsx';

interface Props {
  preview: OutputOf<'loadTables'>;
  /** The version that the user set out to replace, if any. */
  expected?: Pick<TableView, 'name' | 'version'>;
  by: Pick<InputOf<'diffTable'>, 'source' | 'to'>;
}

/** The version that a load would replace, and the lines that it would change. Both follow the preview. */
export function Replaced({ preview: { tables }, expected, by }: Props): ReactNode {
  const { name = '', replaces: replaced } = tables[0] ?? {};
  const standing = useSite().tables.find((table) => sameName(table.name, name));
  const from = replaced ?? 0;
  const replaces = standing !== undefined && from > 0;
  const difference = useRead('diffTable', { table: name, from, ...by }, { enabled: replaces });
  if (!replaces) return null;
  const whose = standing.version === from ? `, which ${standing.loadedBy} loaded` : '';
  const meant = expected && sameName(expected.name, name) ? expected : undefined;
  return (
    <>
      {meant?.version !== from && !standing.comingVersions.some(({ version }) => version === from) && (
        <Notice kind="warning">
          {meant ? `${name} has changed since version ${meant.version}.` : `There is a table ${name} already.`} This
          replaces its version {from}
          {whose}.
        </Notice>
      )}
      {difference.error && <Notice kind="error">{difference.error.message}</Notice>}
      {difference.data && <Patch patch={difference.data.patch} />}
    </>
  );
}
