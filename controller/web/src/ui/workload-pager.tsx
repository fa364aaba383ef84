// The controller filters, sorts and pages a cycle's workloads. The page's number is kept in the address.
import type { UseQueryResult } from '@tanstack/react-query';
import { ChevronFirst, ChevronLast, ChevronLeft, ChevronRight, type LucideIcon } from 'lucide-react';
import { useEffect, type ReactNode } from 'react';
import { API_LIMITS, WEB_LIMITS } from '@estafet/shared/limits';
import { useRead } from '../lib/queries.ts';
import type { InputOf, WorkloadPage } from '../lib/types.ts';
import { useChoice } from '../lib/paths.ts';

const SIZE = WEB_LIMITS.pageWorkloads;

const lastPageOf = ({ matching }: WorkloadPage): number => Math.max(1, Math.ceil(matching / SIZE));

export function useWorkloadPage(input: InputOf<'workloads'>): UseQueryResult<WorkloadPage> {
  const [chosen, choose] = useChoice('page', '1');
  const number = /^[1-9]\d*$/.test(chosen) ? Number(chosen) : 1;
  const offset = Math.min((number - 1) * SIZE, API_LIMITS.wholeNumber);
  const page = useRead('workloads', { ...input, offset, limit: SIZE }, { steady: true });
  // A list grows shorter as its workloads change status.
  const last = page.data && !page.isPlaceholderData ? lastPageOf(page.data) : number;
  useEffect(() => {
    if (number > last) choose(String(last));
  }, [number, last]);
  return page;
}

export function Pager({ page }: { page: WorkloadPage }): ReactNode {
  const [, choose] = useChoice('page', '1');
  const { offset, matching, workloads } = page;
  const [number, last] = [offset / SIZE + 1, lastPageOf(page)];
  if (last === 1) return null;
  const [from, to, all] = [offset + 1, offset + workloads.length, matching].map((each) => each.toLocaleString('en'));
  const turn = (label: string, Icon: LucideIcon, target: number): ReactNode => (
    <button
      className="plain icon"
      aria-label={label}
      disabled={target < 1 || target > last || target === number}
      onClick={({ currentTarget }) => {
        choose(String(target));
        currentTarget.closest('.card')?.scrollIntoView();
      }}
    >
      <Icon />
    </button>
  );
  return (
    <nav className="card-foot pager" aria-label="Pages">
      {turn('First page', ChevronFirst, 1)}
      {turn('Previous page', ChevronLeft, number - 1)}
      <span role="status">{`${from}–${to} of ${all}`}</span>
      {turn('Next page', ChevronRight, number + 1)}
      {turn('Last page', ChevronLast, last)}
    </nav>
  );
}
