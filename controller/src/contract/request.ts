import { ROUTES } from '../../generated/routes.ts';
import type { OperationName } from './operations/index.ts';
import { API_ROOT, type Route } from './routes.ts';

export interface HttpRequest {
  method: Route['method'];
  /** With its query. */
  path: string;
  body?: string;
}

/** Divides an operation's input among the path, the query and the body. */
export function requestFor(name: OperationName, input: object): HttpRequest {
  const { method, path: pattern } = ROUTES[name];
  const rest = new Map<string, unknown>(Object.entries(input).filter(([, value]) => value !== undefined));
  const path = pattern.replace(/:(\w+)/g, (_, key: string) => {
    const value = encodeURIComponent(String(rest.get(key)));
    rest.delete(key);
    return value;
  });
  if (method === 'POST' || method === 'PUT') {
    return { method, path: API_ROOT + path, body: JSON.stringify(Object.fromEntries(rest)) };
  }
  const query = new URLSearchParams([...rest].map(([key, value]): [string, string] => [key, String(value)])).toString();
  return { method, path: API_ROOT + path + (query && `?${query}`) };
}
