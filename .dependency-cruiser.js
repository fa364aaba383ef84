// Holds the layers. A folder may import only those that stand before it in its list. Each package's README says what they are for.
const LAYERS = {
  'controller/src':
    'lib store time calendar console-line table gateway engine contract forecast documents access views planning verify import tasks ' +
    'leader verbs deliveries handlers http settings doctor main cli',
};

const layerRules = Object.entries(LAYERS).flatMap(([root, list]) => {
  const folders = list.split(' ');
  return [
    ...folders.map((folder, index) => ({
      name: 'layers',
      severity: 'error',
      from: { path: `^${root}/${folder}/` },
      to: { path: `^${root}/[^/]+/`, pathNot: `^${root}/(${folders.slice(0, index + 1).join('|')})/` },
    })),
    {
      name: 'folder-without-a-layer',
      severity: 'error',
      from: {},
      to: { path: `^${root}/[^/]+/`, pathNot: `^${root}/(${folders.join('|')})/` },
    },
  ];
});

export default {
  forbidden: layerRules,
  options: { tsPreCompilationDeps: true, includeOnly: '^(protocol|shared|agent|controller)/(web/)?src/' },
};
