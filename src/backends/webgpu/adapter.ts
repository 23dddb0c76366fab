import { listed, quote } from '../../support/wording.js';
import { allocatedAdapter, slurmAllocation } from './allocation.js';
import { type Dawn, loadDawn, type Obstacle } from './dawn.js';

/** Mesa's software drivers do not call themselves fallback adapters, so the name is checked too. */
const SOFTWARE_NAMES = /swiftshader|llvmpipe|lavapipe|softpipe|basic.render|\bwarp\b/i;

/** The platform's own interface, then OpenGL ES, whose compatibility level has all that the kernels need. */
const ROUTES = [
  { options: [], featureLevel: 'core' },
  { options: ['backend=opengles'], featureLevel: 'compatibility' },
];
type Route = (typeof ROUTES)[number];

/** The kernels fill their workgroup memory themselves, and SwiftShader takes ten times as long to compile its clearing. */
const NO_CLEARING = 'enable-dawn-features=disable_workgroup_init';

export interface FoundAdapter {
  adapter: GPUAdapter;
  /** Dawn crashes if this is collected while its adapter is in use. */
  instance: GPU;
  name: string;
  software: boolean;
  /** A warning, if it may not be the GPU that was meant. */
  warning?: string;
}

/** An adapter by the name that its driver gives it. */
interface Listed {
  name: string;
  route: Route;
}

/** Gives the first adapter whose name holds `part`. If there are only others, Dawn throws. */
async function request(dawn: Dawn, { options, featureLevel }: Route, part?: string): Promise<FoundAdapter | null> {
  const instance = dawn.create([...options, NO_CLEARING, ...(part ? [`adapter=${part}`] : [])]);
  const adapter = await instance.requestAdapter({ featureLevel, powerPreference: 'high-performance' });
  if (!adapter) return null;
  const { vendor, architecture, device, description, isFallbackAdapter } = adapter.info;
  // Dawn turns the spaces and brackets of a device's name into hyphens.
  const model = (device || vendor).replace(/-$/, '') || 'an unnamed adapter';
  const name = description ? `${model} (${description})` : model;
  const software = Boolean(isFallbackAdapter) || SOFTWARE_NAMES.test(`${architecture} ${name}`);
  return { adapter, instance, name, software };
}

function isHardware({ name }: Listed): boolean {
  return !SOFTWARE_NAMES.test(name);
}

/** The fastest first. Dawn has no list but the one in its complaint about an unknown name. */
async function listAdapters(dawn: Dawn, isEnough: (one: Listed) => boolean = isHardware): Promise<Listed[]> {
  const all: Listed[] = [];
  for (const route of ROUTES) {
    const complaint = await request(dawn, route, '\t').then(() => '', String);
    all.push(
      ...Array.from(complaint.matchAll(/^ \* backend: '\w+', name: '(.*)'$/gm), ([, name]) => ({ name, route })),
    );
    if (all.some(isEnough)) break;
  }
  return all;
}

/** The names from which `--adapter` chooses. */
export async function adapterNames(): Promise<string[]> {
  const dawn = await loadDawn();
  return 'reason' in dawn ? [] : (await listAdapters(dawn, () => true)).map(({ name }) => name);
}

const NO_ADAPTER: Obstacle = {
  reason: 'no WebGPU adapter was found',
  remedy:
    'Install a Vulkan, Metal or Direct3D 12 driver for your GPU, or use `--backend wasm`. ' +
    'docs/backends.md shows how to try a software adapter.',
};

async function preferredAdapter(dawn: Dawn): Promise<FoundAdapter | Obstacle> {
  for (const route of ROUTES) {
    const found = await request(dawn, route);
    if (found) return found;
  }
  return NO_ADAPTER;
}

/** Case and punctuation do not count, so that the name in a summary finds its adapter too. */
function isCalled({ name }: Listed, part: string): boolean {
  const plain = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, '');
  return plain(part) !== '' && plain(name).includes(plain(part));
}

/** The adapter whose name holds `wanted`, or else the one of a Slurm job, or else the one that the system prefers. */
export async function findAdapter(wanted?: string): Promise<FoundAdapter | Obstacle> {
  const dawn = await loadDawn();
  if ('reason' in dawn) return dawn;
  const allocation = slurmAllocation();
  if (wanted === undefined && !allocation) return preferredAdapter(dawn);

  const fits = (one: Listed): boolean => (wanted === undefined ? isHardware(one) : isCalled(one, wanted));
  const all = await listAdapters(dawn, fits);
  if (all.length === 0) return NO_ADAPTER;
  const fitting = all.filter(fits);
  let chosen = fitting.find(({ name }) => name === wanted) ?? fitting.at(0);
  if (!chosen && wanted !== undefined) {
    const names = [...new Set(all.map(({ name }) => quote(name)))];
    return {
      reason: `no adapter's name holds ${quote(wanted)}`,
      remedy: `Give --adapter a part of ${listed(names, 'or')}.`,
    };
  }
  if (!chosen || (allocation && !isHardware(chosen))) {
    return {
      reason: `this Slurm job holds a GPU, but the adapter ${(chosen ?? all[0]).name} is software, and would leave it idle`,
      remedy: "Have the GPU's Vulkan driver installed on the node, or use `--backend wasm` in a job without a GPU.",
    };
  }
  let warning: string | undefined;
  if (allocation) {
    const hardware = all.filter(isHardware).map(({ name }) => name);
    const allocated = await allocatedAdapter(allocation, hardware, wanted && chosen.name);
    [chosen, warning] = [all.find(({ name }) => name === allocated.name)!, allocated.warning];
  }
  const { name, route } = chosen;
  const taken = all.find((one) => one.route === route && one.name.includes(name))!.name;
  if (taken !== name) warning = `WebGPU cannot tell ${name} from ${taken}, whose name holds its own, and takes that.`;
  const found = await request(dawn, route, name);
  return found ? { ...found, warning } : NO_ADAPTER;
}
