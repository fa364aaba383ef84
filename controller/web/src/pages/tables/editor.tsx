import { autocompletion } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { yaml } from '@codemirror/lang-yaml';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { EditorState, type Text } from '@codemirror/state';
import { EditorView, highlightActiveLine, hoverTooltip, keymap, lineNumbers, type Tooltip } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { useEffect, useEffectEvent, useImperativeHandle, useRef, type ReactNode, type Ref } from 'react';
import type { Finding } from '@estafet/shared/findings';
import { completionsAt, helpAt, type Schema } from './schema-help.ts';

/** Filled in by the build. */
declare const TABLE_SCHEMA: Schema;
const SCHEMA = TABLE_SCHEMA;

export interface EditorHandle {
  goTo: (finding: Finding) => void;
}

interface Props {
  ref: Ref<EditorHandle>;
  text: string;
  editable: boolean;
  /** Absent while the text is being checked. The marks that are there then move with the text. */
  findings?: Finding[];
  onChange: (text: string) => void;
}

const COLOURS = HighlightStyle.define([
  { tag: tags.propertyName, color: 'var(--accent)' },
  { tag: tags.string, color: 'var(--good)' },
  { tag: [tags.comment, tags.punctuation], color: 'var(--quiet)' },
]);

export function Editor({ ref, text, editable, findings, onChange }: Props): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const changed = useEffectEvent((typed: string) => typed !== withNewlines(text) && onChange(typed));

  useEffect(() => {
    const editor = new EditorView({
      parent: frame.current ?? undefined,
      doc: text,
      extensions: [
        [lineNumbers(), lintGutter(), highlightActiveLine(), history(), yaml(), syntaxHighlighting(COLOURS)],
        autocompletion({ override: [(context) => (editable ? completionsAt(SCHEMA, context) : null)], icons: false }),
        hoverTooltip(helpTooltip),
        keymap.of([...defaultKeymap, ...historyKeymap]),
        EditorState.readOnly.of(!editable),
        EditorView.contentAttributes.of({ 'aria-label': 'Source of the table', tabindex: '0' }),
        EditorView.updateListener.of((update) => update.docChanged && changed(update.state.doc.toString())),
      ],
    });
    view.current = editor;
    return () => editor.destroy();
  }, [editable]);

  useEffect(() => {
    const doc = view.current?.state.doc;
    if (!doc || doc.toString() === withNewlines(text)) return;
    view.current?.dispatch({ changes: { from: 0, to: doc.length, insert: text } });
  }, [text]);

  useEffect(() => {
    const state = view.current?.state;
    if (!state || !findings) return;
    view.current?.dispatch(
      setDiagnostics(
        state,
        findings.map((finding) => diagnosticOf(finding, state.doc)),
      ),
    );
  }, [findings]);

  useImperativeHandle(ref, () => ({
    goTo(finding) {
      if (!view.current) return;
      const anchor = diagnosticOf(finding, view.current.state.doc).from;
      view.current.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: 'center' }) });
      view.current.focus();
    },
  }));

  return <div className="editor" ref={frame} />;
}

function helpTooltip({ state }: EditorView, pos: number): Tooltip | null {
  const help = helpAt(SCHEMA, state.doc, pos);
  if (!help) return null;
  const dom = Object.assign(document.createElement('div'), { className: 'key-help', textContent: help.text });
  return { pos: help.from, end: help.to, above: true, create: () => ({ dom }) };
}

/** As the editor holds it. */
function withNewlines(text: string): string {
  return text.replace(/\r\n?/g, '\n');
}

/** It marks the word that the finding points at. */
function diagnosticOf({ line, column, severity, message }: Finding, doc: Text): Diagnostic {
  const row = doc.line(Math.min(Math.max(1, line), doc.lines));
  const from = Math.min(row.from + Math.max(0, column - 1), row.to);
  const word = /^[^\s,:}\]]*/.exec(row.text.slice(from - row.from))?.[0] ?? '';
  return { from, to: from + word.length, severity, message };
}
