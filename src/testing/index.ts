// The entry point `belfry/testing`. It works with any test runner and any assertion library.
export { createTestApp, type TestApp } from './test-app.ts';
export type { TestClient } from './test-client.ts';
export type { TestResponse } from './test-response.ts';
