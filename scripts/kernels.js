// Compiles the kernels in one precision, at both widths. The second is quick, once the compiler itself has warmed up.
import { main } from 'assemblyscript/asc';

const [precision] = process.argv.slice(2);
for (const bits of [128, 256]) {
  const names = [`Real=${precision}`, `VECTOR_BITS=${bits}`, 'abort='].flatMap((name) => ['--use', name]);
  const { error } = await main(['--outFile', `build/wasm/${precision}-${bits}.wasm`, ...names], {
    stderr: process.stderr,
  });
  if (error) throw error;
}
