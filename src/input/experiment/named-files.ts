import type { Experiment } from './schema.js';

interface NamedFile {
  path: string;
  /** Where the experiment gives the path. */
  key: string;
  /** The mapping that names the file. */
  holder: { sha256?: string };
}

/** The graphs, data, rules and modules that an experiment names outside its sweep. */
export function namedFiles({ graph, problem, algorithms }: Experiment): NamedFile[] {
  const graphs = graph.kind === 'sequence' ? graph.graphs : [];
  const holders = [
    { key: 'graph', holder: graph },
    ...graphs.map((holder, index) => ({ key: `graph.graphs.${index}`, holder })),
    { key: 'problem', holder: problem },
    { key: 'problem.data', holder: 'data' in problem ? problem.data : undefined },
    ...algorithms.map((holder, index) => ({ key: `algorithms.${index}`, holder })),
  ];
  const test = 'data' in problem ? problem.data?.test : undefined;
  const named = holders.flatMap(({ key, holder }): NamedFile[] => {
    if ((holder?.kind === 'file' || holder?.kind === 'quadratic') && holder.file)
      return [{ path: holder.file, key: `${key}.file`, holder }];
    if (holder?.kind === 'rule') return [{ path: holder.rule, key: `${key}.rule`, holder }];
    return holder?.kind === 'module' ? [{ path: holder.module, key: `${key}.module`, holder }] : [];
  });
  return typeof test === 'object' ? [...named, { path: test.file, key: 'problem.data.test', holder: test }] : named;
}
