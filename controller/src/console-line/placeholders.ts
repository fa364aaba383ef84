// `&arg` and `&text`: where a rule's action takes the text of its event.
export interface EventText {
  arg: string;
  text: string;
}

const PLACEHOLDER = /&(arg|text)\b/g;

export function hasPlaceholder(template: string): boolean {
  return template.search(PLACEHOLDER) >= 0;
}

/** In one pass, so that an `&text` inside the argument stays as it is. */
export function fillIn(template: string, { arg, text }: EventText): string {
  return template.replace(PLACEHOLDER, (_, word) => (word === 'arg' ? arg : text));
}
