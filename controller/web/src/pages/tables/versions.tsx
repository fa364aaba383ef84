import type { ReactNode } from 'react';
import { ActionButton } from '../../actions/buttons.tsx';
import { usePages, useRead } from '../../lib/queries.ts';
import type { TableView } from '../../lib/types.ts';
import { useChoice } from '../../lib/paths.ts';
import { Card, Loaded } from '../../ui/page.tsx';
import { Time } from '../../ui/time.tsx';
import { rollBack } from '../../actions/on-tables.tsx';
import { Difference } from '../../ui/difference.tsx';

export function Versions({ table: { name: table, version: loaded } }: { table: TableView }): ReactNode {
  const versions = usePages('tableVersions', { table });
  const [chosen, choose] = useChoice('version', String(loaded));
  const shown = Number(chosen) || loaded;
  // The loaded version is set against the one before it, and any other against the loaded one.
  const from = shown === loaded ? loaded - 1 : shown;
  const difference = useRead('diffTable', { table, from, to: loaded }, { enabled: from > 0 });
  return (
    <div className="columns narrow-first">
      <Card title="Versions">
        <Loaded from={versions}>
          {(items) => (
            <ul className="picks versions">
              {items.map(({ version, loadedAt, loadedBy, reason }) => (
                <li key={version}>
                  <button aria-pressed={version === shown} onClick={() => choose(String(version))}>
                    <span>
                      Version {version} {version === loaded && <span className="badge busy">Loaded</span>}
                      <small>
                        <Time at={loadedAt} /> by {loadedBy}
                        {reason && `: “${reason}”`}
                      </small>
                    </span>
                  </button>
                </li>
              ))}
            </ul>
          )}
        </Loaded>
        {versions.more && (
          <div className="card-foot">
            <button onClick={versions.more}>Show older</button>
          </div>
        )}
      </Card>
      <Card
        title={from > 0 ? `From version ${from} to version ${loaded}` : 'Changes'}
        tools={from > 0 && <ActionButton action={rollBack(table, from, loaded)} />}
      >
        {from > 0 ? (
          <Loaded from={difference}>{(diff) => <Difference {...diff} />}</Loaded>
        ) : (
          <p className="card-body quiet">
            This is the first version. Each load makes another, and any can be had back.
          </p>
        )}
      </Card>
    </div>
  );
}
