import { BelfryError, type MvcEvent, type ServiceManager } from '../../../index.ts';
import type { AuthConfig, Policy } from './auth-config.ts';
import type { User } from './user-provider.ts';
import { AccessPolicy } from './access-policy.ts';
import { isBeyondToken } from './token-grant.ts';

export const PUBLIC = 'public';
export const GUEST = 'guest';
const USER = 'user';

/** Holds the roles, resources and policies, and decides who may use a resource. */
export class AccessControl {
  readonly hasPolicy: boolean;
  readonly #services: ServiceManager;
  /** Maps each role to all roles whose rights it has, including itself. */
  readonly #rights = new Map<string, ReadonlySet<string>>();
  readonly #resources: Map<string, readonly string[]>;
  readonly #policies = new Map<string, Policy>();

  constructor({ roles, resources, policies }: AuthConfig, services: ServiceManager) {
    this.#services = services;
    this.hasPolicy = services.has(AccessPolicy);
    const parents = new Map([[GUEST, []], [USER, []], ...listsOf(roles)]);
    this.#resources = new Map(listsOf(resources));
    if (this.#resources.has(PUBLIC)) throw invalid(`auth.resources.${PUBLIC} is built in, and cannot be changed.`);
    if (parents.get(GUEST)!.length > 0) throw invalid(`auth.roles.${GUEST} cannot inherit: everybody has that role.`);
    this.#resources.set(PUBLIC, [GUEST]);
    for (const [name, policy] of Object.entries(policies ?? {})) {
      if (policy == null) continue;
      if (this.#resources.has(name))
        throw invalid(`auth.policies.${name} has the name of a resource. Rename one of them.`);
      this.#policies.set(name, policy as Policy);
    }

    for (const [section, lists] of [
      ['roles', parents],
      ['resources', this.#resources],
    ] as const) {
      for (const [key, list] of lists) {
        const unknown = list.find((role) => !parents.has(role));
        if (unknown === undefined) continue;
        throw new BelfryError('BELFRY_UNKNOWN_ROLE', `auth.${section}.${key} names "${unknown}", which is no role.`, {
          spelling: { given: unknown, known: parents.keys() },
          hint: 'A new role belongs in auth.roles.',
        });
      }
    }
    for (const role of parents.keys()) this.#rights.set(role, new Set([GUEST, ...withAncestors(role, parents, [])]));
  }

  /**
   * Returns the roles that may use a resource. Throws for an unknown resource; `namedBy` says where the name came from.
   */
  rolesFor(resource: unknown, namedBy: string = 'isAllowed()'): readonly string[] {
    const roles = this.#resources.get(resource as string);
    if (roles !== undefined) return roles;
    const name = typeof resource === 'string' ? `"${resource}"` : `a value of the type ${typeof resource}`;
    throw new BelfryError('BELFRY_UNKNOWN_RESOURCE', `${namedBy} names ${name}, which is no resource.`, {
      spelling: { given: resource, known: this.#resources.keys() },
      hint: this.#policies.has(resource as string)
        ? 'It is a policy, which needs a record. Call identity.authorize(name, record) in the action.'
        : 'A new resource belongs in auth.resources.',
    });
  }

  /** Whether `auth.policies` has an entry. */
  get hasRecordPolicies(): boolean {
    return this.#policies.size > 0;
  }

  /** Returns the policy with this name, or `undefined` if it is the name of a resource. Throws for any other name. */
  policyFor(name: string, namedBy: string, record?: unknown): Policy | undefined {
    const policy = this.#policies.get(name);
    if (policy !== undefined) return policy;
    if (!this.#resources.has(name)) {
      const given = typeof name === 'string' ? `"${name}"` : `a value of the type ${typeof name}`;
      throw new BelfryError('BELFRY_UNKNOWN_RESOURCE', `${namedBy} names ${given}, which is no resource or policy.`, {
        spelling: { given: name, known: [...this.#policies.keys(), ...this.#resources.keys()] },
        hint: 'Add it to auth.policies or auth.resources.',
      });
    }
    if (typeof record !== 'object') return undefined;
    throw new BelfryError(
      'BELFRY_INVALID_ARGUMENT',
      `${namedBy} got a record for the resource "${name}", which would ignore it.`,
      {
        hint: 'Name a policy, or leave the record out.',
      },
    );
  }

  /** Whether everybody may use the resource, so that the user does not have to be loaded. */
  isOpen(resource: string): boolean {
    return resource === PUBLIC || (this.rolesFor(resource).includes(GUEST) && !this.hasPolicy);
  }

  async allows(user: User | undefined, resource: string, event: MvcEvent): Promise<boolean> {
    if (this.isOpen(resource)) return true;
    if (isBeyondToken(event.request, resource)) return false;
    const held = user === undefined ? [GUEST] : [USER, ...user.roles];
    const allowedByRoles = this.rolesFor(resource).some((role) => held.some((own) => this.#rights.get(own)?.has(role)));
    if (!this.hasPolicy) return allowedByRoles;
    const answer: unknown = await this.#services.get(AccessPolicy).allows({ user, resource, allowedByRoles, event });
    return answer === true;
  }
}

function listsOf(section: AuthConfig['roles']): [string, readonly string[]][] {
  return Object.entries(section ?? {}).map(([name, roles]) => [name, [roles ?? []].flat()]);
}

function withAncestors(
  role: string,
  parents: ReadonlyMap<string, readonly string[]>,
  descendants: readonly string[],
): string[] {
  const chain = [...descendants, role];
  if (descendants.includes(role))
    throw invalid(
      `auth.roles inherit from each other in a circle: ${chain.slice(descendants.indexOf(role)).join(' -> ')}.`,
    );
  return [role, ...parents.get(role)!.flatMap((parent) => withAncestors(parent, parents, chain))];
}

function invalid(problem: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_CONFIG', problem);
}
