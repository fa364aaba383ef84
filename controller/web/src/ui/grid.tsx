// A table of any length. On a phone each row becomes a small block of labelled values.
import type { ReactNode } from 'react';
import { useVisibleRows } from './rows.ts';
import { classes } from '../lib/words.ts';

export interface Column<Row> {
  title: string;
  cell: (row: Row) => ReactNode;
  /** In rem. Columns without one share what is left. */
  width?: number;
  /** On a phone: `lead` heads the block, `bare` needs no label, `text` has a line to itself, `minor` is left out. */
  kind?: 'lead' | 'bare' | 'text' | 'minor' | 'actions' | 'pick';
}

interface GridProps<Row> {
  label: string;
  rows: Row[];
  columns: Column<Row>[];
  /** By default its place counted from the end, which suits a list that grows at the top. */
  keyOf?: (row: Row) => string | number;
  empty?: ReactNode;
  more?: () => void;
}

export function Grid<Row>({ label, rows, columns, keyOf, empty, more }: GridProps<Row>): ReactNode {
  const { list, indexes, above, below, measure } = useVisibleRows<HTMLTableSectionElement>(rows.length, 45);
  if (rows.length === 0 && !more) return empty;
  return (
    <>
      <table className="grid" aria-label={label} aria-rowcount={rows.length + 1}>
        <thead>
          <tr aria-rowindex={1}>
            {columns.map(({ title, width, kind }) => (
              <th key={title} scope="col" className={kind} style={{ width: width && `${width}rem` }}>
                <span className={classes((kind === 'actions' || kind === 'pick') && 'unseen')}>{title}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody ref={list}>
          <Gap height={above} />
          {indexes.map((index) => {
            const row = rows[index] as Row;
            return (
              <tr key={keyOf?.(row) ?? rows.length - index} ref={measure} data-index={index} aria-rowindex={index + 2}>
                {columns.map(({ title, cell, kind }) => (
                  <td key={title} className={kind} data-title={kind ? undefined : title}>
                    {cell(row)}
                  </td>
                ))}
              </tr>
            );
          })}
          <Gap height={below} />
        </tbody>
      </table>
      {more && (
        <div className="card-foot">
          {rows.length === 0 && <p className="quiet">None of the newest matches. Older ones have not been searched.</p>}
          <button onClick={more}>Show older</button>
        </div>
      )}
    </>
  );
}

function Gap({ height }: { height: number }): ReactNode {
  return height >= 1 && <tr className="gap" aria-hidden style={{ height }} />;
}
