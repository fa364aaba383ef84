import { navigate } from 'wouter/use-browser-location';
import { action, type Action } from './action.ts';
import type { TableView } from '../lib/types.ts';
import { suspendOrNot } from './on-starts.ts';
import { Replaced } from './replaced.tsx';

export function tableActions({ name: table, suspension }: TableView): Action[] {
  return [
    suspendOrNot({ name: table, suspension }),
    action('copyTable', {
      label: 'Copy',
      title: `Copy ${table}`,
      explanation: 'Loads it under another name, with its schedule.',
      input: { table },
      fields: [{ name: 'to', label: 'New name', required: true }],
    }),
    action('renameTable', {
      label: 'Rename',
      title: `Rename ${table}`,
      explanation: 'It keeps its history and its schedule. Change the name in its file too.',
      input: { table },
      fields: [{ name: 'to', label: 'New name', required: true }],
      onDone: () => navigate('/tables'),
    }),
    action('useTable', {
      label: 'Use for SCD commands',
      verb: 'Use it',
      title: `Use ${table} for SCD commands`,
      explanation: 'SCD START, SCD HALT and their kin then act on this table.',
      input: { table },
      blind: true,
    }),
    action('deleteTable', {
      label: 'Delete',
      title: `Delete ${table}`,
      explanation: 'Unloads it. Its history stays.',
      input: { table },
      grave: true,
      onDone: () => navigate('/tables'),
    }),
  ];
}

export function rollBack(table: string, version: number, loaded: number): Action {
  return action('rollbackTable', {
    label: `Roll back to version ${version}`,
    verb: 'Roll back',
    title: `Roll ${table} back to version ${version}`,
    explanation: 'Loads it again, as a new version. Cycles that have started keep theirs.',
    input: { table, version },
    detail: (preview) => (
      <Replaced preview={preview} expected={{ name: table, version: loaded }} by={{ to: version }} />
    ),
  });
}
