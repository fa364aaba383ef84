import { naccb } from '../../generated/naccb.js';
import type { FetchOrder, FetchProgress, FileList } from '../fetches.ts';
import { present, wholeNumber } from './fields.ts';

export function decodeFetch({ job, file, to, isOptional, systems, pattern }: naccb.Fetch): FetchOrder {
  return { job, file, to, isOptional, systems, ...present({ pattern }) };
}

export function decodeProgress(progress: naccb.FetchProgress): FetchProgress {
  const { runId, fetch, doneBytes, totalBytes, wait, needsPerson } = progress;
  const amounts = { doneBytes: wholeNumber(doneBytes), totalBytes: wholeNumber(totalBytes) };
  return { runId, fetch, ...amounts, needsPerson, ...present({ wait }) };
}

export function encodeFileList(list: FileList): Uint8Array {
  return naccb.FileList.encode(list).finish();
}

export function decodeFileList(bytes: Uint8Array): FileList {
  const { files, dataSet } = naccb.FileList.decode(bytes);
  return {
    files: files.map(({ name, size, stamp, mode, isFolder }) => ({
      name,
      size: wholeNumber(size),
      stamp,
      mode,
      isFolder,
    })),
    ...present({ dataSet }),
  };
}
