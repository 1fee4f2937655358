// The schemas and the work of the validated endpoint.
import { z } from 'zod';

export const NewArticle = z.object({
  title: z.string().min(1).max(200),
  text: z.string().max(10_000),
  tags: z.array(z.string().max(30)).max(10),
  published: z.boolean(),
});
export const Article = NewArticle.extend({ id: z.int() });

export class Articles {
  /** The response schema must remove `editorNote`. */
  async add(data: z.infer<typeof NewArticle>): Promise<z.infer<typeof Article> & { editorNote: string }> {
    const { title, text, tags, published } = data;
    return { id: 42, title, text, tags, published, editorNote: 'Not for readers' };
  }
}
