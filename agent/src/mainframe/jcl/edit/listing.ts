// A job as it will run, in JCL's own notation: values filled in, procedures and INCLUDE members written out.
import type { CodedDd, Parameters } from '../resolve/coded.ts';
import type { JobReading } from '../resolve/resolve.ts';
import { unquote } from '../syntax/operands.ts';
import { UNKNOWN_VALUE } from '../variables/tailoring.ts';
import { layOut } from './layout.ts';

export function listJob({ coded, isProcedure }: JobReading): string {
  const lines = [
    ...statement(coded.name, isProcedure ? 'PROC' : 'JOB', [...coded.positionals, ...operandsOf(coded.parameters)]),
    ...coded.dds.flatMap(listDd),
    ...coded.outline.flatMap((entry) =>
      typeof entry === 'string'
        ? entry
        : [...statement(entry.name, 'EXEC', operandsOf(entry.parameters)), ...entry.dds.flatMap(listDd)],
    ),
  ];
  return `${lines.join('\n').replaceAll(UNKNOWN_VALUE, '')}\n`;
}

function listDd({ name, allocations }: CodedDd): string[] {
  return allocations.flatMap(({ parameters, data }, index) => {
    const lines = statement(index === 0 ? name : '', 'DD', operandsOf(parameters));
    return data ? [...lines, ...data.lines, unquote(parameters.get('DLM')?.value.text ?? '/*')] : lines;
  });
}

function operandsOf(parameters: Parameters): string[] {
  const coded = [...parameters].filter(([, { value }]) => value.text !== '');
  return [
    ...coded.flatMap(([name, { keyword }]) => (keyword === undefined ? name : [])),
    ...coded.flatMap(([name, { keyword, value }]) =>
      keyword === undefined ? [] : `${name}=${name === 'PASSWORD' ? '********' : value.text}`,
    ),
  ];
}

function statement(name: string, operation: string, operands: readonly string[]): string[] {
  const items = operands.map((text) => ({ text, remarks: [], comments: [] }));
  return (
    layOut({ name, operation, items, separator: ',', isOnePerLine: false }) ?? [
      `//${name} ${operation} ${operands.join(',')}`,
    ]
  );
}
