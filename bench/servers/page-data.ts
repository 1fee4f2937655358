// What the servers of the logged-in page share. `stores.js` fills the tables.
import { join } from 'node:path';

export interface UserRow {
  id: number;
  name: string;
  role: string;
}

export interface ProductRow {
  id: number;
  name: string;
  price: number;
}

export const PAGE_SIZE = 20;
export const DAY_MS = 86_400_000;
export const SECRET = process.env.SESSION_SECRET!;
export const SQLITE_FILE = process.env.BENCH_SQLITE!;
export const POSTGRES_URL = process.env.BENCH_POSTGRES!;
export const REDIS_URL = process.env.BENCH_REDIS!;
export const PUBLIC_DIR = join(import.meta.dirname, '../../public');

export function viewsOf(server: string): string {
  return join(import.meta.dirname, '../servers/views', server);
}
