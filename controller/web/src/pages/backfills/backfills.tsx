import { CalendarRange } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { ActionButton } from '../../actions/buttons.tsx';
import { cancelBackfill, startBackfill } from '../../actions/on-backfills.ts';
import { tablePath, useChoice } from '../../lib/paths.ts';
import { useRead } from '../../lib/queries.ts';
import { useSite } from '../../lib/site.ts';
import type { BackfillView } from '../../lib/types.ts';
import { capital } from '../../lib/words.ts';
import { type Option, Select } from '../../ui/controls.tsx';
import { Card, Empty, Loaded, Notice, Page } from '../../ui/page.tsx';
import { ShortList } from '../../ui/short-list.tsx';
import { Badge } from '../../ui/status.tsx';
import { formatDate, InZoneOf, Time } from '../../ui/time.tsx';
import { DateCounts, Strip } from './strip.tsx';

export function Backfills(): ReactNode {
  const { tables } = useSite();
  const [chosen, choose] = useChoice('table');
  const read = useRead('backfills', { table: chosen || undefined });
  const table = tables.length === 1 ? tables[0] : tables.find(({ name }) => name === chosen);
  const options: Option[] = [['', 'All tables'], ...tables.map(({ name }) => name)];
  return (
    <Page
      title="Backfills"
      about={table ? 'Past dates, run oldest first and behind regular work.' : 'Choose a table to start one.'}
      actions={
        <>
          {tables.length > 1 && <Select label="Table" value={chosen} onChange={choose} options={options} />}
          {table && <ActionButton primary action={startBackfill(table)} />}
        </>
      }
    >
      <Loaded from={read}>
        {({ backfills }) => (
          <Card>
            {backfills.length === 0 && (
              <Empty icon={CalendarRange} title="There is no backfill">
                A backfill runs a range of dates that a table has missed, or runs them again.
              </Empty>
            )}
            <ShortList items={backfills} className="entries backfills">
              {(backfill) => <Entry backfill={backfill} />}
            </ShortList>
          </Card>
        )}
      </Loaded>
    </Page>
  );
}

function Entry({ backfill }: { backfill: BackfillView }): ReactNode {
  const { table, number, status, parallel, only, by, reason, endedAt, cancelledBy, obstacle } = backfill;
  const how = [
    `${formatDate(backfill.from, 'farDay')} to ${formatDate(backfill.to, 'farDay')}`,
    `${parallel} at a time`,
    backfill.again && 'also dates that have run',
    backfill.force && 'with once steps',
    only && `only ${only}`,
  ];
  return (
    <InZoneOf table={table}>
      <div className="row spread">
        <div className="row">
          <strong>
            Backfill {number} of <Link href={tablePath(table)}>{table}</Link>
          </strong>
          <Badge status={status} />
          <span className="quiet">{how.filter(Boolean).join(' · ')}</span>
        </div>
        {endedAt === null && <ActionButton action={cancelBackfill(backfill)} />}
      </div>
      {obstacle !== null && <Notice kind="warning">{capital(obstacle)}.</Notice>}
      <Strip backfill={backfill} />
      <div className="row spread">
        <DateCounts backfill={backfill} />
        <small className="quiet">
          Started by {by} <Time at={backfill.startedAt} />
          {reason !== null && ` · ${reason}`}
          {endedAt !== null && (
            <>
              {cancelledBy === null ? ' · Ended' : ` · Cancelled by ${cancelledBy}`} <Time at={endedAt} />
            </>
          )}
        </small>
      </div>
    </InZoneOf>
  );
}
