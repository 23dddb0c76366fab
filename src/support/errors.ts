/**
 * Something the user gave cannot be used. The command line prints the message alone and exits with 2.
 *
 * @example
 * await runExperiment({ trials: -1 }).catch((error) => {
 *   if (!(error instanceof InputError)) throw error;
 *   console.log(error.place, error.reason, error.remedy);
 * });
 */
export class InputError extends Error {
  override readonly name = 'InputError';

  /**
   * @param place a file with its line, an experiment key, or a flag
   * @param reason what is wrong there, without a full stop
   * @param remedy what to do about it, as a sentence
   */
  constructor(
    readonly place: string,
    readonly reason: string,
    readonly remedy: string,
  ) {
    super(`${place}: ${reason}. ${remedy}`);
  }
}

/**
 * The input was good but the machine failed, as with a full disk or a lost GPU. The command line exits with 1.
 *
 * @example
 * await runExperiment({ trials: 100 }, { backend: 'webgpu' }).catch((error) => {
 *   if (!(error instanceof RunError)) throw error;
 *   console.log('Try it again on another machine:', error.message);
 * });
 */
export class RunError extends Error {
  override readonly name = 'RunError';
}

/** Errors lose their class between threads, so those meant for the user travel as data. */
export type PackedError =
  { inputError: [place: string, reason: string, remedy: string] } | { runError: string } | { unforeseen: unknown };

export function packError(error: unknown): PackedError {
  if (error instanceof InputError) return { inputError: [error.place, error.reason, error.remedy] };
  if (error instanceof RunError) return { runError: error.message };
  return { unforeseen: error instanceof Error ? error : String(error) };
}

export function unpackError(packed: PackedError): unknown {
  if ('inputError' in packed) return new InputError(...packed.inputError);
  return 'runError' in packed ? new RunError(packed.runError) : packed.unforeseen;
}
