/** The files that an experiment names. Paths are as the experiment gives them, and `key` is where it does. */
export interface InputFiles {
  read(path: string, key: string): Promise<Uint8Array>;
  sha256(path: string, key: string): Promise<string>;
  /** A URL from which any thread can import the file. */
  moduleUrl(path: string, key: string): Promise<string>;
  /** Each z* that is known, by a hash of its problem. Planning takes from these, and adds to them. */
  optima?: Map<string, Float64Array>;
}
