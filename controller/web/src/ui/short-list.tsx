import { useState, type ReactNode } from 'react';
import { WEB_LIMITS } from '@estafet/shared/limits';

interface Props<Item> {
  items: Item[];
  first?: number;
  className?: string;
  /** For a list in which an item may stand for many. */
  countOf?: (items: Item[]) => number;
  /** The inside of an item's entry. */
  children: (item: Item, index: number) => ReactNode;
}

/** A list that is nearly always short. When it is not, it grows on request. */
export function ShortList<Item>(props: Props<Item>): ReactNode {
  const { items, first = WEB_LIMITS.shortList, className, countOf = ({ length }) => length, children } = props;
  const [asked, setAsked] = useState(first);
  // One more entry takes no more room than the button that would fetch it.
  const shown = items.length === asked + 1 ? items.length : asked;
  return (
    <ul className={className}>
      {items.slice(0, shown).map((item, index) => (
        <li key={index}>{children(item, index)}</li>
      ))}
      {items.length > shown && (
        <li>
          <button type="button" className="link" onClick={() => setAsked(shown + 5 * WEB_LIMITS.shortList)}>
            and {countOf(items.slice(shown)).toLocaleString('en')} more
          </button>
        </li>
      )}
    </ul>
  );
}
