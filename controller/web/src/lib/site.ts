import { createContext, useContext } from 'react';
import type { Status } from './types.ts';

export const SiteContext = createContext<Status | null>(null);

/** How the site stands. No view is shown before it is known. */
export function useSite(): Status {
  const site = useContext(SiteContext);
  if (!site) throw new Error('A view was drawn outside the frame.');
  return site;
}
