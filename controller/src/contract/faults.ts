// The one shape in which the API says no, and the refusals that carry more than a message.
import { Refusal, type RefusalKind } from '@estafet/shared/errors';
import { type Finding, formatFinding } from '@estafet/shared/findings';
import type { Change } from './shapes/cycles.ts';

export interface ErrorBody {
  error: { kind: RefusalKind; message: string; findings?: Finding[]; leader?: string; preview?: Change };
}

/** Files with mistakes in them. The message lists every finding. */
export class BadFiles extends Refusal {
  readonly findings: Finding[];

  constructor(findings: Finding[]) {
    super('invalid', findings.map(formatFinding).join('\n'));
    this.findings = findings;
  }
}

export class NotLeader extends Refusal {
  /** Its URL, if one is known that the caller could reach. */
  readonly leader: string | undefined;

  constructor(message: string, leader?: string) {
    super('unreachable', message);
    this.leader = leader;
  }
}

/** A change carried the id of a preview that no longer holds. */
export class PreviewOutdated extends Refusal {
  /** The answer to a new dry run. */
  readonly preview: Change | undefined;

  constructor(preview?: Change) {
    super('conflict', 'Things have changed since that preview, so nothing was done. Look at the new preview first.');
    this.preview = preview;
  }
}

export function bodyOf(refusal: Refusal): ErrorBody {
  const error: ErrorBody['error'] = { kind: refusal.kind, message: refusal.message };
  if (refusal instanceof BadFiles) error.findings = refusal.findings;
  if (refusal instanceof NotLeader) error.leader = refusal.leader;
  if (refusal instanceof PreviewOutdated) error.preview = refusal.preview;
  return { error };
}

export function refusalOf({ error: { kind, message, findings, leader, preview } }: ErrorBody): Refusal {
  if (preview !== undefined) return new PreviewOutdated(preview);
  if (findings !== undefined) return new BadFiles(findings);
  return leader === undefined ? new Refusal(kind, message) : new NotLeader(message, leader);
}
