export { isBelfryCode, unbundled, unbundledStack } from './belfry-code.ts';
export { BelfryError, describeValue, invalidArgument, messageOf } from './belfry-error.ts';
export { didYouMean, editDistance, nearest, likelyTypo } from './spelling.ts';
