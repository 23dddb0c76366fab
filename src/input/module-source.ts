import type { ModuleSource } from '../model/modules.js';
import type { InputFiles } from './files.js';

export async function moduleSource(
  { module, options }: { module: string; options: ModuleSource['options'] },
  key: string,
  files: InputFiles,
): Promise<ModuleSource> {
  return { url: `${await files.moduleUrl(module, key)}?sha256=${await files.sha256(module, key)}`, options };
}
