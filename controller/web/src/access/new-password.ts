import { useEffect } from 'react';
import { useOffer } from '../actions/action.ts';
import { setPassword } from './actions.tsx';
import { useUser } from './session.ts';

/** Whoever has a password and yet comes by a link has forgotten it, and would be locked out again tomorrow. */
export function AskForNewPassword(): null {
  const [user, offer] = [useUser(), useOffer()];
  const { name, hasPassword, isFromLink } = user;
  useEffect(() => {
    if (hasPassword && isFromLink) offer(setPassword({ name, hasPassword, isFromLink }));
  }, [name, hasPassword, isFromLink, offer]);
  return null;
}
