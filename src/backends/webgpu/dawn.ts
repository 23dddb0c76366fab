import { existsSync } from 'node:fs';
import { packageFile } from '../../support/package-file.js';

/** Why WebGPU cannot be used, in the words of an InputError. */
export interface Obstacle {
  reason: string;
  remedy: string;
}

export interface Dawn {
  create(options: string[]): GPU;
}

const OR_WASM = 'or use `--backend wasm`.';

/** Installing again mends only the last of these. */
function loadFailure(message: string, { platform, arch }: NodeJS.Process): [cause: string, remedy: string] {
  const [, library, version] = /version [`'](GLIBC|GLIBCXX|CXXABI)_([\d.]+)' not found/.exec(message) ?? [];
  if (library === 'GLIBC') {
    return [
      `it needs glibc ${version}, and this system's is older`,
      'Run rasgp in a container of Ubuntu 22.04, Debian 12 or later, as with `apptainer exec --nv`,',
    ];
  }
  if (library || message.includes('libstdc++')) {
    return [
      "it needs the C++ library of GCC 12 or later, and this system's is older or absent",
      'Put a newer libstdc++.so.6 on LD_LIBRARY_PATH, as `module load gcc` or conda does,',
    ];
  }
  if (/ld-linux|Error relocating/.test(message)) {
    return ['it needs glibc, which systems such as Alpine lack', 'Run rasgp on Ubuntu 22.04, Debian 12 or later,'];
  }
  if (/built for macOS|Symbol not found/.test(message)) return ['it is built for macOS 26', 'Update macOS,'];
  if (/specified (module|procedure) could not be found/.test(message)) {
    return ['a library that it needs is missing', "Install Microsoft's latest Visual C++ Redistributable,"];
  }
  const hasBuild = ['linux', 'darwin', 'win32'].includes(platform) && ['x64', 'arm64'].includes(arch);
  if (!hasBuild) return [`it has no build for ${platform} on ${arch}`, 'Use Linux, macOS or Windows on x64 or arm64,'];
  return [message.split('\n')[0], 'Install it again with `npm install webgpu`,'];
}

/** The optional package `webgpu`. */
export async function loadDawn(): Promise<Dawn | (Obstacle & { isInstalled: boolean })> {
  try {
    // The cast lets this file compile where the package is absent.
    const { create } = await import('webgpu' as string);
    return { create };
  } catch (error) {
    const { code, message } = error as { code?: string; message: string };
    if (code === 'ERR_MODULE_NOT_FOUND') {
      const reason = 'the optional package `webgpu` is not installed';
      const remedy = existsSync(packageFile('../py.typed'))
        ? "Python's wheel leaves it out. Install rasgp with npm and set RASGP_ENGINE to its bin/rasgp.cjs,"
        : 'Install it with `npm install webgpu`,';
      return { reason, remedy: `${remedy} ${OR_WASM}`, isInstalled: false };
    }
    const [cause, remedy] = loadFailure(message, process);
    const reason = `the package \`webgpu\` does not load on this machine (${cause})`;
    return { reason, remedy: `${remedy} ${OR_WASM}`, isInstalled: true };
  }
}
