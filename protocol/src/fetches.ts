// Files that pass from one job to another, by way of the controller.

/** One thing that a run needs from one other job. */
export interface FetchOrder {
  job: string;
  /** The pattern that matched the job, if the table has one. */
  pattern?: string;
  /** A file, glob or folder in that job's folder, or a data set. */
  file: string;
  /** A path in this job's folder, or a data set. With a slash at its end, it is a folder to put files in. */
  to: string;
  /** The run goes on if that job has made no such file. */
  isOptional: boolean;
  /** Where that job's steps ran, the latest first. Empty if none has ended. */
  systems: string[];
}

export interface ListedFile {
  /** Below the folder that was asked for, or below the part of a glob that has no wildcard. A single file has none. */
  name: string;
  size: number;
  /** Changes whenever the file does. */
  stamp: string;
  /** Its permission bits. */
  mode: number;
  /** A folder is listed only if it is empty. */
  isFolder: boolean;
}

/** What a job has made of one `file`. */
export interface FileList {
  files: ListedFile[];
  /** The catalogue's entry for a data set, as JSON. */
  dataSet?: string;
}

/** A place in the files of a list. */
export interface FilePosition {
  file: number;
  offset: number;
}

export interface FetchProgress {
  runId: string;
  /** The index of the fetch that is under way. */
  fetch: number;
  /** Of all the run's fetches. The total is 0 until it is known. */
  doneBytes: number;
  totalBytes: number;
  /** Why nothing moves. It completes "It waits, because …". */
  wait?: string;
  /** The cause is on the run's own host, and will not pass by itself. */
  needsPerson: boolean;
}

/** How the reason begins of a run that has failed at this fetch. */
export function cannotFetch({ job, file }: Pick<FetchOrder, 'job' | 'file'>): string {
  return `It cannot fetch ${file} from ${job}:`;
}

/** Why a run fails whose fetch names no system. */
export function describeNoSource(fetch: FetchOrder): string {
  return `${cannotFetch(fetch)} that job has not run, or has not ended well.`;
}
