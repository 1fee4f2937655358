export { BelfryError, describeValue, invalidArgument, messageOf } from './belfry-error.ts';
export { didYouMean, nearest, likelyTypo } from './spelling.ts';
