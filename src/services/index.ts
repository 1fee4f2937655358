import 'reflect-metadata';

export { inject, injectable } from 'tsyringe';
export { dependenciesOf } from './dependencies.ts';
export { isToken, type Provider, type ServiceManagerConfig, type Token, tokenName, tokenShape } from './provider.ts';
export { type ServiceDefinition, definitionFor } from './service-definition.ts';
export type { Listed, ProviderRegistry, ServiceLists } from './provider-registry.ts';
export { ServiceManager } from './service-manager.ts';
export { ServiceScope } from './service-scope.ts';
