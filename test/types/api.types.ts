import { AbstractActionController, AbstractRestfulController, HttpResponse } from 'belfry';
import { endpoint } from 'belfry/api';
import { z } from 'zod';

const User = z.object({ id: z.number(), joined: z.date().transform(String) });
const row = { id: 1, joined: new Date(), passwordHash: '' };

export class UserController extends AbstractRestfulController {
  @endpoint({ response: User })
  override async get(id: string) {
    return id === '' ? new HttpResponse() : row;
  }

  @endpoint({ response: z.array(User), paged: true })
  override getList() {
    return { items: [row], page: 1, pageCount: 1, total: 1 };
  }

  // @ts-expect-error -- a field has the wrong type
  @endpoint({ response: User })
  override async create() {
    return { ...row, id: '1' };
  }

  // @ts-expect-error -- it returns nothing
  @endpoint({ response: User })
  override update(): void {}

  // @ts-expect-error -- a paged endpoint returns a page
  @endpoint({ response: z.array(User), paged: { links: ['next'] } })
  override patch() {
    return [row];
  }

  // @ts-expect-error -- a misspelt option
  @endpoint({ summary: 'Delete', respones: User })
  override delete(): void {}
}

class PlainController extends AbstractActionController {
  showAction() {
    return row;
  }
}
endpoint(PlainController, 'showAction', { response: User });
// @ts-expect-error -- no such method
endpoint(PlainController, 'shwAction', { response: User });
// @ts-expect-error -- a wrong result
endpoint(PlainController, 'showAction', { response: z.array(User) });
