import { RECORD_LIMITS } from '@estafet/shared/limits';

export type RecordFormat = 'fixed' | 'variable' | 'text';

export interface RecordLayout {
  format: RecordFormat;
  /** LRECL, in bytes. Fixed records need it. For variable ones it is the longest, with the descriptor's four bytes. */
  recordLength?: number;
  /** For text: the lines stand for variable records (RECFM=V), and so are neither padded nor trimmed. */
  isVarying?: boolean;
}

export interface RecordFile extends RecordLayout {
  path: string;
  /** What messages call it, such as the data set's name. The default is its path. */
  label?: string;
}

export const DESCRIPTOR_BYTES = 4;
export const BLANK = 0x20;
export const NEWLINE = 0x0a;

export function isVariable(layout: Partial<RecordLayout>): boolean {
  return layout.format === 'variable' || (layout.format === 'text' && layout.isVarying === true);
}

/** The length that every record has, if there is one. */
export function fixedLength(layout: RecordLayout): number | undefined {
  return isVariable(layout) ? undefined : layout.recordLength;
}

/** The most data that one record can hold. */
export function longestData(layout: RecordLayout): number {
  return (layout.recordLength ?? RECORD_LIMITS.recordBytes) - (isVariable(layout) ? DESCRIPTOR_BYTES : 0);
}

/** Why no file can have this layout, if none can. */
export function layoutFault(layout: RecordLayout): string | undefined {
  const { format, recordLength } = layout;
  if (recordLength === undefined)
    return format === 'fixed' ? 'has fixed records of no known length. Give LRECL.' : undefined;
  const least = isVariable(layout) ? DESCRIPTOR_BYTES + 1 : 1;
  if (Number.isInteger(recordLength) && recordLength >= least && recordLength <= RECORD_LIMITS.recordBytes)
    return undefined;
  return `cannot have LRECL=${recordLength}. It must be from ${least} to ${RECORD_LIMITS.recordBytes}.`;
}
