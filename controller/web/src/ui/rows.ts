import { useWindowVirtualizer } from '@tanstack/react-virtual';
import { useLayoutEffect, useRef, useState, type RefObject } from 'react';

/** So few are all drawn, and the browser's own search finds them. */
const FEW_ROWS = 100;

interface VisibleRows<List> {
  list: RefObject<List | null>;
  indexes: number[];
  /** The heights of what is not drawn. */
  above: number;
  below: number;
  /** For each row, which must also carry `data-index`. */
  measure: (row: Element | null) => void;
}

/** The rows of a long list that the window shows. */
export function useVisibleRows<List extends HTMLElement>(count: number, rowHeight: number): VisibleRows<List> {
  const list = useRef<List>(null);
  const [top, setTop] = useState(0);
  // At every drawing, as what stands above the list may have grown or shrunk.
  useLayoutEffect(() => {
    if (list.current) setTop(Math.round(list.current.getBoundingClientRect().top + scrollY));
  });
  const virtualizer = useWindowVirtualizer({
    count,
    estimateSize: () => rowHeight,
    overscan: count <= FEW_ROWS ? FEW_ROWS : 10,
    scrollMargin: top,
    initialOffset: () => scrollY,
    useFlushSync: false,
  });
  const rows = virtualizer.getVirtualItems();
  return {
    list,
    indexes: rows.map((row) => row.index),
    above: (rows[0]?.start ?? top) - top,
    below: virtualizer.getTotalSize() - ((rows.at(-1)?.end ?? top) - top),
    measure: virtualizer.measureElement,
  };
}
