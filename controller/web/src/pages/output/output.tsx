// A step's output, tail first. It follows a running step for as long as the reader stays at the end.
import './output.css';
import { ArrowDownToLine, ArrowUpToLine } from 'lucide-react';
import {
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
  useSyncExternalStore,
  type ReactNode,
  type RefObject,
} from 'react';
import type { StepView, WorkloadAddress } from '../../lib/types.ts';
import { useChoice } from '../../lib/paths.ts';
import { useSite } from '../../lib/site.ts';
import { SearchBox, useSettled } from '../../ui/controls.tsx';
import { Card, Notice } from '../../ui/page.tsx';
import { bytes } from '../../lib/words.ts';
import { Excerpt, type ExcerptState, type StepAddress } from './excerpt.ts';
import { Marked } from './marked.tsx';
import { Matches } from './matches.tsx';

const POLL_MS = 700;
/** More is read when the reader comes this near an edge of what is held. */
const NEAR_PIXELS = 400;

interface Props {
  address: WorkloadAddress;
  step: StepView;
  run: number;
  system: string | null;
}

export function Output({ address, step, run, system }: Props): ReactNode {
  const away = useSite().agents.some((agent) => agent.system === system && !agent.connected);
  const title = `Output of ${step.name}`;
  if (away) {
    return (
      <Card title={title}>
        <Notice kind="warning">
          Output stays on {system}, whose agent is away. It is shown when the agent is back.
        </Notice>
      </Card>
    );
  }
  return <Reader key={`${run} ${step.number}`} title={title} address={{ ...address, run, step: step.number }} />;
}

function Reader({ title, address }: { title: string; address: StepAddress }): ReactNode {
  const [excerpt] = useState(() => new Excerpt(address));
  const state = useSyncExternalStore(excerpt.subscribe, () => excerpt.state);
  const { pieces, size, running, fault } = state;
  const [typed, setTyped] = useChoice('find');
  const wanted = useSettled(typed);
  const [searchFrom, setSearchFrom] = useState(0);
  const { view, atEnd, onScroll } = useScrolling(excerpt, state);

  useEffect(() => {
    excerpt.showEnd();
    const timer = setInterval(() => {
      const { unanswered, running, pieces, size } = excerpt.state;
      const hasMore = running || (pieces.at(-1)?.end ?? size) < size;
      if (unanswered || (hasMore && atEnd.current)) excerpt.extendOn(atEnd.current);
      else if (running) excerpt.measure();
    }, POLL_MS);
    return () => {
      clearInterval(timer);
      excerpt.close();
    };
  }, [excerpt, atEnd]);

  return (
    <Card
      title={title}
      tools={
        <div className="row tight">
          <SearchBox
            label="Search the output"
            value={typed}
            onChange={(text) => {
              setTyped(text);
              setSearchFrom(0);
            }}
          />
          <button
            className="icon"
            aria-label="Go to the start"
            title="Go to the start"
            onClick={() => excerpt.showFrom(0)}
          >
            <ArrowUpToLine />
          </button>
          <button className="icon" aria-label="Go to the end" title="Go to the end" onClick={() => excerpt.showEnd()}>
            <ArrowDownToLine />
          </button>
        </div>
      }
    >
      {wanted !== '' && pieces.length > 0 && (
        <Matches
          {...{ address, size, running }}
          text={wanted}
          from={searchFrom}
          onGoOn={setSearchFrom}
          onPick={(offset) => excerpt.showFrom(offset)}
        />
      )}
      {fault !== undefined && <Notice kind="error">{fault}</Notice>}
      <pre className="output" ref={view} onScroll={onScroll} tabIndex={0} role="region" aria-label="Output">
        {pieces.map(({ offset, text }) => (
          <span key={offset} data-offset={offset}>
            <Marked text={text} wanted={wanted} />
          </span>
        ))}
        {pieces.length > 0 && size === 0 && (
          <span className="quiet">{running ? 'Nothing yet.' : 'It wrote nothing.'}</span>
        )}
      </pre>
      <p className="card-foot quiet">
        {extentOf(state) ?? (fault === undefined && 'Loading…')}
        {running && ' · still running'}
      </p>
    </Card>
  );
}

function extentOf({ pieces, size }: ExcerptState): string | undefined {
  const [first, last] = [pieces[0], pieces.at(-1)];
  if (!first || !last) return undefined;
  const share = `${bytes(last.end - first.offset)} of ${bytes(size)}`;
  if (last.end >= size) return first.offset === 0 ? bytes(size) : `The last ${share}. Scroll up for more`;
  if (first.offset === 0) return `The first ${share}. Scroll down for more`;
  return `${share}, about ${Math.round((100 * last.end) / size)}% of the way in. Scroll for more`;
}

interface Scrolling {
  view: RefObject<HTMLPreElement | null>;
  atEnd: RefObject<boolean>;
  onScroll: () => void;
}

/** Keeps the reader's place while pieces come and go, and asks for more near either edge. */
function useScrolling(excerpt: Excerpt, { pieces, target }: ExcerptState): Scrolling {
  const view = useRef<HTMLPreElement>(null);
  const atEnd = useRef(true);
  const reached = useRef(target);
  const tops = useRef(new Map<string | undefined, number>());

  useLayoutEffect(() => {
    const pre = view.current;
    if (!pre) return;
    const spans = [...pre.querySelectorAll<HTMLElement>('[data-offset]')];
    const before = tops.current;
    tops.current = new Map(spans.map((span) => [span.dataset.offset, span.offsetTop]));
    const jumped = target !== reached.current;
    reached.current = target;
    if (jumped) atEnd.current = target?.offset === 'end';
    if (atEnd.current) pre.scrollTop = pre.scrollHeight;
    else if (jumped) pre.scrollTop = (tops.current.get(String(target?.offset)) ?? 0) - pre.clientHeight / 3;
    else {
      const kept = spans.findLast((span) => before.has(span.dataset.offset));
      if (kept) pre.scrollTop += kept.offsetTop - (before.get(kept.dataset.offset) ?? 0);
    }
  }, [pieces, target]);

  function onScroll(): void {
    if (!view.current) return;
    const { scrollTop, scrollHeight, clientHeight } = view.current;
    const below = scrollHeight - scrollTop - clientHeight;
    const more = (excerpt.state.pieces.at(-1)?.end ?? 0) < excerpt.state.size;
    atEnd.current = below < 4 && (atEnd.current || !more);
    if (scrollTop < NEAR_PIXELS) excerpt.extendBack();
    if (below < NEAR_PIXELS && more && !atEnd.current) excerpt.extendOn();
  }

  return { view, atEnd, onScroll };
}
