// The shapes that several sections of an experiment share.
import * as z from 'zod';

export const count = (most: number, least = 1): z.ZodInt => z.int().min(least).max(most);
export const probability = z.number().min(0).max(1);
export const positive = z.number().positive();
export const decay = z.number().min(0);

export const sha256 = z.string().optional();
export const inputFile = { file: z.string().min(1), sha256, encoding: z.string().optional() };
export const userModule = { module: z.string().min(1), sha256, options: z.record(z.string(), z.json()).default({}) };
