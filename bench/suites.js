// What is measured, and which figures are set against each other. A ratio is [subject, peer, figure].
import { devReloads } from './dev-reload.js';
import { liveStreams, scripts, scriptsTogether, startUps, throughput } from './measures.js';
import { REAL_WORK } from './real-work.js';
import { copyShop, timeTypeChecks, writeApplication } from './typecheck.js';

const json = (...server) => ({ server, path: '/products/42', work: 'json' });
const html = (...server) => ({ server, path: '/products', work: 'html' });
const routed = (modules, routes, where) => ({
  server: ['dist/belfry-routes.js', String(modules), String(routes)],
  path: `/r${{ first: 0, last: routes - 1, missing: routes }[where]}/42`,
  ...(where === 'missing' ? { status: 404, work: 'missing' } : { work: 'json' }),
});
const PLACES = ['first', 'last', 'missing'];

export const SUITES = {
  ...REAL_WORK,
  json: {
    measure: throughput,
    subjects: {
      Fastify: json('dist/fastify-json.js'),
      'Fastify, AsyncLocalStorage': json('dist/fastify-json.js', 'storage'),
      Belfry: json('dist/belfry.js'),
      NestJS: json('dist/nest-json.js'),
      'Belfry, request service': json('dist/belfry.js', 'request'),
      'NestJS, request-scoped': json('dist/nest-json.js', 'request'),
      'Belfry, unused add-ons': json('dist/belfry.js', 'addons'),
    },
    ratios: [
      ['Belfry', 'Fastify', 'perCpuSecond'],
      ['Belfry', 'NestJS', 'perCpuSecond'],
      ['NestJS', 'Fastify', 'perCpuSecond'],
      ['Fastify, AsyncLocalStorage', 'Fastify', 'perCpuSecond'],
      ['Belfry, request service', 'Fastify', 'perCpuSecond'],
      ['Belfry, request service', 'NestJS, request-scoped', 'perCpuSecond'],
      ['Belfry, unused add-ons', 'Belfry', 'perCpuSecond'],
      ['Belfry', 'Fastify', 'megabytes'],
    ],
  },
  setups: {
    measure: throughput,
    subjects: {
      'Fastify, one connection': { ...json('dist/fastify-json.js'), connections: 1 },
      'Belfry, one connection': { ...json('dist/belfry.js'), connections: 1 },
      Fastify: json('dist/fastify-json.js'),
      'Fastify, batches': json('dist/fastify-json.js', 'batches'),
      Belfry: json('dist/belfry.js'),
      'Belfry, mounted': json('dist/belfry-mounted.js'),
    },
    ratios: [
      ['Belfry, one connection', 'Fastify, one connection', 'perCpuSecond'],
      ['Fastify, batches', 'Fastify', 'perCpuSecond'],
      ['Belfry', 'Fastify, batches', 'perCpuSecond'],
      ['Belfry, mounted', 'Fastify', 'perCpuSecond'],
    ],
  },
  html: {
    measure: throughput,
    subjects: { 'Fastify, @fastify/view': html('dist/fastify-html.js'), Belfry: html('dist/belfry.js') },
    ratios: [['Belfry', 'Fastify, @fastify/view', 'perCpuSecond']],
  },
  files: {
    measure: throughput,
    subjects: {
      'Fastify, from memory': { server: ['dist/fastify-files.js'], path: '/shop.css', work: 'file' },
      Belfry: { server: ['dist/belfry-files.js'], path: '/shop.css', work: 'file' },
    },
    ratios: [['Belfry', 'Fastify, from memory', 'perCpuSecond']],
  },
  live: {
    measure: liveStreams,
    subjects: { '10,000 connections': { server: ['dist/belfry-live.js'], connections: 10_000 } },
    ratios: [],
  },
  routes: {
    measure: throughput,
    subjects: Object.fromEntries(
      PLACES.flatMap((where) => [
        [`10 routes, ${where}`, routed(1, 10, where)],
        [`1,000 routes, ${where}`, routed(201, 1000, where)],
      ]),
    ),
    ratios: PLACES.map((where) => [`1,000 routes, ${where}`, `10 routes, ${where}`, 'perCpuSecond']),
  },
  events: {
    measure: scriptsTogether,
    subjects: Object.fromEntries(
      ['node:events', 'eventemitter3', 'Emitter.emit', 'triggerSync'].map((kind) => [
        kind,
        { args: ['emit.js', kind] },
      ]),
    ),
    ratios: [
      ['Emitter.emit', 'node:events', 'perCpuSecond'],
      ['Emitter.emit', 'eventemitter3', 'perCpuSecond'],
      ['triggerSync', 'node:events', 'perCpuSecond'],
    ],
  },
  start: {
    measure: startUps,
    subjects: {
      Fastify: json('dist/fastify-json.js'),
      Belfry: json('build/server.js'),
      NestJS: json('dist/nest-json.js'),
    },
    ratios: [
      ['Belfry', 'Fastify', 'milliseconds'],
      ['Belfry', 'NestJS', 'milliseconds'],
    ],
  },
  dev: {
    measure: devReloads,
    subjects: {
      'Fastify, start': json('dist/fastify-json.js'),
      'Shop, saved file to page': {
        file: 'modules/site/view-helpers.ts',
        edit: (text, mark) => text.replace('translator.formatMoney(', `'${mark}' + $&`),
        path: '/products',
      },
    },
    ratios: [['Shop, saved file to page', 'Fastify, start', 'milliseconds']],
  },
  boot: {
    measure: scripts,
    subjects: {
      '20 modules, 200 routes': { args: ['--expose-gc', 'dist/belfry-boot.js', '20', '200'] },
      '200 modules, 2,000 routes': { args: ['--expose-gc', 'dist/belfry-boot.js', '200', '2000'] },
    },
    ratios: ['milliseconds', 'megabytes'].map((figure) => [
      '200 modules, 2,000 routes',
      '20 modules, 200 routes',
      figure,
    ]),
  },
  types: {
    measure: timeTypeChecks,
    subjects: {
      'Shop, tsc': { command: 'tsc' },
      'Shop, belfry typecheck': { command: 'belfry' },
      'Shop alone, tsc': { command: 'tsc', write: copyShop },
      'Shop alone, belfry typecheck': { command: 'belfry', write: copyShop },
      '200 routes': { command: 'belfry', write: (root) => writeApplication(root, 200) },
      '2,000 routes': { command: 'belfry', write: (root) => writeApplication(root, 2000) },
    },
    ratios: [
      ['Shop, belfry typecheck', 'Shop, tsc'],
      ['Shop alone, belfry typecheck', 'Shop alone, tsc'],
      ['2,000 routes', '200 routes'],
    ].flatMap((pair) => ['milliseconds', 'cpuMs'].map((figure) => [...pair, figure])),
  },
};
