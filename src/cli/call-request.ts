import * as z from 'zod';
import { InputError } from '../support/errors.js';
import { LIMITS } from '../support/limits.js';
import { listed, quote } from '../support/wording.js';

const path = z.string({ error: 'Give a path.' }).min(1);
const mapping = z.record(z.string(), z.unknown());
const flag = z.boolean({ error: 'Give true or false.' }).optional();

function choice<const Names extends string[]>(...names: Names): z.ZodOptional<z.ZodType<Names[number]>> {
  return z.enum(names, { error: `Choose ${listed(names, 'or')}.` }).optional();
}

const requestSchema = z.discriminatedUnion('action', [
  z.strictObject({
    action: z.literal('run'),
    experiment: z.union([path, mapping], { error: 'Give a path, or keys with their values.' }),
    set: mapping.default({}),
    files: z.record(z.string(), path).default({}),
    out: path,
    backend: choice('wasm', 'webgpu', 'reference', 'auto'),
    precision: choice('auto', 'f32', 'f64'),
    adapter: z.string().optional(),
    threads: z
      .int({ error: `Give a whole number from 1 to ${LIMITS.threads}.` })
      .min(1)
      .max(LIMITS.threads)
      .optional(),
    audit: flag,
    overwrite: flag,
    report: flag,
  }),
  z.strictObject({ action: z.literal('load'), folder: path }),
  z.strictObject({
    action: z.literal('draw'),
    folder: path,
    figure: z.string({ error: "Give a figure's name." }),
    format: choice('svg', 'png', 'pdf'),
    file: path,
  }),
]);

export type CallRequest = z.output<typeof requestSchema>;

export function parseRequest(text: string): CallRequest {
  let request: unknown;
  try {
    request = JSON.parse(text);
  } catch {
    throw new InputError('request', 'it is not JSON', 'Send one JSON object.');
  }
  const { data, error } = requestSchema.safeParse(request, { reportInput: true });
  if (!error) return data;
  const [{ path, input, message }] = error.issues;
  throw new InputError(path.join('.') || 'request', `it is ${quote(input)}`, message.replace(/\.?$/, '.'));
}
