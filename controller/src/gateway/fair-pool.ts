// A bounded set of connections, shared among owners. When it is full a newcomer still gets in, and the owner who has
// most loses its oldest. So a flood displaces only itself, where refusing newcomers would lock everybody out.

export class FairPool<Member> {
  readonly most: number;
  /** Each owner's members, the oldest first. */
  readonly #byOwner = new Map<string, Set<Member>>();
  readonly #owners = new Map<Member, string>();

  constructor(most: number) {
    this.most = most;
  }

  /** Returns the member that had to go, if one had to. The caller closes it. */
  add(member: Member, owner: string): Member | undefined {
    if (this.#owners.has(member)) return undefined;
    const displaced = this.#owners.size < this.most ? undefined : this.#oldestOfLargest();
    if (displaced !== undefined) this.delete(displaced);
    this.#owners.set(member, owner);
    this.#byOwner.set(owner, (this.#byOwner.get(owner) ?? new Set<Member>()).add(member));
    return displaced;
  }

  delete(member: Member): void {
    const owner = this.#owners.get(member);
    if (owner === undefined) return;
    this.#owners.delete(member);
    const members = this.#byOwner.get(owner);
    members?.delete(member);
    if (members?.size === 0) this.#byOwner.delete(owner);
  }

  #oldestOfLargest(): Member | undefined {
    let largest = new Set<Member>();
    for (const members of this.#byOwner.values()) if (members.size > largest.size) largest = members;
    const [oldest] = largest;
    return oldest;
  }
}
