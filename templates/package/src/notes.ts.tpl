import { injectable } from 'belfry';
import { Database } from 'belfry/db';
import type { Generated } from 'kysely';

declare module 'belfry/db' {
  interface Tables {
    {{table}}: { id: Generated<number>; text: string };
  }
}

@injectable()
export class Notes {
  constructor(private readonly db: Database) {}

  async add(text: string): Promise<void> {
    await this.db.insertInto('{{table}}').values({ text }).execute();
  }

  latest(): Promise<{ id: number; text: string }[]> {
    return this.db.selectFrom('{{table}}').selectAll().orderBy('id', 'desc').limit(20).execute();
  }
}
