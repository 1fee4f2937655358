%% if (files.length) {

/** An edit keeps each file, unless it uploads another{{files.some((file) => file.isOptional) ? ' or removes it' : ''}}. */
export const {{pascal}}Changes = {{pascal}}Fields.extend({
%% for (const file of files) {
%% if (file.isOptional) {
  {{file.extraName}}: {{isApi ? 'boolean' : 'z.stringbool()'}}.default(false),
%% } else {
  {{file.name}}: {{pascal}}Fields.shape.{{file.name}}.optional(),
%% }
%% }
});
export type {{pascal}}Changes = z.infer<typeof {{pascal}}Changes>;
%% }

export const {{pascal}}Query = z.object({
%% if (searched.length) {
  q: z.string().optional(),
%% }
  page: z.coerce.number().int().min(1).optional(),
%% if (isApi) {
  size: z.coerce.number().int().min(1).optional(),
%% }
});
export type {{pascal}}Query = z.infer<typeof {{pascal}}Query>;

export interface {{type}} extends {{files.length ? `Omit<${pascal}Fields, ${files.map((file) => `'${file.name}'`).join(' | ')}>` : `${pascal}Fields`}} {
  id: number;
%% if (isOwned) {
  ownerId: number;
%% }
%% for (const file of files) {
  {{file.name}}: string{{file.isOptional ? ' | null' : ''}};
%% }
}

declare module 'belfry/db' {
  interface Tables {
    {{table}}: Omit<{{type}}, 'id'> & { id: Generated<number> };
  }
}
