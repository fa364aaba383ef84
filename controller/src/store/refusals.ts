// What every store says alike. `store` is its description.
import { invalid, Refusal } from '@estafet/shared/errors';
import { Rewound } from './store.ts';

export function newerFormat(store: string, found: number, known: number): Refusal {
  return invalid(
    `${store} was written by a newer Estafet: its format is ${found}, and this release reads up to ${known}. ` +
      'It was left as it is. Upgrade Estafet.',
  );
}

export function beingLed(store: string): Refusal {
  return new Refusal('conflict', `${store} is in use by a controller. Stop every controller on it, then restore.`);
}

export function notEmpty(store: string): Refusal {
  return new Refusal('conflict', `${store} already holds a site. Add --replace to put the backup in its place.`);
}

export function rewound(store: string, position: number): Rewound {
  return new Rewound(`${store} no longer holds the journal that was read up to entry ${position}.`);
}
