// What a step has written to `$ESTAFET_VALUES`: lines of `NAME=value`, in which nothing is quoted or expanded.
import { isUtf8 } from 'node:buffer';
import type { Values } from '@estafet/protocol/jobs';
import { STEP_LIMITS } from '@estafet/shared/limits';
import { formatBytes } from '@estafet/shared/text/bytes';
import { isValueName, VALUE_NAME_RULE } from '@estafet/shared/names';

const { valuesFileBytes, valueBytes, values: mostValues } = STEP_LIMITS;

/** Of two lines with one name, the later counts. A mistake throws, and quotes no text: half a secret cannot be masked. */
export function parseValues(bytes: Buffer, mask: (text: string) => string): Values | undefined {
  const useFile = 'Put large data in a file.';
  if (bytes.length > valuesFileBytes) throw new Error(`it is larger than ${formatBytes(valuesFileBytes)}. ${useFile}`);
  if (!isUtf8(bytes) || bytes.includes(0)) throw new Error('it is not UTF-8 text. Write other data in base64.');
  const values = new Map<string, string>();
  for (const [index, line] of new TextDecoder().decode(bytes).split(/\r?\n/).entries()) {
    if (line.trim() === '') continue;
    const name = line.slice(0, Math.max(0, line.indexOf('=')));
    if (!isValueName(name)) {
      throw new Error(`line ${index + 1} is not NAME=value. A value is one line, and its name is ${VALUE_NAME_RULE}.`);
    }
    // The whole line is masked, since a secret such as `key=abc` may have been written as one.
    const value = mask(line).slice(name.length + 1);
    if (Buffer.byteLength(value) > valueBytes)
      throw new Error(`${name} is larger than ${formatBytes(valueBytes)}. ${useFile}`);
    values.set(name, value);
  }
  if (values.size > mostValues) throw new Error(`it has more than ${mostValues} values. ${useFile}`);
  return values.size > 0 ? Object.fromEntries(values) : undefined;
}
