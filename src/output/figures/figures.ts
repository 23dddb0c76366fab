import { casesOf } from '../../analysis/cases.js';
import type { Result } from '../../analysis/result.js';
import { InputError } from '../../support/errors.js';
import type { Figure } from './chart.js';
import { convergenceFigures } from './convergence.js';
import { finalErrorFigures } from './final-error.js';
import { layOut } from './layout.js';
import { speedUpFigures, transientFigures } from './network-size.js';
import { type FigureFormat, renderFigure } from './render.js';

/** A result's figures, the most telling first. */
export function figuresOf(result: Result): Figure[] {
  const cases = casesOf(result);
  const metrics = [...new Set(result.curves.map(({ metric }) => metric))];
  return [
    ...speedUpFigures(cases),
    ...metrics.flatMap((metric) => [...convergenceFigures(cases, metric), ...finalErrorFigures(cases, metric)]),
    ...transientFigures(cases, result.summary.transientFits),
  ];
}

/** The names of a result's figures, which are also the stems of their files. */
export function listFigures(result: Result): string[] {
  return figuresOf(result).map(({ name }) => name);
}

/** Draws one of `listFigures(result)`, and returns the content of its file. */
export async function drawFigure(result: Result, name: string, format: FigureFormat = 'svg'): Promise<Uint8Array> {
  const figure = figuresOf(result).find((one) => one.name === name);
  if (!figure)
    throw new InputError(name, 'the result has no such figure', `Choose from ${listFigures(result).join(', ')}.`);
  return renderFigure(layOut(figure.chart()), format);
}
