import { openBackend } from '../backends/open.js';
import { obstacleToWidening } from '../backends/wasm/widening.js';
import { adapterNames, findAdapter } from '../backends/webgpu/adapter.js';
import { counted } from '../support/wording.js';
import { formatTable, print } from './terminal.js';

async function describeWebGpu(): Promise<{ place: string; advice: string[] }> {
  const found = await findAdapter();
  if ('reason' in found) return { place: `missing: ${found.reason}`, advice: ['', found.remedy] };
  if (!found.software) return { place: found.name, advice: found.warning ? ['', found.warning] : [] };
  return {
    place: `${found.name}, software`,
    advice: ['', 'A software adapter is slower than wasm, so `--backend auto` never takes it.'],
  };
}

export async function backendsCommand(): Promise<void> {
  const notes: string[] = [];
  const wasm = await openBackend({ backend: 'wasm', notify: ({ text }) => notes.push(text) }, []);
  await wasm.close();
  const threads = counted(wasm.info.threads, 'thread');
  const { place, advice } = await describeWebGpu();
  const names = await adapterNames();
  const rows = [
    ['back end', 'precision', 'runs on'],
    ['wasm', 'f32, f64', `${threads}, ${wasm.info.vectorBits}-bit vectors (the default)`],
    ['webgpu', 'f32', place],
    ['reference', 'f64', threads],
  ];
  const adapters = names.length > 0 ? ['', 'For --adapter:', ...names.map((name) => `  ${name}`)] : [];
  const obstacle = obstacleToWidening();
  print(
    ...formatTable(rows, 3),
    ...(obstacle ? [`The vectors have 128 bits, because ${obstacle.reason}.`] : notes).flatMap((line) => ['', line]),
    ...adapters,
    ...advice,
  );
}
