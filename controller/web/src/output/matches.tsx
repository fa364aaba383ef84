// The agent searches the whole of the output, a stretch at a time.
import { useInfiniteQuery } from '@tanstack/react-query';
import { useEffect, type ReactNode } from 'react';
import { WEB_LIMITS } from '@estafet/shared/limits';
import { call } from '../api/call.ts';
import { Notice } from '../ui/page.tsx';
import { count } from '../ui/words.ts';
import type { StepAddress } from './excerpt.ts';
import { Marked } from './marked.tsx';

interface Props {
  address: StepAddress;
  text: string;
  size: number;
  /** Where to begin. */
  from: number;
  onGoOn: (from: number) => void;
  onPick: (offset: number) => void;
}

export function Matches({ address, text, size, from, onGoOn, onPick }: Props): ReactNode {
  const { data, error, isFetching, fetchNextPage } = useInfiniteQuery({
    queryKey: ['searchOutput', address, text, from],
    queryFn: ({ pageParam, signal }) => call('searchOutput', { ...address, text, offset: pageParam }, { signal }),
    initialPageParam: from,
    getNextPageParam: ({ next }) => next,
    staleTime: 'static',
    gcTime: 0,
  });
  const matches = data?.pages.flatMap((page) => page.matches) ?? [];
  const next = data ? (data.pages.at(-1)?.next ?? null) : from;
  const searching = next !== null && matches.length < WEB_LIMITS.searchMatches;
  useEffect(() => {
    if (searching && !isFetching && !error) void fetchNextPage();
  }, [searching, isFetching, error, fetchNextPage, next]);

  if (error) return <Notice kind="error">{error.message}</Notice>;
  const share = `${Math.floor((100 * (next ?? size)) / Math.max(1, size))}%`;
  return (
    <div className="matches">
      <div className="row spread">
        <span className="quiet" role="status">
          {count(matches.length, 'matching line')}
          {searching && `, and searching: ${share}`}
          {!searching && next !== null && `, up to ${share} of the output`}
        </span>
        {!searching && next !== null && (
          <button className="link" onClick={() => onGoOn(next)}>
            Search on
          </button>
        )}
      </div>
      <ul>
        {matches.map(({ offset, line }) => (
          <li key={offset}>
            <button onClick={() => onPick(offset)}>
              <Marked text={line} wanted={text} />
            </button>
          </li>
        ))}
      </ul>
    </div>
  );
}
