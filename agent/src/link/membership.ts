// What an agent must remember of its controllers: the join token, and what they have told it since.
import { parseAddress } from '@estafet/protocol/address';
import { decodeJoinToken, type JoinToken } from '@estafet/protocol/join-token';
import type { Controllers } from '@estafet/protocol/messages';
import { invalid, messageOf } from '@estafet/shared/errors';

/** Plain data, fit for JSON. A join token alone is a membership that has learned nothing yet. */
export interface Membership extends JoinToken {
  learnedAddresses?: string[];
  /** The keys that a controller has announced. They take the place of the token's. */
  fingerprints?: string[];
  /** The highest epoch seen at each site. */
  epochs?: { site: string; epoch: number }[];
}

/** The membership that a pasted token gives. Starting with the same token again forgets nothing that was learned. */
export function joinWith(pastedToken: string, earlier?: Membership): Membership {
  let token: JoinToken;
  try {
    token = decodeJoinToken(pastedToken);
  } catch (cause) {
    throw invalid(messageOf(cause), { cause });
  }
  if (earlier?.fingerprint === token.fingerprint && earlier.secret === token.secret) return { ...earlier, ...token };
  return earlier?.epochs ? { ...token, epochs: earlier.epochs } : token;
}

/** The token's addresses stay, since only they may reach the controller from here. */
export function addressesOf({ addresses, learnedAddresses = [] }: Membership): string[] {
  return [...new Set([...addresses, ...learnedAddresses])];
}

export function pinsOf({ fingerprint, fingerprints }: Membership): string[] {
  return fingerprints ?? [fingerprint];
}

export function epochAt({ epochs = [] }: Membership, site: string): number | undefined {
  return epochs.find((seen) => seen.site === site)?.epoch;
}

export function withEpoch(membership: Membership, site: string, epoch: number): Membership {
  if (epochAt(membership, site) === epoch) return membership;
  return {
    ...membership,
    epochs: [...(membership.epochs ?? []).filter((seen) => seen.site !== site), { site, epoch }],
  };
}

/** The key in use stays trusted whatever is announced, so that no mistake at the controller locks its agents out. */
export function withControllers(membership: Membership, announced: Controllers, keyInUse?: string): Membership {
  const learnedAddresses = announced.addresses.filter((address) => parseAddress(address));
  if (announced.fingerprints.length === 0) return { ...membership, learnedAddresses };
  const fingerprints = [...new Set([...announced.fingerprints, ...(keyInUse === undefined ? [] : [keyInUse])])];
  return { ...membership, learnedAddresses, fingerprints };
}

/** Holds the membership, and sees each change to disk, one save at a time. */
export class MembershipKeeper {
  current: Membership;
  #saved: Membership;
  readonly #save: (membership: Membership) => void | Promise<void>;
  #queue = Promise.resolve();

  constructor(membership: Membership, save: (membership: Membership) => void | Promise<void>) {
    this.current = this.#saved = membership;
    this.#save = save;
  }

  hasSaved(site: string, epoch: number): boolean {
    return epochAt(this.#saved, site) === epoch;
  }

  /** Resolves when `current` is on disk. After a failure, the next call tries again. */
  persist(): Promise<void> {
    const saving = this.#queue.then(async () => {
      const { current } = this;
      if (JSON.stringify(current) !== JSON.stringify(this.#saved)) await this.#save(current);
      this.#saved = current;
    });
    this.#queue = saving.catch(() => undefined);
    return saving;
  }
}
