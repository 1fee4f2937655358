// As the NestJS manual advises: the Fastify adapter with its plugins, TypeORM, Handlebars and a guard.
import 'reflect-metadata';
import cookie from '@fastify/cookie';
import csrf from '@fastify/csrf-protection';
import helmet from '@fastify/helmet';
import session from '@fastify/session';
import { type CanActivate, Controller, type ExecutionContext, Get, Injectable, Module } from '@nestjs/common';
import { Param, ParseIntPipe, Render, Req, Res, UseGuards } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import { RedisStore } from 'connect-redis';
import type { FastifyReply, FastifyRequest } from 'fastify';
import handlebars from 'handlebars';
import { createClient } from 'redis';
import { Column, Entity, PrimaryColumn, Repository } from 'typeorm';
import { DAY_MS, PAGE_SIZE, POSTGRES_URL, REDIS_URL, SECRET, viewsOf } from './page-data.ts';
import { LOOPBACK, reportTo } from './report.ts';

declare module 'fastify' {
  interface Session {
    userId?: number;
  }
}

type PageRequest = FastifyRequest & { user?: User | null };

@Entity('users')
class User {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
  @Column() role!: string;
}

@Entity('products')
class Product {
  @PrimaryColumn() id!: number;
  @Column() name!: string;
  @Column() price!: number;
}

@Injectable()
class CustomerGuard implements CanActivate {
  constructor(@InjectRepository(User) private readonly users: Repository<User>) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const request = context.switchToHttp().getRequest<PageRequest>();
    const { userId } = request.session;
    if (userId !== undefined) request.user = await this.users.findOneBy({ id: userId });
    return request.user?.role === 'customer';
  }
}

@Controller()
class ProductController {
  constructor(@InjectRepository(Product) private readonly products: Repository<Product>) {}

  @Get('products')
  @UseGuards(CustomerGuard)
  @Render('list.hbs')
  async index(@Req() request: PageRequest, @Res({ passthrough: true }) reply: FastifyReply) {
    const products = await this.products.find({ order: { id: 'ASC' }, take: PAGE_SIZE });
    return { products, user: request.user, token: reply.generateCsrf() };
  }

  @Get('login/:id')
  login(@Req() request: PageRequest, @Param('id', ParseIntPipe) id: number): string {
    request.session.userId = id;
    return 'ok';
  }
}

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: 'postgres', url: POSTGRES_URL, entities: [User, Product], poolSize: 10 }),
    TypeOrmModule.forFeature([User, Product]),
  ],
  controllers: [ProductController],
})
class AppModule {}

const app = await NestFactory.create<NestFastifyApplication>(AppModule, new FastifyAdapter(), { logger: ['error'] });
await app.register(cookie, { secret: SECRET });
await app.register(session, {
  secret: SECRET,
  store: new RedisStore({ client: await createClient({ url: REDIS_URL }).connect() }),
  cookie: { secure: false, maxAge: DAY_MS },
  // A request that only reads the session does not write it again.
  rolling: false,
  saveUninitialized: false,
});
await app.register(helmet);
await app.register(csrf, { cookieOpts: { path: '/', httpOnly: true, sameSite: 'lax', signed: true } });
app.setViewEngine({ engine: { handlebars }, templates: viewsOf('nest'), layout: 'layout.hbs', production: true });
await app.listen(LOOPBACK.port, LOOPBACK.host);
reportTo(await app.getUrl());
