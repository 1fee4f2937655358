export { isBelfryCode, unbundled } from './belfry-code.ts';
export { BelfryError, describeValue, invalidArgument, messageOf } from './belfry-error.ts';
export { didYouMean, editDistance, nearest, likelyTypo } from './spelling.ts';
