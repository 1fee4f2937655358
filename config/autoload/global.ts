import { defineConfig, XhrLayoutListener } from 'belfry';

// Belfry and its add-ons read PORT, HOST, DATA_DIR, DATABASE_URL, REDIS_URL and SESSION_SECRET themselves.
// Settings for one machine go in local.ts beside this file, which Git ignores.
const { SMTP_URL, MAIL_FROM, ALERTS_TO, TRUST_PROXY } = process.env;

export default defineConfig({
  // The proxies' addresses or ranges, with commas between them, or `true` for any.
  http: { trustProxy: TRUST_PROXY === 'true' || TRUST_PROXY || false },
  db: { migrateOnBoot: true },
  // A controller that names no resource is denied to everyone.
  auth: { denyByDefault: true },
  api: { title: 'Belfry shop', version: '1.0.0', docs: '/api/docs' },
  // Without a server, the shop writes each mail to a file, even in production.
  mail: { smtpUrl: SMTP_URL || false, from: MAIL_FROM || 'shop@localhost' },
  alerts: { to: ALERTS_TO },
  listeners: [XhrLayoutListener],
});
