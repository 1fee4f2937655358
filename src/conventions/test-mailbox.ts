/** The service that `belfry/testing` provides, and in which `belfry/mail` collects what it sends. */
export const TEST_MAILBOX = 'belfry.testing.mailbox';
