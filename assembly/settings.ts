/* eslint-disable prefer-const -- the host assigns these */
// What the host sets before `layOut`. Chances are in units of 1/65,536.

export const RASGP = 0;
/** Its round is generated. */
export const RULE = 1;
export const RAPS = 2;
export const PERTURBED_RAPS = 3;
export const CENTRALIZED = 4;

export const CATCH_UP = 0;
export const SKIP = 1;
export const EVERY_ROUND = 2;

export const SVM = 0;
export const LOGISTIC = 1;
export const LEAST_SQUARES = 2;
export const AVERAGE = 3;
/** Its slopes come from generated code. */
export const WRITTEN = 4;

export const ONE_AGENT = 1;
export const ONE_LINK = 2;
export const MATCHING = 3;

export const NONE = 0;
export const UNIFORM = 1;
export const GAUSSIAN = 2;
export const MINIBATCH = 3;
export const SAGA = 4;

export let seedLow: u32 = 0;
export let seedHigh: u32 = 0;
export let firstIteration: u32 = 0;
export let measuresDistances: bool = false;
export let measuresAgents: bool = false;
export let countsCosts: bool = false;
/** Whether the origin is z*. */
export let centred: bool = false;
/**
 * Whether a lane holds a component, and not a trial. One trial then runs at a time, and a number, a mask or a random
 * word is the same in every lane.
 */
export let wide: bool = false;
/** The vectors that hold one agent's components. */
export let width: u32 = 0;

export let algorithm: i32 = 0;
export let sleepPolicy: i32 = 0;
export let stepSize: f64 = 0;
export let stepDecay: f64 = 0;
export let period: u32 = 0;
/** Whether a rule may wake and send nothing, so that the network cannot count its messages. */
export let countsSenders: bool = false;
/** Whether a rule takes other than one sample a round. */
export let samplesFreely: bool = false;
/** Whether a rule sends to each neighbour apart. */
export let sendsPerLink: bool = false;
/** Whether a rule has a channel that keeps PULL, and the one weight of all links if the graph is complete, or else 0. */
export let mixesAtOnce: bool = false;
export let commonWeight: f64 = 0;
/** Whether a rule's recovered mass may go the way of links/mass.ts, for which the network is drawn ahead. */
export let routesMass: bool = false;
/** As in `WeightTable` of src/model/graph/weights.ts. The period is 0 unless a rule needs each round's weights. */
export let weightPeriod: u32 = 0;
export let weightEnds: u32 = 0;

/** 1 for the centralized algorithm, whose one iterate meets the data of `dataHolders` agents. */
export let agents: u32 = 0;
export let links: u32 = 0;
/** An agent's out-links are drawn in pairs, the last of which may be half empty. */
export let pairs: u32 = 0;
/** 0 for a fixed graph. */
export let schedulePeriod: u32 = 0;

export let sleeps: bool = false;
export let maxWakeGap: i32 = 0;
export let hasPresence: bool = false;
export let presenceChance: i32 = 0;
export let hasBursts: bool = false;
export let burstStartChance: i32 = 0;
export let burstEnterChance: i32 = 0;
export let burstLeaveChance: i32 = 0;
export let burstLossChance: i32 = 0;
export let hasLosses: bool = false;
export let maxLosses: i32 = 0;
export let maxDelay: u32 = 0;
export let symmetric: bool = false;
/** 0 without one. */
export let gossip: i32 = 0;

export let objective: i32 = 0;
export let dimension: u32 = 0;
export let dataHolders: u32 = 0;
export let lossWeight: f64 = 0;
/** Each agent's share. */
export let ridge: f64 = 0;
/** Whether generated code starts each gradient with the regularizer's, while it has the point in registers. */
export let ruleAddsRidge: bool = false;
/**
 * Where generated functions lie in the table. Each takes the addresses between which it is to work. They replace the
 * loss's arguments by its slopes or its values, and add the regularizer's gradient where that is no plain ridge.
 */
export let slopeMap: u32 = 0;
export let valueMap: u32 = 0;
export let regularizerMap: u32 = 0;
/** Whether that last one is to leave the intercept out. */
export let freesIntercept: bool = false;
export let rowCount: u32 = 0;
/** Whether rows are stored as lists of entries. */
export let sparse: bool = false;
/** Whether all their values are 1. */
export let binary: bool = false;
/** Whether, in the wide layout, dense rows lie side by side in the lanes. */
export let rowsInLanes: bool = false;
export let screened: bool = false;
export let dataBytes: f64 = 0;

export let noise: i32 = 0;
/** The width of uniform noise, or the deviation of Gaussian noise. */
export let noiseSize: f64 = 0;
/** How many words one agent's sample takes: for a minibatch, one a row. */
export let sampleWords: u32 = 0;
