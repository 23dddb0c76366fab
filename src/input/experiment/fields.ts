// The shapes that several sections of an experiment share.
import * as z from 'zod';
import { LIMITS } from '../../support/limits.js';
import { byKind } from './kinds.js';

export const count = (most: number, least = 1): z.ZodInt => z.int().min(least).max(most);
export const probability = z.number().min(0).max(1);
export const positive = z.number().positive();
export const decay = z.number().min(0);

export const sha256 = z.string().optional();
export const inputFile = { file: z.string().min(1), sha256, encoding: z.string().optional() };
export const userModule = { module: z.string().min(1), sha256, options: z.record(z.string(), z.json()).default({}) };

const noises = [
  z.strictObject({ kind: z.literal('none') }),
  z.strictObject({ kind: z.literal('uniform'), width: z.number().min(0).default(4) }),
  z.strictObject({ kind: z.literal('gaussian'), sd: z.number().min(0).default(1) }),
  z.strictObject({ kind: z.literal('minibatch'), size: count(LIMITS.minibatch).default(10) }),
  z.strictObject({ kind: z.literal('saga') }),
] as const;
export const noise = byKind({ fallback: 'uniform', implying: [] }, z.discriminatedUnion('kind', noises));
