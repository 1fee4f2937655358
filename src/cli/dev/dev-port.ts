import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { type Address, listenFailure } from '../run/address.ts';

/**
 * The port of `belfry dev`. It stays open during restarts. It reads no request: it passes each connection on, so that
 * the application sees the client's own address and bytes. While there is no receiver, connections wait.
 */
export class DevPort {
  readonly #waiting = new Set<Socket>();
  #servers: Server[] = [];
  #receiver: ((socket: Socket) => void) | undefined;
  #requested: Address | undefined;
  #address: Address | undefined;

  /** The address that is open. Its port is never 0. */
  get address(): Address | undefined {
    return this.#address;
  }

  /** Listens on the address, unless it already does. If that fails, the previous address stays open. */
  async open(address: Address): Promise<void> {
    const [requested, previous] = [this.#requested, this.#address];
    if (address.host === previous?.host && [requested!.port, previous.port].includes(address.port)) return;
    // Two hosts, such as 127.0.0.1 and 0.0.0.0, may not be able to share a port.
    const isSamePort = address.port === previous?.port;
    if (isSamePort) this.#stopListening();
    try {
      await this.#listen(address);
    } catch (error) {
      if (isSamePort) await this.#listen(previous);
      throw listenFailure(error, address);
    }
    this.#requested = address;
  }

  /** Passes the waiting and all later connections to `receiver`. Each socket is paused. */
  passTo(receiver: (socket: Socket) => void): void {
    this.#receiver = receiver;
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    for (const socket of waiting) this.accept(socket);
  }

  /** Makes new connections wait. */
  hold(): void {
    this.#receiver = undefined;
  }

  accept(socket: Socket): void {
    if (socket.destroyed) return;
    if (this.#receiver) this.#receiver(socket);
    else this.#waiting.add(socket);
  }

  close(): void {
    this.#stopListening();
    this.passTo((socket) => socket.destroy());
  }

  async #listen({ host, port }: Address): Promise<void> {
    const first = await this.#createServer(host, port);
    const bound = first.address() as AddressInfo;
    // As with `belfry start`, `localhost` means each of its addresses that this machine has.
    const addresses = host === 'localhost' ? await lookup(host, { all: true }) : [];
    const others = await Promise.allSettled(
      addresses
        .filter(({ address }) => address !== bound.address)
        .map((each) => this.#createServer(each.address, bound.port)),
    );
    this.#stopListening();
    this.#servers = [first, ...others.flatMap((each) => (each.status === 'fulfilled' ? [each.value] : []))];
    this.#address = { host, port: bound.port };
  }

  async #createServer(host: string, port: number): Promise<Server> {
    const server = createServer({ pauseOnConnect: true, allowHalfOpen: true, noDelay: true }, (socket) =>
      this.accept(socket.on('error', () => socket.destroy())),
    );
    await once(server.listen({ host, port }), 'listening');
    return server;
  }

  #stopListening(): void {
    for (const server of this.#servers.splice(0)) server.close();
  }
}
