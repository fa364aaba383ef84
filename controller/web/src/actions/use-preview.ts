// The dry run that a dialog shows. Like every read it is kept fresh, and it notices when it is no longer what was read.
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { request } from '../lib/call.ts';
import { queryClient } from '../lib/queries.ts';
import type { Change } from '../lib/types.ts';
import { useSettled } from '../ui/controls.tsx';
import { inputFrom, isFilled, type Action, type Typed } from './action.ts';

export interface LivePreview {
  change?: Change;
  error: Error | null;
  isLoading: boolean;
  /** An agent's plan has something against it. */
  isRefused: boolean;
  /** Present when it answers what the fields hold now, and can be confirmed. */
  id?: string;
  /** Present once the state has moved under an open dialog. */
  moved?: 'unread' | 'read';
  markRead: (isRead: boolean) => void;
  checkAgain: () => void;
  replaceBy: (fresh: Change) => void;
}

/** While `frozen`, it stays as it was confirmed: a fresh one might show the result of that very change. */
export function usePreview(action: Action, typed: Typed, frozen: boolean): LivePreview {
  const settled = useSettled(typed);
  const filled = isFilled(action, settled);
  const queryKey = ['preview', action.operation, settled];
  const query = useQuery({
    queryKey,
    queryFn: async ({ signal }) =>
      request<Change>(action.operation, { ...inputFrom(action, settled), dryRun: true }, { signal }),
    enabled: !action.blind && filled && !frozen,
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  const change = filled && query.isSuccess ? query.data : undefined;
  const isRefused = change?.plans.some((plan) => plan.refusals.length > 0) ?? false;
  const id = (settled === typed && !query.isPlaceholderData && !isRefused && change?.previewId) || undefined;

  const [shown, setShown] = useState<{ typed: Typed; id: string }>();
  const [moved, setMoved] = useState<LivePreview['moved']>();
  if (id !== undefined && !frozen && (shown?.id !== id || shown.typed !== typed)) {
    if (shown?.typed === typed) setMoved('unread');
    setShown({ typed, id });
  }

  return {
    change,
    error: filled ? query.error : null,
    isLoading: query.isLoading,
    isRefused,
    id,
    moved,
    markRead: (isRead) => setMoved(isRead ? 'read' : 'unread'),
    checkAgain: () => void query.refetch(),
    replaceBy(fresh) {
      queryClient.setQueryData(queryKey, fresh);
      setMoved('unread');
    },
  };
}
