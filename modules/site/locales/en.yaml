site:
  browse: Browse the catalogue
  colophon: A demonstration shop, built with Belfry. Nothing here is really for sale.
  language: English
  errors:
    noPage: There is no page at this address.
    notFound: Page not found
    notFoundHeading: That doesn’t ring a bell
    forbidden: Your account does not have access to this page.
    server: Something went wrong on our side. Please try again in a moment.
    back: Back to the shop
  nav:
    cart: Cart
    label: Main
    catalogue: Catalogue
    admin: Admin
    account: Account
    logIn: Log in
    register: Register
  home:
    modulesText: This shop is Belfry’s reference application. Each part of it is a folder in <code>modules/</code>, written to be copied.
    safeText: The payment is a demonstration, and no money moves. The catalogue is also there <a href="{href}">as JSON</a>.
    heading: A bell for every event
    intro: Hand bells, door bells and ship’s bells, cast by hand and tuned by ear. Order here, and collect at the foundry.
    modules: Made of modules
    events: Run by events
    eventsText: An order is one event. Three listeners reserve the stock, take the payment and send the confirmation, in that order.
    safe: Safe to try
