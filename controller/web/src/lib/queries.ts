// What has been read from the controller. It stays fresh because the live stream says what has changed.
import { QueryCache, QueryClient, useInfiniteQuery, useQuery, type UseQueryResult } from '@tanstack/react-query';
import { useMemo } from 'react';
import { ApiError, call } from './call.ts';
import type { InputOf, OperationName, OutputOf } from './types.ts';

export const SESSION_KEY = ['session'];

const MOVING_MS = 1000;

export const queryClient = new QueryClient({
  defaultOptions: { queries: { retry: false, networkMode: 'always', gcTime: 60_000, refetchOnWindowFocus: false } },
  queryCache: new QueryCache({
    onError: (error) => {
      if (error instanceof ApiError && error.status === 401) queryClient.setQueryData(SESSION_KEY, null);
    },
  }),
});

interface ReadOptions<Answer> {
  enabled?: boolean;
  /** Go on showing the last answer while the one for a new input is on its way. */
  steady?: boolean;
  /** Whether this answer changes with no commit to announce it, and so must be asked for again and again. */
  isMoving?: (answer: Answer) => boolean;
  /** For an answer that costs too much to be asked for after every commit: it is asked for this often instead. */
  everyMs?: number;
}

export function useRead<Name extends OperationName>(
  name: Name,
  input: InputOf<Name>,
  { enabled = true, steady = false, isMoving, everyMs }: ReadOptions<OutputOf<Name>> = {},
): UseQueryResult<OutputOf<Name>> {
  return useQuery<OutputOf<Name>>({
    queryKey: [name, input],
    queryFn: ({ signal }) => call(name, input, { signal }),
    enabled,
    refetchInterval: ({ state: { data } }) => data !== undefined && isMoving?.(data) === true && MOVING_MS,
    placeholderData: (previous) => (steady ? previous : undefined),
    ...(everyMs !== undefined && { staleTime: 'static', gcTime: 0, refetchInterval: everyMs }),
  });
}

type Paged = { [Name in OperationName]: OutputOf<Name> extends { items: unknown[] } ? Name : never }[OperationName];
type ItemOf<Name extends Paged> = OutputOf<Name>['items'][number];

export interface Pages<Item> {
  data: Item[] | undefined;
  error: Error | null;
  /** What the pages so far warn of. */
  warnings: string[];
  /** Absent on the last page. */
  more?: () => void;
}

export function usePages<Name extends Paged>(name: Name, input: InputOf<Name>): Pages<ItemOf<Name>> {
  const { data, error, hasNextPage, fetchNextPage } = useInfiniteQuery({
    queryKey: [name, input, 'pages'],
    queryFn: ({ pageParam, signal }): Promise<{ items: ItemOf<Name>[]; next: string | null; warnings?: string[] }> =>
      call(name, { ...input, cursor: pageParam }, { signal }),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.next ?? undefined,
  });
  const items = useMemo(() => data?.pages.flatMap((page) => page.items), [data]);
  const warnings = data?.pages.flatMap((page) => page.warnings ?? []) ?? [];
  return { data: items, error, warnings, more: hasNextPage ? () => void fetchNextPage() : undefined };
}
