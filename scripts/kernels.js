// Compiles the kernels in the given precisions, at both widths. One process does all, since most of the first
// compilation's time goes to warming up the compiler itself.
import { main } from 'assemblyscript/asc';

for (const precision of process.argv.slice(2)) {
  for (const bits of [128, 256]) {
    const names = [`Real=${precision}`, `VECTOR_BITS=${bits}`, 'abort='].flatMap((name) => ['--use', name]);
    const { error } = await main(['--outFile', `build/wasm/${precision}-${bits}.wasm`, ...names], {
      stderr: process.stderr,
    });
    if (error) throw error;
  }
}
