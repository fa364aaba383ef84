import { storableText } from '../messages/post.ts';
import type { Authorship } from '../state/authorship.ts';
import type { Context } from './command.ts';

export function authorshipOf({ by, now }: Context, { reason }: { reason?: string }): Authorship {
  return { by, at: now, reason: reason && storableText(reason) };
}
