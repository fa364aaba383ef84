/** Imports a module at its first use only. Even a repeated `import()` can take a turn of the event loop. */
export function onDemand<Module>(load: () => Promise<Module>): () => Promise<Module> {
  let loading: Promise<Module> | undefined;
  return () => (loading ??= load());
}
