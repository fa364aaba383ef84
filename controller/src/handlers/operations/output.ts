// What jobs have written. It stays on their hosts, and is asked for a range at a time.
import type { OutputChunk } from '@estafet/protocol/queries';
import { Refusal } from '@estafet/shared/errors';
import { SERVICE_LIMITS } from '@estafet/shared/limits';
import { findSingleJob, requireWork } from '../../engine/commands/address.ts';
import { runIdOf } from '../../engine/state/lookup.ts';
import type { SingleJob } from '../../engine/state/site-records.ts';
import type { RequestOf } from '../../contract/client.ts';
import type { Call, Handlers } from '../call.ts';
import { cycleAt, waitUntil } from '../cycles.ts';

type StepAddress = Omit<RequestOf<'output'>, 'offset' | 'length'>;

async function locate(call: Call, address: StepAddress): Promise<{ system: string; runId: string; running: boolean }> {
  const work = requireWork(await cycleAt(call, address), address.workload);
  const { name, runs, status } = work.record;
  const number = address.run ?? runs.length;
  const run = runs[number - 1];
  if (!run)
    throw new Refusal('not-found', runs.length === 0 ? `${name} has not run.` : `${name} has no run ${number}.`);
  if (run.system === null) throw new Refusal('not-found', `${name} runs no job, and so has no output.`);
  if (run.steps && address.step > run.steps.length)
    throw new Refusal('not-found', `${name} has no step ${address.step}.`);
  const hasEnded = run.results.some((result) => result.number === address.step);
  const running = status === 'running' && number === runs.length && !hasEnded;
  return { system: run.system, runId: runIdOf(call.state, work, number), running };
}

async function tailOf({ gateway }: Call, { system, order: { runId }, stepCount = 0 }: SingleJob): Promise<string> {
  const texts: string[] = [];
  let length: number = SERVICE_LIMITS.singleJobOutputBytes;
  for (let step = stepCount; step >= 1 && length > 0; step--) {
    const chunk = await gateway.query(system, 'output', { runId, step, offset: -length, length });
    texts.unshift(wholeCharacters(chunk, false).text);
    length -= chunk.bytes.length;
  }
  return texts.join('');
}

export const outputHandlers: Handlers<'output' | 'searchOutput' | 'errand'> = {
  async output({ offset, length, ...address }, call) {
    const { system, runId, running } = await locate(call, address);
    // No character is longer than four bytes, so a range of that length always gets the reader further.
    const chunk = await call.gateway.query(system, 'output', {
      runId,
      step: address.step,
      offset,
      length: Math.max(4, length),
    });
    return { ...wholeCharacters(chunk, running), size: chunk.size, running };
  },

  async searchOutput({ text, offset, ...address }, call) {
    const { system, runId } = await locate(call, address);
    return call.gateway.query(system, 'search', { runId, step: address.step, text, offset });
  },

  async errand({ errand: id, waitMs }, call) {
    const errand = findSingleJob(call.state, id);
    await waitUntil(call, waitMs, () => errand.status === 'ended');
    const { system, status, outcome, reason = null } = errand;
    const ending = { system, cc: outcome?.cc ?? null, abend: outcome?.abend ?? null, reason, output: '' };
    if (status !== 'ended') return { ...ending, status };
    const ended = { ...ending, status: outcome ? (outcome.failed ? 'failed' : 'ok') : 'unknown' } as const;
    try {
      return { ...ended, output: await tailOf(call, errand) };
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return { ...ended, reason: reason ?? `Its output cannot be read. ${error.message}` };
    }
  },
};

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

function isContinuation(byte: number | undefined): boolean {
  return byte !== undefined && (byte & 0xc0) === 0x80;
}

/** A range of bytes without the pieces of UTF-8 characters at its ends. `mayGrow`: the rest of the last may yet be written. */
export function wholeCharacters(
  { bytes, offset, size }: OutputChunk,
  mayGrow: boolean,
): { text: string; offset: number; end: number } {
  let [start, end] = [0, bytes.length];
  while (offset > 0 && start < 3 && isContinuation(bytes[start])) start++;
  if (mayGrow || offset + end < size) {
    let lead = end - 1;
    while (lead > end - 4 && isContinuation(bytes[lead])) lead--;
    // A first byte has as many leading ones as its character has bytes.
    const length = Math.clz32(~((bytes[lead] ?? 0) << 24));
    if (lead >= start && length >= 2 && length <= 4 && lead + length > end) end = lead;
  }
  return { text: decoder.decode(bytes.subarray(start, end)), offset: offset + start, end: offset + end };
}
