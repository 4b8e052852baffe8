/** One change to a router's services. Each leads to the next, so the list lives only as long as a request holds it. */
export interface Change<Service = unknown> {
  readonly version: number;
  readonly removed: { readonly service: Service; readonly addedAt: number } | undefined;
  next: Change<Service> | undefined;
}

/** The services that were there after a change, and have been removed since. */
export function* removedSince<Service>({ version, next }: Change<Service>): Generator<Service> {
  for (let change = next; change !== undefined; change = change.next) {
    if (change.removed !== undefined && change.removed.addedAt <= version) yield change.removed.service;
  }
}
