import { vi } from 'vitest';
import { buildProgram } from '../../src/cli/program.js';
import { InputError, RunError } from '../../src/support/errors.js';

/**
 * Runs a command in this process, one at a time, for tests of which the process is not the point. It answers as
 * `rasgp` of support.ts does, with an error's message at the end of `stderr`.
 */
export async function rasgpHere(cwd, args, { env = {} } = {}) {
  const outcome = { status: 0, stdout: '', stderr: '' };
  const home = process.cwd();
  const spies = ['stdout', 'stderr'].map((name) =>
    vi.spyOn(process[name], 'write').mockImplementation((text) => Boolean((outcome[name] += text))),
  );
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  process.chdir(cwd);
  try {
    await buildProgram().parseAsync(typeof args === 'string' ? args.split(' ') : args, { from: 'user' });
    return outcome;
  } catch (error) {
    if (!(error instanceof InputError || error instanceof RunError)) throw error;
    return { ...outcome, status: error instanceof InputError ? 2 : 1, stderr: outcome.stderr + error.message };
  } finally {
    process.chdir(home);
    vi.unstubAllEnvs();
    for (const spy of spies) spy.mockRestore();
  }
}
